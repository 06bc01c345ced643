"""Branch and bound on variants and then on links, lowest bound first, with annealing for its plans."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_matrix

from ...branching.pseudocosts import Pseudocosts, Split
from ...branching.tree import Brancher, Explorer, Tree
from ...common.arrays import Array
from ...common.candidates import Candidate
from ...common.clock import Clock
from ...lagrangian.dual import StepRule
from ...lagrangian.root import Root
from ..model.building import Model
from ..model.groups import reduced_costs
from ..model.packing import Packing
from ..sourcing.annealing import Annealed, Choices, annealed
from .dual import CLOSED, OPEN, PackingDual, PackingNode, best_pick, first_node, halves, tightened
from .knapsack_kernel import new_knapsack

NODE_WORK, LINK_WORK = 350_000, 80  # steps that a node costs in Python: in all, and for each link
BEYOND = 0.3  # steps aim past the best plan by this share of the node's gap,
AIM = 0.02  # but never more than this share of the cost above the bound
PLANNING, PLUNGING = 0.33, 0.15  # the most of the work that goes to single selections, and to plunges
ROOT_ROUNDS = 3  # the least in one job


@dataclass(frozen=True)
class Effort:
    rule: StepRule
    passes: int  # in a round
    rounds: int
    worthwhile: float  # a round must close this share of the way to the target, or the ascent ends


# Every node starts from the root's prices, so the root ascends with care and the others in haste.
CAREFUL = StepRule(step_size=0.1, patience=10, growth=1.15, blend=0.1, averaged=100)
HASTY = StepRule(step_size=0.3, patience=5, growth=1.15, blend=0.2, averaged=50)
ROOT = Effort(CAREFUL, passes=50, rounds=40, worthwhile=0.005)
NODE = Effort(HASTY, passes=20, rounds=10, worthwhile=0.1)
SELECTION = Effort(HASTY, passes=30, rounds=10, worthwhile=0.05)  # a little longer: its rents guide annealing


@dataclass(frozen=True)
class Selection:
    """A selection whose bound is below the best plan."""

    bound: float
    status: Array
    price: Array
    tries: int = 0


def group_prices(model: Model, price: Array) -> Array:
    """What each group's demands come to at these prices."""
    form, groups = model.form, model.groups
    demand, lane = np.unique(form.demand_of(groups.lanes), return_index=True)
    return np.bincount(groups.group[groups.link[lane]], price[demand] * form.high[demand])


class PackingBrancher(Brancher):
    def __init__(self, seed: list[int], favourite: Array | None) -> None:
        """`favourite` is a selection to try first."""
        self.seed, self.favourite = seed, favourite
        self.prospects: dict[bytes, Selection] = {}
        self.tried: dict[bytes, None] = {}  # in order, so that a checkpoint is always the same
        self.annealings = self.planning = 0  # the second is a part of the tree's work

    def plant(self, root: Root, model: Model) -> tuple[PackingNode, Pseudocosts]:
        """The groups' prices begin at the split problem's."""
        packing = model.packing
        assert packing
        price = root.node.price if root.node.bound < np.inf else model.first_prices
        return first_node(packing, group_prices(model, price)), Pseudocosts(
            len(packing.option) + packing.groups
        )

    def explorer(self, tree: Tree, model: Model, clock: Clock) -> Explorer:
        explorer = PackingExplorer(self, tree, model, clock)
        if self.favourite is not None:
            status = np.where(np.isin(explorer.packing.option, self.favourite), OPEN, CLOSED)
            explorer.try_selection(Selection(-np.inf, status, tree.open[0].node.price))
            self.favourite = None
        return explorer

    def pool(self, branchers: list[Self]) -> None:
        prospects = {key: prospect for own in branchers for key, prospect in own.prospects.items()}
        ranked = sorted(prospects.items(), key=lambda pair: pair[1].bound)
        tried = {key: None for own in branchers for key in own.tried}
        for number, own in enumerate(branchers):
            own.prospects, own.tried = dict(ranked[number :: len(branchers)]), dict(tried)

    def most_promising(self, cutoff: float) -> Selection | None:
        """By how far its bound is below the cutoff, for each try. It is taken out, as are the hopeless."""
        hopeful = self.prospects = {key: own for key, own in self.prospects.items() if own.bound < cutoff}
        promise = {key: (cutoff - own.bound) / (1 + own.tries) for key, own in hopeful.items()}
        return hopeful.pop(max(promise, key=promise.__getitem__)) if hopeful else None


