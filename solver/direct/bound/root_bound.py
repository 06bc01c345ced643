"""The bound before any branching, raised a little in each iteration until it settles."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...clock import Clock
from ..model.arrays import ROUNDING, Array, Model
from ..model.lanes import block_demands, block_gates, freight_matrix
from ..model.limits import most_that_fit
from ..routing.largest_outputs import first_routing
from .ascent import STANDING, Bound, Node, Pace, fewest_plants

ROUND = 10  # passes between looks at the clock
OPENING_ROUNDS = 4  # enough for prices that can guide a first search
LONGEST_OPENING = 2.5e8  # steps: in a vast case, a first plan matters more than those rounds
QUICK_ROUNDS, MOST_ROUNDS = 12, 150
SETTLED, RECENT = 5e-5, 8  # the climb ends when it gains this share, or less, in this many rounds
AIM = 0.05  # with no plan to aim at, the target is this share above the bound

# Quick to shorten its stride at first; later patient, and with a longer memory of slopes.
COLD, WARM = Pace(0.01, 3, 1.3), Pace(0.002, 3, 1.3)  # an earlier run's prices are already close
LATE_PATIENCE, LATE_GROWTH = 10, 1.5
BLEND_FADE, LEAST_BLEND = 0.93, 0.03


class Proof(NamedTuple):
    """Prices for every row, the count too, and the bound that they prove with no help."""

    price: Array
    bound: float


def least_open(model: Model, allowed: Array) -> int:
    counts_all = np.array_equal(model.count.counted, model.market.options["variant"] >= 0)
    return max(model.count.least, fewest_plants(model, allowed) if counts_all else 0)


def prices_with_few_plants(model: Model, v: Array) -> Array:
    """`v` is for every plant at work. If only one in n can be, a customer's is about its n/2-th nearest."""
    market, v = model.market, v.copy()
    passed_over = len(market.plants) // (2 * max(most_that_fit(model), 1))
    for block in range(len(market.blocks) if passed_over else 0):
        gates, demands = block_gates(market, block), block_demands(market, block)
        if len(gates):
            freight = np.sort(freight_matrix(market, block, gates), axis=0)[: passed_over + 1]
            reached = np.isfinite(freight)
            further = freight.max(0, initial=0, where=reached) - np.where(reached[0], freight[0], 0)
            v[demands] = np.minimum(v[demands] + further, market.shortage_cost[demands])
    return v


class Root:
    def __init__(self, model: Model, allowed: Array, v: Array, warm_price: Array | None) -> None:
        v = prices_with_few_plants(model, v)
        self.bound = Bound(model, v)
        price = np.zeros(len(self.bound.ascent.centre))
        price[: len(v)] = v
        if warm_price is not None:
            price = np.where(np.isnan(warm_price), price, warm_price)
        self.node = Node(-np.inf, allowed, least_open(model, allowed), model.count.most, price)
        self.bound.start(self.node, COLD if warm_price is None else WARM)
        self.history: list[float] = []  # the bound after each round
        self.seconds = 0.0

    @property
    def settled(self) -> bool:
        rounds, recent = len(self.history), self.history[-RECENT:]
        if rounds >= MOST_ROUNDS or np.inf in recent:
            return True
        return rounds >= QUICK_ROUNDS + RECENT and recent[-1] - recent[0] <= SETTLED * abs(recent[-1])

    def open(self, work: float, model: Model, clock: Clock) -> "Root":
        """The climb that a first search waits for."""

        def enough() -> bool:
            done = self.bound.work
            return done >= LONGEST_OPENING or (done >= work and len(self.history) >= OPENING_ROUNDS)

        return self.climb_until(enough, model, clock)

    def climb(self, work: float, model: Model, clock: Clock) -> "Root":
        until = self.bound.work + work
        return self.climb_until(lambda: self.bound.work >= until, model, clock)

    def climb_until(self, enough: Callable[[], bool], model: Model, clock: Clock) -> "Root":
        """At least one round."""
        bound, started = self.bound, time.perf_counter()
        ascend = bound.climber(model)
        value = self.history[-1] if self.history else ascend(1, 0.0, np.inf)
        while not self.settled and not clock.expired():
            if value < np.inf:
                value = ascend(ROUND, value + AIM * max(bound.scale, abs(value)), np.inf)
            self.history.append(value)
            self.grow_patient()
            if enough():
                break
        self.node = replace(self.node, bound=value, price=bound.ascent.centre.copy())
        self.seconds += time.perf_counter() - started
        return self

    def grow_patient(self) -> None:
        climb = self.bound.climb
        climb["blend"] = max(climb["blend"] * BLEND_FADE, LEAST_BLEND)
        if len(self.history) == QUICK_ROUNDS:
            climb["patience"], climb["growth"] = LATE_PATIENCE, LATE_GROWTH

    def standing(self, model: Model) -> Bound:
        """The relaxation at the best prices, with every option's worth exact."""
        bound = Bound(model, self.node.price[: len(model.customer)])
        bound.start(replace(self.node, allowed=model.allowed), STANDING)
        bound.climber(model)(1, 0.0, np.inf)
        return bound

    def proof(self, model: Model) -> Proof:
        """A count's price is what the first plant shut out would save, or what the last forced in costs."""
        price, bound, count = self.node.price.copy(), self.node.bound, model.count
        if not count.steps or not np.isfinite(bound):
            return Proof(price, bound)
        tally, limit = self.standing(model).state.tally[0], model.limits.limit
        forced_in = tally["last_in"] if count.least == self.node.least_open else 0.0
        for sign, margin, end in ((1, -tally["first_out"], count.most), (-1, forced_in, count.least)):
            # What is left of each limit at this end of the count, in plants. The tightest takes the price.
            left = {
                row: (limit[row] - end * step) / abs(step)
                for row, step in count.steps.items()
                if sign * step > 0
            }
            if margin > 0 and left:
                row = min(left, key=left.__getitem__)
                price[row - len(limit)] = margin / abs(count.steps[row])
                bound -= margin * left[row]
        return Proof(price, bound)

    def weigh_options(self, model: Model) -> tuple[Array, Array]:
        """Each option's coefficient at the best prices, and a bound on the plans that choose it."""
        bound, limits = self.standing(model), model.limits
        charges = (self.proof(model).price - self.node.price)[len(self.node.price) - len(limits.limit) :]
        forced = bound.climb["bound"] + bound.ascent.regret * (1 - ROUNDING)
        return bound.state.worth + limits.use @ charges, forced


def first_root(model: Model, warm_price: Array | None) -> Root:
    """A root that starts from first transport problems of its own."""
    v = first_routing(model, list(range(len(model.market.blocks)))).v
    return Root(model, model.allowed, v, warm_price)
