"""Branch and bound: split the selections, lowest bound first, until none can beat the best plan."""

import heapq
import time
from dataclasses import dataclass, replace

import numpy as np

from ...clock import Clock, OutOfTime
from ..model.arrays import Array, Model
from ..routing.pieces import route
from ..routing.plan import Piece, total_cost
from ..selection.mending import likeliest
from .ascent import Ascend, Bound, Node, Pace
from .goal import Goal
from .splitting import Splitter

MEMORY = 40e6  # bytes of open nodes in one subtree, past which it goes depth first
NODE_BYTES = 1000  # beside its arrays
NEARLY_WHOLE = 1.5  # a node is worth routing when its shares' squares fall less than this short of whole

# A child starts from its parent's prices, so its climb is short. A bolder first stride overshoots, and
# wastes the climb on coming back.
PACE, ROUND, MORE_ROUNDS = Pace(0.06, 3, 1.3), 10, 8
OVERSHOOT = 0.3  # the target is past the best cost by this share of the node's gap, or steps die out early
LEAST_GAP = 1e-9  # relative, so that there is always a step to take
WORTHWHILE = 0.15  # a round must close this share of what is left, or splitting is the quicker way

# A dive looks for a plan by fixing the likeliest variants, a few at a time, with no way back.
DIVING = 0.3  # the share of the work that dives may have, divided by the number in a row that have failed
SURE = 0.95  # a variant with this share is fixed with no climb of its own

# What Python's part takes, in the kernels' steps.
NODE_WORK, BLOCK_WORK, DEMAND_WORK = 60_000, 200_000, 500
MATERIAL_BLOCKS = 3  # each material makes a block dearer to route by this many blocks


@dataclass(frozen=True)
class Branch:
    """A node whose bound has been raised, with how often the relaxation chose each option there."""

    node: Node
    share: Array

    def __lt__(self, other: "Branch") -> bool:
        return self.node.bound < other.node.bound


def rounded(model: Model, branch: Branch) -> Array:
    allowed = branch.node.allowed
    return likeliest(model, branch.share * allowed + allowed)


def narrowed(model: Model, branch: Branch) -> Node | None:
    """With the sure variants fixed, and the likeliest of the rest. None if no other is in doubt."""
    options, allowed = model.market.options, branch.node.allowed
    free = (
        allowed & (options["variant"] >= 0) & (np.bincount(options["plant"], allowed) > 1)[options["plant"]]
    )
    fixed = free & (branch.share >= SURE)
    doubt = branch.share * (free & ~np.isin(options["plant"], options["plant"][fixed]))
    if doubt.max(initial=0) <= 1 - SURE:
        return None
    fixed[doubt.argmax()] = True
    return replace(
        branch.node, allowed=fixed | (allowed & ~np.isin(options["plant"], options["plant"][fixed]))
    )


def routing_work(model: Model) -> int:
    blocks = len(model.market.blocks) * (1 + MATERIAL_BLOCKS * model.materials.rate.shape[1])
    return BLOCK_WORK * blocks + DEMAND_WORK * len(model.market.quantity)


