"""An earlier run's selection and prices, matched by name to this case."""

import numpy as np
import pandas as pd

from ..schemas.outcome import Start
from ..solver.clock import Clock
from ..solver.kernels.network import Array
from ..solver.method import Method, Warm
from ..solver.model import Model
from ..solver.routing import route
from ..solver.selection import likeliest
from .evidence import MULTIPLIER_KEYS, listed_prices, multipliers_table
from .frames import frame


def warm_start(model: Model, start: Start) -> Warm:
    selection = None if start.selection is None else nearest_selection(model, start.selection)
    if start.multipliers is None:
        return Warm(selection)
    own = multipliers_table(model, np.zeros(len(listed_prices(model))))
    found = matches(own, start.multipliers, ["kind", *MULTIPLIER_KEYS])
    price = np.append(start.multipliers["price"].to_numpy(float), np.nan)[found]
    return Warm(selection, np.where(np.isfinite(price), np.maximum(price, 0), np.nan))


def matches(table: pd.DataFrame, other: pd.DataFrame, keys: list[str]) -> Array:
    """For each row, the position of the other table's row with the same keys, or -1."""
    positions = other[keys].astype("str").assign(position=np.arange(len(other))).drop_duplicates(keys)
    return table[keys].merge(positions, "left", on=keys)["position"].fillna(-1).to_numpy(int)


def nearest_selection(model: Model, table: pd.DataFrame) -> Array | None:
    """A plant whose variant is gone or forbidden does nothing, or if it must, takes its first variant."""
    options = model.network.options
    own = frame(model, plant=options["plant"], variant=options["variant"])
    selection = likeliest(model, model.allowed * (1.0 + (matches(own, table, ["plant", "variant"]) >= 0)))
    return selection if model.allowed[selection].all() else None


def keep_earlier(method: Method, start: Start) -> None:
    """A resumed run never ends behind what an iteration that was cut short had reached."""
    model, table = method.model, start.earlier_selection
    selection = None if table is None else nearest_selection(model, table)
    if selection is not None and not (method.best and np.array_equal(selection, method.best.selection)):
        method.candidates = [selection]
        method.cost_candidates([route(model, selection, method.parts, Clock())])
    if start.earlier_bound is not None:
        method.lower_bound = max(method.lower_bound, start.earlier_bound)
    method.lower_bound = min(method.lower_bound, method.best_cost)
