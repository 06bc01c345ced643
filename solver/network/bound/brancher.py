"""Branch and bound on a network: its root, how hard it works at a node, and how it routes a selection."""

import numpy as np

from ...branching.selections import Policy, SelectionBrancher
from ...common.arrays import Array
from ...common.candidates import Candidate, Prices
from ...common.clock import Clock
from ...common.rules import Rules
from ...lagrangian.dual import Dual, Relaxation, StepRule
from ..model.building import Model
from ..routing.exact import route
from .benders import Benders
from .covers import cover_rays
from .dual import INHERITED, NetworkDual

LEAST_STAKE = 1e-3  # of a plant's share of the usual cost, for one with no fixed cost
PIECE_WORK = 1_000_000  # steps that Python takes to route a piece


class NetworkRelaxation(Relaxation):
    level, most_rounds = 1e-4, 200

    def dual(self, model: Model) -> Dual:
        return NetworkDual(model)

    def covers(self, model: Model) -> tuple[Rules, int]:
        benders = Benders(model)
        return sum(map(benders.feasibility_cut, cover_rays(model.form)), model.rules[:0]), benders.work


def stakes(model: Model) -> Array:
    """For each split, the fixed cost that it is about."""
    options, count = model.form.options, model.relaxed.counts.of_plant
    own = abs(options.fixed_cost) + LEAST_STAKE * model.space.usual_cost / max(model.form.plants, 1)
    by_plant = np.maximum.reduceat(own, options.first) if len(own) else own
    own = np.where(options.variant < 0, by_plant[options.plant], own / 2)
    return np.r_[own, np.bincount(count, by_plant) / np.bincount(count)]


class NetworkBrancher(SelectionBrancher):
    policy = Policy(
        StepRule(step_size=0.002, patience=6, growth=1.5, blend=0.07),
        inherited=INHERITED,
        passes=30,
        most_rounds=10,
        worthwhile=0.02,
        least_aim=0.003,
        nearly_whole=0.5,
        diving=0.0,
        node_work=100_000,
        counts_first=False,
    )
    prices: Prices | None = None  # of its last routing

    def stakes(self, model: Model) -> Array:
        return stakes(model)

    def route(self, selection: Array, model: Model, clock: Clock) -> tuple[float, Candidate, int]:
        if not model.rules.hold(selection):
            return np.inf, Candidate(selection), 0
        plan = route(model, Candidate(selection, self.prices), clock)
        self.prices = plan.prices
        return plan.cost, plan.again, plan.work + PIECE_WORK * len(model.pieces)
