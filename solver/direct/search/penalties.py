"""What the search charges for unmet demand: just more than any way of meeting it."""

import numpy as np

from ...common.arrays import Array, ratio
from ..model.arrays import Model, block_sums
from ..routing.block_transports import largest_offers
from ..routing.pieces import full_unit_cost

FORBIDDING = 1e3  # a freight this many times the usual one is a way of saying "no lane"
SAMPLE = 1000  # lanes that are enough to find the usual freight
LEAST_LEVEL = 0.25  # of the dearest delivery, for blocks whose cost is nearly all freight
JUST_ABOVE = 1.001  # so that a tie goes to meeting the demand


def dearest_freight(freight: Array) -> float:
    """Leaving out the forbidding ones."""
    usual = np.median(freight[:: len(freight) // SAMPLE + 1]) if len(freight) else 0.0
    return freight.max(initial=0, where=freight <= (FORBIDDING * usual or np.inf))


def dearest_output(model: Model, by_offer: Array) -> Array:
    """[block]: the most of these unit costs that shipping can add. A fixed output is paid for anyway."""
    offers, dearest = model.market.offers, np.zeros(len(model.market.blocks))
    np.maximum.at(dearest, offers["block"], by_offer * (offers["min_output"] < offers["capacity"]))
    return dearest


def dearest_delivery(model: Model) -> Array:
    """[block]: the most that making and shipping a unit can add."""
    market = model.market
    dearest = dearest_output(model, market.offers["unit_cost"])
    staffed = np.flatnonzero(market.blocks["site_end"] > market.blocks["site_start"])
    blocks = market.blocks[staffed]
    first, last = (
        market.sites["lane_start"][blocks["site_start"]],
        market.sites["lane_end"][blocks["site_end"] - 1],
    )
    ranges, shared = np.unique(np.c_[first, last], axis=0, return_inverse=True)
    freight = np.array([dearest_freight(market.lane_cost[start:end]) for start, end in ranges])
    dearest[staffed] += freight[shared] * blocks["discount"]
    return dearest


def block_medians(model: Model, by_site: Array) -> Array:
    """0 for a block with no site."""
    start, end = model.market.blocks["site_start"], model.market.blocks["site_end"]
    ordered = np.append(by_site[np.lexsort((by_site, model.market.sites["block"]))], 0.0)
    return (ordered[(start + end - 1) // 2] + ordered[(start + end) // 2]) / 2 * (end > start)


def usual_price(model: Model, dearest: Array) -> Array:
    """[block]: the full cost of a typical unit, untouched by shortage costs."""
    market, offer = model.market, largest_offers(model, np.ones(len(model.allowed), bool))
    cost = full_unit_cost(model, offer) + market.offers["unit_cost"][offer]
    level = np.maximum(block_medians(model, cost), LEAST_LEVEL * dearest)
    return np.where(level > 0, level, level.max(initial=0) or 1.0)


def shortage_penalties(model: Model, dearest: Array) -> Array:
    """[demand]: its shortage cost, or a stand-in where that is above its block's `dearest`."""
    cost, blocks = model.market.shortage_cost, model.market.blocks
    widths = blocks["end"] - blocks["start"]
    dear = np.repeat(dearest * JUST_ABOVE, widths)
    priced = np.repeat(block_sums(model, np.isfinite(cost)) > 0, widths)
    # Between `dear` and twice that, in the order of the true costs: the cheapest demand is the first to go.
    stand_in = dear * (1 + priced * (1 - ratio(dear, cost)))
    return np.where(cost <= dear, cost, stand_in)
