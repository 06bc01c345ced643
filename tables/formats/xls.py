"""Excel's workbooks before 2007. xlrd reads them, since calamine shows their errors as blanks."""

import io
from contextlib import suppress
from typing import Any

import xlrd

from ...schemas.cell_range import CellRange
from ..cells.bad_cell import BadCell
from .grid import NOT_CALCULATED, CheckSize, Grid, NamedRange, error_cell
from .sheet import BYTES_PER_CELL
from .xls_formulas import Formula, read_formulas


class Xls:
    def __init__(self, data: bytes, check_size: CheckSize) -> None:
        self._check_size = check_size
        self._book = xlrd.open_workbook(
            file_contents=data, on_demand=True, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
        )
        self.names = self._book.sheet_names()
        self._unsaved, self._doubtful = _placeholders(read_formulas(data, self._book.biff_version))

    def grid(self, sheet: str) -> Grid:
        found = self._book.sheet_by_name(sheet)
        self._book.unload_sheet(sheet)
        self._check_size(found.nrows * found.ncols * BYTES_PER_CELL)
        unsaved, doubtful = (
            [formula.at for formula in formulas if self.names[formula.sheet] == sheet]
            for formulas in (self._unsaved, self._doubtful)
        )
        return Grid(
            [[self._value(cell) for cell in row] for row in found.get_rows()],
            dict.fromkeys(unsaved, BadCell("=", NOT_CALCULATED)),
            [((top, left), (below - 1, after - 1)) for top, below, left, after in found.merged_cells],
            doubtful,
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
            with suppress(OverflowError, ValueError):  # A number too large for a date stays a number.
                return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _placeholders(formulas: list[Formula]) -> tuple[list[Formula], list[Formula]]:
    """Of all the workbook's formulas: those that have no saved value, and those that may have none.

    Libraries that cannot calculate save 0 and ask for a recalculation, or else save an empty text.
    """
    blank = [formula for formula in formulas if formula.is_zero or formula.is_empty]
    impossible = [formula for formula in blank if formula.is_empty and formula.gives_number]
    if len(blank) < len(formulas):
        return impossible, [formula for formula in blank if formula.asks_to_recalculate]
    may_be_empty = not impossible and any(formula.has_empty_text for formula in blank)
    unsaved = [f for f in blank if f.asks_to_recalculate or (f.is_empty and not may_be_empty)]
    return unsaved, [f for f in blank if f.is_empty and may_be_empty and not f.asks_to_recalculate]
