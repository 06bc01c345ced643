"""Awkward forms of an ordinary case whose optimum follows from the ordinary one's.

Each corner takes the tables and a random generator, and returns new tables and their optimum (None: no plan).
"""

import numpy as np
import pandas as pd

from .checks import run
from .reference import optimum

COSTS = ["unit_cost", "fixed_cost", "shortage_cost"]


def copied(tables):
    return {name: table.copy() for name, table in tables.items()}


def in_other_units(tables, money, goods, ore, resource):
    """The same case with every total multiplied by `money`. `goods` has a factor for each product."""
    tables, lanes = copied(tables), tables["lanes"]
    products = pd.DataFrame({"product": list(goods)})
    spread = lanes[lanes["product"].isna()].drop(columns="product").merge(products, how="cross")
    lanes = pd.concat([lanes.dropna(subset="product"), spread])
    tables["lanes"] = lanes.drop_duplicates(["plant", "customer", "product", "period"])
    for name, table in tables.items():
        unit = ore if name.startswith("supply") else 1.0
        if "product" in table:
            unit = table["product"].map(goods).to_numpy(float)
        factors = dict.fromkeys(["capacity", "min_output", "quantity"], unit)
        factors |= dict.fromkeys(["unit_cost", "shortage_cost"], money / unit)
        factors |= {"fixed_cost": money, "rate": ore / unit, "amount": resource, "limit": resource}
        tables[name] = table.assign(**{c: table[c] * factor for c, factor in factors.items() if c in table})
    return tables


def other_units(tables, random):
    """Money, each product, the materials and the resources all get units of their own."""
    money, ore, resource, *units = 10.0 ** random.integers(-8, 10, 6)
    goods = dict(zip(sorted(set(tables["demand"]["product"])), units, strict=False))
    money, best = money**2, optimum(tables)
    return in_other_units(tables, money, goods, ore, resource), None if best is None else best * money


def no_limits(tables, random):
    """Some capacities and limits of 1e12, where 1e4 is already more than can be used."""
    vast, ample = copied(tables), copied(tables)
    for name, column in (("production", "capacity"), ("supply", "capacity"), ("resources", "limit")):
        if name in tables:
            lifted = random.random(len(tables[name])) < 0.4
            vast[name].loc[lifted, column], ample[name].loc[lifted, column] = 1e12, 1e4
    return vast, optimum(ample)


def dear_shortage(tables, random):
    """Hard demand at a shortage cost of 1e15: it is met if it can be, else little but the shortage counts."""
    hard, dear = tables["demand"].shortage_cost.isna(), copied(tables)
    dear["demand"].loc[hard, "shortage_cost"] = 1e15
    if (best := optimum(tables)) is not None:
        return dear, best
    free = {name: t.assign(**{c: 0.0 for c in COSTS if c in t}) for name, t in tables.items()}
    free["demand"]["shortage_cost"] = hard * 1.0
    least = optimum(free)
    return dear, None if least is None else least * 1e15


def forbidding_costs(tables, random):
    """A freight of 1e12 in place of each missing lane, and a variant of 1e15, which no plan needs."""
    if (best := optimum(tables)) is None:
        return tables, None
    dear, production = copied(tables), tables["production"]
    routes = tables["plants"][["plant"]].merge(tables["demand"][["customer"]].drop_duplicates(), how="cross")
    lanes = pd.concat([tables["lanes"], routes.assign(product=None, period=None, unit_cost=1e12)])
    dear["lanes"] = lanes.drop_duplicates(["plant", "customer", "product", "period"])
    first = production.iloc[[random.integers(len(production))]].assign(variant="palace", capacity=1e3)
    dear["production"] = pd.concat([production, first])
    dear["variants"] = pd.concat([tables["variants"], first[["plant", "variant"]].assign(fixed_cost=1e15)])
    return dear, best


def nothing_to_spare(tables, random):
    """Every capacity and limit that some plan uses is cut to just what it uses, in thirds that never end."""
    goods = dict.fromkeys(tables["demand"]["product"], 1 / 3)
    tight = in_other_units(tables, 1.0, goods, 1 / 7, 0.1)
    plan = run(tight, method="classic", max_iterations=1).outcome.plan
    if not plan:
        return tight, optimum(tight)
    plan["resource_use"] = tight.get("resource_use", plan["selection"]).merge(plan["selection"])
    for name, column, source, keys, amount in (
        ("production", "capacity", "production", ["plant", "variant", "product", "period"], "quantity"),
        ("supply", "capacity", "deliveries", ["source", "material", "period"], "quantity"),
        ("resources", "limit", "resource_use", ["resource"], "amount"),
    ):
        if name in tight:
            used = tight[name].merge(plan[source].groupby(keys)[amount].sum().reset_index(), how="left")
            tight[name][column] = used[amount].clip(lower=0).fillna(used[column]).to_numpy()
    return tight, optimum(tight)


def no_costs(tables, random):
    """Whole kinds of cost are 0, so that selections and routes tie."""
    free = copied(tables)
    for table in free.values():
        for column in COSTS:
            if column in table and random.random() < 0.75:
                table[column] *= 0.0
    return free, optimum(free)


def earning_closure(tables, random):
    """One more plant, whose closure earns more than the whole plan costs."""
    best, earning = optimum(tables), copied(tables)
    gain = np.ceil(abs(best or 0)) + random.choice([1, 1000])
    old = tables["production"].iloc[:1].assign(plant="old", variant="keep", capacity=0.0, min_output=0.0)
    choices = pd.DataFrame({"plant": "old", "variant": ["keep", "sell"], "fixed_cost": [0, -gain]})
    earning["production"] = pd.concat([tables["production"], old])
    earning["variants"] = pd.concat([tables["variants"], choices])
    return earning, None if best is None else best - gain


CORNERS = [
    other_units,
    no_limits,
    dear_shortage,
    forbidding_costs,
    nothing_to_spare,
    no_costs,
    earning_closure,
]
