"""The subtrees together: dealing the open nodes out to them, and how much work they deserve."""

import numpy as np

from .bound import Bound
from .kernels.network import Array
from .model import Model
from .root import Root
from .routing import pieces
from .tree import Branch, Subtree, cutoff_for

LEAST_WORK, TRIAL_WORK = 2e7, 8e8  # steps; a tree's progress is judged only after the second


class Forest:
    def __init__(self, count: int, gap: float) -> None:
        self.count, self.gap = count, gap
        self.subtrees: list[Subtree] = []
        self.history: list[tuple[float, float]] = []  # work, bound

    def lower_bound(self) -> float:
        return min((tree.lower_bound() for tree in self.subtrees), default=-np.inf)

    def cheaper_than(self, cost: float) -> list[Array]:
        """The best selection that branching came upon, if it beats this cost."""
        found = [(tree.best_cost, tree.found) for tree in self.subtrees if tree.found is not None]
        return [selection for own, selection in sorted(found, key=lambda pair: pair[0])[:1] if own < cost]

    def deal(self, model: Model, root: Root, best_cost: float) -> None:
        """Share the open nodes out evenly, with all that the subtrees have learnt of branching."""
        if not self.subtrees:
            v, parts = root.node.price[: len(model.customer)], pieces(model)
            self.subtrees = [Subtree(model, Bound(model, v), parts, self.gap) for _ in range(self.count)]
            self.subtrees[0].open = [Branch(root.node, root.bound.ascent.share.copy())]
        branches = sorted(branch for tree in self.subtrees for branch in tree.open)
        gains = np.mean([tree.gains for tree in self.subtrees], 0)
        trials = np.mean([tree.trials for tree in self.subtrees], 0)
        for number, tree in enumerate(self.subtrees):
            tree.open, tree.best_cost = branches[number :: self.count], best_cost
            tree.gains, tree.trials = gains.copy(), trials.copy()

    def share(self, bound: float, best_cost: float, stale: bool) -> float:
        """Branch most while a proof is in sight, and search most while plans still get cheaper."""
        work = sum(tree.work for tree in self.subtrees)
        self.history.append((work, bound))
        if len(self.history) < 3 or work < TRIAL_WORK:
            return 0.8
        earlier_work, earlier = next((w, b) for w, b in reversed(self.history) if w <= work / 3)
        doublings = np.log2((work + LEAST_WORK) / (earlier_work + LEAST_WORK))
        left = cutoff_for(best_cost, self.gap) - bound
        needed = left * doublings / (bound - earlier) if bound > earlier else np.inf
        return 0.9 if needed < 8 else 0.6 if needed < 20 and stale else 0.3 if stale or needed < 20 else 0.15
