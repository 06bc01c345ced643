"""Cells as a spreadsheet addresses them: the column AB, the range B3:D5."""

import re
from typing import NamedTuple

LAST = 2**31  # an open end
_CORNER = r"\$?([A-Z]{1,3})?\$?([1-9]\d{0,8})?"
_RANGE = re.compile(rf"(?:(?P<sheet>.+)!)?{_CORNER}:{_CORNER}", re.IGNORECASE)


def column_position(letters: str) -> int:
    """A is 0."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def column_letters(position: int) -> str:
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(65 + last)


class CellRange(NamedTuple):
    """Rows count from 1 and columns from 0, as in a Sheet. Both ends are inside."""

    top: int
    left: int
    bottom: int
    right: int
    sheet: str | None = None

    def __str__(self) -> str:
        return f"{column_letters(self.left)}{self.top}:{column_letters(self.right)}{self.bottom}"


def parse_range(text: str) -> CellRange | None:
    """B3:D5, Costs!$B$3:$D$5, or with open ends B3:D, B:D and 3:5. None for anything else."""
    if not (match := _RANGE.fullmatch(text.strip())):
        return None
    sheet, left, top, right, bottom = match.groups()
    if not ((left or top) and (right or bottom)):
        return None
    if sheet and sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    elif sheet and ("!" in sheet or "(" in sheet):  # several ranges, or a formula
        return None
    top, bottom = sorted((int(top or 1), int(bottom or LAST)))
    left, right = sorted((column_position(left or "A"), column_position(right) if right else LAST))
    return CellRange(top, left, bottom, right, sheet)
