"""The transport problem of a product, or of a material, on one occasion."""

import numpy as np

from ...common.arrays import Array
from ..model.arrays import Model
from ..model.lanes import block_demands, block_sites, freight_matrix, occasion_sites
from ..model.materials import lanes_between
from .transport import Transport


def product_transport(
    model: Model, block: int, offer: Array, added_cost: Array | None = None
) -> tuple[Array, Transport]:
    """The sites that work, and their problem. `offer` and `added_cost` (per unit made) are by site."""
    market = model.market
    sites, demands = block_sites(market, block), block_demands(market, block)
    sites = sites[offer[sites] >= 0]
    offers = market.offers.take(offer[sites])
    capacity = offers["capacity"]
    if not market.quantity[demands].any():  # trimmed to nothing, yet a first unit has a price
        capacity = np.maximum(capacity, model.able[offer[sites]])
    return sites, Transport(
        freight_matrix(market, block, sites),
        capacity,
        offers["min_output"],
        offers["unit_cost"] + (0.0 if added_cost is None else added_cost[sites]),
        market.quantity[demands],
        market.shortage_cost[demands],
    )


def needs_of(model: Model, material: int, occasion: int, made: Array) -> Array:
    """What each plant needs, from what each site makes."""
    market, sites = model.market, occasion_sites(model.market, occasion)
    used = made[sites] * model.materials.rate[market.sites["block"][sites], material]
    return np.bincount(market.sites["plant"][sites], used, len(market.plants)).astype(float)


def material_transport(
    model: Model, material: int, occasion: int, need: Array, slack: float = 0.0
) -> tuple[Array, Array, Transport]:
    """The supplies, the lane from each to each plant, and their problem, with plants as the customers."""
    supplies, lanes, plants = model.materials.supplies, model.materials.lanes, len(need)
    own = np.flatnonzero((supplies["material"] == material) & (supplies["occasion"] == occasion))
    first = (occasion * model.materials.rate.shape[1] + material) * plants
    found = np.r_[lanes_between(model.materials, first, first + plants)].astype(int)
    cells = np.searchsorted(own, lanes["supply"][found]), lanes["need"][found] - first
    lane, cost = np.full((len(own), plants), -1), np.full((len(own), plants), np.inf)
    lane[cells], cost[cells] = found, lanes["cost"][found]
    free, capacity = np.zeros(len(own)), supplies["capacity"][own] * (1 + slack)
    return own, lane, Transport(cost, capacity, free, free, need, np.full(plants, np.inf))


def largest_offers(model: Model, allowed: Array) -> Array:
    """For each site, its allowed offer with the most capacity (of equals, the cheaper), or -1."""
    offers = model.market.offers
    order = np.lexsort((offers["unit_cost"], -offers["capacity"]))
    order = order[allowed[offers["option"][order]]]
    sites, first = np.unique(offers["site"][order], return_index=True)
    largest = np.full(len(model.market.sites), -1)
    largest[sites] = order[first]
    return largest
