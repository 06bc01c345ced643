"""Tables with names across the top, turned into one row for each filled cell."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..schemas.catalog import TABLES
from ..schemas.problems import InputError, listed
from .columns import Matched
from .identifiers import name_of
from .periods import is_calendar_name
from .totals import TOTAL

Known = Mapping[str, set[str]]
ROUTE_ENDS = {"lanes": ("plant", "customer"), "supply_lanes": ("source", "plant")}


@dataclass(frozen=True)
class Shape:
    across: str
    labels: dict[int, str]  # the columns that hold the values
    side: dict[str, int]  # a key whose heading is the corner cell, which may say anything


def find_shape(matched: Matched, known: Known) -> Shape | None:
    """What the config says runs across, or else the one key whose known names the headings are."""
    if matched.source.across:
        return _shape(matched, matched.source.across, known)
    keys = [key for key in TABLES[matched.spec.name].keys if key not in matched.positions]
    head = matched.sheet.cells.head(20)
    words = {
        at for at, cells in zip(head.columns, head.to_numpy(object).T, strict=True) if _holds_words(cells)
    }
    shapes = {key: _without_remarks(_shape(matched, key, known), words, known) for key in keys}
    fits = {key: fit for key in keys if (fit := _fit(matched, shapes[key], known))}
    ends = ROUTE_ENDS.get(matched.spec.name, ())
    # Plants and customers may share their names. Routes then run from the rows to the columns.
    if ends and tuple(fits) == ends and fits[ends[1]] >= fits[ends[0]]:
        return shapes[ends[1]]
    if len(fits) > 1:
        message = f"The headings could be {' or '.join(key + 's' for key in fits)}."
        raise InputError([matched.problem(f"{message} Say which in {matched.setting('across')}.")])
    return next((shapes[key] for key in fits), None)


def _fit(matched: Matched, shape: Shape, known: Known) -> int:
    """How many names on the top and the side are known under this shape, or 0 if it will not do."""
    key = shape.across
    names = [name_of(key, label) or "" for label in shape.labels.values() if not TOTAL.match(label)]
    hits = sum(name in known.get(key, ()) or (key == "period" and is_calendar_name(name)) for name in names)
    ends = ROUTE_ENDS.get(matched.spec.name, ())
    if key in ends[1:] and not known.get(key):  # their own table has a fault, which is the one to report
        hits = len(names)
    # Only a table of routes is expected to reach places outside the case.
    if not hits or (hits < len(names) and key not in ends):
        return 0
    for side, position in shape.side.items():
        hits += len(known.get(side, set()) & {name_of(side, cell) for cell in matched.sheet.cells[position]})
    return hits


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
    spec, labels = TABLES[matched.spec.name], _in_known_case(matched.others, known.get(across, set()))
    unnamed = [
        key for key in spec.keys if spec[key].required and key != across and key not in matched.positions
    ]
    side = {}
    if len(unnamed) == 1 and labels and next(iter(labels)) == next(iter(matched.header)):
        side[unnamed[0]] = next(iter(labels))
    # Unnamed columns to the left of the keys are a saved index.
    start = min((*side.values(), *(positions[0] for positions in matched.positions.values())), default=-1)
    return Shape(
        across, {at: label for at, label in labels.items() if at > start or (label and not side)}, side
    )


def check_labels(matched: Matched, shape: Shape) -> None:
    problems = []
    counts = Counter(name_of(shape.across, label) for label in shape.labels.values())
    if None in counts:
        position = next(position for position, label in shape.labels.items() if not label)
        problems.append(f"Column number {position + 1} has values, but no {shape.across} above them.")
    if repeated := [name for name, count in counts.items() if name and count > 1]:
        problems.append(f"Repeated key: more than one column is for {shape.across} {listed(repeated)}.")
    if not counts or matched.spec.measure in matched.positions:
        problems.append(f"{matched.setting('across')} is set, but this is not a matrix of {shape.across}s.")
    if problems:
        raise InputError(map(matched.problem, problems))


def melt(cells: pd.DataFrame, shape: Shape) -> tuple[np.ndarray, pd.Series, pd.Series]:
    """For each filled cell, row by row: the position of its row, its heading and its value."""
    block = cells[list(shape.labels)]
    rows, columns = np.nonzero(block.notna().to_numpy())
    pieces = [column for _, column in block.items()]
    if block.dtypes.nunique() > 1:
        pieces = [piece.astype(object) for piece in pieces]
    values = pd.concat(pieces, ignore_index=True).take(columns * len(block) + rows).reset_index(drop=True)
    return rows, pd.Series(pd.Categorical.from_codes(columns, list(shape.labels.values()))), values
