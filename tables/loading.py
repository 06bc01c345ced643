"""DATA as a place to fetch sheets from: a folder, a workbook or a mapping of DataFrames."""

import hashlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd

from ..schemas.catalog import TableSpec
from ..schemas.input_settings import Limits, Source
from ..schemas.problems import did_you_mean, listed
from ..schemas.table import Origin
from .delimited import read_delimited
from .finding import OTHER_ENDINGS, is_name, nearest_table
from .frames import read_frame, read_parquet
from .headers import name_counter
from .layout import likely_tables
from .places import Location, Place, cause_of, is_passing, locate
from .sheet import Sheet, check_size, refuse

if TYPE_CHECKING:
    from .workbook import Workbook

WORKBOOK_ENDINGS = (".xlsx", ".xlsm")
HIDDEN = (".", "~$", "_")  # system files, Excel's locks, and markers such as _SUCCESS


def _unreadable(origin: Origin, error: OSError) -> NoReturn:
    if is_passing(error):  # The storage is at fault, not the input, and a later try may work.
        raise error
    refuse(origin, f"Cannot be read: {cause_of(error)}.")


class Loader:
    def __init__(self, data: Location | Mapping[str, pd.DataFrame], limits: Limits) -> None:
        self._limits = limits
        self._frames: Mapping[str, pd.DataFrame] = {}
        self._workbooks: dict[str, Workbook] = {}
        self._fingerprints: dict[str, dict[str, Any]] = {}
        self._folder, self._main_workbook = Place("."), ""
        if isinstance(data, Mapping):
            self._frames = {str(name): frame for name, frame in data.items() if frame is not None}
            self.kind, self.entries = "DataFrame", list(self._frames)
            return
        if not isinstance(data, str | PathLike | Place):
            refuse(
                Origin("DATA"),
                f"Expected a path, or table names mapped to DataFrames, not {type(data).__name__}.",
            )
        path = locate(data)
        try:
            if path.is_dir():
                self._folder, self.kind = path, "file"
                self.entries = [name for name in path.names() if not name.startswith(HIDDEN)]
            elif not path.exists():
                refuse(Origin(str(data)), "There is no such folder or workbook.")
            elif path.suffix in WORKBOOK_ENDINGS:
                self._folder, self._main_workbook, self.kind = path.parent, path.name, "sheet"
                self.entries = self._workbook(path.name).names
            else:
                refuse(Origin(str(data)), "The data must be a folder of tables, or one .xlsx workbook.")
        except OSError as error:
            _unreadable(Origin(str(data)), error)

    def place(self, source: Source, entry: str) -> Source:
        """The source, pointed at one of `entries`."""
        return source.model_copy(update={"file" if self.kind == "file" else "sheet": entry})

    def is_placed(self, source: Source) -> bool:
        return bool(source.file or (source.sheet and self.kind != "file"))

    def load(self, spec: TableSpec, source: Source) -> Sheet:
        if self.kind == "DataFrame":
            name = source.sheet or source.file or ""
            if name not in self._frames:
                refuse(Origin(name), f"There is no such DataFrame.{did_you_mean(name, self._frames)}")
            return read_frame(self._frames[name], Origin(name))
        file = Path(source.file or self._main_workbook).as_posix()
        path, origin = self._folder / file, Origin(file)
        try:
            if not path.exists():
                refuse(origin, f"There is no such file.{did_you_mean(file, self.entries)}")
            if path.is_dir() or path.suffix in (".parquet", ".pq"):
                return read_parquet(
                    {part: self._bytes(part) for part in self._parts(file)}, file, self._limits
                )
            if path.suffix in WORKBOOK_ENDINGS:
                return self._sheet(file, spec, source)
            if path.suffix in OTHER_ENDINGS:
                refuse(origin, "This format is not read. Save the table as .csv, .tsv, .parquet or .xlsx.")
            return read_delimited(self._bytes(file), origin, source, self._limits, name_counter(spec, source))
        except OSError as error:
            _unreadable(origin, error)

    def fingerprints(self, origin: Origin) -> list[dict[str, Any]]:
        """The name, size and hash of each file behind a sheet. A DataFrame has none."""
        files = [part for part, _ in origin.parts] or [origin.file]
        return [self._fingerprints[file] for file in files if file in self._fingerprints]

    def unread_sheets(self, read: list[Origin]) -> list[str]:
        """Warnings about sheets named like tables, in workbooks that were opened for another sheet."""
        return [
            Origin(file, name).warning(
                f"Not read. If it is the {table} table, place it in input.tables.{table}."
            )
            for file, workbook in self._workbooks.items()
            for name in workbook.names
            if file != self._main_workbook
            and Origin(file, name) not in read
            and (table := nearest_table(name))
        ]

    def _bytes(self, file: str) -> bytes:
        path = self._folder / file
        if not path.is_file():
            refuse(Origin(file), "This is not an ordinary file.")
        check_size(Origin(file), path.size(), self._limits, "max_file_mb")
        data = path.read()  # hashed and parsed from this one reading, so that the two agree
        self._fingerprints[file] = {
            "path": file,
            "sha256": hashlib.sha256(data).hexdigest(),
            "bytes": len(data),
        }
        return data

    def _parts(self, name: str) -> list[str]:
        folder = self._folder / name
        if not folder.is_dir():
            return [name]
        parts = [
            f"{name}/{path}"
            for path in folder.files()
            if not any(step.startswith(HIDDEN) for step in path.split("/"))
        ]
        if not parts:
            refuse(Origin(name), "The folder holds no Parquet parts.")
        check_size(
            Origin(name),
            sum((self._folder / part).size() for part in parts),
            self._limits,
            "max_file_mb",
        )
        return parts

    def _workbook(self, file: str) -> "Workbook":
        from .workbook import Workbook  # only cases with workbooks pay for the import

        if file not in self._workbooks:
            self._workbooks[file] = Workbook(self._bytes(file), file, self._limits)
        return self._workbooks[file]

    def _sheet(self, file: str, spec: TableSpec, source: Source) -> Sheet:
        workbook, wanted = self._workbook(file), source.sheet or spec.name
        alike = [name for name in workbook.names if is_name(name, wanted)]
        named = [wanted] if wanted in workbook.names else alike
        if len(named) == 1:
            return workbook.sheet(named[0])
        if source.sheet:
            message = f"There is no sheet {wanted!r}, only {listed(workbook.names, 12)}."
            refuse(Origin(file), message + did_you_mean(wanted, workbook.names))
        filled = [
            sheet for sheet in map(workbook.sheet, workbook.names) if sheet.cells.notna().any(axis=None)
        ]
        if not filled:
            refuse(Origin(file), "There is no table here: every sheet is empty.")
        fitting = filled if len(filled) == 1 else likely_tables(filled, spec, source)
        if len(fitting) != 1:
            names = listed((str(sheet.origin.sheet) for sheet in filled), 12)
            refuse(Origin(file), f"Which sheet is it: {names}? Name it in input.tables.{spec.name}.sheet.")
        if len(filled) > 1:
            fitting[0].warnings.append(fitting[0].origin.warning("Only this sheet of the workbook is read."))
        return fitting[0]
