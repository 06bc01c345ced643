"""The transport problem of a product, or of a material, on one occasion."""

import numpy as np

from ..model.arrays import Array, Model
from ..model.lanes import block_demands, block_gates, freight_matrix, occasion_gates
from ..model.materials import lanes_between
from .transport import Transport


def product_transport(
    model: Model, block: int, offer: Array, added_cost: Array | None = None
) -> tuple[Array, Transport]:
    """The gates that work, and their problem. `offer` and `added_cost` (per unit made) are by gate."""
    market = model.market
    gates, demands = block_gates(market, block), block_demands(market, block)
    gates = gates[offer[gates] >= 0]
    offers = market.offers.take(offer[gates])
    capacity = offers["capacity"]
    if not market.quantity[demands].any():  # trimmed to nothing, yet a first unit has a price
        capacity = np.maximum(capacity, model.able[offer[gates]])
    return gates, Transport(
        freight_matrix(market, block, gates),
        capacity,
        offers["min_output"],
        offers["unit_cost"] + (0.0 if added_cost is None else added_cost[gates]),
        market.quantity[demands],
        market.shortage_cost[demands],
    )


def needs_of(model: Model, material: int, occasion: int, made: Array) -> Array:
    """What each plant needs, from what each gate makes."""
    market, gates = model.market, occasion_gates(model.market, occasion)
    used = made[gates] * model.materials.rate[market.gates["block"][gates], material]
    return np.bincount(market.gates["plant"][gates], used, len(market.plants)).astype(float)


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
    """For each gate, its allowed offer with the most capacity (of equals, the cheaper), or -1."""
    offers = model.market.offers
    order = np.lexsort((offers["unit_cost"], -offers["capacity"]))
    order = order[allowed[offers["option"][order]]]
    gates, first = np.unique(offers["gate"][order], return_index=True)
    largest = np.full(len(model.market.gates), -1)
    largest[gates] = order[first]
    return largest
