"""Check a plan and its cost against the case. This shares no code with the solver, on purpose."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..schemas.case import Case

# Relative. The small extra lets a plan that uses all of the 1e-9 survive being summed in another order.
TOLERANCE = 1e-9 + 1e-13

VARIANT = ["plant", "variant"]
BLOCK = ["product", "period"]
KEYS = {
    "selection": VARIANT,
    "production": [*VARIANT, *BLOCK],
    "shipments": ["plant", "customer", *BLOCK],
    "shortages": ["customer", *BLOCK],
    "deliveries": ["source", "plant", "material", "period"],
}
Key = tuple[Any, ...]
Amounts = dict[Key, float]


class AuditError(RuntimeError):
    """The solver gave a plan that breaks the case's rules. This is a bug, never the user's fault."""

    def __init__(self, faults: list[str]) -> None:
        heading = "The plan failed its independent check and was withheld. This is a bug in sectorplan."
        super().__init__("\n  ".join([heading, *faults]))


def audit(case: Case, plan: dict[str, pd.DataFrame], total_cost: float) -> list[str]:
    """A sentence for each rule that the plan breaks; none if it is valid and costs `total_cost`."""
    if missing := [name for name in [*KEYS, "prices", "costs"] if name not in plan]:
        return [f"The plan has no {name} table." for name in missing]
    plan = plan | {"selection": plan["selection"].assign(quantity=1.0)}
    if faults := list(_form_faults(plan)):
        return faults
    done = {name: _amounts(plan[name], keys, "quantity") for name, keys in KEYS.items()}
    done = {name: {key: amount for key, amount in rows.items() if amount} for name, rows in done.items()}
    offered = _chosen_production(case, done["selection"])
    rates = _rates(case, offered, done)
    if faults := list(_unpriced_faults(done, rates)):
        return faults
    return [
        *_selection_faults(case, done["selection"]),
        *_flow_faults(case, offered, done),
        *_material_faults(case, done),
        *_cost_faults(case, done, rates, total_cost, math.fsum(plan["costs"].discounted)),
    ]


def _form_faults(plan: dict[str, pd.DataFrame]) -> Iterator[str]:
    for name, keys in KEYS.items():
        rows = _keys(plan[name], keys)
        yield from _report(f"{name} repeats a row", [key for key, n in Counter(rows).items() if n > 1])
        amounts = zip(rows, plan[name].quantity.tolist(), strict=True)
        unsound = [key for key, amount in amounts if not 0 <= amount < math.inf]
        yield from _report(f"{name} has a negative or undefined quantity", unsound)


def _chosen_production(case: Case, chosen: Amounts) -> pd.DataFrame:
    return case.production.loc[[key in chosen for key in _keys(case.production, VARIANT)]]


def _rates(case: Case, offered: pd.DataFrame, done: dict[str, Amounts]) -> dict[str, Amounts]:
    """What one unit costs before discounting, for the rows that the case allows."""
    price = _amounts(case.supply, ["source", "material", "period"], "unit_cost")
    haul = _amounts(case.supply_lanes, KEYS["deliveries"], "unit_cost")
    return {
        "selection": _amounts(case.variants, VARIANT, "fixed_cost"),
        "production": _amounts(offered, KEYS["production"], "unit_cost"),
        "shipments": _freight(case.lanes, done["shipments"]),
        "shortages": _amounts(case.demand, KEYS["shortages"], "shortage_cost"),
        "deliveries": {
            key: haul.get(key, math.nan) + price.get((key[0], *key[2:]), math.nan)
            for key in done["deliveries"]
        },
    }


def _freight(lanes: pd.DataFrame, shipments: Amounts) -> Amounts:
    """The cost on each shipment's most specific lane. Only lanes between places that trade are looked at."""
    plants, customers = lanes.plant.cat, lanes.customer.cat
    trades = np.zeros((len(plants.categories), len(customers.categories)), dtype=bool)
    starts = plants.categories.get_indexer([key[0] for key in shipments])
    ends = customers.categories.get_indexer([key[1] for key in shipments])
    known = (starts >= 0) & (ends >= 0)
    trades[starts[known], ends[known]] = True
    cost = _amounts(lanes[trades[plants.codes, customers.codes]], KEYS["shipments"], "unit_cost")
    found = {}
    for plant, customer, product, period in shipments:
        blocks = [(product, period), (product, None), (None, period), (None, None)]
        fitting = [cost[lane] for block in blocks if (lane := (plant, customer, *block)) in cost]
        found[plant, customer, product, period] = fitting[0] if fitting else math.nan
    return found


def _unpriced_faults(done: dict[str, Amounts], rates: dict[str, Amounts]) -> Iterator[str]:
    rules = {
        "selection": "A variant is chosen that the case does not have",
        "production": "Something is made that no chosen variant can make",
        "shipments": "A shipment has no lane",
        "shortages": "Demand without a shortage cost is left unmet",
        "deliveries": "A delivery has no supply or no lane",
    }
    for name, rule in rules.items():
        yield from _report(rule, [key for key in done[name] if math.isnan(rates[name].get(key, math.nan))])


