"""Parallel branch and bound: the open nodes are dealt out to the trees anew before each iteration."""

from typing import Any

import numpy as np

from ..common.candidates import Costed
from ..lagrangian.root import Root
from .cutoff import Goal
from .pseudocosts import pool
from .tree import Brancher, Entry, Tree


class Forest:
    def __init__(self, branchers: list[Brancher], goal: Goal) -> None:
        self.branchers, self.goal = branchers, goal  # The trees take the branchers over.
        self.trees: list[Tree] = []

    @property
    def work(self) -> int:
        return sum(tree.work for tree in self.trees)

    @property
    def is_exhausted(self) -> bool:
        return bool(self.trees) and not any(tree.open for tree in self.trees)

    def lower_bound(self) -> float:
        return min((tree.lower_bound() for tree in self.trees), default=-np.inf)

    def plant(self, root: Root, model: Any) -> None:
        for brancher in self.branchers:
            node, pseudocosts = brancher.plant(root, model)
            self.trees.append(Tree(brancher, self.goal, pseudocosts, [] if self.trees else [Entry(node)]))
        self.branchers = []

    def deal(self, incumbent_cost: float) -> None:
        """A leaf is pruned on the cost that its tree found for it, so that cost is never forgotten."""
        trees, cost = self.trees, min(incumbent_cost, *(tree.incumbent_cost for tree in self.trees))
        entries = sorted(entry for tree in trees for entry in tree.open)
        pool([tree.pseudocosts for tree in trees])
        trees[0].brancher.pool([tree.brancher for tree in trees])
        for number, tree in enumerate(trees):
            tree.open, tree.incumbent_cost = entries[number :: len(trees)], cost

    def take_found(self) -> list[Costed]:
        """The trees' new incumbents since the last call."""
        found = [pair for tree in self.trees for pair in tree.found]
        for tree in self.trees:
            tree.found = []
        return found
