"""The bound before any branching, raised a little in each iteration until it settles."""

import time
from dataclasses import replace

import numpy as np

from .bound import Bound, Node, fewest_plants
from .clock import Clock
from .first import first_routing
from .kernels.network import Array
from .model import Model

QUICK_ROUNDS, MOST_ROUNDS = 12, 150  # of ten passes each
SETTLED = 5e-5  # the relative gain in eight rounds at which the climb ends


class Root:
    def __init__(self, model: Model, allowed: Array, v: Array, warm_price: Array | None) -> None:
        self.bound = Bound(model, v)
        price = np.zeros(len(self.bound.ascent.centre))
        price[: len(v)] = v
        if warm_price is not None:
            price = np.where(np.isnan(warm_price), price, warm_price)
        self.node = Node(-np.inf, allowed, fewest_plants(model, allowed), len(model.network.plants), price)
        self.bound.start(self.node, 0.01 if warm_price is None else 0.002, 3, 1.3)
        self.history: list[float] = []
        self.seconds = 0.0

    @property
    def settled(self) -> bool:
        recent = self.history[-8:]
        if recent and recent[-1] == np.inf:
            return True
        return len(self.history) >= MOST_ROUNDS or (
            len(self.history) >= QUICK_ROUNDS + 8 and recent[-1] - recent[0] <= SETTLED * abs(recent[-1])
        )

    def climb(self, work: float, least_rounds: int, model: Model, clock: Clock) -> "Root":
        bound, until, rounds, started = self.bound, self.bound.work + work, 0, time.perf_counter()
        ascend = bound.climber(model)
        value = self.history[-1] if self.history else ascend(1, 0.0, np.inf)
        while not self.settled and (bound.work < until or rounds < least_rounds) and not clock.expired():
            if value < np.inf:
                value = ascend(10, value + 0.05 * max(bound.scale, abs(value)), np.inf)
            self.history.append(value)
            # Quick to shorten its stride at first; later patient, and with a longer memory of slopes.
            bound.climb["blend"] = max(bound.climb["blend"] * 0.93, 0.03)
            if len(self.history) == QUICK_ROUNDS:
                bound.climb["patience"], bound.climb["growth"] = 10, 1.5
            rounds += 1
        self.node = replace(self.node, bound=value, price=bound.ascent.centre.copy())
        self.seconds += time.perf_counter() - started
        return self

    def weigh_options(self, model: Model) -> tuple[Array, Array]:
        """Each option's coefficient at the best prices, and a bound on the plans that choose it."""
        bound = Bound(model, self.node.price[: len(model.customer)])
        bound.start(replace(self.node, allowed=model.allowed), 0.0, 1, 1.0)
        value = bound.climber(model)(1, 0.0, np.inf)
        return bound.state.worth, value + bound.ascent.regret * (1 - 1e-14)


def first_root(model: Model, warm_price: Array | None) -> Root:
    """A root that starts from first transport problems of its own."""
    v = first_routing(model, list(range(len(model.network.blocks)))).v
    return Root(model, model.allowed, v, warm_price)
