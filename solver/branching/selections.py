"""Branching on selections: on whether a plant takes an option, or on how many plants of a count are open.

The subjects are numbered: each option, and then each count. Diving looks for incumbents on the way.
"""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..common.arrays import Array
from ..common.candidates import Candidate, InDoubt
from ..common.clock import Clock
from ..common.options import Options
from ..lagrangian.dual import Node, StepRule
from ..lagrangian.root import Root
from .pseudocosts import Pseudocosts, Split
from .tree import Brancher, Explorer, Tree

UNDECIDED = 0.1  # a count this far from whole is worth a split
OVERSHOOT = 0.3  # steps aim past the incumbent by this share of the node's gap, or they die out early
LEAST_GAP = 1e-9  # relative, so that there is always a step to take
LEAST_ROUNDS = 2
SURE = 0.95  # in a dive, a variant with this share is fixed with no ascent of its own


class Policy(NamedTuple):
    """How hard a path works at a node. It starts from its parent's prices, so its ascent is short."""

    rule: StepRule
    inherited: float  # the weight of the parent's direction and shares
    passes: int  # in a round
    most_rounds: int
    worthwhile: float  # a round must close this share of what is left, or splitting is the quicker way
    least_aim: float  # of the cost: steps aim at least this far past the incumbent
    nearly_whole: float  # a node is routed when its shares' squares fall less than this short of whole
    diving: float  # the share of the work for dives, divided by the number in a row that have failed
    node_work: int  # steps that Python takes
    counts_first: bool  # whether a count is split before anything else has been tried


class SelectionBrancher(Brancher):
    policy: ClassVar[Policy]

    def __init__(self) -> None:
        self.routed: dict[bytes, float] = {}  # each selection's cost, or -infinity if that is in doubt
        self.dived, self.failed_dives = 0, 0  # the work in dives, and how many in a row found nothing

    @abstractmethod
    def stakes(self, model: Any) -> Array:
        """[subject]: what an untried split is expected to gain, in any unit."""

    @abstractmethod
    def route(self, selection: Array, model: Any, clock: Clock) -> tuple[float, Candidate, int]:
        """Its cost, which is infinite unless it is a plan, its candidate, and the work."""

    def plant(self, root: Root, model: Any) -> tuple[Node, Pseudocosts]:
        self.relaxation, self.cuts, self.routed = root.relaxation, root.cuts, {}
        node = replace(root.node, allowed=root.node.allowed & model.undominated)
        return node, Pseudocosts(len(node.allowed) + node.counts.shape[1])

    def explorer(self, tree: Tree, model: Any, clock: Clock) -> Explorer:
        return SelectionExplorer(self, tree, model, clock)


