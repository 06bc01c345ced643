"""Each plant's variant, and its use of capacity over time."""

import math

import numpy as np

from ..schemas.catalog import BASE
from .arrays import sums
from .facts import Facts
from .grid import Cell, Column, Grid, numbers, texts, with_unit
from .words import in_natural_order, number, whole_percent

MOST_PERIODS = 12
MOST_CELLS = 25_000


def decision(facts: Facts) -> dict[str, list[str]]:
    """The plants, by the variant that they take. The commonest variant comes first."""
    chosen: dict[str, list[str]] = {}
    for plant in in_natural_order(facts.selection):
        variant = facts.selection[plant]
        chosen.setdefault("Use" if facts.names["variant"] == [BASE] else variant, []).append(plant)
    return dict(sorted(chosen.items(), key=lambda group: -len(group[1])))


def capacity_grids(facts: Facts) -> list[tuple[str, Grid]]:
    """For all products together, and then for each one unless that is too much for a page."""
    grids = [("All products", _grid(facts, slice(None), np.flatnonzero(facts.variant >= 0)))]
    products, makes = facts.names["product"], facts.capacity.sum(axis=2) > 0
    if len(products) > 1 and makes.sum() * len(period_ranges(facts)) <= MOST_CELLS:
        for code, name in enumerate(products):
            grids.append((name, _grid(facts, slice(code, code + 1), np.flatnonzero(makes[:, code]))))
    return grids


def period_ranges(facts: Facts) -> dict[str, slice]:
    """Periods by their heading. Many are taken several at a time."""
    periods = facts.names["period"]
    step = math.ceil(len(periods) / MOST_PERIODS)
    spans = [slice(start, start + step) for start in range(0, len(periods), step)]
    return {" to ".join(dict.fromkeys((periods[span][0], periods[span][-1]))): span for span in spans}


def _grid(facts: Facts, products: slice, plants: np.ndarray) -> Grid:
    plants = plants[np.argsort(-facts.made[plants, products].sum(axis=(1, 2)), kind="stable")]
    made, capacity = (array[plants, products].sum(axis=1) for array in (facts.made, facts.capacity))
    fixed = sums(facts.case.variants, "fixed_cost", "plant", "variant")[plants, facts.variant[plants]]
    ranges = period_ranges(facts)
    columns = [texts("Plant", [facts.names["plant"][plant] for plant in plants])]
    if len(variants := facts.names["variant"]) > 1:
        columns.append(texts("Variant", [variants[code] for code in facts.variant[plants]]))
    if fixed.any():
        columns.append(numbers(with_unit("Fixed cost", facts.wording.currency), fixed, "number extra"))
    columns.append(numbers(with_unit("Made", facts.wording.unit), made.sum(axis=1), "number extra"))
    for title, span in ranges.items():
        pairs = zip(made[:, span].sum(axis=1).tolist(), capacity[:, span].sum(axis=1).tolist(), strict=True)
        columns.append(
            Column(title if len(ranges) > 1 else "Capacity used", [_use(*p) for p in pairs], "heat")
        )
    return Grid(columns, shown=40)


def _use(made: float, capacity: float) -> Cell:
    if not capacity:
        return Cell("·", -1, hint="No capacity")
    if math.isinf(capacity):
        return Cell("no limit", 0, hint=f"{number(made)} made")
    share = round(made / capacity, 3)
    return Cell(
        whole_percent(made / capacity), share, heat=share, hint=f"{number(made)} of {number(capacity)}"
    )
