"""What holds the plan back: shortages, resources, capacities, sources and rules."""

import numpy as np

from .arrays import ratio, sums
from .facts import Facts
from .grid import Column, Grid, bars, numbers, texts, with_unit
from .words import whole_percent


def shortage_grid(facts: Facts) -> Grid:
    keys = ["customer", "product", "period"]
    table = facts.plan["shortages"].merge(facts.case.demand, on=keys, suffixes=("", "_wanted"))
    table = table.sort_values("quantity", ascending=False, kind="stable")
    currency, unit = facts.wording.currency, facts.wording.unit
    return Grid(
        [
            *(texts(k.title(), table[k]) for k in keys if k == "customer" or len(facts.names[k]) > 1),
            numbers(with_unit("Unmet", unit), table["quantity"]),
            texts("Of demand", map(whole_percent, table["quantity"] / table["quantity_wanted"]), "number"),
            numbers(with_unit("Shortage cost", currency, unit), table["shortage_cost"], "number extra"),
        ],
        shown=8,
    )


def resource_grid(facts: Facts) -> Grid:
    used = sums(facts.of_chosen(facts.case.resource_use), "amount", "resource")
    limit = sums(facts.case.resources, "limit", "resource")
    share = ratio(used, limit, 1)
    return Grid(
        [
            texts("Resource", facts.names["resource"]),
            numbers("Used", used),
            numbers("Limit", limit),
            numbers("Left", limit - used, "number extra"),
            bars({"used": share, "spare": 1 - share.clip(0)}, full=1),
        ]
    )


def rent_grid(facts: Facts, kind: str, place: str, good: str) -> Grid:
    """Capacities or sources that are used up and have a rent, the dearest first."""
    prices = facts.prices[kind]
    rent = sums(prices, np.nan_to_num(prices["nominal"].to_numpy()), place, good, "period")
    places, goods = np.nonzero((rent > 0).any(axis=2))
    order = np.argsort(-rent[places, goods].max(axis=1), kind="stable")
    places, goods = places[order], goods[order]
    columns = [texts(place.title(), [facts.names[place][code] for code in places])]
    if len(facts.names[good]) > 1 or good == "material":
        columns.append(texts(good.title(), [facts.names[good][code] for code in goods]))
    if len(facts.names["period"]) > 1:
        columns.append(_periods("Full in", rent[places, goods] > 0, facts.names["period"]))
    title = with_unit("One more unit saves up to", facts.wording.currency)
    return Grid([*columns, numbers(title, rent[places, goods].max(axis=1))], shown=8)


def surplus_grid(facts: Facts) -> Grid:
    """Where a minimum output makes a plant produce more than it ships."""
    surplus = facts.made - facts.shipped
    surplus = np.where(surplus > 1e-9 * facts.made, surplus, 0).sum(axis=(1, 2))
    plants = np.argsort(-surplus, kind="stable")[: np.count_nonzero(surplus)]
    shares = surplus[plants] / facts.made[plants].sum(axis=(1, 2))
    return Grid(
        [
            texts("Plant", [facts.names["plant"][code] for code in plants]),
            numbers(with_unit("Made but not shipped", facts.wording.unit), surplus[plants]),
            texts("Of its output", map(whole_percent, shares), "number"),
        ],
        shown=8,
    )


def rules(facts: Facts) -> dict[str, list[str]]:
    """The plants that the inputs leave no free choice for."""
    plants = facts.case.plants
    found: dict[str, list[str]] = {"Pinned": [], "Must take a variant": [], "Ruled out": []}
    for plant, status, variant in zip(plants["plant"], plants["status"], plants["variant"], strict=True):
        if isinstance(variant, str):
            found["Pinned"].append(f"{plant} ({variant})")
        elif status != "optional":
            found["Ruled out" if status == "closed" else "Must take a variant"].append(plant)
    return {rule: names for rule, names in found.items() if names}


def cover_grid(facts: Facts) -> Grid:
    """For a run with no plan: demand that must be met, against each plant's largest allowed variant."""
    case = facts.case
    hard = sums(case.demand[case.demand["shortage_cost"].isna()], "quantity", "product", "period")
    offers = case.production.merge(case.plants, on="plant", suffixes=("", "_pinned"))
    allowed = offers["variant_pinned"].isna() | (offers["variant"] == offers["variant_pinned"])
    offers = offers[allowed & (offers["status"] != "closed")]
    largest = offers.groupby(["plant", "product", "period"], observed=True)["capacity"].max().reset_index()
    most = sums(largest, "capacity", "product", "period")
    products, periods = np.nonzero(hard)
    share = ratio(hard, most, np.inf)[products, periods]
    order = np.argsort(-share, kind="stable")
    products, periods, share = products[order], periods[order], share[order]
    fits = np.where(share > 1 + 1e-9, 0, share)
    return Grid(
        [
            texts("Product", [facts.names["product"][code] for code in products]),
            texts("Period", [facts.names["period"][code] for code in periods]),
            numbers(with_unit("Must be met", facts.wording.unit), hard[products, periods]),
            numbers(with_unit("Most capacity", facts.wording.unit), most[products, periods]),
            bars({"used": fits, "shortage": fits == 0, "spare": (1 - fits) * (fits > 0)}, full=1),
        ]
    )


def _periods(title: str, marks: np.ndarray, periods: list[str]) -> Column:
    def words(row: np.ndarray) -> str:
        if row.all():
            return "every period"
        named = [periods[code] for code in np.flatnonzero(row)]
        return ", ".join(named) if len(named) <= 4 else f"{len(named)} of {len(periods)} periods"

    return texts(title, map(words, marks))
