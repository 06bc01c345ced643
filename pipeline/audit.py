"""Check a plan and its cost against the case. This shares no code with the solver, on purpose."""

import math
from collections.abc import Iterator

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
Plan = dict[str, pd.DataFrame]


class AuditError(RuntimeError):
    """The solver gave a plan that breaks the case's rules. This is a bug, never the user's fault."""

    def __init__(self, faults: list[str]) -> None:
        heading = "The plan failed its independent check and was withheld. This is a bug in sectorplan."
        super().__init__("\n  ".join([heading, *faults]))


def audit(case: Case, plan: Plan, total_cost: float) -> list[str]:
    """A sentence for each rule that the plan breaks; none if it is valid and costs `total_cost`."""
    if missing := [name for name in [*KEYS, "prices", "costs"] if name not in plan]:
        return [f"The plan has no {name} table." for name in missing]
    if faults := list(_form_faults(plan)):
        return faults
    priced = _with_case_terms(case, plan)
    if faults := list(_unknown_rows(priced)):
        return faults
    return [
        *_selection_faults(case, priced),
        *_flow_faults(case, priced),
        *_material_faults(case, priced),
        *_cost_faults(case, priced, plan["costs"], total_cost),
    ]


def _form_faults(plan: Plan) -> Iterator[str]:
    for name, keys in KEYS.items():
        table = plan[name]
        yield from _report(f"{name} repeats a row", table, table.duplicated(keys), keys)
        if name != "selection":
            sound = np.isfinite(table.quantity.astype(float)) & (table.quantity >= 0)
            yield from _report(f"{name} has a negative or undefined quantity", table, ~sound, keys)


def _with_case_terms(case: Case, plan: Plan) -> Plan:
    """The plan's rows with `rate`, the cost of one unit before discounting. NaN: the case has no such row."""
    rows = {
        name: _text(plan[name][plan[name].quantity > 0], keys, "quantity")
        for name, keys in KEYS.items()
        if name != "selection"
    }
    selection = _text(plan["selection"], VARIANT).assign(quantity=1.0)
    offered = _text(case.production, KEYS["production"], "unit_cost").merge(selection[VARIANT])
    deliveries = _look_up(rows["deliveries"], case.supply_lanes, KEYS["deliveries"], "unit_cost")
    price = _look_up(rows["deliveries"], case.supply, ["source", "material", "period"], "unit_cost").rate
    return {
        "selection": _look_up(selection, case.variants, VARIANT, "fixed_cost"),
        "production": _look_up(rows["production"], offered, KEYS["production"], "unit_cost"),
        "shipments": rows["shipments"].assign(rate=_freight(case.lanes, rows["shipments"])),
        "shortages": _look_up(rows["shortages"], case.demand, KEYS["shortages"], "shortage_cost"),
        "deliveries": deliveries.assign(rate=deliveries.rate + price),
    }


def _freight(lanes: pd.DataFrame, shipments: pd.DataFrame) -> np.ndarray:
    """The cost on the most specific lane of each shipment, without spreading the lanes out."""
    shipments = shipments.assign(
        **{
            key: shipments[key].astype("category").cat.set_categories(lanes[key].cat.categories)
            for key in KEYS["shipments"]
        }
    )
    cost = np.full(len(shipments), np.nan)
    for named in (BLOCK, ["product"], ["period"], []):
        keys = ["plant", "customer", *named]
        fitting = lanes[(lanes[BLOCK].notna() == [key in named for key in BLOCK]).all(axis="columns")]
        found = shipments[keys].merge(fitting[[*keys, "unit_cost"]], how="left", on=keys).unit_cost
        cost = np.where(np.isnan(cost), found, cost)
    return cost


def _unknown_rows(priced: Plan) -> Iterator[str]:
    rules = {
        "selection": "A variant is chosen that the case does not have",
        "production": "Something is made that no chosen variant can make",
        "shipments": "A shipment has no lane",
        "shortages": "Demand without a shortage cost is left unmet",
        "deliveries": "A delivery has no supply or no lane",
    }
    for name, rule in rules.items():
        yield from _report(rule, priced[name], priced[name].rate.isna(), KEYS[name])


def _selection_faults(case: Case, priced: Plan) -> Iterator[str]:
    chosen = priced["selection"][VARIANT]
    yield from _report("A plant has two variants", chosen, chosen.duplicated("plant"), VARIANT)
    plants = _text(case.plants, ["plant", "status"])
    built = plants.plant.isin(chosen.plant)
    yield from _report("A required plant has no variant", plants, (plants.status == "required") & ~built)
    yield from _report("A closed plant has a variant", plants, (plants.status == "closed") & built)
    pins = _text(case.plants.dropna(subset="variant"), VARIANT).merge(chosen, how="left", indicator=True)
    yield from _report("A pinned variant is not chosen", pins, pins["_merge"] != "both", VARIANT)

    use = _text(case.resource_use, [*VARIANT, "resource"], "amount").merge(chosen)
    use["size"] = use.amount.abs()
    sums = _sums(["resource"], used=(use, "amount"), scale=(use, "size"), limit=(case.resources, "limit"))
    over = sums.used - sums.limit > TOLERANCE * np.maximum(sums.scale, sums.limit)
    yield from _report("A resource is used beyond its limit", sums, over, ["resource", "used", "limit"])


