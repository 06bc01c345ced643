"""Tables with names across the top, turned into one row for each filled cell."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...schemas.catalog import TABLES
from ...schemas.cell_range import column_letters
from ...schemas.problems import InputError, listed
from ..cells.identifiers import name_of
from ..cells.periods import is_calendar_name
from .columns import FIRST_CONSTANT, Matched, adopt_synonyms, keys_lacking
from .headings import ROUTE_ENDS, corner_word, loose
from .saved_index import skip_saved_index
from .stray_columns import column_of_ours
from .totals import TOTAL

Known = Mapping[str, set[str]]  # the names that other tables have, for each of this table's keys


@dataclass(frozen=True)
class Shape:
    across: str
    labels: dict[int, str]  # the columns that hold the values
    side: dict[str, int]  # a key whose heading is the corner cell, which may say anything
    above: dict[str, dict[int, str]] = field(default_factory=dict)  # a second key, in a row above the labels

    @property
    def tops(self) -> dict[str, dict[int, str]]:
        return self.above | {self.across: self.labels}


def find_shape(matched: Matched, known: Known) -> Shape | None:
    """What the config says runs across, or else the one key whose known names the headings are."""
    skip_saved_index(matched, known)
    adopt_synonyms(matched, _leading_keys(matched, known))
    if matched.source.across:
        return _shape(matched, matched.source.across, known)
    keys = [key for key in TABLES[matched.spec.name].keys if matched.lacks(key)]
    head = matched.sheet.cells.head(20)
    words = {
        at for at, cells in zip(head.columns, head.to_numpy(object).T, strict=True) if _holds_words(cells)
    }
    shapes = {key: _without_remarks(_shape(matched, key, known), words, known) for key in keys}
    fits = {key: fit for key in keys if (fit := _fit(matched, shapes[key], known))}
    if (
        len(fits) == 2
        and tuple(fits) == ROUTE_ENDS.get(matched.spec.name)
        and (key := _end_across(matched, fits))
    ):
        return shapes[key]
    if len(fits) > 1:
        message = f"The headings could be {' or '.join(key + 's' for key in fits)}."
        raise InputError([matched.problem(f"{message} Say which in {matched.setting('across')}.")])
    return next((shapes[key] for key in fits), None)


def _leading_keys(matched: Matched, known: Known) -> dict[int, str]:
    """The first columns, as far as their headings are words for keys. The corner alone may be either end."""
    words, names = set().union(*matched.synonyms.values()), set().union(*known.values())
    leading = {}
    for position, heading in matched.header.items():
        if position not in matched.used and (loose(heading) not in words or heading in names):
            break
        leading[position] = heading
    return leading if len([at for at in leading if at < FIRST_CONSTANT]) > 1 else {}


def _end_across(matched: Matched, fits: dict[str, int]) -> str | None:
    """Both ends of a route may have the same names. The corner, up to any slash, heads the rows."""
    (start, end), corner = fits, next(iter(matched.header.values()))
    for rows, across in ((start, end), (end, start)):
        if corner_word(corner) & {rows, *matched.synonyms.get(rows, ())}:
            return across
    if fits[end] == fits[start]:
        said = f"The corner, {corner!r}, does not say" if corner else "No corner says"
        matched.warn(
            f"{said} which way round the matrix is. Rows are read as {start}s, and columns as {end}s. "
            f"Set {matched.setting('across')} to {end} to confirm, or to {start} if that is wrong."
        )
    return end if fits[end] >= fits[start] else None


def _fit(matched: Matched, shape: Shape, known: Known) -> int:
    """How many names on the top and the side are known under this shape, or 0 if it will not do."""
    key = shape.across
    names = [name_of(key, label) or "" for label in shape.labels.values() if not TOTAL.match(label)]
    hits = sum(_is_known(name, key, known) for name in names)
    ends = ROUTE_ENDS.get(matched.spec.name, ())
    if key in ends[1:] and not known.get(key):  # their own table has a fault, which is the one to report
        hits = len(names)
    # Only a table of routes is expected to reach places outside the case.
    if not hits or (hits < len(names) and key not in ends):
        return 0
    for side, position in shape.side.items():
        hits += len(known.get(side, set()) & {name_of(side, cell) for cell in matched.sheet.cells[position]})
    return hits


def _is_known(name: str, key: str, known: Known) -> bool:
    return name in known.get(key, ()) or (key == "period" and is_calendar_name(name))


def _holds_words(cells: np.ndarray) -> bool:
    texts = [str(cell) for cell in cells[pd.notna(cells)]]
    return bool(texts) and all(text[:4].isalpha() for text in texts)


def _without_remarks(shape: Shape, words: set[int], known: Known) -> Shape:
    """Leave out the columns of words whose headings are not known names."""
    names = known.get(shape.across, set())
    labels = {
        position: label
        for position, label in shape.labels.items()
        if position not in words or label in names or is_calendar_name(label)
    }
    return replace(shape, labels=labels)


def _in_known_case(labels: dict[int, str], names: set[str]) -> dict[int, str]:
    """Headings may be in any letter case, so NEW YORK across the top is the New York of the other tables."""
    spellings = defaultdict(list)
    for name in names - set(labels.values()):
        spellings[name.casefold()].append(name)
    return {
        position: spellings[label.casefold()][0]
        if label not in names and len(spellings[label.casefold()]) == 1
        else label
        for position, label in labels.items()
    }


def _shape(matched: Matched, across: str, known: Known) -> Shape:
    names, corner = known.get(across, set()), next(iter(matched.header))
    labels = {
        position: label
        for position, label in _in_known_case(matched.others, names).items()
        if position == corner or label in names or not _is_stray(label)
    }
    above = _key_above(matched, across, {at: label for at, label in labels.items() if at != corner}, known)
    unnamed = [key for key in keys_lacking(matched) if key != across and key not in above]
    side = {unnamed[0]: corner} if len(unnamed) == 1 and corner in labels else {}
    # Unnamed columns to the left of the keys are a saved index.
    start = min((*side.values(), *(at for at in matched.used if at < FIRST_CONSTANT)), default=-1)
    labels = {at: label for at, label in labels.items() if at > start or (label and not side)}
    return Shape(across, labels, side, above)


def _is_stray(label: str) -> bool:
    """As Capacity beside a matrix of lanes. Other columns of ours, such as `minimum`, could well be names."""
    return column_of_ours(label) in ("capacity", "fixed_cost", "shortage_cost", "latitude", "longitude")


def _key_above(
    matched: Matched, across: str, labels: dict[int, str], known: Known
) -> dict[str, dict[int, str]]:
    """Labels that repeat are told apart by the row above them, as years under each product."""
    if not matched.sheet.groups or len(set(labels.values())) == len(labels):
        return {}
    groups = {at: matched.sheet.groups.get(at, "") for at in labels}
    names = {group for at, group in groups.items() if not (TOTAL.match(group) or TOTAL.match(labels[at]))}
    keys = [
        key
        for key in TABLES[matched.spec.name].keys
        if key != across and matched.lacks(key) and all(_is_known(name, key, known) for name in names)
    ]
    return {keys[0]: groups} if len(keys) == 1 else {}


def check_labels(matched: Matched, shape: Shape) -> None:
    problems = []
    names = {at: name_of(shape.across, label) for at, label in shape.labels.items()}
    counts = Counter((name, *(top[at] for top in shape.above.values())) for at, name in names.items())
    if unnamed := [position for position, name in names.items() if name is None]:
        problems.append(f"Column {column_letters(unnamed[0])} has values, but no {shape.across} above them.")
    if repeated := [str(top[0]) for top, count in counts.items() if top[0] and count > 1]:
        problems.append(f"Repeated key: more than one column is for {shape.across} {listed(repeated)}.")
    if not counts or matched.spec.body in matched.positions:
        problems.append(f"{matched.setting('across')} is set, but this is not a matrix of {shape.across}s.")
    if problems:
        raise InputError(map(matched.problem, problems))


def melt(cells: pd.DataFrame, shape: Shape, keep_blanks: bool) -> tuple[np.ndarray, np.ndarray, pd.Series]:
    """For each cell, row by row: the position of its row, that of its label, and its value."""
    block = cells[list(shape.labels)]
    rows, columns = np.nonzero(block.notna().to_numpy() | keep_blanks)
    pieces = [column for _, column in block.items()]
    if block.dtypes.nunique() > 1:
        pieces = [piece.astype(object) for piece in pieces]
    values = pd.concat(pieces, ignore_index=True).take(columns * len(block) + rows).reset_index(drop=True)
    return rows, columns, values
