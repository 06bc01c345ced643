"""What opens, grows and closes, and when: the chosen variants that `changes` made."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...schemas.catalog import ABILITIES, BASE
from ..phrases import in_natural_order
from .facts import Facts

COLUMNS = ["period", "plant", "event", "previous", "next"]


class Stretch(NamedTuple):
    periods: int
    style: str  # an event, or `stays`, or `idle`
    label: str


def events(facts: Facts) -> pd.DataFrame:
    """In order of time. The event is opens, closes, grows, shrinks or changes."""
    chosen = facts.of_chosen(facts.case.changes).sort_values("period", kind="stable")
    return chosen.assign(event=[_event(facts, change) for change in chosen.itertuples()])[COLUMNS]


def timeline(facts: Facts, happening: pd.DataFrame) -> dict[str, list[Stretch]]:
    """Each chosen plant's stretches of time. Those that change come first."""
    count, rows = len(facts.names["period"]), {}
    for period, plant, event, previous, after in happening.itertuples(index=False):
        start = facts.names["period"].index(period)
        before = (
            Stretch(start, "idle", "") if pd.isna(previous) else Stretch(start, "stays", _label(previous))
        )
        rows[plant] = [before] * (start > 0) + [Stretch(count - start, event, _label(after, event))]
    for plant in in_natural_order(facts.selection.keys() - rows):
        rows[plant] = [Stretch(count, "stays", _label(facts.selection[plant]))]
    return rows


def _label(variant: str | float, event: str = "") -> str:
    name = variant if isinstance(variant, str) and variant != BASE else ""
    return ": ".join(filter(None, [event, name]))


def _event(facts: Facts, change: NamedTuple) -> str:
    plant, made, previous, period = (
        getattr(change, key) for key in ("plant", "variant", "previous", "period")
    )
    before, after = (_sizes(facts, plant, variant, period) for variant in (previous, made))
    if pd.isna(previous) or not before.any():
        return "opens" if after.any() else "changes"
    if not after.any():
        return "closes"
    larger, smaller = (after > before).any(), (after < before).any()
    return "changes" if larger == smaller else "grows" if larger else "shrinks"


def _sizes(facts: Facts, plant: str, variant: str, period: str) -> np.ndarray:
    """A variant's capacity of each kind in one period."""
    sizes = []
    for name in (*ABILITIES, "capacities"):
        table = getattr(facts.case, name)
        own = (table["plant"] == plant) & (table["variant"] == variant) & (table["period"] == period)
        sizes.append(table["capacity"][own].sum())
    return np.array(sizes)
