"""The bound before any branching, raised a little in each iteration until it settles."""

from dataclasses import replace

import numpy as np

from .bound import Bound, Node, fewest_plants
from .clock import Clock
from .kernels.network import Array
from .model import Model


class Root:
    def __init__(self, model: Model, allowed: Array, v: Array) -> None:
        self.bound = Bound(model, v)
        price = np.zeros(len(self.bound.ascent.centre))
        price[: len(v)] = v
        plants = len(model.network.plants)
        self.node = Node(-np.inf, allowed, fewest_plants(model, allowed), plants, price)
        self.bound.start(self.node, 0.02, 0.3, 4)
        self.history: list[float] = []

    @property
    def settled(self) -> bool:
        recent = self.history[-8:]
        if recent and recent[-1] == np.inf:
            return True
        return len(self.history) >= 100 or (
            len(self.history) >= 16 and recent[-1] - recent[0] <= 2e-5 * abs(recent[-1])
        )

    def climb(self, work: float, clock: Clock, least_rounds: int = 1) -> None:
        bound, until, rounds = self.bound, self.bound.work + work, 0
        value = self.history[-1] if self.history else bound.ascend(1, 0.0, np.inf)
        while not self.settled and not clock.expired() and (bound.work < until or rounds < least_rounds):
            if value < np.inf:
                value = bound.ascend(10, value + 0.05 * max(bound.scale, abs(value)), np.inf)
            self.history.append(value)
            rounds += 1
        self.node = replace(self.node, bound=value, price=bound.ascent.centre.copy())
