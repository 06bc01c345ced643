"""What a run keeps to defend its plan: the bound's prices, each variant's worth, and the runners-up."""

import numpy as np
import pandas as pd

from ...method import ALTERNATIVES
from ..bound.root_bound import Root
from ..model.arrays import LIMIT_KINDS, Array, Model
from ..routing.plan import Plan
from .plan_tables import demand_keys, frame, stacked, with_measure

MULTIPLIER_KEYS = ["customer", "product", "occasion", "source", "material", "resource"]


def bound_tables(model: Model, root: Root, lower_bound: float) -> dict[str, pd.DataFrame]:
    (worth, bound), options = root.weigh_options(model), model.market.options[model.allowed]
    variants = frame(
        model,
        plant=options["plant"],
        variant=options["variant"],
        coefficient=worth[model.allowed],
        bound=np.maximum(bound[model.allowed], lower_bound),
    )
    multipliers = multipliers_table(model, root.proof(model).price)[listed_prices(model)].reset_index(
        drop=True
    )
    return {"multipliers": multipliers, "variants": variants}


def listed_prices(model: Model) -> Array:
    return np.r_[model.listed, np.ones(len(model.materials.supplies) + len(model.limits.limit), bool)]


def multipliers_table(model: Model, price: Array) -> pd.DataFrame:
    """A row for each of the bound's prices, in their order."""
    supplies, demands = model.materials.supplies, len(model.customer)
    v, rent, charge = np.split(price, [demands, demands + len(supplies)])
    parts = {
        "demand": (demand_keys(model, np.arange(demands)), v),
        "source": ({kind: supplies[kind] for kind in ("source", "material", "occasion")}, rent),
    }
    for kind in LIMIT_KINDS:
        rows = [row for row, name in enumerate(model.limit_names) if name.kind == kind]
        numbers = np.array([model.limit_names[row].number for row in rows], int)
        parts[kind] = {"resource" if kind == "resource" else "measure": numbers}, charge[rows]
    return stacked(model, with_measure(model, MULTIPLIER_KEYS), parts, "price")


def alternatives_table(model: Model, best: Plan | None, cheapest: dict[bytes, float]) -> pd.DataFrame:
    """The plan, then the next cheapest. A selection with no variant at all is one row of blanks."""
    ranked = {best.selection.tobytes(): best.cost} if best else {}
    for key, cost in cheapest.items():
        if best and key not in ranked and len(ranked) < ALTERNATIVES:
            ranked[key] = max(cost, best.cost)
    rows = []
    for rank, (key, cost) in enumerate(ranked.items(), 1):
        options = model.market.options[np.frombuffer(key, np.int64)]
        chosen = options[options["variant"] >= 0][["plant", "variant"]].tolist()
        rows += [(rank, cost, *pair) for pair in chosen or [(-1, -1)]]
    ranks, costs, plant, variant = np.array(rows).reshape(-1, 4).T
    table = frame(model, total_cost=costs, plant=plant.astype(int), variant=variant.astype(int))
    table.insert(0, "rank", ranks.astype(np.int64))
    return table
