"""The sheets of a workbook in any format, to cells."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from zipfile import ZipFile

import numpy as np
import pandas as pd

from ...schemas.cell_range import CellRange
from ...schemas.input_settings import Limits
from ...schemas.problems import InputError, did_you_mean, listed
from ...schemas.table import Origin
from . import ods
from .grid import Grid, WorkbookFormat
from .sheet import Sheet, check_size, refuse, refuse_whole
from .xlsx import Xlsx

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


class Workbook:
    def __init__(self, data: bytes, file: str, limits: Limits) -> None:
        self._file, self._limits = file, limits
        with _reading(Origin(file)):
            self._format, self._book = self._open(data)
        self.names = self._book.names

    def sheet(self, name: str) -> Sheet:
        origin = Origin(self._file, name)
        with _reading(origin):
            grid = self._book.grid(name)
        values = _values(grid)
        cells = pd.DataFrame(values, index=pd.RangeIndex(1, len(values) + 1), dtype=object)
        doubtful = [(row + 1, column) for row, column in grid.doubtful]
        merged = [
            (CellRange(top + 1, left, bottom + 1, right), values[top, left])
            for (top, left), (bottom, right) in grid.merged
            if top < values.shape[0] and left < values.shape[1]
        ]
        return Sheet(origin, cells, {"format": self._format}, doubtful=doubtful, merged=merged)

    def named_range(self, name: str, sheet: str | None) -> CellRange:
        """A defined name, or one of Excel's tables. A sheet's own name beats the workbook's."""
        origin = Origin(self._file)
        with _reading(origin):
            named = [entry for entry in self._book.named_ranges() if not entry.name.startswith("_")]
        alike = [entry for entry in named if entry.name.casefold() == name.casefold()]
        found = (
            [entry for entry in alike if sheet and entry.scope == sheet]
            or [entry for entry in alike if entry.scope is None]
            or alike
        )
        if not found:
            names = [entry.name for entry in named]
            known = f"It has {listed(names, 12)}.{did_you_mean(name, names)}" if names else "It has no names."
            refuse(origin, f"The range {name!r} is not cells such as B3:D5, nor a name in this file. {known}")
        if len(found) > 1:
            refuse(origin, f"Several sheets have a range called {name!r}. Say which in `sheet`.")
        if found[0].cells is None:
            refuse(origin, f"The name {name!r} does not stand for one block of cells. Give them, as B3:D5.")
        return found[0].cells

    def _open(self, data: bytes) -> tuple[str, WorkbookFormat]:
        """By its content, since exports often have the wrong ending."""
        if data.startswith(XLS_SIGNATURE):
            from .xls import Xls

            return "xls", Xls(data, self._check_size)
        archive = ZipFile(io.BytesIO(data))
        self._check_size(sum(member.file_size for member in archive.infolist()))
        if ods.CONTENTS in archive.namelist():
            return "ods", ods.Ods(data, archive, self._check_size)
        return "xlsx", Xlsx(data, archive, self._check_size)

    def _check_size(self, size: int) -> None:
        check_size(Origin(self._file), size, self._limits, "max_unpacked_mb")


@contextmanager
def _reading(origin: Origin) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # Four parsers are at work, and a damaged file can fail in any way in each.
        causes = "it is damaged, has a password, or is in another format"
        refuse_whole(origin, f"This is not a readable workbook: {causes}. Open it and save it as .xlsx.")


def _values(grid: Grid) -> np.ndarray:
    height = max([len(grid.rows), *(row + 1 for row, _ in grid.bad)])
    width = max([0, *map(len, grid.rows), *(column + 1 for _, column in grid.bad)])
    values = np.full((height, width), None, dtype=object)
    for number, row in enumerate(grid.rows):
        values[number, : len(row)] = [_trimmed(value) for value in row]
    for at, bad in grid.bad.items():
        values[at] = bad
    for (top, left), (bottom, right) in grid.merged:
        if top < height and left < width:
            # Text merged sideways is a title. Anything else holds for every cell that it covers.
            last = left if isinstance(values[top, left], str) else right
            values[top : bottom + 1, left : last + 1] = values[top, left]
    return values


def _trimmed(value: Any) -> Any:
    return (value.strip() or None) if isinstance(value, str) else value