def _flow_faults(case: Case, priced: Plan) -> Iterator[str]:
    shipped = (priced["shipments"], "quantity")
    unmet, wanted = (priced["shortages"], "quantity"), (case.demand, "quantity")
    sums = _sums(["customer", *BLOCK], shipped=shipped, unmet=unmet, demand=wanted)
    yield from _report(
        "Shipped and unmet are not the demand", sums, _differ(sums.shipped + sums.unmet, sums.demand)
    )

    offered = _text(case.production, KEYS["production"], "capacity", "min_output")
    offered = offered.merge(priced["selection"][VARIANT])
    sums = _sums(
        ["plant", *BLOCK],
        made=(priced["production"], "quantity"),
        shipped=shipped,
        min_output=(offered, "min_output"),
        capacity=(offered, "capacity"),
    )
    due = np.maximum(sums.min_output, sums.shipped)
    yield from _report("Made is not the larger of min_output and shipped", sums, _differ(sums.made, due))
    yield from _report("A capacity is exceeded", sums, _exceeds(np.maximum(sums.made, due), sums.capacity))


def _material_faults(case: Case, priced: Plan) -> Iterator[str]:
    delivered = (priced["deliveries"], "quantity")
    made = priced["production"].drop(columns="rate")
    needs = made.merge(_text(case.recipes, [*BLOCK, "material"], "rate"), on=BLOCK)
    needs["need"] = needs.quantity * needs.rate
    sums = _sums(["plant", "material", "period"], delivered=delivered, needed=(needs, "need"))
    yield from _report("Material delivered is not what is needed", sums, _differ(sums.delivered, sums.needed))
    sums = _sums(["source", "material", "period"], delivered=delivered, capacity=(case.supply, "capacity"))
    yield from _report("A source's capacity is exceeded", sums, _exceeds(sums.delivered, sums.capacity))


def _cost_faults(case: Case, priced: Plan, breakdown: pd.DataFrame, claimed: float) -> Iterator[str]:
    discount = _text(case.periods, ["period"], "discount_factor").set_index("period").discount_factor
    terms = np.concatenate(
        [
            rows.quantity * rows.rate * (rows.period.map(discount).astype(float) if "period" in rows else 1)
            for rows in priced.values()
        ]
    )
    # A closure that earns money can cancel the other costs, so the scale is the sum of the terms' sizes.
    cost, slack = math.fsum(terms), TOLERANCE * math.fsum(np.abs(terms))
    for name, stated in (("The total cost", claimed), ("The costs table", math.fsum(breakdown.discounted))):
        if not abs(stated - cost) <= slack:
            yield f"{name} comes to {stated!r}, but the plan costs {cost!r}."


def _text(table: pd.DataFrame, keys: list[str], *numbers: str) -> pd.DataFrame:
    kinds = dict.fromkeys(keys, "str") | dict.fromkeys(numbers, "float64")
    return table[list(kinds)].astype(kinds).reset_index(drop=True)


def _look_up(rows: pd.DataFrame, table: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    return rows.merge(_text(table, keys, column).rename(columns={column: "rate"}), how="left", on=keys)


def _sums(keys: list[str], **columns: tuple[pd.DataFrame, str]) -> pd.DataFrame:
    """Columns of several tables, summed by key, side by side. A key that a table lacks counts as 0."""
    parts = [_text(table, keys, of).rename(columns={of: name}) for name, (table, of) in columns.items()]
    return pd.concat(parts).groupby(keys, as_index=False).sum()


def _exceeds(value: pd.Series, limit: pd.Series) -> pd.Series:
    return value - limit > TOLERANCE * value


def _differ(one: pd.Series, other: pd.Series) -> pd.Series:
    return _exceeds(one, other) | _exceeds(other, one)


def _report(
    rule: str, table: pd.DataFrame, broken: pd.Series, shown: list[str] | None = None
) -> Iterator[str]:
    if broken.any():
        first = table.loc[broken, shown or table.columns].iloc[0]
        where = ", ".join(f"{column} {value}" for column, value in first.items())
        yield f"{rule}: {where}" + (f" (and {broken.sum() - 1} more)." if broken.sum() > 1 else ".")
