"""The certified method for a packing problem: its own trees bound, search and prove."""

from functools import partial

import numpy as np

from .....schemas.outcome import Start
from .....schemas.settings import Settings
from ....clock import Clock
from ....method import ALTERNATIVES, Search
from ...bound.root import Root
from ...form.arrays import Array
from ...routing.exact import Candidate
from ..model import SourcedModel
from ..sourced import Sourced
from .building import Packing
from .explorer import Explorer
from .nodes import CLOSED, OPEN, whole_node
from .tree import Branch, Packed, Prospect, Tree, deal

OPENING_WORK = 4e8  # steps: enough to prove most small cases in the first iteration
SPLIT_BOUND = 0.1  # its share of the work until it settles. An auditor can check that bound from prices.


def packing_in(model: SourcedModel) -> Packing:
    assert model.packing is not None
    return model.packing


def group_prices(model: SourcedModel, price: Array) -> Array:
    """What each group's demands come to at these prices."""
    form, groups = model.form, model.groups
    demand, lane = np.unique(form.demand_of(groups.lanes), return_index=True)
    return np.bincount(groups.group[groups.link[lane]], price[demand] * form.high[demand])


def open_tree(
    root: Root, tree: Tree, favourite: Array | None, work: float, model: SourcedModel, clock: Clock
) -> tuple[Root, Tree]:
    """The groups' prices begin at the split problem's. `favourite` is a selection to try first."""
    root.climb(model.rules, SPLIT_BOUND * work, 2, model, clock)
    packing = packing_in(model)
    price = root.node.price if root.node.bound < np.inf else model.first_prices
    node = whole_node(packing, group_prices(model, price))
    explorer = Explorer(tree, packing, max(work, OPENING_WORK), clock)
    tree.open = [Branch(node, None)]
    if favourite is not None:
        status = np.where(np.isin(packing.option, favourite), OPEN, CLOSED)
        explorer.try_selection(Prospect(-np.inf, status, node.price))
    return root, explorer.explore()


def explore(tree: Tree, work: float, model: SourcedModel, clock: Clock) -> Tree:
    return Explorer(tree, packing_in(model), work, clock).explore()


class Packer(Sourced):
    def __init__(self, model: SourcedModel, settings: Settings, start: Start) -> None:
        super().__init__(model, settings, start)
        numbers = range(settings.searches)
        self.trees = [Tree(packing_in(model), settings.gap, [settings.seed, number]) for number in numbers]
        self.branched: dict[str, float] = {}  # the trees' work before this iteration
        self.favourite = None if start.selection is None else self.candidates[0].selection

    def count_work(self) -> dict[str, float]:
        counts = super().count_work()
        for name, figure in (("steps", "work"), ("passes", "passes"), ("bound_seconds", "seconds")):
            total = sum(getattr(tree, figure) for tree in self.trees)
            counts[name] += total - self.branched.get(name, 0)
            self.branched[name] = total
        return counts | {"nodes": sum(tree.nodes for tree in self.trees)}

    def judge(self) -> None:
        if self.trees[0].nodes:
            self.raise_bound(min(tree.lower_bound() for tree in self.trees))
        super().judge()

    def searches(self) -> list[Search]:
        self.iteration += 1
        work = self.work_in_iteration()
        if self.iteration == 1:
            opening = partial(open_tree, self.root, self.trees[0], self.favourite, work)
            return [Search("bound and first search", opening, self.keep_first_tree)]
        jobs = self.looking_for_any_plan()
        if not self.root.settled:
            climb = partial(self.root.climb, self.rules, SPLIT_BOUND * work, 1)
            jobs.append(Search("bound", climb, self.keep_root))
        deal(self.trees, self.best_cost)
        if not self.trees[0].open:  # Only rounding can leave a gap now.
            return jobs + self.proving(work)
        each = max(work, OPENING_WORK) / len(self.trees)
        return jobs + [
            Search(f"subtree {index + 1}", partial(explore, tree, each), partial(self.keep_tree, index))
            for index, tree in enumerate(self.trees)
        ]

    def keep_first_tree(self, opening: tuple[Root, Tree]) -> None:
        self.root, self.trees[0] = opening

    def keep_tree(self, index: int, tree: Tree) -> None:
        self.trees[index] = tree

    def propose(self) -> None:
        """The cheapest plan of each selection."""
        found = sorted((packed for tree in self.trees for packed in tree.found), key=lambda own: own.cost)
        distinct: dict[bytes, Packed] = {}
        for packed in found:
            distinct.setdefault(packed.variants.tobytes(), packed)
        for tree in self.trees:
            tree.found = []
        self.choose_among([*map(self.candidate_of, list(distinct.values())[:ALTERNATIVES])])

    def candidate_of(self, packed: Packed) -> Candidate:
        packing = packing_in(self.model)
        selection = self.model.form.options.first.copy()
        selection[packing.plant[packed.variants]] = packing.option[packed.variants]
        return Candidate(selection, None, self.model.groups.barred(packing.plant_link[packed.links]))
