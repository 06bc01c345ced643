"""The search's own routing: quick, from the last selection's prices, and given up once it is too dear."""

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Prices
from ...common.clock import Clock
from ..model.building import Model
from ..routing.exact import MOST_PIVOTS, has_many_lanes
from ..routing.router import Router, begin_at, choose, new_request
from ..routing.tableau_kernel import INFEASIBLE, WORKING

# Lanes for each demand, and for one in a large piece. With more, pivots are slower and few plans any cheaper.
NEAREST, NEAREST_OF_MANY = 5, 3
FIRST_ROUNDS, LATER_ROUNDS = (16, 32, 64, 128), 256  # pivots between looks at the bounds and the clock
CALL_WORK = 10_000  # steps that a call from Python is worth
LOADING_CALLS, PRICING_CALLS = 2, 5  # for each piece


def pivot_rounds(model: Model) -> list[int]:
    """Pivots for each piece in turn, so that their bounds rise together. The first round only starts them."""
    most = MOST_PIVOTS * max((len(piece.rows) for piece in model.pieces), default=0)
    return [0, *FIRST_ROUNDS, *[LATER_ROUNDS] * (most // LATER_ROUNDS)]


class Trial:
    """Lasts for one job."""

    def __init__(self, model: Model, clock: Clock, nearest: int | None = None) -> None:
        self.model, self.clock = model, clock
        self.request = new_request(model.linear, model.form.plants)
        tight = model.linear._replace(upper=model.form.upper)  # fewer pivots, and rents do not matter here
        self.routers = [
            Router(tight, piece, nearest or (NEAREST_OF_MANY if has_many_lanes(model, piece) else NEAREST))
            for piece in model.pieces
        ]
        self.rounds = pivot_rounds(model)
        self.calls = 0
        self.blocked: Router | None = None  # the piece that had no routing in the last trial

    @property
    def work(self) -> int:
        return sum(int(router.state["work"]) for router in self.routers) + CALL_WORK * self.calls

    def load(self, selection: Array, start: Prices) -> None:
        choose(self.request, selection)
        begin_at(self.request, start)
        for router in self.routers:
            router.load(self.request)
        self.calls += LOADING_CALLS * (len(self.routers) + 1)
        self.blocked = None

    def cost(self, selection: Array, start: Prices, cutoff: float) -> float:
        """The cost if it is below the cutoff, and otherwise some bound that is not. Infinite if given up."""
        self.load(selection, start)
        fixed = float(self.model.form.options.fixed_cost[selection].sum())
        bounds = [0.0] * len(self.routers)
        waiting = list(enumerate(self.routers))
        for pivots in self.rounds:
            for index, router in waiting:
                others = fixed + sum(bounds) - bounds[index]
                bounds[index] = router.improve(pivots, cutoff - others)
                self.calls += 1
                if bounds[index] == np.inf:
                    self.blocked = router if router.state["status"] == INFEASIBLE else None
                    return np.inf
                if pivots and others + bounds[index] >= cutoff:
                    return others + bounds[index]
            waiting = [(index, router) for index, router in waiting if router.state["status"] == WORKING]
            if not waiting:
                return fixed + sum(bounds)
            if pivots == LATER_ROUNDS and self.clock.expired():
                break
        return np.inf

    def prices(self, start: Prices) -> Prices:
        """Where the last trial ended."""
        prices = start.copy()
        for router in self.routers:
            router.keep_prices(prices)
        self.calls += PRICING_CALLS * len(self.routers)
        return prices
