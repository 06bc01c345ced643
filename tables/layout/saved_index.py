"""The row numbers that pandas or R saves before a table's own columns."""

import re
from collections.abc import Mapping

from ...schemas.problems import InputError
from ..cells.identifiers import identifier, name_of
from ..cells.periods import is_calendar_name
from .columns import FIRST_CONSTANT, Matched, keys_lacking
from .headings import corner_word

HEADING = re.compile(r"|index|level_\d|#|row|n[or]\.?|X|\.\.\.1", re.IGNORECASE)


def is_saved_index(matched: Matched, position: int) -> bool:
    leading = [heading for at, heading in matched.header.items() if at <= position]
    cells = matched.sheet.cells[position].head(100).dropna().astype(str)
    return all(map(HEADING.fullmatch, leading)) and bool(cells.str.fullmatch(r"\d+(\.0)?").all())


def skip_saved_index(matched: Matched, known: Mapping[str, set[str]]) -> None:
    """Before a matrix, it would pass for the names of the rows. But plants may be numbered too."""
    while len(own := [at for at in matched.header if at < FIRST_CONSTANT]) > 2:
        first, second = own[:2]
        if first not in matched.others or not _precedes_names(matched, first, second, known):
            return
        del matched.header[first]


def _precedes_names(matched: Matched, first: int, second: int, known: Mapping[str, set[str]]) -> bool:
    heading, names = matched.header[second], set().union(*known.values())
    if matched.header[first] in names or not is_saved_index(matched, first):
        return False
    sides = keys_lacking(matched)
    if not sides or not heading:
        return True
    if heading.casefold() in {name.casefold() for name in names} or is_calendar_name(heading):
        return False
    if second in matched.used:
        return any(matched.positions.get(key) == [second] for key in sides + matched.spec.required[:2])
    if any(corner_word(heading) & {key, *matched.synonyms.get(key, ())} for key in sides):
        return True
    # The heading is a word of the user's own, or else a place outside the case.
    numbers, cells = ([identifier(cell) for cell in matched.sheet.cells[at]] for at in (first, second))
    counts_rows = numbers == [str(number) for number in range(len(numbers))]
    if not (ours := known.get(sides[0], set())):
        return counts_rows
    found = [name for cell in cells if (name := name_of(sides[0], cell)) in ours]
    if len(set(found)) * 2 <= len(set(cells)) or (len(set(found)) < len(found) and ours >= set(numbers)):
        return False
    if (counts_rows and not ours >= set(numbers)) or not all(name[0].isdigit() for name in found):
        return True
    message = (
        f"Are the {sides[0]}s in column {matched.title(first)}, or under {heading!r}? Name their column, as "
        f"`{sides[0]}: {heading}` in {matched.setting('columns')}."
    )
    raise InputError([matched.problem(message)])
