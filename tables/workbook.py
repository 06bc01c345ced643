"""The sheets of an xlsx workbook, to cells."""

import html
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ..schemas.input_settings import Limits
from ..schemas.table import Origin
from .sheet import BYTES_PER_CELL, BadCell, Sheet, check_size, refuse

# Calamine shows errors and unsaved formulas as blanks, which in a matrix would be lanes silently lost.
# So the sheet's XML is searched for them.
CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
PLACE = re.compile(rb"""\br=["']([A-Z]+)(\d+)["'][^>/]*>""")
FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/](?:[^<>]*(?<!/)>)?([^<]*)")
VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]*)")
ERROR_TYPE, TEXT_TYPE = re.compile(rb"""\bt=["']e["']"""), re.compile(rb"""\bt=["']str["']""")
NOT_CALCULATED = "The formula has no saved value. Open the workbook in a spreadsheet program and save it."


class Workbook:
    def __init__(self, data: bytes, file: str, limits: Limits) -> None:
        self._file, self._limits = file, limits
        with _reading(Origin(file)):
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            unpacked = sum(member.file_size for member in self._archive.infolist())
            check_size(Origin(file), unpacked, limits, "max_unpacked_mb")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self._contents = self._archive.read("xl/workbook.xml")
        self.names = [
            sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]

    def sheet(self, name: str) -> Sheet:
        origin = Origin(self._file, name)
        with _reading(origin):
            xml = self._archive.read(self._member(name))
            # One stray cell in a far corner would make a grid of billions.
            height, width = _extent(xml)
            check_size(origin, height * width * BYTES_PER_CELL, self._limits, "max_unpacked_mb")
            found = self._book.get_sheet_by_name(name)
            rows = [[_cell(value) for value in row] for row in found.to_python(skip_empty_area=False)]
        cells = pd.DataFrame(rows, dtype=object)
        cells = cells.reindex(range(max(height, len(cells))), columns=range(max(width, cells.shape[1])))
        grid = cells.to_numpy(dtype=object, copy=True)
        for place, bad in _bad_cells(xml, recalculates=b"fullCalcOnLoad" in self._contents).items():
            grid[place] = bad
        for (top, left), (bottom, right) in found.merged_cell_ranges or ():
            if top < grid.shape[0] and left < grid.shape[1]:
                # Text merged sideways is a title. Anything else holds for every cell that it covers.
                last = left if isinstance(grid[top, left], str) else right
                grid[top : bottom + 1, left : last + 1] = grid[top, left]
        cells = pd.DataFrame(grid, index=pd.RangeIndex(1, len(grid) + 1), dtype=object)
        return Sheet(origin, cells, {"format": "xlsx"})

    def _member(self, name: str) -> str:
        sheets = ElementTree.fromstring(self._contents).iterfind(".//{*}sheet")
        attributes = next(sheet.attrib for sheet in sheets if sheet.get("name") == name)
        link = next(value for key, value in attributes.items() if key.endswith("}id"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
        return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


@contextmanager
def _reading(origin: Origin) -> Iterator[None]:
    damage = (zipfile.BadZipFile, zlib.error, CalamineError, ElementTree.ParseError, KeyError, StopIteration)
    try:
        yield
    except (*damage, EOFError, RuntimeError, OverflowError) as error:
        message = (
            "This is not a readable xlsx workbook: it is damaged, has a password, or is in another format"
        )
        refuse(origin, f"{message} ({error}).")


def _cell(value: Any) -> Any:
    return (value.strip() or None) if isinstance(value, str) else value


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _extent(xml: bytes) -> tuple[int, int]:
    height, columns = 0, set()
    for place in PLACE.finditer(xml):
        columns.add(place[1])
        height = max(height, int(place[2]))
    return height, max(map(_column_number, columns), default=0)


def _bad_cells(xml: bytes, recalculates: bool) -> dict[tuple[int, int], BadCell]:
    if not (FORMULA.search(xml) or ERROR_TYPE.search(xml)):
        return {}
    bad, zeros, calculated = {}, {}, False
    for cell in CELL.finditer(xml):
        formula, failed = FORMULA.search(cell[2]), ERROR_TYPE.search(cell[1])
        if not (formula or failed) or not (place := PLACE.search(cell[1] + b">")):
            continue
        at = int(place[2]) - 1, _column_number(place[1]) - 1
        value = saved[1] if (saved := VALUE.search(cell[2])) else b""
        unsaved = BadCell(
            "=" + html.unescape(formula[1].decode(errors="replace") if formula else ""), NOT_CALCULATED
        )
        if failed:
            bad[at] = BadCell(value.decode(errors="replace"), "The cell holds an error value. Correct it.")
        elif not value and not TEXT_TYPE.search(cell[1]):
            bad[at] = unsaved
        elif value == b"0":
            zeros[at] = unsaved
        else:
            calculated = True
    # Libraries that cannot calculate save 0 for every formula, and ask for a recalculation on opening.
    return bad | zeros if recalculates and not calculated else bad
