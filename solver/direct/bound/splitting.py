"""How a node is split in two: on one option, or on the number of open plants.

The splits are numbered: each option, and then the count. The lower side leaves the option out, or opens
fewer plants.
"""

from dataclasses import replace

import numpy as np

from ..model.arrays import Array, Model
from .ascent import Node

NEARLY_WHOLE = 0.1  # a count this close to a whole number is not worth a split
LEAST_MOVE = 0.05  # of a share, so that a split of a nearly whole one does not look vastly rewarding
CURIOSITY = 1.5  # an untried split is taken to gain this many times the usual, so that it gets a turn
LEAST_PROMISE = 0.02  # of the usual gain, so that one side with none does not hide the other's


class Splitter:
    """Learns what each split gains for each unit of share that it moves."""

    def __init__(self, model: Model) -> None:
        self.plant, self.idle = model.market.options["plant"].copy(), model.market.plants["start"].copy()
        self.counted = model.count.counted
        self.gains, self.trials = np.zeros((2, 2, len(self.plant) + 1))  # each [side, split]

    def opened(self, share: Array) -> float:
        return float(share[self.counted].sum())

    def fractions(self, share: Array) -> Array:
        """[split]: how far the relaxation leans to the upper side."""
        return np.append(share, self.opened(share) % 1)

    def possible(self, node: Node, share: Array) -> Array:
        choices = np.bincount(self.plant, node.allowed)[self.plant]
        free = node.allowed & (choices > 1)
        free[self.idle[choices[self.idle] == 2]] = False  # the same split as its one variant's
        opened = self.opened(share)
        inside = node.least_open + NEARLY_WHOLE < opened < node.most_open - NEARLY_WHOLE
        return np.append(free, inside and NEARLY_WHOLE < opened % 1 < 1 - NEARLY_WHOLE)

    def expected_gains(self) -> Array:
        tried, rate = self.trials > 0, self.gains / np.maximum(self.trials, 1)
        usual = 1.0
        if tried.any():
            usual = rate.sum(1, keepdims=True) / np.maximum(tried.sum(1, keepdims=True), 1)
        return np.where(tried, rate, CURIOSITY * usual) + LEAST_PROMISE * usual

    def choose(self, node: Node, share: Array) -> int:
        """The split that promises most on both sides. The count's is tried first, as it often gains most."""
        (lower, upper), fraction = self.expected_gains(), self.fractions(share)
        score = lower * fraction * upper * (1 - fraction)
        if not self.trials[0, -1]:
            score[-1] = np.inf
        return int(np.argmax(np.where(self.possible(node, share), score, -np.inf)))

    def halves(self, node: Node, share: Array, split: int) -> tuple[Node, Node]:
        if split == len(self.plant):
            opened = int(self.opened(share) // 1)
            return replace(node, most_open=opened), replace(node, least_open=opened + 1)
        without, only = node.allowed.copy(), node.allowed & (self.plant != self.plant[split])
        without[split], only[split] = False, True
        return replace(node, allowed=without), replace(node, allowed=only)

    def learn(self, share: Array, split: int, side: int, gain: float) -> None:
        fraction = self.fractions(share)[split]
        self.gains[side, split] += gain / max(1 - fraction if side else fraction, LEAST_MOVE)
        self.trials[side, split] += 1


def pool_experience(splitters: list[Splitter]) -> None:
    gains = np.mean([splitter.gains for splitter in splitters], 0)
    trials = np.mean([splitter.trials for splitter in splitters], 0)
    for splitter in splitters:
        splitter.gains, splitter.trials = gains.copy(), trials.copy()
