"""Branch and bound on the fast path: its root, how hard it works at a node, and how it routes a selection."""

import numpy as np

from ...branching.pseudocosts import Pseudocosts
from ...branching.selections import Policy, SelectionBrancher
from ...common.arrays import TOLERANCE, Array
from ...common.candidates import Candidate
from ...common.clock import Clock
from ...lagrangian.dual import Node, StepRule
from ...lagrangian.root import Root
from ..model.arrays import Model, hard_demand
from ..model.lanes import block_demands, block_sites, freight_matrix
from ..model.limits import most_that_fit
from ..routing.pieces import first_routing, pieces, route
from ..routing.plan import total_cost
from .dual import DirectRelaxation

BLOCK_WORK, DEMAND_WORK = 200_000, 500  # steps to route, with Python's part
MATERIAL_BLOCKS = 3  # each material makes a block dearer to route by this many blocks


def fewest_plants(model: Model, allowed: Array) -> int:
    """No selection covers every block's hard demand with fewer plants than this."""
    market, offers = model.market, model.market.offers
    capacity = np.zeros(len(market.sites))
    np.maximum.at(capacity, offers["site"], offers["capacity"] * allowed[offers["option"]])
    fewest = 0
    for block, hard in zip(market.blocks, hard_demand(model), strict=True):
        covered = np.cumsum(np.sort(capacity[block["site_start"] : block["site_end"]])[::-1])
        fewest = max(fewest, int(np.searchsorted(covered, hard * (1 - TOLERANCE))) + int(hard > 0))
    return fewest


def least_open(model: Model, allowed: Array) -> int:
    counts_all = np.array_equal(model.count.counted, model.market.options["variant"] >= 0)
    return max(model.count.least, fewest_plants(model, allowed) if counts_all else 0)


def prices_with_few_plants(model: Model, v: Array) -> Array:
    """`v` is for every plant at work. If only one in n can be, a customer's is about its n/2-th nearest."""
    market, v = model.market, v.copy()
    passed_over = len(market.plants) // (2 * max(most_that_fit(model), 1))
    for block in range(len(market.blocks) if passed_over else 0):
        sites, demands = block_sites(market, block), block_demands(market, block)
        if len(sites):
            freight = np.sort(freight_matrix(market, block, sites), axis=0)[: passed_over + 1]
            reached = np.isfinite(freight)
            further = freight.max(0, initial=0, where=reached) - np.where(reached[0], freight[0], 0)
            v[demands] = np.minimum(v[demands] + further, market.shortage_cost[demands])
    return v


def root_from(model: Model, allowed: Array, v: Array, warm_price: Array | None) -> Root:
    v = prices_with_few_plants(model, v)
    price = np.r_[v, np.zeros(len(model.materials.supplies) + len(model.limit_names))]
    counts = np.array([[least_open(model, allowed)], [model.count.most]])
    return Root(
        DirectRelaxation(v), Node(-np.inf, allowed, counts, price, np.zeros(len(allowed))), warm_price
    )


def first_root(model: Model, warm_price: Array | None) -> Root:
    """A root that starts from first transport problems of its own."""
    v = first_routing(model, list(range(len(model.market.blocks)))).v
    return root_from(model, model.allowed, v, warm_price)


class DirectBrancher(SelectionBrancher):
    # A bolder first step overshoots, and wastes the ascent on coming back.
    policy = Policy(
        StepRule(step_size=0.06, patience=3, growth=1.3),
        inherited=0.0,
        passes=10,
        most_rounds=9,
        worthwhile=0.15,
        least_aim=0.0,
        nearly_whole=1.5,
        diving=0.3,
        node_work=60_000,
        counts_first=True,
    )

    def plant(self, root: Root, model: Model) -> tuple[Node, Pseudocosts]:
        planted = super().plant(root, model)
        self.relaxation, self.pieces = DirectRelaxation(root.node.price[: len(model.customer)]), pieces(model)
        return planted

    def stakes(self, model: Model) -> Array:
        return np.ones(len(model.options) + 1)

    def route(self, selection: Array, model: Model, clock: Clock) -> tuple[float, Candidate, int]:
        if not model.within_limits(selection):
            return np.inf, Candidate(selection), 0
        blocks = len(model.market.blocks) * (1 + MATERIAL_BLOCKS * model.materials.rate.shape[1])
        cost = total_cost(model, selection, route(model, selection, self.pieces, clock))
        return cost, Candidate(selection), BLOCK_WORK * blocks + DEMAND_WORK * len(model.market.quantity)
