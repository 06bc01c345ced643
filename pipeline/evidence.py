"""What a run keeps to defend its plan: the bound's prices, each variant's worth, and the runners-up."""

import numpy as np
import pandas as pd

from ..solver.kernels.network import Array
from ..solver.method import ALTERNATIVES, Method
from ..solver.model import Model
from .frames import demand_keys, frame, stacked

MULTIPLIER_KEYS = ["customer", "product", "period", "source", "material", "resource"]


def evidence_tables(method: Method) -> dict[str, pd.DataFrame]:
    model, root = method.model, method.root
    assert root is not None
    (worth, bound), options = root.weigh_options(model), model.network.options[model.allowed]
    variants = frame(
        model,
        plant=options["plant"],
        variant=options["variant"],
        coefficient=worth[model.allowed],
        bound=np.maximum(bound[model.allowed], method.lower_bound),
    )
    multipliers = multipliers_table(model, root.node.price)[listed_prices(model)].reset_index(drop=True)
    return {"multipliers": multipliers, "variants": variants, "alternatives": alternatives_table(method)}


def listed_prices(model: Model) -> Array:
    return np.r_[model.listed, np.ones(len(model.materials.stocks) + len(model.limits.limit), bool)]


def multipliers_table(model: Model, price: Array) -> pd.DataFrame:
    """A row for each of the bound's prices, in their order."""
    stocks, demands = model.materials.stocks, len(model.customer)
    v, rent, scarcity = np.split(price, [demands, demands + len(stocks)])
    parts = {
        "demand": (demand_keys(model, np.arange(demands)), v),
        "source": ({kind: stocks[kind] for kind in ("source", "material", "period")}, rent),
        "resource": ({"resource": np.arange(len(scarcity))}, scarcity),
    }
    return stacked(model, MULTIPLIER_KEYS, parts, "price")


def alternatives_table(method: Method) -> pd.DataFrame:
    """The plan, then the next cheapest. A selection with no variant at all is one row of blanks."""
    model, best = method.model, method.best
    ranked = {best.selection.tobytes(): best.cost} if best else {}
    for key, cost in method.cheapest.items():
        if best and key not in ranked and len(ranked) < ALTERNATIVES:
            ranked[key] = max(cost, best.cost)
    rows = []
    for rank, (key, cost) in enumerate(ranked.items(), 1):
        options = model.network.options[np.frombuffer(key, np.int64)]
        chosen = options[options["variant"] >= 0][["plant", "variant"]].tolist()
        rows += [(rank, cost, *pair) for pair in chosen or [(-1, -1)]]
    ranks, costs, plant, variant = np.array(rows).reshape(-1, 4).T
    table = frame(model, total_cost=costs, plant=plant.astype(int), variant=variant.astype(int))
    table.insert(0, "rank", ranks.astype(np.int64))
    return table
