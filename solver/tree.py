"""Branch and bound: split the selections, lowest bound first, until none can beat the best plan."""

import heapq
import time
from dataclasses import dataclass, replace

import numpy as np

from .bound import Ascend, Bound, Node
from .clock import Clock, OutOfTime
from .kernels.network import Array
from .model import Model
from .routing import Piece, route, total_cost
from .selection import likeliest

MEMORY = 40e6  # bytes of open nodes in one subtree, past which it goes depth first
NEARLY_WHOLE = 1.5  # a node is worth routing when its shares' squares fall less than this short of whole


@dataclass(frozen=True)
class Branch:
    """A node whose bound has been raised, with how often the relaxation chose each option there."""

    node: Node
    share: Array

    def __lt__(self, other: "Branch") -> bool:
        return self.node.bound < other.node.bound


def cutoff_for(cost: float, gap: float) -> float:
    """A bound at or above this is within the gap of the cost."""
    return cost - min(gap, 1.0) * abs(cost) * (1 - 1e-6)


class Subtree:
    """One thread's share of the open nodes."""

    def __init__(self, model: Model, bound: Bound, parts: list[Piece], gap: float) -> None:
        self.bound, self.parts, self.gap = bound, parts, gap
        self.open: list[Branch] = []
        self.best_cost, self.seconds = np.inf, 0.0
        self.found: Array | None = None
        self.costed: set[bytes] = set()
        self.floor = np.inf  # the least bound of the nodes closed
        self.nodes = self.passes = self.overhead = 0
        # What branching has gained for each unit of share moved: [down, up] x [each option, then the count].
        self.gains, self.trials = np.zeros((2, 2, len(model.allowed) + 1))
        network = model.network
        self.plant, self.idle = network.options["plant"].copy(), network.plants["start"].copy()
        self.routing_work = 200_000 * len(network.blocks) * (
            1 + 3 * model.materials.rate.shape[1]
        ) + 500 * len(network.quantity)

    @property
    def work(self) -> int:
        return self.bound.work + self.overhead

    @property
    def cutoff(self) -> float:
        return cutoff_for(self.best_cost, self.gap)

    def lower_bound(self) -> float:
        return min(
            self.floor, float(self.bound.climb["dropped"]), *(b.node.bound for b in self.open), self.best_cost
        )

    def explore(self, work: float, model: Model, clock: Clock) -> "Subtree":
        until, started, ascend = self.work + work, time.perf_counter(), self.bound.climber(model)
        deep: list[Branch] = []
        most = MEMORY / (4 * len(self.bound.ascent.centre) + 5 * len(self.plant) + 1000)
        heapq.heapify(self.open)
        while (deep or (self.open and self.work < until)) and not clock.expired():
            branch = deep.pop() if deep else heapq.heappop(self.open)
            try:
                children = self.split(branch, ascend, model, clock)
            except OutOfTime:
                deep.append(branch)
                break
            if len(self.open) > most and self.work < until:
                deep += sorted(children, reverse=True)
            else:
                for child in children:
                    heapq.heappush(self.open, child)
        self.open += deep
        self.seconds += time.perf_counter() - started
        return self

    def split(self, branch: Branch, ascend: Ascend, model: Model, clock: Clock) -> list[Branch]:
        node = branch.node
        if node.bound >= self.cutoff:
            self.floor = min(self.floor, node.bound)
            return []
        if np.count_nonzero(node.allowed) == len(self.idle):
            self.try_selection(np.flatnonzero(node.allowed), model, clock)
            return []
        if branch.share @ branch.share > len(self.idle) - NEARLY_WHOLE:
            self.try_selection(likeliest(model, branch.share * node.allowed + node.allowed), model, clock)
        share, opened = self.shares(branch)
        choice = self.choose(node, share)
        if choice < len(self.plant):
            without, only = node.allowed.copy(), node.allowed & (self.plant != self.plant[choice])
            without[choice], only[choice] = False, True
            halves = replace(node, allowed=without), replace(node, allowed=only)
        else:
            halves = replace(node, most_open=opened), replace(node, least_open=opened + 1)
        children = []
        for side, half in enumerate(halves):
            child = self.raise_bound(half, ascend, clock)
            moved = max(1 - share[choice] if side else share[choice], 0.05)
            self.gains[side, choice] += (min(child.node.bound, self.best_cost) - node.bound) / moved
            self.trials[side, choice] += 1
            if child.node.bound < self.cutoff:
                children.append(child)
            else:
                self.floor = min(self.floor, child.node.bound)
        return children

    def shares(self, branch: Branch) -> tuple[Array, int]:
        """Each option's share, then the fraction in the number of open plants; and that number."""
        opened, fraction = divmod(len(self.idle) - branch.share[self.idle].sum(), 1)
        return np.append(branch.share, fraction), int(opened)

    def choose(self, node: Node, share: Array) -> int:
        """The split that promises most on both sides, by what the same split has gained before."""
        choices = np.bincount(self.plant, node.allowed)[self.plant]
        free = node.allowed & (choices > 1)
        free[self.idle[choices[self.idle] == 2]] = False  # the same split as its one variant's
        opened = len(self.idle) - share[self.idle].sum()
        free = np.append(
            free, node.least_open + 0.1 < opened < node.most_open - 0.1 and 0.1 < share[-1] < 0.9
        )
        tried = self.trials > 0
        rate = self.gains / np.maximum(self.trials, 1)
        usual = (
            rate.sum(1, keepdims=True) / np.maximum(tried.sum(1, keepdims=True), 1) if tried.any() else 1.0
        )
        rate = np.where(tried, rate, 1.5 * usual) + 0.02 * usual
        score = rate[0] * share * rate[1] * (1 - share)
        if not tried[0, -1]:
            score[-1] = np.inf
        return int(np.argmax(np.where(free, score, -np.inf)))

    def raise_bound(self, node: Node, ascend: Ascend, clock: Clock) -> Branch:
        """Climb while the bound rises fast enough to matter."""
        bound, cutoff = self.bound, self.cutoff
        room = max(self.best_cost - node.bound, 1e-9 * abs(self.best_cost))
        target = self.best_cost + 0.3 * room
        bound.start(node, stride=0.3, patience=3, growth=1.1)
        value, before = ascend(10, target, cutoff), -np.inf
        for _ in range(8):
            if value >= cutoff or value - before < 0.15 * (cutoff - value) or clock.expired():
                break
            before, value = value, ascend(10, target, cutoff)
        self.nodes, self.passes = self.nodes + 1, self.passes + int(bound.climb["passes"]) + 1
        self.overhead += 60_000
        allowed, price = bound.state.allowed.copy(), bound.ascent.centre.astype(np.float32)
        raised = Node(max(value, node.bound), allowed, node.least_open, node.most_open, price)
        return Branch(raised, bound.ascent.share.astype(np.float32))

    def try_selection(self, selection: Array, model: Model, clock: Clock) -> None:
        if selection.tobytes() in self.costed or not model.within_limits(selection):
            return
        cost = total_cost(model, selection, route(model, selection, self.parts, clock))
        self.costed.add(selection.tobytes())
        self.overhead += self.routing_work
        if cost < self.best_cost:
            self.best_cost, self.found = cost, selection