def _selection_faults(case: Case, chosen: Amounts) -> Iterator[str]:
    built = Counter(plant for plant, _ in chosen)
    yield from _report("A plant has two variants", [(plant,) for plant, n in built.items() if n > 1])
    statuses, pins = _keys(case.plants, ["plant", "status"]), _keys(case.plants, VARIANT)
    yield from _report(
        "A plant's status is not kept",
        [
            (plant, status)
            for plant, status in statuses
            if status == ("closed" if built[plant] else "required")
        ],
    )
    unkept = [pin for pin in pins if pin[1] is not None and pin not in chosen]
    yield from _report("A pinned variant is not chosen", unkept)

    use = _amounts(case.resource_use, [*VARIANT, "resource"], "amount")
    for (resource,), limit in _amounts(case.resources, ["resource"], "limit").items():
        used, slack = _sum_and_slack([use.get((*variant, resource), 0.0) for variant in chosen])
        if used - limit > slack:
            yield f"A resource is used beyond its limit: {resource} ({used!r} against {limit!r})."


def _flow_faults(case: Case, offered: pd.DataFrame, done: dict[str, Amounts]) -> Iterator[str]:
    received = [(key[1:], amount) for key, amount in done["shipments"].items()]
    served = _totals([*received, *done["shortages"].items()])
    demand = _amounts(case.demand, KEYS["shortages"], "quantity")
    yield from _report(
        "Shipped and unmet are not the demand", _above(served, demand) + _above(demand, served)
    )

    made, shipped = _by_sender(done["production"]), _by_sender(done["shipments"])
    least = _by_sender(_amounts(offered, KEYS["production"], "min_output"))
    capacity = _by_sender(_amounts(offered, KEYS["production"], "capacity"))
    due = {key: max(least.get(key, 0.0), shipped.get(key, 0.0)) for key in least | shipped}
    yield from _report(
        "Made is not the larger of min_output and shipped", _above(made, due) + _above(due, made)
    )
    yield from _report("A capacity is exceeded", _above(made, capacity) or _above(shipped, capacity))


def _material_faults(case: Case, done: dict[str, Amounts]) -> Iterator[str]:
    recipes = defaultdict(list)
    for (product, period, material), rate in _amounts(case.recipes, [*BLOCK, "material"], "rate").items():
        recipes[product, period].append((material, rate))
    needed = _totals(
        ((plant, material, period), rate * made)
        for (plant, _, product, period), made in done["production"].items()
        for material, rate in recipes[product, period]
    )
    got = _totals((key[1:], amount) for key, amount in done["deliveries"].items())
    yield from _report("Material delivered is not what is needed", _above(got, needed) + _above(needed, got))
    stock = _amounts(case.supply, ["source", "material", "period"], "capacity")
    yield from _report("A source's capacity is exceeded", _above(_by_sender(done["deliveries"]), stock))


def _cost_faults(
    case: Case, done: dict[str, Amounts], rates: dict[str, Amounts], total: float, itemised: float
) -> Iterator[str]:
    discount = _amounts(case.periods, ["period"], "discount_factor")
    cost, slack = _sum_and_slack(
        [
            amount * rates[name][key] * (1.0 if name == "selection" else discount[key[-1:]])
            for name, rows in done.items()
            for key, amount in rows.items()
        ]
    )
    for name, stated in (("The total cost", total), ("The costs table", itemised)):
        if not abs(stated - cost) <= slack:
            yield f"{name} comes to {stated!r}, but the plan costs {cost!r}."


def _keys(table: pd.DataFrame, columns: list[str]) -> list[Key]:
    """A blank is None."""
    return list(zip(*(table[name].to_numpy(object, na_value=None) for name in columns), strict=True))


def _amounts(table: pd.DataFrame, keys: list[str], column: str) -> Amounts:
    return dict(zip(_keys(table, keys), table[column].tolist(), strict=True))


def _totals(entries: Iterable[tuple[Key, float]]) -> Amounts:
    totals: Amounts = {}
    for key, amount in entries:
        totals[key] = totals.get(key, 0.0) + amount
    return totals


def _by_sender(amounts: Amounts) -> Amounts:
    """Sum over the second key: the variant that makes, or the place that receives."""
    return _totals(((key[0], *key[2:]), amount) for key, amount in amounts.items())


def _sum_and_slack(terms: list[float]) -> tuple[float, float]:
    """Negative terms can cancel the others, so rounding is measured against the terms' sizes."""
    return math.fsum(terms), TOLERANCE * math.fsum(map(abs, terms))


def _above(amounts: Amounts, limits: Amounts) -> list[Key]:
    """A key that has no limit has the limit 0."""
    return [
        (*key, f"{amount!r} is above {limits.get(key, 0.0)!r}")
        for key, amount in amounts.items()
        if amount - limits.get(key, 0.0) > TOLERANCE * amount
    ]


def _report(rule: str, broken: list[Key]) -> Iterator[str]:
    if broken:
        more = f" (and {len(broken) - 1} more)" if len(broken) > 1 else ""
        yield f"{rule}: {', '.join(map(str, broken[0]))}{more}."
