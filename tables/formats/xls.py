"""Excel's workbooks before 2007. xlrd reads them, since calamine shows their errors as blanks."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from ...schemas.cell_range import CellRange
from .grid import NOT_CALCULATED, CheckSize, Grid, NamedRange, Position, error_cell
from .sheet import BYTES_PER_CELL, BadCell

# Of the file's records (Microsoft's MS-XLS): their kinds, and the parts of a formula's.
SHEET_ENTRY, FORMULA = 0x0085, 0x0006
RESULT, TOKENS = slice(6, 14), slice(22, None)
EMPTY_RESULT, EMPTY_TEXT_TOKEN = (3, 0xFFFF), b"\x17\x00"


class Xls:
    def __init__(self, data: bytes, check_size: CheckSize) -> None:
        self._check_size = check_size
        self._book = xlrd.open_workbook(
            file_contents=data, on_demand=True, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
        )
        self.names = self._book.sheet_names()
        self._unsaved = _unsaved_formulas(data)

    def grid(self, sheet: str) -> Grid:
        found = self._book.sheet_by_name(sheet)
        self._book.unload_sheet(sheet)
        self._check_size(found.nrows * found.ncols * BYTES_PER_CELL)
        return Grid(
            [[self._value(cell) for cell in row] for row in found.get_rows()],
            dict.fromkeys(self._unsaved.get(sheet, ()), BadCell("=", NOT_CALCULATED)),
            [((top, left), (below - 1, after - 1)) for top, below, left, after in found.merged_cells],
        )

    def named_ranges(self) -> list[NamedRange]:
        return [
            NamedRange(name.name, self._range(name), self.names[name.scope] if name.scope >= 0 else None)
            for name in self._book.name_obj_list
        ]

    def _range(self, name: Any) -> CellRange | None:
        if not name.result or name.result.kind != xlrd.oREF or len(name.result.value or ()) != 1:
            return None
        sheet, _, top, below, left, after = name.result.value[0].coords
        return CellRange(top + 1, left, below, after - 1, self.names[sheet]) if sheet >= 0 else None

    def _value(self, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _unsaved_formulas(data: bytes) -> dict[str, list[Position]]:
    """Libraries that cannot calculate save an empty text for every formula, even one with no "" in it."""
    stream = xlrd.compdoc.CompDoc(data, logfile=io.StringIO()).get_named_stream("Workbook") or b""
    starts: dict[int, str] = {}
    unsaved: dict[str, list[Position]] = {}
    sheet = ""
    for offset, kind, record in _records(stream):
        sheet = starts.get(offset, sheet)
        if kind == SHEET_ENTRY:
            start, is_wide = struct.unpack_from("<I3xB", record)
            starts[start] = record[8:].decode("utf-16-le" if is_wide else "latin-1")
        elif kind == FORMULA and struct.unpack("<B5xH", record[RESULT]) != EMPTY_RESULT:
            return {}
        elif kind == FORMULA and EMPTY_TEXT_TOKEN not in record[TOKENS]:
            unsaved.setdefault(sheet, []).append(struct.unpack_from("<HH", record))
    return unsaved


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    offset = 0
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        yield offset, kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size
