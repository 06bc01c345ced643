"""The lower bound that a set of prices proves. This shares no code with the solver, on purpose.

Pay each customer's price `v` for what it is sent, and charge the prices of sources and resources for what is
used. No plan's cost rises by this, the plants no longer depend on each other, and each takes its best
variant. It is a true bound whatever the prices are, so they need not be trusted.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from ..schemas.case import Case

Key = tuple[Any, ...]
DEMAND = ["customer", "product", "period"]
STOCK = ["source", "material", "period"]


def price_bound(case: Case, multipliers: pd.DataFrame) -> tuple[float, float]:
    """The bound, and the sum of its terms' sizes, against which rounding is measured."""
    discount = dict(zip(case.periods.period, case.periods.discount_factor, strict=True))
    demand = case.demand.assign(v=_prices(multipliers, "demand", case.demand, DEMAND))
    # Where a shortage costs less than the price, it is the cheaper way to meet the demand.
    shortage = demand.shortage_cost * demand.period.astype(object).map(discount).astype(float)
    rent = _prices(multipliers, "source", case.supply, STOCK).clip(min=0)
    charge = _prices(multipliers, "resource", case.resources, ["resource"]).clip(min=0)
    terms = [
        *np.fmin(demand.v, shortage) * demand.quantity,
        *-rent * case.supply.capacity,
        *-charge * case.resources.limit,
    ]

    worth = {(row.plant, row.variant): row.fixed_cost for row in case.variants.itertuples()}
    charges = dict(zip(case.resources.resource, charge, strict=True))
    for use in case.resource_use.itertuples():
        worth[use.plant, use.variant] += charges[use.resource] * use.amount
    offers = _with_costs(case, rent, discount)
    for variant, value in _offer_worths(case, offers, demand, discount):
        worth[variant] += value
    terms += _best_selection(case, worth, offers)
    return math.fsum(terms), math.fsum(map(abs, terms))


def _keys(table: pd.DataFrame, columns: list[str]) -> list[Key]:
    return list(zip(*(table[name].tolist() for name in columns), strict=True))


def _prices(multipliers: pd.DataFrame, kind: str, table: pd.DataFrame, keys: list[str]) -> np.ndarray:
    """A price for each row of the table: 0 where none is stored."""
    rows = multipliers[(multipliers.kind == kind) & np.isfinite(multipliers.price)]
    stored = dict(zip(_keys(rows, keys), rows.price, strict=True))
    return np.array([stored.get(key, 0.0) for key in _keys(table, keys)], dtype=float)


def _with_costs(case: Case, rent: np.ndarray, discount: dict[str, float]) -> pd.DataFrame:
    """Production with `cost`: discounted, with materials from their cheapest sources. Infinite with none."""
    at_source = dict(
        zip(_keys(case.supply, STOCK), zip(case.supply.unit_cost, rent, strict=True), strict=True)
    )
    delivered: dict[Key, float] = defaultdict(lambda: math.inf)
    for lane in case.supply_lanes.itertuples():
        if stock := at_source.get((lane.source, lane.material, lane.period)):
            need = (lane.plant, lane.material, lane.period)
            delivered[need] = min(
                delivered[need], (stock[0] + lane.unit_cost) * discount[lane.period] + stock[1]
            )
    recipes = defaultdict(list)
    for recipe in case.recipes[case.recipes.rate > 0].itertuples():
        recipes[recipe.product, recipe.period].append(recipe)
    costs = [
        offer.unit_cost * discount[offer.period]
        + sum(
            r.rate * delivered[offer.plant, r.material, offer.period]
            for r in recipes[offer.product, offer.period]
        )
        for offer in case.production.itertuples()
    ]
    return case.production.assign(cost=np.array(costs, dtype=float))


