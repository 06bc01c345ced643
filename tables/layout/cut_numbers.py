"""An unquoted 1,500 in comma-separated text, whose second half lands unseen in a spare column."""

import re

import numpy as np

from ...schemas.problems import Problem
from ...schemas.table import first_few
from .columns import FIRST_CONSTANT, Matched

FIRST_HALF, THOUSANDS, FIGURE = r"[^\w]{0,2}\d{1,3}", r"\d{3}(\.\d+)?\W{0,2}", r"-?\d+(\.\d+)?\W{0,2}"
FOR_TEXT = re.compile(r"|(note|comment|remark|description|memo|info)s?", re.IGNORECASE)


def spill_faults(matched: Matched, unread: dict[int, str]) -> list[Problem]:
    """A fault where the spare column is meant for text, and otherwise a warning."""
    numbers = [at for name in matched.spec.numbers for at in matched.positions.get(name, ())]
    numbers = sorted(at for at in numbers if at < FIRST_CONSTANT)
    if matched.sheet.notes.get("delimiter") != "," or not numbers:
        return []
    spare = next((at for at in unread if at > numbers[0]), None)
    if spare is None or not (has_figure := _matching(matched, spare, FIGURE)).any():
        return []
    is_for_text = bool(FOR_TEXT.fullmatch(unread[spare]))
    # The column that is cut in each row, or -1. A column of text would not hold half of 1,5 either.
    cut = np.full(len(has_figure), -1)
    for at in reversed([at for at in numbers if at < spare and at + 1 in matched.header]):
        second = FIGURE if is_for_text and at + 1 == spare and not has_figure.all() else THOUSANDS
        cut[has_figure & _matching(matched, at, FIRST_HALF) & _matching(matched, at + 1, second)] = at
    if (has_figure & (cut < 0)).any():  # The spare column holds numbers of its own.
        return []

    def describe(position: int) -> Problem:
        row, at = matched.sheet.cells.iloc[position], int(cut[position])
        message = (
            f"This looks like one number, cut at its comma, since column {matched.title(spare)!r} holds "
            f"{row[spare]}. Put it in quotation marks, or list that column in "
            f"{matched.setting('ignore_columns')}."
        )
        return matched.sheet.origin.problem(message, row.name, matched.title(at), f"{row[at]},{row[at + 1]}")

    problems = first_few(np.flatnonzero(cut >= 0), describe, "a number cut at its comma")
    if is_for_text:
        return problems
    matched.sheet.warnings.append(str(problems[0]))
    return []


def _matching(matched: Matched, position: int, pattern: str) -> np.ndarray:
    return matched.sheet.cells[position].str.fullmatch(pattern).to_numpy(dtype=bool, na_value=False)
