"""An earlier run's selection and prices, matched by name to this case."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ....schemas.outcome import Start
from ..model.arrays import Array, Model
from ..selection.mending import likeliest
from .evidence import listed_prices, multipliers_table
from .plan_tables import frame


class Warm(NamedTuple):
    """What an earlier run ended with."""

    selection: Array | None = None
    price: Array | None = None  # NaN where it had none


def warm_start(model: Model, start: Start) -> Warm:
    selection = None if start.selection is None else nearest_selection(model, start.selection)
    if start.multipliers is None:
        return Warm(selection)
    own = multipliers_table(model, np.zeros(len(listed_prices(model))))
    keys = own.columns.drop("price").tolist()
    found = matches(own, start.multipliers.reindex(columns=keys), keys)
    price = np.append(start.multipliers["price"].to_numpy(float), np.nan)[found]
    return Warm(selection, np.where(np.isfinite(price), np.maximum(price, 0), np.nan))


def matches(table: pd.DataFrame, other: pd.DataFrame, keys: list[str]) -> Array:
    """For each row, the position of the other table's row with the same keys, or -1."""
    positions = other[keys].astype("str").assign(position=np.arange(len(other))).drop_duplicates(keys)
    return table[keys].merge(positions, "left", on=keys)["position"].fillna(-1).to_numpy(int)


def nearest_selection(model: Model, table: pd.DataFrame) -> Array | None:
    """A plant whose variant is gone or forbidden does nothing, or if it must, takes its first variant."""
    options = model.market.options
    own = frame(model, plant=options["plant"], variant=options["variant"])
    selection = likeliest(model, model.allowed * (1.0 + (matches(own, table, ["plant", "variant"]) >= 0)))
    return selection if model.allowed[selection].all() else None
