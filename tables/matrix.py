"""Tables with names across the top, turned into one row for each filled cell."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..schemas.catalog import TABLES
from ..schemas.problems import InputError, listed
from .columns import Matched
from .identifiers import name_of
from .periods import is_calendar_name
from .totals import TOTAL

Known = Mapping[str, set[str]]
ROUTE_ENDS = {"lanes": ("customer", "plant"), "supply_lanes": ("plant", "source")}


@dataclass(frozen=True)
class Shape:
    across: str
    labels: dict[int, str]  # the columns that hold the values
    side: dict[str, int]  # a key whose heading is the corner cell, which may say anything


def find_shape(matched: Matched, known: Known) -> Shape | None:
    """What the config says runs across, or else the one key whose known names the headings are."""
    if matched.source.across:
        return _shape(matched, matched.source.across)
    fits = {}
    for key in TABLES[matched.spec.name].keys:
        if key not in matched.positions:
            shape = _shape(matched, key)
            labels = {
                position: label for position, label in shape.labels.items() if _has_digits(matched, position)
            }
            names = [name_of(key, label) or "" for label in labels.values() if not TOTAL.match(label)]
            hits = sum(
                name in known.get(key, ()) or (key == "period" and is_calendar_name(name)) for name in names
            )
            # A table of routes often reaches places outside the case.
            if hits and (hits == len(names) or key in ROUTE_ENDS.get(matched.spec.name, ())):
                fits[key] = hits, Shape(key, labels, shape.side)
    most = max((hits for hits, _ in fits.values()), default=0)
    best = [key for key, (hits, _) in fits.items() if hits == most]
    if len(best) > 1 and set(best) != set(ROUTE_ENDS.get(matched.spec.name, ())):
        message = f"The headings could be {' or '.join(key + 's' for key in best)}."
        raise InputError([matched.problem(f"{message} Say which in {matched.setting('across')}.")])
    return fits[best[-1]][1] if best else None  # routes run from the rows to the columns


def _shape(matched: Matched, across: str) -> Shape:
    spec, labels = TABLES[matched.spec.name], matched.others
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


def _has_digits(matched: Matched, position: int) -> bool:
    """False for a column of remarks. An empty one counts, and so does one of dashes or error values."""
    cells = matched.sheet.cells[position].array
    texts = [str(cell) for cell in cells[~pd.isna(cells)][:20]]
    return not texts or not all(text[:1].isalpha() and len(text) > 3 for text in texts)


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
