"""Branch and bound on variants and then on links, lowest bound first, with annealing for its plans."""

import heapq
import time
from dataclasses import dataclass

import numpy as np

from ....clock import Clock
from ...form.arrays import Array
from .branching import halves
from .building import Packing
from .knapsack_kernel import new_knapsack
from .nodes import OPEN, Ascent, Node, Pace, tightened
from .plan_search import annealed_plan, favoured_status
from .tree import Branch, Packed, Prospect, Tree

MEMORY = 40e6  # bytes of open nodes in one tree, past which it goes depth first
NODE_BYTES = 1000  # of a node's Python objects, beside its links and prices
NODE_WORK, LINK_WORK = 350_000, 80  # steps that a node costs in Python: in all, and for each link
BEYOND = 0.3  # steps aim past the best plan by this share of the node's gap,
AIM = 0.02  # but never more than this share of the cost above the bound
PLANNING, PLUNGING = 0.33, 0.15  # the most of the work that goes to single selections, and to plunges
ROOT_ROUNDS = 3  # the least in one job


@dataclass(frozen=True)
class Effort:
    pace: Pace
    passes: int  # in a round
    rounds: int
    worthwhile: float  # a round must close this share of the way to the target, or the climb ends


# Every node starts from the root's prices, so the root climbs with care and the others in haste.
CAREFUL = Pace(stride=0.1, patience=10, blend=0.1)
HASTY = Pace(stride=0.3, patience=5, blend=0.2)
ROOT = Effort(CAREFUL, passes=50, rounds=40, worthwhile=0.005)
NODE = Effort(HASTY, passes=20, rounds=10, worthwhile=0.1)
SELECTION = Effort(HASTY, passes=30, rounds=10, worthwhile=0.05)  # a little longer: its rents guide annealing


