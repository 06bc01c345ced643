"""One thread's share of the open nodes of a packing problem, and what it has learnt."""

from dataclasses import dataclass

import numpy as np

from ....cutoff import cutoff_for
from ...form.arrays import Array
from .branching import Gains, Split
from .building import Packing
from .nodes import Node

NOISE = 1e-9  # relative: what a sum of prices may be out by
LEAST_GAP = 5e-13  # nearer than this, a bound and a cost differ only by the order of their sums


@dataclass(frozen=True)
class Branch:
    node: Node
    split: Split | None  # None until the root's bound has been raised

    def __lt__(self, other: "Branch") -> bool:
        return self.node.bound < other.node.bound


@dataclass(frozen=True)
class Prospect:
    """A selection whose bound is below the best plan."""

    bound: float
    status: Array
    price: Array
    tries: int = 0


@dataclass(frozen=True)
class Packed:
    """A plan, in the packing problem's own terms."""

    cost: float
    variants: Array
    links: Array


class Tree:
    def __init__(self, packing: Packing, gap: float, seed: list[int]) -> None:
        self.gap = max(gap, LEAST_GAP)
        self.whole, self.seed = packing.whole, seed
        dearest = np.zeros(packing.groups)
        np.maximum.at(dearest, packing.group, abs(packing.cost))
        self.ceiling = 2 * float(dearest.sum() + abs(packing.fixed_cost).sum()) or 1.0  # above any plan
        self.open: list[Branch] = []
        self.best_cost = self.floor = np.inf  # floor: the least bound of what has been closed or dropped
        self.found: list[Packed] = []
        self.gains = Gains(packing)
        self.prospects: dict[bytes, Prospect] = {}
        self.tried: dict[bytes, None] = {}  # in order, so that a checkpoint is always the same
        self.nodes = self.passes = self.annealings = 0
        self.work = self.planning = self.plunging = 0  # the last two are parts of the first
        self.seconds = 0.0

    @property
    def cutoff(self) -> float:
        """A node whose bound reaches this holds no plan that is cheaper by more than the gap."""
        if self.best_cost == np.inf:
            return self.ceiling
        cutoff = cutoff_for(self.best_cost, self.gap)
        if not self.whole:
            return cutoff
        # A bound that is clearly above the whole number below the cutoff rounds up to the cutoff.
        noise = NOISE * max(abs(self.best_cost), 1)
        return min(float(np.ceil(cutoff)) - 1 + 2 * noise, cutoff)

    def lower_bound(self) -> float:
        bound = min([self.floor, *(branch.node.bound for branch in self.open)])
        if self.whole and np.isfinite(bound):
            bound = max(bound, float(np.ceil(bound - NOISE * max(abs(bound), 1))))
        return min(bound, self.best_cost)

    def closes(self, bound: float) -> bool:
        """Whether the bound reaches the cutoff. If so, it is kept in the floor."""
        if bound >= self.cutoff:
            self.floor = min(self.floor, bound)
        return bound >= self.cutoff

    def keep(self, packed: Packed) -> None:
        if packed.cost < self.best_cost:
            self.best_cost = float(packed.cost)
            self.found.append(packed)

    def most_promising(self) -> Prospect | None:
        """By how far its bound is below the cutoff, for each try. It is taken out, as are the hopeless."""
        cutoff = self.cutoff
        hopeful = self.prospects = {key: own for key, own in self.prospects.items() if own.bound < cutoff}
        if not hopeful:
            return None
        promise = {key: (cutoff - own.bound) / (1 + own.tries) for key, own in hopeful.items()}
        return hopeful.pop(max(promise, key=promise.__getitem__))


def deal(trees: list[Tree], best_cost: float) -> None:
    """Share out the open nodes and the promising selections, with all that the trees have learnt."""
    best_cost = min(best_cost, *(tree.best_cost for tree in trees))
    branches = sorted(branch for tree in trees for branch in tree.open)
    prospects = {key: prospect for tree in trees for key, prospect in tree.prospects.items()}
    ranked = sorted(prospects.items(), key=lambda pair: pair[1].bound)
    tried = {key: None for tree in trees for key in tree.tried}
    total = np.mean([tree.gains.total for tree in trees], 0)
    trials = np.mean([tree.gains.trials for tree in trees], 0)
    for number, tree in enumerate(trees):
        tree.open, tree.prospects = branches[number :: len(trees)], dict(ranked[number :: len(trees)])
        tree.best_cost, tree.tried = best_cost, dict(tried)
        tree.gains.total, tree.gains.trials = total.copy(), trials.copy()
