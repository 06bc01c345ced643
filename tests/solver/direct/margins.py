"""What the prices and coefficients of a run must satisfy, worked out from the input tables alone."""

import math

import pandas as pd
from pytest import approx

from .checks import pairs
from .reference import cost_of, lane_costs, rows

STEP = 1e-3
# For each kind of price: the table and column that it is the slope of, and the slope's sign.
MARGINS = {
    "demand": ("demand", "quantity", ["customer", "product", "period"], 1),
    "capacity": ("production", "capacity", ["plant", "product", "period"], -1),
    "source": ("supply", "capacity", ["source", "material", "period"], -1),
}


def check_marginal_values(tables, outcome, random, sample):
    """The cost is convex in each quantity, so a true price lies between the slopes on its two sides."""
    selection, prices = pairs(outcome.plan["selection"]), outcome.plan["prices"]
    for price in prices.iloc[random.permutation(len(prices))[:sample]].to_dict("records"):
        name, column, keys, sign = MARGINS[price["kind"]]
        table = tables[name]
        own = (table[keys] == pd.Series(price)[keys]).all(axis=1)
        for step in (STEP, -STEP):
            moved = table.assign(**{column: (table[column] + step * own).clip(lower=0)})
            if step < 0 and table[column][own].min() < STEP:
                continue
            if (cost := cost_of(tables | {name: moved}, selection)) is not None:
                assert cost - outcome.total_cost >= sign * price["price"] * step - 1e-8, (price, step)


def by_block(table, place, column):
    found = {}
    for row in table.to_dict("records"):
        found.setdefault((row["product"], row["period"]), {})[row[place]] = row[column]
    return found


def blocks_of(tables, iteration):
    """For each block: the discounted freight by lane, the lanes in use, `mu` and `v`."""
    freight = lane_costs(rows(tables, "lanes"), ("plant", "customer"), "product")
    discount = {row["period"]: row["discount_factor"] for row in rows(tables, "periods")}
    prices, shipments = by_block(iteration.tables["prices"], "customer", "v"), iteration.tables["shipments"]
    for block, mu in by_block(iteration.tables["coefficients"], "plant", "mu").items():
        v = prices.get(block, {})
        costs = {(plant, customer): freight(plant, customer, *block) for plant in mu for customer in v}
        s = {lane: cost * discount[block[1]] for lane, cost in costs.items() if cost is not None}
        own = shipments[(shipments["product"] == block[0]) & (shipments.period == block[1])]
        yield s, set(zip(own.plant, own.customer, strict=True)), mu, v


def check_potentials(s, used, mu, v):
    """v - mu = s on every lane in use, and v - mu <= s on the others."""
    for (plant, customer), cost in s.items():
        assert v[customer] - mu[plant] <= cost + 1e-9
    for plant, customer in used:
        assert v[customer] - mu[plant] == approx(s[plant, customer], abs=1e-9)


def least_potentials(s, used):
    """The least `mu` of 0 or more for the plants in use, by raising each until no lane undercuts a price."""
    mu = {plant: 0.0 for plant, _ in used}
    for _ in mu:
        for plant, customer in used:
            for other in mu:
                mu[other] = max(
                    mu[other], mu[plant] + s[plant, customer] - s.get((other, customer), math.inf)
                )
    return mu


def check_article_coefficients(s, used, mu, v):
    """The article's (11) to (20), as docs/methods.md gives them."""
    check_potentials(s, used, mu, v)
    expected = least_potentials(s, used)
    served = {customer: expected[plant] + s[plant, customer] for plant, customer in used}
    for plant in mu.keys() - expected.keys():
        if gains := [price - s[plant, c] for c, price in served.items() if (plant, c) in s]:
            expected[plant] = max(gains)
    least = min(expected.values(), default=0.0)
    assert mu == approx({plant: expected.get(plant, least) - least for plant in mu}, abs=1e-9)
    for customer in v.keys() - served.keys():
        offers = [mu[plant] + s[plant, customer] for plant in mu if (plant, customer) in s]
        assert v[customer] == approx(min(offers, default=0.0), abs=1e-9)
