"""Branch and bound on the fast path: how hard it works at a node, and how it routes a selection."""

import numpy as np

from ...branching.pseudocosts import Pseudocosts
from ...branching.selections import Policy, SelectionBrancher
from ...common.arrays import Array
from ...common.candidates import Candidate
from ...common.clock import Clock
from ...lagrangian.dual import Node, StepRule
from ...lagrangian.root import Root
from ..model.arrays import Model
from ..routing.pieces import pieces, route
from ..routing.plan import total_cost
from .dual import DirectRelaxation

BLOCK_WORK, DEMAND_WORK = 200_000, 500  # steps to route, with Python's part
MATERIAL_BLOCKS = 3  # each material makes a block dearer to route by this many blocks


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
