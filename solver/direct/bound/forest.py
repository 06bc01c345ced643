"""The subtrees together: dealing the open nodes out to them, and how much work they deserve."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Array, Model
from ..routing.pieces import pieces
from .ascent import Bound
from .goal import Goal
from .root_bound import Root
from .splitting import pool_experience
from .subtree import Branch, Subtree

LEAST_WORK = 2e7  # steps that a tree is taken to have begun with
TRIAL_WORK, TRIAL_ITERATIONS = 8e8, 3  # progress is judged only after a trial
RECENT = 3  # progress is measured since the work was this many times less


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


class Forest:
    def __init__(self, count: int, goal: Goal) -> None:
        self.count, self.goal = count, goal
        self.subtrees: list[Subtree] = []
        self.history: list[tuple[float, float]] = []  # work, bound

    def lower_bound(self) -> float:
        return min((tree.lower_bound() for tree in self.subtrees), default=-np.inf)

    def best_cost(self) -> float:
        return min((tree.best_cost for tree in self.subtrees), default=np.inf)

    def cheaper_than(self, cost: float) -> list[Array]:
        """The best selection that branching came upon, if it beats this cost."""
        found = [(tree.best_cost, tree.found) for tree in self.subtrees if tree.found is not None]
        return [selection for own, selection in sorted(found, key=lambda pair: pair[0])[:1] if own < cost]

    def deal(self, model: Model, root: Root, best_cost: float) -> None:
        """Share the open nodes out evenly, with all that the subtrees have learnt of branching."""
        if not self.subtrees:
            v, parts = root.node.price[: len(model.customer)], pieces(model)
            self.subtrees = [Subtree(model, Bound(model, v), parts, self.goal) for _ in range(self.count)]
            self.subtrees[0].open = [Branch(root.node, root.bound.ascent.share.copy())]
        branches = sorted(branch for tree in self.subtrees for branch in tree.open)
        pool_experience([tree.splitter for tree in self.subtrees])
        for number, tree in enumerate(self.subtrees):
            tree.open, tree.best_cost = branches[number :: self.count], best_cost

    def share(self, bound: float, best_cost: float, stale: bool) -> float:
        """Branch most while a proof is in sight, and search most while plans still get cheaper."""
        work = sum(tree.work for tree in self.subtrees)
        self.history.append((work, bound))
        outlook = self.outlook(bound, best_cost)
        return outlook.once_stale if stale else outlook.while_improving

    def outlook(self, bound: float, best_cost: float) -> Outlook:
        work, gap = self.history[-1][0], best_cost - bound
        needed = self.doublings_to(self.goal.cutoff(best_cost)) if work else 0.0
        if needed > HOPELESS.doublings and gap > WIDE_GAP * abs(best_cost):
            return HOPELESS
        if len(self.history) < TRIAL_ITERATIONS or work < TRIAL_WORK:
            return ON_TRIAL
        if needed >= OUTLOOKS[0].doublings and gap < NARROW_GAP * abs(best_cost):
            return HOPEFUL
        return next((outlook for outlook in OUTLOOKS if needed < outlook.doublings), OUTLOOKS[-1])

    def doublings_to(self, cutoff: float) -> float:
        """Each doubling of the work lifts the bound by about as much as the one before."""
        work, bound = self.history[-1]
        earlier_work, earlier = next(past for past in reversed(self.history) if past[0] <= work / RECENT)
        doublings = np.log2((work + LEAST_WORK) / (earlier_work + LEAST_WORK))
        return (cutoff - bound) * doublings / (bound - earlier) if bound > earlier else np.inf