class SelectionExplorer(Explorer):
    def __init__(self, brancher: SelectionBrancher, tree: Tree, model: Any, clock: Clock) -> None:
        self.brancher, self.tree, self.model, self.clock = brancher, tree, model, clock
        self.policy, self.stakes = brancher.policy, brancher.stakes(model)
        self.dual = brancher.relaxation.dual(model)
        self.dual.price_cuts(brancher.cuts)
        self.options, choice = self.dual.options, self.dual.choice
        self.count_of = choice.plants["count"][self.options.plant]

    def size(self, node: Node) -> int:
        """A single for each price, and a single and a flag for each option."""
        return 4 * len(node.price) + 5 * len(node.share)

    def split(self, node: Node) -> Split | None:
        brancher, plants = self.brancher, len(self.options.first)
        diving = self.policy.diving * self.tree.work / (1 + brancher.failed_dives)
        if self.policy.diving and brancher.dived <= diving:
            self.dive(node)
        if np.count_nonzero(node.allowed) == plants:
            self.close_leaf(node, self.try_rounding(node))
            return None
        if (node.share**2).sum() > plants - self.policy.nearly_whole:
            self.try_rounding(node)
        return self.best_split(node)

    def tightened(self, node: Node) -> Node:
        """After its ascent, by anything stronger than the ascent that a path has."""
        return node

    def best_split(self, node: Node) -> Split:
        options, pseudocosts = self.options, self.tree.pseudocosts
        opened = np.bincount(self.count_of, node.share * self.dual.choice.counted, node.counts.shape[1])
        share = np.r_[node.share, opened % 1]
        score = pseudocosts.scores(slice(None), share, self.stakes)
        if self.policy.counts_first:
            score[len(options) :][pseudocosts.trials[0, len(options) :] == 0] = np.inf
        choices = options.choices(node.allowed)
        free = node.allowed & (choices > 1)
        free[options.first[choices[options.first] == 2]] = False  # the same split as its one variant's
        inside = (node.counts[0] < opened) & (opened < node.counts[1])
        possible = np.r_[free, inside & (abs(opened % 1 - 0.5) < 0.5 - UNDECIDED)]
        subject = int(np.argmax(np.where(possible, score, -np.inf)))
        return Split(subject, float(share[subject]), halves(node, subject, opened, options.plant))

    def bounded(self, node: Node) -> tuple[float, Node]:
        """Ascend while the bound rises fast enough to matter."""
        tree, dual, policy = self.tree, self.dual, self.policy
        cost, cutoff, began = tree.incumbent_cost, tree.cutoff, dual.work
        target = (
            cost + OVERSHOOT * max(cost - node.bound, LEAST_GAP * abs(cost)) + policy.least_aim * abs(cost)
        )
        before = dual.start_below(node, policy.rule, policy.inherited, cutoff)
        for done in range(policy.most_rounds):
            slow = done >= LEAST_ROUNDS and dual.bound - before <= policy.worthwhile * (cutoff - dual.bound)
            if dual.bound >= cutoff or slow or self.clock.expired():
                break
            before = dual.bound
            dual.ascend(policy.passes, target, cutoff)
        tree.nodes += 1
        tree.passes += int(dual.progress["passes"]) + 1
        tree.work += dual.work - began + policy.node_work
        tree.pruned = min(tree.pruned, float(dual.choice.summary[0]["fixed"]))
        price, share = dual.volume.centre.astype(np.float32), dual.choice.share.astype(np.float32)
        raised = Node(max(dual.bound, node.bound), dual.choice.allowed.copy(), node.counts, price, share)
        raised = self.tightened(raised) if raised.bound < cutoff else raised
        return raised.bound, raised

    def dive(self, node: Node) -> None:
        """Fix the likeliest variants, a few at a time, with no way back."""
        tree, brancher = self.tree, self.brancher
        began, cost = tree.work, tree.incumbent_cost
        while node.bound < tree.cutoff and not self.clock.expired():
            if (below := narrowed(self.options, node)) is None:
                self.try_rounding(node)
                break
            _, node = self.bounded(below)
        brancher.dived += tree.work - began
        brancher.failed_dives = 0 if tree.incumbent_cost < cost else brancher.failed_dives + 1

    def try_rounding(self, node: Node) -> float:
        """Route the node's likeliest selection."""
        selection, routed = self.options.likeliest((node.share + 1) * node.allowed), self.brancher.routed
        if (key := selection.tobytes()) not in routed:
            try:
                routed[key], candidate, work = self.brancher.route(selection, self.model, self.clock)
                self.keep(routed[key], candidate)
            except InDoubt:
                routed[key], work = -np.inf, self.policy.node_work
            self.tree.work += work
        return routed[key]

    def keep(self, cost: float, candidate: Candidate) -> None:
        self.tree.keep(cost, candidate)

    def close_leaf(self, node: Node, cost: float) -> None:
        """One that is in doubt is set aside with its bound, and the rest of the tree goes on."""
        self.tree.pruned = min(self.tree.pruned, node.bound if cost == -np.inf else cost)


def halves(node: Node, subject: int, opened: Array, plant: Array) -> tuple[Node, Node]:
    """Without the option and with it, or with fewer plants open and with more."""
    if subject < len(plant):
        without, only = node.allowed.copy(), node.allowed & (plant != plant[subject])
        without[subject], only[subject] = False, True
        return replace(node, allowed=without), replace(node, allowed=only)
    count = subject - len(plant)
    fewer, more = node.counts.copy(), node.counts.copy()
    fewer[1, count], more[0, count] = int(opened[count]), int(opened[count]) + 1
    return replace(node, counts=fewer), replace(node, counts=more)


def narrowed(options: Options, node: Node) -> Node | None:
    """With the sure variants fixed, and the likeliest of the rest. None if no other is in doubt."""
    free = node.allowed & (options.variant >= 0) & (options.choices(node.allowed) > 1)
    fixed = free & (node.share >= SURE)
    doubt = node.share * (free & (options.choices(fixed) == 0))
    if doubt.max(initial=0) <= 1 - SURE:
        return None
    fixed[doubt.argmax()] = True
    return replace(node, allowed=fixed | (node.allowed & (options.choices(fixed) == 0)))
