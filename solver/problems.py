"""The transport problem of a product, or of a material, in one period."""

import numpy as np

from .kernels.network import Array, Materials
from .lanes import block_demands, block_sites, freight_matrix
from .model import Model
from .transport import Transport


def product_problem(model: Model, block: int, offer: Array, added_cost: Array) -> tuple[Array, Transport]:
    """The sites that work, and their problem. `offer` and `added_cost` (per unit made) are by site."""
    network = model.network
    sites, demands = block_sites(network, block), block_demands(network, block)
    sites = sites[offer[sites] >= 0]
    offers = network.offers[offer[sites]]
    capacity = offers["capacity"]
    if not network.quantity[demands].any():  # trimmed to nothing, yet a first unit has a price
        capacity = np.maximum(capacity, model.able[offer[sites]])
    return sites, Transport(
        freight_matrix(network, block, sites),
        capacity,
        offers["min_output"],
        offers["unit_cost"] + added_cost[sites],
        network.quantity[demands],
        network.shortage_cost[demands],
    )


def site_rates(model: Model, material: int, period: int) -> Array:
    block = model.network.sites["block"]
    return model.materials.rate[block, material] * (model.network.blocks["period"][block] == period)


def needs_of(model: Model, material: int, period: int, made: Array) -> Array:
    """What each plant needs, from what each site makes."""
    used = made * site_rates(model, material, period)
    return np.bincount(model.network.sites["plant"], used, len(model.network.plants)).astype(float)


def material_problem(
    model: Model, material: int, period: int, need: Array, slack: float = 0.0
) -> tuple[Array, Array, Transport]:
    """The stocks, the lane from each to each plant, and their problem, with plants as the customers."""
    stocks, lanes, plants = model.materials.stocks, model.materials.lanes, len(need)
    own = np.flatnonzero((stocks["material"] == material) & (stocks["period"] == period))
    first = (period * model.materials.rate.shape[1] + material) * plants
    found = np.arange(*np.searchsorted(lanes["need"], [first, first + plants]))
    cells = np.searchsorted(own, lanes["stock"][found]), lanes["need"][found] - first
    lane, cost = np.full((len(own), plants), -1), np.full((len(own), plants), np.inf)
    lane[cells], cost[cells] = found, lanes["cost"][found]
    free, capacity = np.zeros(len(own)), stocks["capacity"][own] * (1 + slack)
    return own, lane, Transport(cost, capacity, free, free, need, np.full(plants, np.inf))


def need_prices(materials: Materials, rent: Array) -> Array:
    """The delivered price at each need: the least cost plus rent, or 0 with no lane."""
    price, lanes = np.full(len(materials.needs), np.inf), materials.lanes
    np.minimum.at(price, lanes["need"], lanes["cost"] + rent[lanes["stock"]])
    return np.where(np.isinf(price), 0.0, price)


def largest_offers(model: Model, allowed: Array) -> Array:
    """For each site, its allowed offer with the most capacity (of equals, the cheaper), or -1."""
    offers = model.network.offers
    order = np.lexsort((offers["unit_cost"], -offers["capacity"]))
    order = order[allowed[offers["option"][order]]]
    sites, first = np.unique(offers["site"][order], return_index=True)
    largest = np.full(len(model.network.sites), -1)
    largest[sites] = order[first]
    return largest
