"""The subtrees together: dealing the open nodes out to them, and how much work they deserve."""

from dataclasses import replace

import numpy as np

from ..form.rules import undominated
from ..model import Model
from ..routing.exact import Candidate
from .root import Root
from .subtree import Branch, Subtree

# Branching's share of the work: while the searches still gain, once they are stale, and when a proof is near.
IMPROVING_SHARE, STALE_SHARE, CLOSING_SHARE = 0.4, 0.7, 0.85
NEAR = 10  # times the gap that was asked


class Forest:
    def __init__(self, count: int, gap: float) -> None:
        self.count, self.gap = count, gap
        self.subtrees: list[Subtree] = []

    def lower_bound(self) -> float:
        return min((tree.lower_bound() for tree in self.subtrees), default=-np.inf)

    def cheaper_than(self, cost: float) -> list[Candidate]:
        """The best selection that branching came upon, if it beats this cost."""
        found = [(tree.best_cost, tree.found) for tree in self.subtrees if tree.found is not None]
        return [candidate for own, candidate in sorted(found, key=lambda pair: pair[0])[:1] if own < cost]

    def deal(self, model: Model, root: Root, best_cost: float) -> None:
        """Share the open nodes out evenly, with all that the subtrees have learnt of branching."""
        if not self.subtrees:
            self.subtrees = [Subtree(model, self.gap) for _ in range(self.count)]
            self.subtrees[0].open = [Branch(replace(root.node, allowed=undominated(model.form)), root.share)]
        branches = sorted(branch for tree in self.subtrees for branch in tree.open)
        gains = np.mean([tree.splitter.gains for tree in self.subtrees], 0)
        trials = np.mean([tree.splitter.trials for tree in self.subtrees], 0)
        for number, tree in enumerate(self.subtrees):
            tree.open, tree.best_cost, tree.found = branches[number :: self.count], best_cost, None
            tree.splitter.gains, tree.splitter.trials = gains.copy(), trials.copy()

    def share(self, bound: float, best_cost: float, stale: bool) -> float:
        """Branching's share of the work: most while a proof is near, and least while plans get cheaper."""
        if best_cost - bound < NEAR * self.gap * abs(best_cost) and stale:
            return CLOSING_SHARE
        return STALE_SHARE if stale else IMPROVING_SHARE
