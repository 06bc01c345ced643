"""Each plant's variant, and its use of capacity over time."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...schemas.catalog import BASE
from ..drawing.grid import MOST_ROWS, Cell, Column, Grid, numbers, texts, with_unit
from ..phrases import in_natural_order, number, whole_percent
from .arrays import ratio, sums
from .facts import Facts

MOST_PERIODS = 12
MOST_CELLS = 25_000


class Use(NamedTuple):
    """Of one kind of capacity. The arrays are by row and period."""

    what: str
    used: np.ndarray
    capacity: np.ndarray


def decision(facts: Facts) -> dict[str, list[str]]:
    """The plants, by the variant that they take. The commonest variant comes first, and depots come last."""
    depots = {plant for plant, is_depot in zip(facts.names["plant"], facts.is_depot, strict=True) if is_depot}
    chosen: dict[tuple[bool, str], list[str]] = {}
    for plant in in_natural_order(facts.selection):
        chosen.setdefault((plant in depots, facts.selection[plant]), []).append(plant)

    def heading(is_depot: bool, variant: str) -> str:
        if variant == BASE:
            return "Depots" if is_depot else "Use"
        return f"Depots: {variant}" if is_depot else variant

    groups = sorted(chosen, key=lambda group: (group[0], -len(chosen[group])))
    return {heading(*group): chosen[group] for group in groups}


def capacity_grids(facts: Facts) -> list[tuple[str, Grid]]:
    """For all products together, and then for each one unless that is too much for a page."""
    handling, products = facts.chosen_capacity(facts.case.handling), facts.names["product"]

    def uses(own: slice) -> list[Use]:
        pairs = {"made": (facts.made, facts.capacity), "received": (facts.received, handling)}
        return [Use(what, *(array[:, own].sum(axis=1) for array in pair)) for what, pair in pairs.items()]

    grids = [("All products", _grid(facts, np.flatnonzero(facts.variant >= 0), uses(slice(None))))]
    has = (facts.capacity + handling).sum(axis=2) > 0
    if len(products) > 1 and has.sum() * len(period_ranges(facts)) <= MOST_CELLS:
        for code, name in enumerate(products):
            grids.append((name, _grid(facts, np.flatnonzero(has[:, code]), uses(slice(code, code + 1)))))
    return grids


def shared_grid(facts: Facts, shared: pd.DataFrame) -> Grid:
    """A row for each plant and measure. The dearest to run out of come first, then the fullest."""
    used, capacity, rent = (
        sums(shared, facts.expected(shared, column), "plant", "measure", "period")
        for column in ("used", "capacity", "rent")
    )
    plants, measures = np.nonzero(capacity.any(axis=2))
    order = np.lexsort([-figure[plants, measures].max(axis=1) for figure in (ratio(used, capacity, 0), rent)])
    rows = plants[order], measures[order]
    columns = [
        *(texts(key.title(), names) for key, names in facts.named(("plant", "measure"), rows).items()),
        numbers("Largest capacity", capacity[rows].max(axis=1), "number extra"),
        *use_columns(facts, [Use("used", used[rows], capacity[rows])]),
        numbers(with_unit("One more unit saves up to", facts.wording.currency), rent[rows].max(axis=1)),
    ]
    return Grid(columns, length=len(order))


def period_ranges(facts: Facts) -> dict[str, slice]:
    """Periods by their heading. Many are taken several at a time."""
    periods = facts.names["period"]
    step = math.ceil(len(periods) / MOST_PERIODS)
    spans = [slice(start, start + step) for start in range(0, len(periods), step)]
    return {" to ".join(dict.fromkeys((periods[span][0], periods[span][-1]))): span for span in spans}


def use_columns(facts: Facts, uses: list[Use]) -> list[Column]:
    """For each range of periods, the share that each row uses of its fullest capacity."""
    columns, ranges = [], period_ranges(facts)
    for title, span in ranges.items():
        used, capacity = (
            np.array([use[1:] for use in uses])[:, :, :MOST_ROWS, span].sum(axis=3).swapaxes(0, 1)
        )
        # A capacity with a limit comes first, then one in use with none, then an idle one.
        fullness = np.where(np.isinf(capacity), np.where(used > 0, -1, -2), ratio(used, capacity, -3))
        cells = [
            _cell(uses[kind].what, used[kind, row], capacity[kind, row])
            for row, kind in enumerate(fullness.argmax(axis=0))
        ]
        only_title = "Capacity used" if (fullness >= 0).any() else "Quantity"
        columns.append(Column(title if len(ranges) > 1 else only_title, cells, "heat"))
    return columns


def _grid(facts: Facts, plants: np.ndarray, uses: list[Use]) -> Grid:
    made, received = (use.used.sum(axis=1) for use in uses)
    plants = plants[np.lexsort((-received[plants], -made[plants]))]
    fixed = sums(facts.of_chosen(facts.case.variants), "fixed_cost", "plant")[plants]
    columns = [texts("Plant", [facts.names["plant"][plant] for plant in plants])]
    if len(variants := facts.names["variant"]) > 1:
        style = "text extra" if len(facts.case.changes) else "text"  # The timeline has these long names.
        columns.append(texts("Variant", [variants[code] for code in facts.variant[plants]], style))
    if fixed.any():
        columns.append(numbers(with_unit("Fixed cost", facts.wording.currency), fixed, "number extra"))
    for title, total in (("Made", made), ("Received", received)):
        if total.any():
            columns.append(numbers(with_unit(title, facts.wording.unit), total[plants], "number extra"))
    columns += use_columns(facts, [Use(what, used[plants], most[plants]) for what, used, most in uses])
    return Grid(columns, shown=40, length=len(plants))


def _cell(what: str, used: float, capacity: float) -> Cell:
    if not capacity:
        return Cell("·", -1, hint="No capacity")
    if math.isinf(capacity):
        return Cell(
            number(round(used) if used >= 100 else used), 0, hint=f"{number(used)} {what}, with no limit"
        )
    share = round(used / capacity, 3)
    return Cell(
        whole_percent(used / capacity), share, heat=share, hint=f"{number(used)} of {number(capacity)} {what}"
    )