class Subtree:
    """One thread's share of the open nodes."""

    def __init__(self, model: Model, bound: Bound, parts: list[Piece], goal: Goal) -> None:
        self.bound, self.parts, self.goal = bound, parts, goal
        self.splitter = Splitter(model)
        self.open: list[Branch] = []
        self.best_cost, self.seconds = np.inf, 0.0
        self.found: Array | None = None
        self.costed: set[bytes] = set()
        self.floor = np.inf  # the least bound of the nodes closed
        self.nodes = self.passes = self.overhead = 0
        self.dived, self.failed_dives = 0, 0  # the work in dives, and how many in a row found nothing

    @property
    def work(self) -> int:
        return self.bound.work + self.overhead

    @property
    def cutoff(self) -> float:
        return self.goal.cutoff(self.best_cost)

    @property
    def is_full(self) -> bool:
        """A node holds a single for each price, and a single and a flag for each option."""
        node_bytes = 4 * len(self.bound.ascent.centre) + 5 * len(self.bound.ascent.share) + NODE_BYTES
        return len(self.open) > MEMORY / node_bytes

    def lower_bound(self) -> float:
        still_open = (branch.node.bound for branch in self.open)
        return min(self.floor, float(self.bound.climb["dropped"]), *still_open, self.best_cost)

    def explore(self, work: float, model: Model, clock: Clock) -> "Subtree":
        until, started, ascend = self.work + work, time.perf_counter(), self.bound.climber(model)
        deep: list[Branch] = []
        heapq.heapify(self.open)
        while (deep or (self.open and self.work < until)) and not clock.expired():
            branch = deep.pop() if deep else heapq.heappop(self.open)
            try:
                if self.dived <= DIVING * self.work / (1 + self.failed_dives):
                    self.dive(branch, ascend, model, clock)
                children = self.visit(branch, ascend, model, clock)
            except OutOfTime:
                deep.append(branch)
                break
            if self.is_full and self.work < until:
                deep += sorted(children, reverse=True)
            else:
                for child in children:
                    heapq.heappush(self.open, child)
        self.open += deep
        self.seconds += time.perf_counter() - started
        return self

    def visit(self, branch: Branch, ascend: Ascend, model: Model, clock: Clock) -> list[Branch]:
        """The node's children that stay open."""
        node, plants = branch.node, len(model.market.plants)
        if self.closes(node):
            return []
        if np.count_nonzero(node.allowed) == plants:
            self.try_selection(np.flatnonzero(node.allowed), model, clock)
            return []
        if branch.share @ branch.share > plants - NEARLY_WHOLE:
            self.try_selection(rounded(model, branch), model, clock)
        return [child for child in self.split(branch, ascend, clock) if not self.closes(child.node)]

    def dive(self, branch: Branch, ascend: Ascend, model: Model, clock: Clock) -> None:
        began, best_cost = self.work, self.best_cost
        while branch.node.bound < self.cutoff and not clock.expired():
            if (node := narrowed(model, branch)) is None:
                self.try_selection(rounded(model, branch), model, clock)
                break
            branch = self.raise_bound(node, ascend, clock)
        self.dived += self.work - began
        self.failed_dives = 0 if self.best_cost < best_cost else self.failed_dives + 1

    def closes(self, node: Node) -> bool:
        if node.bound < self.cutoff:
            return False
        self.floor = min(self.floor, node.bound)
        return True

    def split(self, branch: Branch, ascend: Ascend, clock: Clock) -> list[Branch]:
        node, share = branch.node, branch.share
        split = self.splitter.choose(node, share)
        children = [
            self.raise_bound(half, ascend, clock) for half in self.splitter.halves(node, share, split)
        ]
        for side, child in enumerate(children):
            self.splitter.learn(share, split, side, min(child.node.bound, self.best_cost) - node.bound)
        return children

    def raise_bound(self, node: Node, ascend: Ascend, clock: Clock) -> Branch:
        """Climb while the bound rises fast enough to matter."""
        bound, cutoff = self.bound, self.cutoff
        gap = max(self.best_cost - node.bound, LEAST_GAP * abs(self.best_cost))
        target = self.best_cost + OVERSHOOT * gap
        bound.start(node, PACE)
        value, before = ascend(ROUND, target, cutoff), -np.inf
        for _ in range(MORE_ROUNDS):
            if value >= cutoff or value - before < WORTHWHILE * (cutoff - value) or clock.expired():
                break
            before, value = value, ascend(ROUND, target, cutoff)
        self.nodes, self.passes = self.nodes + 1, self.passes + int(bound.climb["passes"]) + 1
        self.overhead += NODE_WORK
        allowed, price = bound.state.allowed.copy(), bound.ascent.centre.astype(np.float32)
        raised = Node(max(value, node.bound), allowed, node.least_open, node.most_open, price)
        return Branch(raised, bound.ascent.share.astype(np.float32))

    def try_selection(self, selection: Array, model: Model, clock: Clock) -> None:
        if selection.tobytes() in self.costed or not model.within_limits(selection):
            return
        cost = total_cost(model, selection, route(model, selection, self.parts, clock))
        self.costed.add(selection.tobytes())
        self.overhead += routing_work(model)
        if cost < self.best_cost:
            self.best_cost, self.found = cost, selection
