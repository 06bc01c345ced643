"""What the reader of each kind of workbook gives."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ...schemas.cell_range import CellRange
from ..cells.bad_cell import BadCell

Position = tuple[int, int]  # a row and a column, both from 0
CheckSize = Callable[[int], None]  # refuses a workbook that would take this many bytes

NOT_CALCULATED = "The formula has no saved value. Open the workbook in a spreadsheet program and save it."
# As spreadsheet programs write errors in English, German, French, Spanish, Italian, Dutch and Russian.
ERROR_TEXT = re.compile(
    r"#(N/[ADB]|NV|\u041d/\u0414|[¡¿]?(DIV/0|[^\W\d_]{3,})[!?]|ERROR|GETTING_DATA)|Err:5\d\d"
)


def error_cell(text: str) -> BadCell:
    return BadCell(text, "The cell holds an error value. Correct it.")


@dataclass
class Grid:
    """One sheet. Libraries show errors and unsaved formulas as blanks, which would be rows silently lost."""

    rows: list[list[Any]] = field(default_factory=list)
    bad: dict[Position, BadCell] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)  # the first and the last cell
    doubtful: list[Position] = field(default_factory=list)  # formulas whose value may be a placeholder


class NamedRange(NamedTuple):
    name: str
    cells: CellRange | None  # None if the name stands for anything but one range
    scope: str | None = None  # the sheet that the name belongs to, if not to the whole workbook


class WorkbookFormat(Protocol):
    names: list[str]

    def grid(self, sheet: str) -> Grid: ...

    def named_ranges(self) -> list[NamedRange]: ...
