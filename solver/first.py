"""The first transport problems, in which every plant offers its largest output."""

from dataclasses import replace

import numpy as np

from .kernels.network import Array
from .model import Model, by_site
from .problems import largest_offers, need_prices, product_problem
from .routing import Routing, keep_flow, keep_prices


def full_unit_cost(model: Model, offer: Array) -> Array:
    """For each site, its materials at their cheapest, and its option's fixed cost spread over capacity."""
    network, materials = model.network, model.materials
    offers, discount = network.offers, network.blocks["discount"][network.offers["block"]]
    total = np.bincount(offers["option"], offers["capacity"] * discount, len(network.options))[
        offers["option"]
    ]
    fixed_cost = np.maximum(network.options["fixed_cost"][offers["option"]], 0)
    spread = np.divide(fixed_cost * discount, total, out=np.zeros(len(total)), where=total > 0)
    cheapest = by_site(network, materials, need_prices(materials, np.zeros(len(materials.stocks))))
    return np.append(spread, 0.0)[offer] + cheapest


def first_routing(model: Model, blocks: list[int]) -> Routing:
    """Every unit is paid for in full, but only when shipped, as if a dummy customer took the surplus."""
    routing = Routing.empty(model, largest_offers(model, model.allowed))
    added_cost = full_unit_cost(model, routing.offer)
    for block in blocks:
        sites, problem = product_problem(model, block, routing.offer, added_cost)
        problem = replace(problem, min_output=np.zeros(len(sites)))
        if (flow := problem.solve()) is not None:
            keep_flow(model, block, sites, problem, flow, routing)
            keep_prices(model, block, sites, problem, flow, routing)
    return routing