class Explorer:
    """Lasts for one job."""

    def __init__(self, tree: Tree, packing: Packing, work: float, clock: Clock) -> None:
        self.tree, self.packing, self.clock = tree, packing, clock
        self.until = tree.work + work
        self.knapsack = new_knapsack(max(packing.groups, len(packing.option)))

    def explore(self) -> Tree:
        tree = self.tree
        started = time.perf_counter()
        deep: list[Branch] = []  # taken last in, first out, ahead of the open nodes
        heapq.heapify(tree.open)
        while (deep or tree.open) and tree.work < self.until and not self.clock.expired():
            plunging = bool(deep) or tree.plunging < PLUNGING * tree.work
            branch = deep.pop() if deep else heapq.heappop(tree.open)
            before = tree.work
            children = self.children(branch)
            if plunging:
                tree.plunging += tree.work - before
            if self.is_full(branch.node):
                deep += children
                continue
            if plunging and children and self.plunges_into(children[-1]):
                deep.append(children.pop())
            for child in children:
                heapq.heappush(tree.open, child)
        tree.open += deep
        tree.seconds += time.perf_counter() - started
        return tree

    def is_full(self, usual: Node) -> bool:
        size = 4 * len(usual.links) + 8 * self.packing.groups + NODE_BYTES
        return len(self.tree.open) * size > MEMORY

    def plunges_into(self, child: Branch) -> bool:
        """A plunge follows the variants that are opened, and links too while there is no plan."""
        return child.split is not None and (child.split.link < 0 or self.tree.best_cost == np.inf)

    def children(self, branch: Branch) -> list[Branch]:
        tree, node = self.tree, branch.node
        if tree.closes(node.bound):
            return []
        if branch.split is None:
            return self.bounded(node, ROOT)[1]
        children = []
        for side, half in enumerate(halves(self.packing, node, branch.split)):
            bound, kept = self.bounded(half, NODE)
            tree.gains.note(branch.split, side, max(min(bound, tree.cutoff) - node.bound, 0.0))
            children += kept
        return children

    def bounded(self, node: Node, effort: Effort) -> tuple[float, list[Branch]]:
        """The node's bound, and what is left of it to split."""
        tree, packing = self.tree, self.packing
        tree.nodes += 1
        if not (ascent := self.climbed(node, effort)) or tree.closes(ascent.bound):
            return np.inf, []
        # A large root climbs on in the next job, so that its first plans need not wait for it.
        rising = ascent.bound - node.bound > ROOT.worthwhile * (self.target(ascent) - ascent.bound)
        unfinished = effort is ROOT and rising and tree.work >= self.until
        ascent.weigh()
        self.look_for_plans(ascent)
        reduced, dropped = ascent.below(tree.cutoff)
        tree.closes(dropped)
        if tree.closes(ascent.bound) or not (left := tightened(packing, reduced)):
            return np.inf, []
        if split := tree.gains.choose(packing, left, ascent):
            return left.bound, [Branch(left, None if unfinished else split)]
        variants = np.flatnonzero(left.status == OPEN)
        cost = packing.fixed_cost[variants].sum() + packing.cost[left.links].sum()
        tree.keep(Packed(cost, variants, left.links))
        return left.bound, []

    def target(self, ascent: Ascent) -> float:
        size = max(abs(ascent.relaxed.centre[: self.packing.groups]).sum(), abs(ascent.bound))
        return ascent.bound + min((1 + BEYOND) * (self.tree.cutoff - ascent.bound), AIM * size or np.inf)

    def climbed(self, node: Node, effort: Effort) -> Ascent | None:
        """Climb while the bound rises fast enough to matter. None if the node holds no plan."""
        tree, sack = self.tree, self.knapsack.sack[0]
        tree.work += NODE_WORK + LINK_WORK * len(node.links)
        if not (tight := tightened(self.packing, node)):
            return None
        ascent = Ascent(self.packing, tight, self.knapsack, effort.pace)
        cutoff = tree.cutoff
        ascent.ascend(1, 0.0, cutoff)
        for done in range(effort.rounds):
            paused = effort is ROOT and done >= ROOT_ROUNDS and tree.work + sack["work"] >= self.until
            if ascent.bound >= cutoff or paused or self.clock.expired():
                break
            before, target = ascent.bound, self.target(ascent)
            gained = ascent.ascend(effort.passes, target, cutoff) - before
            if done and gained < effort.worthwhile * (target - ascent.bound):
                break
        tree.passes += int(ascent.climb["passes"])
        tree.work += int(sack["work"])
        sack["work"] = 0
        return ascent

    def look_for_plans(self, ascent: Ascent) -> None:
        """Try the selection that the node favours, or if that is old, the most promising one again."""
        tree, before = self.tree, self.tree.work
        if tree.planning > PLANNING * tree.work:
            return
        status = favoured_status(self.packing, ascent)
        if key_of(status) not in tree.tried:
            self.try_selection(Prospect(-np.inf, status, ascent.relaxed.centre))
        elif prospect := tree.most_promising():
            self.try_selection(prospect)
        tree.planning += tree.work - before

    def try_selection(self, prospect: Prospect) -> None:
        tree, packing, status = self.tree, self.packing, prospect.status
        tree.tried[key_of(status)] = None
        node = Node(prospect.bound, status, np.flatnonzero(status[packing.variant]), prospect.price)
        if not (ascent := self.climbed(node, SELECTION)) or ascent.bound >= tree.cutoff:
            return
        ascent.weigh()
        tree.annealings += 1
        seed = int(np.random.SeedSequence([*tree.seed, tree.annealings]).generate_state(1)[0])
        found = annealed_plan(packing, ascent, prospect.tries, seed, self.clock)
        tree.work += found.work
        tree.keep(Packed(found.cost, ascent.variants, found.links))
        again = Prospect(ascent.bound, status, ascent.relaxed.centre, prospect.tries + 1)
        tree.prospects[key_of(status)] = again


def key_of(status: Array) -> bytes:
    return np.packbits(status).tobytes()
