"""Best-first branch and bound on one thread's share of the open nodes, and the cutoff that prunes them.

Every plan lies in an open node, or in one that was pruned or fixed out. So none costs less than the least of
those bounds and the incumbent's cost.
"""

import heapq
import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from ..common.candidates import Candidate, Costed
from ..common.clock import Clock, OutOfTime
from ..lagrangian.root import Root
from .pseudocosts import Pseudocosts, Split

MEMORY = 40e6  # bytes of open nodes in one tree, past which it goes depth first
NODE_BYTES = 1000  # of a node's Python objects, beside its arrays
INSIDE_GAP = 1 - 1e-6  # so that a gap which is worked out again from the cutoff is not just outside
LEAST_GAP = 5e-13  # nearer than this, a bound and a cost differ only by the order of their sums
NOISE = 1e-9  # relative: what a sum of prices may be out by


def noise(size: float) -> float:
    return NOISE * max(abs(size), 1)


@dataclass(frozen=True)
class Goal:
    gap: float
    whole_costs: bool = False  # every selection's cheapest plan costs a whole number
    ceiling: float = math.inf  # above any plan: the cutoff while there is no incumbent

    def rounded(self, bound: float) -> float:
        """With whole costs, a bound that is clearly past a whole number proves the next."""
        if self.whole_costs and math.isfinite(bound):
            return max(bound, float(math.ceil(bound - noise(bound))))
        return bound

    def cutoff(self, cost: float) -> float:
        """A bound at or above this is, when rounded, at least cost - gap * |cost|."""
        if cost == math.inf:
            return self.ceiling
        needed = cost - min(max(self.gap, LEAST_GAP), 1.0) * abs(cost) * INSIDE_GAP
        return min(needed, math.ceil(needed) - 1 + 2 * noise(cost)) if self.whole_costs else needed


class Explorer(ABC):
    """A path's own mathematics of branching, for one job. A node is anything with a `bound`."""

    plunging = 0.0  # the share of the work that may follow a child down, ahead of better nodes

    @abstractmethod
    def split(self, node: Any) -> Split | None:
        """None for a leaf, whose plan it has then given to the tree."""

    @abstractmethod
    def bounded(self, node: Any) -> tuple[float, Any]:
        """The bound that a child reaches, and what is left of it, or None. The work goes on the tree's."""

    @abstractmethod
    def size(self, node: Any) -> int:
        """The bytes of its arrays."""

    def plunges_into(self, node: Any) -> bool:
        return False


class Brancher(ABC):
    """What a path keeps with a tree from one job to the next."""

    @abstractmethod
    def plant(self, root: Root, model: Any) -> tuple[Any, Pseudocosts]:
        """The first node, and pseudocosts with a place for all that can be split on."""

    @abstractmethod
    def explorer(self, tree: "Tree", model: Any, clock: Clock) -> Explorer: ...

    def pool(self, branchers: list[Self]) -> None:
        """Share out what these, itself among them, have learnt."""
        return None


class Entry(NamedTuple):
    node: Any

    def __lt__(self, other: Any) -> bool:
        return self.node.bound < other.node.bound


@dataclass
class Tree:
    brancher: Brancher
    goal: Goal
    pseudocosts: Pseudocosts
    open: list[Entry] = field(default_factory=list)
    incumbent_cost: float = np.inf
    found: list[Costed] = field(default_factory=list)  # new incumbents
    pruned: float = np.inf  # the least bound of what has been pruned or fixed out
    nodes: int = 0
    passes: int = 0
    seconds: float = 0.0
    work: int = 0
    plunged: int = 0  # a part of the work
    until: float = 0.0  # the work at which this job ends

    @property
    def cutoff(self) -> float:
        return self.goal.cutoff(self.incumbent_cost)

    def lower_bound(self) -> float:
        return min(self.pruned, self.incumbent_cost, *(entry.node.bound for entry in self.open))

    def prunes(self, bound: float) -> bool:
        if bound >= self.cutoff:
            self.pruned = min(self.pruned, bound)
        return bound >= self.cutoff

    def keep(self, cost: float, candidate: Candidate) -> None:
        if cost < self.incumbent_cost:
            self.incumbent_cost = cost
            self.found.append((cost, candidate))

    def explore(self, work: float, model: Any, clock: Clock) -> "Tree":
        self.until = min(self.until, self.work) + work  # What one node overran comes off this job.
        started = time.perf_counter()
        explorer = self.brancher.explorer(self, model, clock)
        deep: list[Entry] = []  # taken last in, first out, ahead of the open nodes
        heapq.heapify(self.open)
        while (deep or self.open) and self.work < self.until and not clock.expired():
            plunging, before = bool(deep) or self.plunged < explorer.plunging * self.work, self.work
            entry = deep.pop() if deep else heapq.heappop(self.open)
            try:
                children = self.branch(entry.node, explorer)
            except OutOfTime:
                deep.append(entry)
                break
            self.plunged += plunging * (self.work - before)
            if len(self.open) * (explorer.size(entry.node) + NODE_BYTES) > MEMORY:
                deep += sorted(children, reverse=True)
                continue
            if plunging and children and explorer.plunges_into(children[-1].node):
                deep.append(children.pop())
            for child in children:
                heapq.heappush(self.open, child)
        self.open += deep
        self.seconds += time.perf_counter() - started
        return self

    def branch(self, node: Any, explorer: Explorer) -> list[Entry]:
        """The node's children that stay open."""
        if self.prunes(node.bound) or (split := explorer.split(node)) is None:
            return []
        children = []
        for side, child in enumerate(split.children):
            bound, left = explorer.bounded(child)
            if len(split.children) > 1:
                self.pseudocosts.learn(split, side, max(min(bound, self.incumbent_cost) - node.bound, 0.0))
            if left is not None and not self.prunes(left.bound):
                children.append(Entry(left))
        return children
