"""The row numbers that pandas, R or another tool saves before a table's own columns."""

import re
from collections.abc import Mapping

from ...schemas.problems import InputError
from ..cells.identifiers import name_of
from ..cells.periods import is_calendar_name
from .columns import FIRST_CONSTANT, Matched, keys_lacking
from .headings import ROUTE_ENDS, corner_word

HEADING = re.compile(r"|-|index|level_\d|#|row|n[or]\.?|\.\.\.1", re.IGNORECASE)
# Before a matrix, these too. Elsewhere such a column is listed as not used, since it may be the user's own.
MATRIX_HEADING = re.compile(
    rf"{HEADING.pattern}|id|idx|obs|x(\.\d)?|_c0|(column|field) ?[01]|"
    r"(row|line)[ _.]?(id|index|n[or]|num\w*)",
    re.IGNORECASE,
)
Known = Mapping[str, set[str]]


def is_saved_index(matched: Matched, position: int, headings: re.Pattern[str] = HEADING) -> bool:
    """Most of it must be whole numbers: a row of totals or of units may have a word there."""
    leading = [heading for at, heading in matched.header.items() if at <= position]
    if not all(map(headings.fullmatch, leading)):
        return False
    return 2 * len(_numbers(matched, position, 100)) >= matched.sheet.cells[position].head(100).count()


def skip_saved_index(matched: Matched, known: Known) -> None:
    """Before a matrix, it would pass for the names of the rows. But plants may be numbered too."""
    while len(others := [at for at in matched.others if at < FIRST_CONSTANT]) > 1:
        first, *rest = others
        is_name = any(matched.header[first] in names for names in known.values())
        if is_name or not is_saved_index(matched, first, MATRIX_HEADING):
            return
        if not _has_other_names(matched, first, rest, known):
            return _refuse_bare_index(matched, first, known)
        del matched.header[first]


def _numbers(matched: Matched, position: int, most: int | None = None) -> list[str]:
    cells = matched.sheet.cells[position].iloc[:most].dropna().astype(str)
    return list(cells[cells.str.fullmatch(r"\d+(\.0)?")].str.removesuffix(".0"))


def _counts_rows(numbers: list[str]) -> bool:
    return bool(numbers) and numbers == [str(number) for number in range(len(numbers))]


def _has_other_names(matched: Matched, first: int, rest: list[int], known: Known) -> bool:
    """Whether one of the `rest` names the rows."""
    sides, names = keys_lacking(matched), {name.casefold() for kind in known.values() for name in kind}
    headings = {at: matched.header[at] for at in rest if matched.header[at].casefold() not in names}
    words = {word for key in sides for word in (key, *matched.synonyms.get(key, ()))}
    if not sides:
        return any(first < at < FIRST_CONSTANT for at in matched.used)
    if headings.get(rest[0]) == "" or any(corner_word(text) & words for text in headings.values()):
        return True
    if len(sides) == 1 and sides[0] in ROUTE_ENDS.get(matched.spec.name, ()) and not matched.source.across:
        return True  # One end has its column, and the other runs across.
    if rest[0] not in headings or is_calendar_name(headings[rest[0]]):
        return False
    # Its heading is a word of the user's own, or else a place outside the case.
    numbers, cells = _numbers(matched, first), matched.sheet.cells[rest[0]].dropna()
    hits = {key: [name for cell in cells if (name := name_of(key, cell)) in known[key]] for key in sides}
    side = max(sides, key=lambda key: len(hits[key]))
    found, are_names = hits[side], known[side] >= set(numbers)
    if not known[side]:
        return _counts_rows(numbers)
    if len(set(found)) * 2 <= cells.nunique() or (len(set(found)) < len(found) and are_names):
        return False
    if (_counts_rows(numbers) and not are_names) or not all(str(name)[0].isdigit() for name in found):
        return True
    message = (
        f"Are the {side}s in column {matched.title(first)}, or under {headings[rest[0]]!r}? Name their "
        f"column, as `{side}: {headings[rest[0]]}` in {matched.setting('columns')}."
    )
    raise InputError([matched.problem(message)])


def _refuse_bare_index(matched: Matched, first: int, known: Known) -> None:
    """Rows from 0 to 2, for plants from 1 to 3."""
    if not _counts_rows(numbers := _numbers(matched, first)):
        return
    from_1, sides = {str(number + 1) for number in range(len(numbers))}, keys_lacking(matched)
    if not any("0" in known[key] for key in sides) and (side := [k for k in sides if known[k] >= from_1]):
        message = (
            f"The rows are numbered from 0, as by a saved index, but the {side[0]}s from 1. Write each "
            f"{side[0]}'s name in column {matched.title(first)}."
        )
        raise InputError([matched.problem(message)])
