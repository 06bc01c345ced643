"""Prices to begin from, and the usual size of each row's price."""

import numpy as np

from ...common.arrays import Array
from .arrays import BLOCK, GOODS, Form

MOST_STAGES = 30  # of a chain of plants and components; longer ones only start from rougher prices
# The kind of row to which each kind of column brings goods, in the order in which goods travel.
HOMES = {"deliveries": "need", "production": "balance", "transfers": "receipt", "handling": "balance"}


def cheapest_supply(form: Form) -> Array:
    """What a unit costs at each site, receipt and customer, were every plant open with no limit."""
    price = np.where(form.is_row(*GOODS), np.inf, 0.0)
    for _ in range(MOST_STAGES):
        before = price.copy()
        for kind, home in HOMES.items():
            lower_prices(form, kind, home, price)
        if np.array_equal(before, price):
            break
    lower_prices(form, "shipments", "demand", price)
    return np.where(np.isfinite(price), price, 0.0)


def lower_prices(form: Form, kind: str, home: str, price: Array) -> None:
    """Each column brings goods to its home row at its cost, plus that of what it draws on."""
    span = form.columns[kind].span
    entries = form.matrix[:, span].tocoo()
    draws = entries.data < 0
    brings = (entries.data > 0) & form.is_row(home)[entries.row]
    paid = -entries.data[draws] * price[entries.row[draws]]
    drawn = np.bincount(entries.col[draws], paid, entries.shape[1])
    np.minimum.at(price, entries.row[brings], (form.cost[span] + drawn)[entries.col[brings]])


def shortage_costs(form: Form) -> Array:
    """[row]: infinite but for a demand with a shortage cost."""
    shortages = form.columns["shortages"].span
    cost = np.full(len(form.low), np.inf)
    cost[form.demand_of(shortages)] = form.cost[shortages]
    return cost


def block_numbers(form: Form, kind: str) -> Array:
    """For each row of a kind, one number for its product, period and future."""
    table = form.rows[kind].table
    codes = [table[key].to_numpy(int) for key in BLOCK]
    return np.ravel_multi_index(codes, [len(form.names[key]) for key in BLOCK])


def usual_cost(form: Form, price: Array) -> float:
    """A rough total cost: demand at its first prices, and a few plants' fixed costs."""
    demand = form.rows["demand"].span
    fixed = abs(form.options.fixed_cost[form.options.variant >= 0])
    few_plants = fixed.mean() * form.plants**0.5 if len(fixed) else 0.0
    value = (price[demand] * form.high[demand]).sum() + few_plants
    return float(value or (form.cost * form.lower).sum() or 1.0)


def block_prices(form: Form, price: Array) -> tuple[Array, float]:
    """The usual cost for a unit of demand: in each block, and over all of them."""
    demand = form.rows["demand"].span
    total = usual_cost(form, price)
    block = block_numbers(form, "demand")
    blocks = form.times * len(form.names["product"])
    volume = np.bincount(block, form.high[demand], blocks)
    whole_volume = volume.sum() or 1.0
    value = np.bincount(block, form.high[demand] * price[demand], blocks)
    value = value + (total - value.sum()) * volume / whole_volume  # the fixed costs, spread by volume
    return np.divide(value, volume, out=np.zeros(blocks), where=volume > 0), total / whole_volume


def price_levels(form: Form, price: Array) -> Array:
    """[row]: for a demand or a site, the usual price of its product at that time. Otherwise their mean."""
    by_block, mean = block_prices(form, price)
    level = np.full(len(price), mean)
    for kind in ("demand", "balance", "receipt"):
        span = form.rows[kind].span
        own = by_block[block_numbers(form, kind)]
        without_demand = np.where(price[span] > 0, price[span], mean)
        level[span] = np.where(own > 0, own, without_demand)
    return level