class PackingExplorer(Explorer):
    plunging = PLUNGING

    def __init__(self, brancher: PackingBrancher, tree: Tree, model: Model, clock: Clock) -> None:
        assert model.packing
        self.brancher, self.tree, self.model, self.packing, self.clock = (
            brancher,
            tree,
            model,
            model.packing,
            clock,
        )
        self.knapsack = new_knapsack(max(self.packing.groups, len(self.packing.option)))

    def size(self, node: PackingNode) -> int:
        return 4 * len(node.links) + 8 * self.packing.groups

    def plunges_into(self, node: PackingNode) -> bool:
        """A plunge follows the variants that are opened, and links too while there is no plan."""
        return node.pick is not None and (node.pick.link < 0 or self.tree.incumbent_cost == np.inf)

    def split(self, node: PackingNode) -> Split:
        if node.pick is None:
            return Split(-1, 0.0, (node,))
        return Split(node.pick.subject, node.pick.share, halves(self.packing, node, node.pick))

    def bounded(self, node: PackingNode) -> tuple[float, PackingNode | None]:
        tree, packing, effort = self.tree, self.packing, NODE if node.pick else ROOT
        tree.nodes += 1
        if not (dual := self.ascended(node, effort)) or tree.prunes(dual.bound):
            return tree.cutoff, None
        # A large root ascends on in the next job, so that its first plans need not wait for it.
        rising = dual.bound - node.bound > ROOT.worthwhile * (self.target(dual) - dual.bound)
        unfinished = effort is ROOT and rising and tree.work >= tree.until
        dual.weigh()
        self.look_for_plans(dual)
        reduced, fixed = dual.below(tree.cutoff)
        tree.prunes(fixed)
        if tree.prunes(dual.bound) or not (left := tightened(packing, reduced)):
            return tree.cutoff, None
        if pick := best_pick(packing, left, dual, tree.pseudocosts):
            return min(left.bound, tree.cutoff), replace(left, pick=None if unfinished else pick)
        variants = np.flatnonzero(left.status == OPEN)
        self.keep(packing.fixed_cost[variants].sum() + packing.cost[left.links].sum(), variants, left.links)
        return min(left.bound, tree.cutoff), None

    def keep(self, cost: float, variants: Array, links: Array) -> None:
        if cost < self.tree.incumbent_cost:
            packing, selection = self.packing, self.model.form.options.first.copy()
            selection[packing.plant[variants]] = packing.option[variants]
            barred = self.model.groups.barred(packing.plant_link[links])
            self.tree.keep(float(cost), Candidate(selection, None, barred))

    def target(self, dual: PackingDual) -> float:
        size = max(abs(dual.volume.centre[: self.packing.groups]).sum(), abs(dual.bound))
        return dual.bound + min((1 + BEYOND) * (self.tree.cutoff - dual.bound), AIM * size or np.inf)

    def ascended(self, node: PackingNode, effort: Effort) -> PackingDual | None:
        """Ascend while the bound rises fast enough to matter. None if the node holds no plan."""
        tree, sack = self.tree, self.knapsack.sack[0]
        tree.work += NODE_WORK + LINK_WORK * len(node.links)
        if not (tight := tightened(self.packing, node)):
            return None
        dual = PackingDual(self.packing, tight, self.knapsack, effort.rule)
        cutoff = tree.cutoff
        dual.ascend(1, 0.0, cutoff)
        for done in range(effort.rounds):
            paused = effort is ROOT and done >= ROOT_ROUNDS and tree.work + sack["work"] >= tree.until
            if dual.bound >= cutoff or paused or self.clock.expired():
                break
            before, target = dual.bound, self.target(dual)
            gained = dual.ascend(effort.passes, target, cutoff) - before
            if done and gained < effort.worthwhile * (target - dual.bound):
                break
        tree.passes += int(dual.progress["passes"])
        tree.work += int(sack["work"])
        sack["work"] = 0
        return dual

    def look_for_plans(self, dual: PackingDual) -> None:
        """Try the selection that the node favours, or if that is old, the most promising one again."""
        tree, brancher, before = self.tree, self.brancher, self.tree.work
        if brancher.planning > PLANNING * tree.work:
            return
        status = favoured_status(self.packing, dual)
        if key_of(status) not in brancher.tried:
            self.try_selection(Selection(-np.inf, status, dual.volume.centre))
        elif prospect := brancher.most_promising(tree.cutoff):
            self.try_selection(prospect)
        brancher.planning += tree.work - before

    def try_selection(self, prospect: Selection) -> None:
        brancher, packing, status = self.brancher, self.packing, prospect.status
        brancher.tried[key_of(status)] = None
        node = PackingNode(prospect.bound, status, np.flatnonzero(status[packing.variant]), prospect.price)
        if not (dual := self.ascended(node, SELECTION)) or dual.bound >= self.tree.cutoff:
            return
        dual.weigh()
        brancher.annealings += 1
        seed = int(np.random.SeedSequence([*brancher.seed, brancher.annealings]).generate_state(1)[0])
        found = annealed_plan(packing, dual, prospect.tries, seed, self.clock)
        self.tree.work += found.work
        self.keep(found.cost, dual.variants, found.links)
        brancher.prospects[key_of(status)] = Selection(
            dual.bound, status, dual.volume.centre, prospect.tries + 1
        )


