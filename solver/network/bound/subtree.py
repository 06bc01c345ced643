"""Branch and bound: split the selections, lowest bound first, until none can beat the best plan."""

import heapq
import time
from dataclasses import dataclass, replace

import numpy as np

from ...clock import Clock, OutOfTime
from ...cutoff import cutoff_for
from ..form.arrays import Array
from ..form.rules import Rules
from ..model import Model
from ..routing.exact import Candidate, route
from ..routing.router import Prices
from .ascent import Climber, Node, Pace
from .splitting import Splitter

MEMORY = 40e6  # bytes of open nodes in one subtree, past which it goes depth first
NODE_BYTES = 1000  # beside its arrays
NEARLY_WHOLE = 0.5  # a node is worth routing when its shares' squares fall less than this short of whole
PACE = Pace(stride=0.002, patience=6, growth=1.5, blend=0.07)
ROUND, LEAST_ROUNDS, MOST_ROUNDS = 30, 2, 10  # passes, and rounds of them at one node
BEYOND, LEAST_AIM = 0.3, 0.003  # steps aim past the best plan by these shares of the node's gap and the cost
WORTHWHILE = 0.02  # a round must close this share of what is left, or the node is split
LEAST_GAP = 1e-9  # relative, so that there is always a step to take
NODE_WORK, PIECE_WORK = 100_000, 1_000_000  # steps that Python takes over a node, and to route a piece


@dataclass(frozen=True)
class Branch:
    """A node whose bound has been raised, with how often the relaxation chose each option there."""

    node: Node
    share: Array

    def __lt__(self, other: "Branch") -> bool:
        return self.node.bound < other.node.bound


def most_open_nodes(model: Model) -> float:
    """A node holds a single for each price, and a single and a flag for each option."""
    return MEMORY / (4 * len(model.space.metric) + 5 * len(model.form.options.plant) + NODE_BYTES)


class Subtree:
    """One thread's share of the open nodes. A split is on an option, or on the count of a tally."""

    def __init__(self, model: Model, gap: float) -> None:
        self.gap = gap
        self.open: list[Branch] = []
        self.best_cost, self.seconds = np.inf, 0.0
        self.found: Candidate | None = None
        self.costed: set[bytes] = set()
        self.floor = np.inf  # the least bound of what has been closed or dropped
        self.nodes = self.passes = self.work = 0
        self.splitter = Splitter(model)
        self.prices = Prices.cold(model.first_prices)  # of its last routing

    @property
    def cutoff(self) -> float:
        return cutoff_for(self.best_cost, self.gap)

    def lower_bound(self) -> float:
        return min(self.floor, self.best_cost, *(branch.node.bound for branch in self.open))

    def explore(self, cuts: Rules, work: float, model: Model, clock: Clock) -> "Subtree":
        until, started = self.work + work, time.perf_counter()
        climber = Climber(model, cuts)
        most_open = most_open_nodes(model)
        deep: list[Branch] = []
        heapq.heapify(self.open)
        while (deep or self.open) and self.work + climber.work < until and not clock.expired():
            branch = deep.pop() if deep else heapq.heappop(self.open)
            try:
                children = self.visit(branch, climber, clock)
            except OutOfTime:
                deep.append(branch)
                break
            if len(self.open) > most_open:
                deep += sorted(children, reverse=True)
            else:
                for child in children:
                    heapq.heappush(self.open, child)
        self.open += deep
        self.floor = min(self.floor, float(climber.climb["dropped"]))
        self.work += climber.work
        self.seconds += time.perf_counter() - started
        return self

    def visit(self, branch: Branch, climber: Climber, clock: Clock) -> list[Branch]:
        """The node's children that stay open."""
        node, form = branch.node, climber.model.form
        if self.closes(node):
            return []
        is_leaf = np.count_nonzero(node.allowed) == form.plants
        if is_leaf or (branch.share**2).sum() > form.plants - NEARLY_WHOLE:
            self.try_selection(form.likeliest((branch.share + 1) * node.allowed), climber.model, clock)
        if is_leaf:
            return []
        return [child for child in self.split(branch, climber, clock) if not self.closes(child.node)]

    def closes(self, node: Node) -> bool:
        if node.bound < self.cutoff:
            return False
        self.floor = min(self.floor, node.bound)
        return True

    def split(self, branch: Branch, climber: Climber, clock: Clock) -> list[Branch]:
        split = self.splitter.choose(branch.node, branch.share, climber.model)
        children = [self.raise_bound(half, branch.share, climber, clock) for half in split.halves]
        for side, child in enumerate(children):
            self.splitter.learn(split, side, min(child.node.bound, self.best_cost) - branch.node.bound)
        return children

    def raise_bound(self, node: Node, share: Array, climber: Climber, clock: Clock) -> Branch:
        """Climb while the bound rises fast enough to matter."""
        cutoff = self.cutoff
        gap = max(self.best_cost - node.bound, LEAST_GAP * abs(self.best_cost))
        target = self.best_cost + BEYOND * gap + LEAST_AIM * abs(self.best_cost)
        value = before = climber.start_from(node, share, PACE, cutoff)
        for number in range(MOST_ROUNDS):
            slow = number >= LEAST_ROUNDS and value - before <= WORTHWHILE * (cutoff - value)
            if value >= cutoff or slow or clock.expired():
                break
            before, value = value, climber.ascend(ROUND, target, cutoff)
        self.nodes += 1
        self.passes += int(climber.climb["passes"]) + 1
        self.work += NODE_WORK
        price = climber.ascent.centre.astype(np.float32)
        raised = Node(max(value, node.bound), climber.state.allowed.copy(), node.counts, price)
        return Branch(raised, climber.ascent.share.astype(np.float32))

    def try_selection(self, selection: Array, model: Model, clock: Clock) -> None:
        if selection.tobytes() in self.costed or not model.rules.hold(selection):
            return
        plan = route(model, Candidate(selection, self.prices), clock)
        self.prices = plan.prices
        self.costed.add(selection.tobytes())
        self.work += plan.work + PIECE_WORK * len(model.pieces)
        if plan.cost < self.best_cost:
            self.best_cost, self.found = plan.cost, replace(plan.candidate, prices=plan.prices)
