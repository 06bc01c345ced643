"""The first transport problems, in which every plant offers its largest output."""

from dataclasses import replace

import numpy as np

from ...common.arrays import Array, ratio
from ..model.arrays import Model
from ..model.materials import material_costs
from ..model.sums import by_option
from .block_transports import largest_offers, product_transport
from .pieces import keep_flow, keep_prices
from .plan import Routing


def full_unit_cost(model: Model, offer: Array) -> Array:
    """For each site, its materials at their cheapest, and its option's fixed cost spread over capacity."""
    market, offers = model.market, model.market.offers
    discount = market.blocks["discount"][offers["block"]]
    output = by_option(model, offers["capacity"] * discount)[offers["option"]]
    fixed_cost = np.maximum(market.options["fixed_cost"][offers["option"]], 0)
    return np.append(ratio(fixed_cost * discount, output), 0.0)[offer] + material_costs(model)


def first_routing(model: Model, blocks: list[int]) -> Routing:
    """Every unit is paid for in full, but only when shipped, as if a dummy customer took the surplus."""
    routing = Routing.empty(model, largest_offers(model, model.allowed))
    added_cost = full_unit_cost(model, routing.offer)
    for block in blocks:
        sites, transport = product_transport(model, block, routing.offer, added_cost)
        transport = replace(transport, min_output=np.zeros(len(sites)))
        if (flow := transport.solve()) is not None:
            keep_flow(model, block, sites, transport, flow, routing)
            keep_prices(model, block, sites, transport, flow, routing)
    return routing