def key_of(status: Array) -> bytes:
    return np.packbits(status).tobytes()


def favoured_status(packing: Packing, dual: PackingDual) -> Array:
    """A weighed node's choice at its best prices. Of two variants of one plant, the larger stays."""
    favoured = dual.variants[dual.relaxed.variants["favoured"] > 0]
    favoured = favoured[np.argsort(-packing.room[favoured], kind="stable")]
    status = np.full_like(dual.node.status, CLOSED)
    status[favoured[np.unique(packing.plant[favoured], return_index=True)[1]]] = OPEN
    return status


def annealed_plan(packing: Packing, dual: PackingDual, tries: int, seed: int, clock: Clock) -> Annealed:
    """For a weighed node whose variants are all open. It may use any of their links, in the node or not."""
    links, choices = choices_of(packing, dual)
    share = np.zeros(len(packing.cost))
    share[dual.links] = dual.relaxed.share
    share[dual.settled] = 1.0
    most_used_first = np.lexsort((choices.reduced_cost, -share[links], choices.group))
    start = most_used_first[np.searchsorted(choices.group, np.arange(packing.groups))]
    found = annealed(choices, start, tries, seed, clock)
    return Annealed(found.cost + packing.fixed_cost[dual.variants].sum(), links[found.links], found.work)


def choices_of(packing: Packing, dual: PackingDual) -> tuple[Array, Choices]:
    """The links of the dual's variants, group by group, with reduced costs at the knapsacks' rents."""
    chosen, rent = dual.variants, dual.relaxed.variants["rent"]
    place = np.full(len(packing.option), -1)
    place[chosen] = np.arange(len(chosen))
    links = np.flatnonzero(place[packing.variant] >= 0)
    links = links[np.argsort(packing.group[links], kind="stable")]
    group, cost, weight = packing.group[links], packing.cost[links], packing.weight[links]
    plant = place[packing.variant[links]]
    reduced_cost = reduced_costs(cost + rent[plant] * weight, group)
    loads = csr_matrix((weight, plant, np.arange(len(links) + 1)), (len(links), len(chosen)))
    return links, Choices(group, plant, cost, reduced_cost, loads, packing.room[chosen], rent)