def _offer_worths(
    case: Case, offers: pd.DataFrame, demand: pd.DataFrame, discount: dict[str, float]
) -> list[tuple[Key, float]]:
    lanes, worths = case.lanes, []
    plant, customer = lanes.plant.cat.codes.to_numpy(), lanes.customer.cat.codes.to_numpy()
    product, period = lanes["product"].cat.codes.to_numpy(), lanes.period.cat.codes.to_numpy()
    scopes = pd.Series(plant).groupby([product, period]).indices  # A blank has the code -1.
    buyers, customers = (
        demand.groupby(["product", "period"], observed=True).indices,
        len(lanes.customer.cat.categories),
    )
    for block, rows in offers.groupby(["product", "period"], observed=True):
        wanted = demand.iloc[buyers.get(block, [])]
        price, quantity = np.zeros(customers), np.zeros(customers)
        price[wanted.customer.cat.codes], quantity[wanted.customer.cat.codes] = wanted.v, wanted.quantity
        freight = np.full((len(lanes.plant.cat.categories), customers), np.inf)
        what, when = rows["product"].cat.codes.iloc[0], rows.period.cat.codes.iloc[0]
        for scope in (
            (-1, -1),
            (what, -1),
            (-1, when),
            (what, when),
        ):  # The most specific comes last, and wins.
            found = scopes.get(scope, [])
            freight[plant[found], customer[found]] = lanes.unit_cost.to_numpy()[found] * discount[block[1]]
        for code, offer in zip(rows.plant.cat.codes, rows.itertuples(), strict=True):
            worths.append(((offer.plant, offer.variant), _worth(offer, price - freight[code], quantity)))
    return worths


def _worth(offer: Any, gain: np.ndarray, quantity: np.ndarray) -> float:
    """The least of cost x made - gain x shipped: a continuous knapsack, filled best customer first."""
    if math.isinf(offer.cost):
        return math.inf if offer.min_output else 0.0
    order = np.flatnonzero(gain > 0)
    order = order[np.argsort(-gain[order])]
    gain, filled = gain[order], np.r_[0.0, np.cumsum(quantity[order])]
    paid_for = np.diff(np.minimum(filled, offer.min_output))
    beyond = np.diff(np.minimum(filled, offer.capacity)) - paid_for
    return float(offer.cost * offer.min_output - gain @ paid_for - np.maximum(gain - offer.cost, 0) @ beyond)


def _best_selection(case: Case, worth: dict[Key, float], offers: pd.DataFrame) -> list[float]:
    """The worths of the best variants that keep the plants' rules, with enough plants open."""
    rules = {row.plant: row for row in case.plants.itertuples()}
    allowed, best = set(), dict.fromkeys(rules, math.inf)
    for (plant, variant), value in worth.items():
        rule = rules[plant]
        if (
            rule.status != "closed"
            and (pd.isna(rule.variant) or rule.variant == variant)
            and value < math.inf
        ):
            allowed.add((plant, variant))
            best[plant] = min(best[plant], value)
    forced = {plant for plant, rule in rules.items() if rule.status == "required" or pd.notna(rule.variant)}
    free = sorted(value for plant, value in best.items() if plant not in forced)
    usable = np.array([key in allowed for key in _keys(offers, ["plant", "variant"])], dtype=bool)
    needed = _fewest_plants(case, offers[usable & np.isfinite(offers.cost)]) - len(forced)
    return [best[plant] for plant in forced] + [v for rank, v in enumerate(free) if v < 0 or rank < needed]


def _fewest_plants(case: Case, offers: pd.DataFrame) -> int:
    """Every plan opens enough plants to cover the demand that must be met, for each product and period."""
    hard = (
        case.demand[case.demand.shortage_cost.isna()]
        .groupby(["product", "period"], observed=True)
        .quantity.sum()
    )
    fewest = 0
    for block, rows in offers.groupby(["product", "period"], observed=True):
        sizes = np.sort(rows.groupby("plant", observed=True).capacity.max().to_numpy())[::-1]
        too_few = np.r_[0.0, np.cumsum(sizes)] < hard.get(block, 0.0) * (1 - 1e-10)
        fewest = max(fewest, int(too_few.sum()))
    return fewest
