"""A set of selections and assignments, what follows from its limits, and its bound."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Array, records
from ..model.packing import Packing
from .ascent_kernel import CLIMB, VARIANT, Packer, ascend
from .knapsack_kernel import Knapsack

CLOSED, FREE, OPEN = 0, 1, 2
RULE_METRIC = 10.0  # a rule's price bears on a whole variant, so it moves as fast as so many groups' do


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


@dataclass(frozen=True)
class Pace:
    step_size: float  # the share of the way to the target that a step tries to go
    patience: int  # failures before the step size is shortened
    blend: float  # the most weight of a new subgradient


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


class PackingDual:
    """The relaxation of one tightened node, without its closed variants and its settled groups."""

    def __init__(self, packing: Packing, node: PackingNode, knapsack: Knapsack, pace: Pace) -> None:
        self.packing, self.node, self.knapsack = packing, node, knapsack
        group = packing.group[node.links]
        unsettled = np.bincount(group) > 1
        self.links, self.settled = node.links[unsettled[group]], node.links[~unsettled[group]]
        self.variants = np.flatnonzero(node.status != CLOSED)
        # [link]: its variant's place in `variants`
        self.place = (np.cumsum(node.status != CLOSED) - 1)[packing.variant[self.links]]
        self.relaxed = self.relaxation(unsettled, pace)
        self.climb: Any = self.relaxed.climb[0]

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

    def relaxation(self, unsettled: Array, pace: Pace) -> Packer:
        packing, links = self.packing, self.links
        metric = np.concatenate([unsettled * packing.metric, np.full(len(packing.priced), RULE_METRIC)])
        return Packer(
            climb=records(CLIMB, 1, limit=packing.leading.limit[0], bound=-np.inf, **vars(pace)),
            variants=self.variant_records(),
            group=packing.group[links],
            cost=packing.cost[links],
            weight=packing.weight[links],
            share=np.zeros(len(links)),
            packed=np.zeros(len(links) + 1, np.uint32),
            use=np.ascontiguousarray(packing.priced.use.T[self.variants]),
            need=np.concatenate([unsettled, -packing.priced.limit]),
            metric=metric,
            centre=self.node.price.astype(float),
            price=np.zeros(len(metric)),
            subgradient=np.zeros(len(metric)),
            direction=np.zeros(len(metric)),
        )

    @property
    def bound(self) -> float:
        return float(self.climb["bound"])

    def ascend(self, passes: int, target: float, cutoff: float) -> float:
        self.climb["target"], self.climb["cutoff"] = target, cutoff
        ascend(self.relaxed, self.knapsack, passes)
        return self.bound

    def weigh(self) -> None:
        """At the best prices: the bound with each variant open, with it closed, and with each link used."""
        relaxed, variants, place = self.relaxed, self.relaxed.variants, self.place
        ascend(relaxed, self.knapsack, 0)
        self.if_open = np.where(variants["favoured"], self.bound, variants["other_way"])
        self.if_closed = np.where(variants["favoured"], variants["other_way"], self.bound)
        self.margin = relaxed.centre[relaxed.group] - relaxed.cost - variants["rent"][place] * relaxed.weight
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
        node = PackingNode(max(self.bound, self.node.bound), status, links, self.relaxed.centre)
        bounds = np.concatenate([self.if_open, self.if_closed, self.if_used])
        return node, float(bounds[bounds >= cutoff].min(initial=np.inf))
