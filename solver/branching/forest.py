"""Parallel branch and bound: dealing the open nodes out to the trees, and their share of the work."""

from typing import Any, NamedTuple

import numpy as np

from ..common.candidates import Costed
from ..lagrangian.root import Root
from .pseudocosts import pool
from .tree import Brancher, Entry, Goal, Tree

LEAST_WORK = 2e7  # steps that a tree is taken to have begun with
TRIAL_WORK, TRIAL_ITERATIONS = 8e8, 3  # progress is judged only after a trial
RECENT = 3  # progress is measured since the work was this many times less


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

    def fell(self) -> None:
        """Forget the trees, to plant them again."""
        self.branchers, self.trees = self.branchers + [tree.brancher for tree in self.trees], []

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


class Outlook(NamedTuple):
    """Branching's share of the work, when a proof is fewer than so many doublings of its work away."""

    doublings: float
    while_improving: float  # the searches still find cheaper plans
    once_stale: float


ON_TRIAL = Outlook(np.inf, 0.8, 0.8)
OUTLOOKS = (
    Outlook(8, 0.9, 0.9),  # in sight: finish it
    Outlook(20, 0.3, 0.6),  # distant, though a cheaper plan may bring it near
    Outlook(np.inf, 0.15, 0.3),  # out of reach: branching only lifts the bound a little
)
# A wide gap that branching hardly narrows needs no long trial. Fixed outputs often leave one.
WIDE_GAP, HOPELESS = 0.02, Outlook(40, 0.04, 0.15)
# A narrow gap leaves the searches little to gain, and it closes faster than its first doublings suggest.
NARROW_GAP, HOPEFUL = 0.0075, Outlook(np.inf, 0.5, 0.9)


class ByStaleness:
    """Most while a proof is near, and least until the heuristics are stale. `work` is branching's so far."""

    IMPROVING, STALE, CLOSING = 0.4, 0.7, 0.85
    NEAR = 10  # times the gap that was asked

    def share(self, work: float, bound: float, cost: float, goal: Goal, stale: bool) -> float:
        if not stale:
            return self.IMPROVING
        return self.CLOSING if cost - bound < self.NEAR * goal.gap * abs(cost) else self.STALE


class ByProgress:
    """Most while the bound's progress puts a proof in sight. This is for gaps that may never close."""

    def __init__(self) -> None:
        self.history: list[tuple[float, float]] = []  # work, bound

    def share(self, work: float, bound: float, cost: float, goal: Goal, stale: bool) -> float:
        self.history.append((work, bound))
        outlook = self.outlook(cost, self.doublings_to(goal.cutoff(cost)) if work else 0.0)
        return outlook.once_stale if stale else outlook.while_improving

    def outlook(self, cost: float, needed: float) -> Outlook:
        work, bound = self.history[-1]
        if needed > HOPELESS.doublings and cost - bound > WIDE_GAP * abs(cost):
            return HOPELESS
        if len(self.history) < TRIAL_ITERATIONS or work < TRIAL_WORK:
            return ON_TRIAL
        if needed >= OUTLOOKS[0].doublings and cost - bound < NARROW_GAP * abs(cost):
            return HOPEFUL
        return next((outlook for outlook in OUTLOOKS if needed < outlook.doublings), OUTLOOKS[-1])

    def doublings_to(self, cutoff: float) -> float:
        """Each doubling of the work lifts the bound by about as much as the one before."""
        work, bound = self.history[-1]
        earlier_work, earlier = next(past for past in reversed(self.history) if past[0] <= work / RECENT)
        doublings = np.log2((work + LEAST_WORK) / (earlier_work + LEAST_WORK))
        return (cutoff - bound) * doublings / (bound - earlier) if bound > earlier else np.inf
