"""A packing node: propagation, its Lagrangian dual, reduced-cost fixing, and what it is split on."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...branching.pseudocosts import Pseudocosts
from ...common.arrays import Array
from ...lagrangian.dual import Ascent, StepRule, new_volume
from ..model.packing import Packing
from .knapsack_kernel import Knapsack
from .relaxation_kernel import VARIANT, Packer, ascend

CLOSED, FREE, OPEN = 0, 1, 2
RULE_METRIC = 10.0  # a rule's price bears on a whole variant, so it moves as fast as so many groups' do
IN_DOUBT = 0.05  # a share this far from whole
MOST_SHARE = 0.999  # so that a link that is always used still scores
LEAST_STAKE = 0.1  # of the mean fixed cost, added to each variant's, so that a free one has a stake too


class Pick(NamedTuple):
    """What a node is to be split on."""

    subject: int  # a variant, or the number of variants plus a group
    link: int  # -1 for a variant
    share: float


@dataclass(frozen=True)
class PackingNode:
    bound: float
    status: Array  # [variant]
    links: Array  # those that may still be used, in rising order
    price: Array  # of each group, then each priced rule
    pick: Pick | None = None  # none until the root's bound has been raised


def first_node(packing: Packing, price: Array) -> PackingNode:
    links = np.arange(len(packing.variant), dtype=np.int32)
    status = np.full(len(packing.option), FREE, np.int8)
    return PackingNode(-np.inf, status, links, np.r_[price, np.zeros(len(packing.priced))])


def tightened(packing: Packing, node: PackingNode) -> PackingNode | None:
    """A group with one link left is settled there, opens it, and takes its room. None if nothing fits."""
    status, links = node.status.copy(), node.links
    while True:
        variant, group, weight = packing.variant[links], packing.group[links], packing.weight[links]
        count = np.bincount(group, minlength=packing.groups)
        settled = count[group] == 1
        if not count.all() or not status[variant[settled]].all():
            return None
        status[variant[settled]] = OPEN
        opened = np.bincount(packing.plant, status == OPEN)[packing.plant]
        room = packing.room - np.bincount(variant, weight * settled, len(status))
        if opened.max() > 1 or room.min() < 0:
            return None
        status[(opened > 0) & (status == FREE)] = CLOSED
        kept = settled | (weight <= np.where(status == CLOSED, -1.0, room)[variant])
        if kept.all():
            break
        links = links[kept]
    for rules in (packing.leading, packing.priced):
        least = np.where(status == OPEN, rules.use, np.minimum(rules.use, 0) * (status == FREE)).sum(1)
        if (least > rules.limit).any():
            return None
    return PackingNode(node.bound, status, links, node.price)


class PackingDual(Ascent):
    """The relaxation of one tightened node, without its closed variants and its settled groups."""

    def __init__(self, packing: Packing, node: PackingNode, knapsack: Knapsack, rule: StepRule) -> None:
        self.packing, self.node, self.knapsack = packing, node, knapsack
        group = packing.group[node.links]
        unsettled = np.bincount(group) > 1
        self.links, self.settled = node.links[unsettled[group]], node.links[~unsettled[group]]
        self.variants = np.flatnonzero(node.status != CLOSED)
        # [link]: its variant's place in `variants`
        self.place = (np.cumsum(node.status != CLOSED) - 1)[packing.variant[self.links]]
        self.relaxed = Packer(
            limit=float(packing.leading.limit[0]),
            variants=self.variant_records(),
            group=packing.group[self.links],
            cost=packing.cost[self.links],
            weight=packing.weight[self.links],
            share=np.zeros(len(self.links)),
            packed=np.zeros(len(self.links) + 1, np.uint32),
            use=np.ascontiguousarray(packing.priced.use.T[self.variants]),
            need=np.concatenate([unsettled, -packing.priced.limit]),
        )
        metric = np.concatenate([unsettled * packing.metric, np.full(len(packing.priced), RULE_METRIC)])
        lowest = np.where(np.arange(len(metric)) < packing.groups, -np.inf, 0.0)
        super().__init__(new_volume(metric, lowest, np.full(len(metric), np.inf)))
        self.restart(node.price, rule)

    def run(self, passes: int) -> None:
        ascend(self.relaxed, self.knapsack, self.volume, passes)

    def variant_records(self) -> Array:
        """Settled groups are part of their variant's cost, and take from its room."""
        packing, variants, count = self.packing, self.variants, len(self.node.status)
        variant, home = packing.variant[self.links], packing.variant[self.settled]
        base = packing.fixed_cost + np.bincount(home, packing.cost[self.settled], count)
        room = packing.room - np.bincount(home, packing.weight[self.settled], count)
        table = np.zeros(len(variants), VARIANT)
        table["start"] = np.searchsorted(variant, variants)
        table["end"] = np.searchsorted(variant, variants, "right")
        table["free"] = self.node.status[variants] == FREE
        table["chosen"] = 1
        table["other_way"] = np.inf
        table["base"], table["room"] = base[variants], room[variants]
        table["size"] = packing.leading.use[0, variants]
        return table

    def weigh(self) -> None:
        """At the best prices: the bound with each variant open, with it closed, and with each link used.

        At its knapsack's rent a link has margin = price - cost - rent * weight. A filling gains at most the
        continuous optimum, less |margin| for each link that goes against its margin's sign. The bound rests
        on a gain that is `excess` below that optimum, so such a link raises it by |margin| - excess or more.
        """
        relaxed, variants, place = self.relaxed, self.relaxed.variants, self.place
        self.volume.trial[:] = self.volume.centre
        self.run(0)
        self.if_open = np.where(variants["favoured"], self.bound, variants["other_way"])
        self.if_closed = np.where(variants["favoured"], variants["other_way"], self.bound)
        self.margin = (
            self.volume.centre[relaxed.group] - relaxed.cost - variants["rent"][place] * relaxed.weight
        )
        beyond = np.maximum(abs(self.margin) - variants["excess"][place], 0)
        # Using a link also takes its group from every open variant that wanted it.
        lost = beyond * ((self.margin > 0) & (variants["free"][place] == 0))
        elsewhere = np.bincount(relaxed.group, lost)[relaxed.group] - lost
        self.if_used = self.if_open[place] + beyond * (self.margin < 0) + elsewhere

    def below(self, cutoff: float) -> tuple[PackingNode, float]:
        """After `weigh`: the node without what cannot be below the cutoff, and the least bound of that."""
        status = self.node.status.copy()
        status[self.variants[self.if_open >= cutoff]] = CLOSED
        status[self.variants[self.if_closed >= cutoff]] = OPEN
        links = np.sort(np.concatenate([self.settled, self.links[self.if_used < cutoff]]), kind="stable")
        node = PackingNode(max(self.bound, self.node.bound), status, links, self.volume.centre)
        bounds = np.concatenate([self.if_open, self.if_closed, self.if_used])
        return node, float(bounds[bounds >= cutoff].min(initial=np.inf))


def halves(packing: Packing, node: PackingNode, pick: Pick) -> tuple[PackingNode, PackingNode]:
    """Without the variant or link, and with it."""
    if pick.link < 0:
        without, opened = node.status.copy(), node.status.copy()
        without[pick.subject], opened[pick.subject] = CLOSED, OPEN
        return replace(node, status=without), replace(node, status=opened)
    others = node.links != pick.link
    rivals = others & (packing.group[node.links] == packing.group[pick.link])
    return replace(node, links=node.links[others]), replace(node, links=node.links[~rivals])


def best_pick(
    packing: Packing, node: PackingNode, dual: PackingDual, pseudocosts: Pseudocosts
) -> Pick | None:
    """`node` is the dual's, tightened. None if nothing is left to choose."""
    free = node.status[dual.variants] == FREE
    variants, share = dual.variants[free], dual.relaxed.variants["share"][free]
    group = packing.group[node.links]
    links = node.links[np.bincount(group)[group] > 1]
    if len(variants) and (not len(links) or (abs(share - 0.5) < 0.5 - IN_DOUBT).any()):
        stake = abs(packing.fixed_cost[variants])
        best = np.argmax(pseudocosts.scores(variants, share, stake + (LEAST_STAKE * stake.mean() or 1.0)))
        return Pick(int(variants[best]), -1, float(share[best]))
    if not len(links):
        return None
    group, share = packing.group[links], dual.relaxed.share[np.searchsorted(dual.links, links)]
    subjects = len(packing.option) + group
    best = np.argmax(pseudocosts.scores(subjects, np.clip(share, 0, MOST_SHARE), packing.metric[group]))
    return Pick(int(subjects[best]), int(links[best]), float(share[best]))
