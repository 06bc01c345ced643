"""Which variant or link a node is split on, by what the same split has gained before."""

from dataclasses import dataclass, replace

import numpy as np

from ...form.arrays import Array
from .building import Packing
from .nodes import CLOSED, FREE, OPEN, Ascent, Node

IN_DOUBT = 0.05  # variants come before links while one's share is this far from whole
LEAST_MOVED = 0.05  # of a share, so that a gain from moving almost nothing is not taken as a huge rate
MOST_SHARE = 0.999  # so that a link that is always used still scores
CURIOSITY = 1.5  # an untried split is credited with so many times the usual gain, so that it gets tried
LEAST_RATE = 0.05  # of the usual gain, for each side: one that gained nothing must not hide the other
PRIOR = 1e-9  # of all stakes: before any trial, this makes the usual gain equal to the stake
LEAST_STAKE = 0.1  # of the mean fixed cost, added to each variant's, so that a free one has a stake too


@dataclass(frozen=True)
class Split:
    subject: int  # a variant, or the number of variants plus a group
    link: int  # -1 for a variant
    share: float


def halves(packing: Packing, node: Node, split: Split) -> tuple[Node, Node]:
    """Without the variant or link, and with it."""
    if split.link < 0:
        without, opened = node.status.copy(), node.status.copy()
        without[split.subject], opened[split.subject] = CLOSED, OPEN
        return replace(node, status=without), replace(node, status=opened)
    others = node.links != split.link
    rivals = others & (packing.group[node.links] == packing.group[split.link])
    return replace(node, links=node.links[others]), replace(node, links=node.links[~rivals])


class Gains:
    """What splitting has gained for each unit of share moved: [without, with] x [subject]."""

    def __init__(self, packing: Packing) -> None:
        self.total, self.trials = np.zeros((2, 2, len(packing.option) + packing.groups))

    def note(self, split: Split, side: int, gain: float) -> None:
        moved = 1 - split.share if side else split.share
        self.total[side, split.subject] += gain / max(moved, LEAST_MOVED)
        self.trials[side, split.subject] += 1

    def scores(self, subjects: Array, share: Array, stake: Array) -> Array:
        """An untried split is taken to gain in proportion to its stake."""
        trials = self.trials[:, subjects]
        tried = trials > 0
        rate = self.total[:, subjects] / np.maximum(trials, 1)
        prior = PRIOR * stake.sum()
        usual = (rate.sum(1) + prior) / ((tried * stake).sum(1) + prior)
        expected = usual[:, None] * stake
        rate = np.where(tried, rate, CURIOSITY * expected) + LEAST_RATE * expected
        return rate[0] * rate[1] * share * (1 - share)

    def choose(self, packing: Packing, node: Node, ascent: Ascent) -> Split | None:
        """`node` is the ascent's, tightened. None if nothing is left to choose."""
        free = node.status[ascent.variants] == FREE
        variants, share = ascent.variants[free], ascent.relaxed.variants["share"][free]
        group = packing.group[node.links]
        links = node.links[np.bincount(group)[group] > 1]
        in_doubt = (abs(share - 0.5) < 0.5 - IN_DOUBT).any()
        if len(variants) and (in_doubt or not len(links)):
            return self.best_variant(packing, variants, share)
        if len(links):
            return self.best_link(packing, links, ascent.relaxed.share[np.searchsorted(ascent.links, links)])
        return None

    def best_variant(self, packing: Packing, variants: Array, share: Array) -> Split:
        stake = abs(packing.fixed_cost[variants])
        best = np.argmax(self.scores(variants, share, stake + (LEAST_STAKE * stake.mean() or 1.0)))
        return Split(int(variants[best]), -1, float(share[best]))

    def best_link(self, packing: Packing, links: Array, share: Array) -> Split:
        group = packing.group[links]
        subjects = len(packing.option) + group
        best = np.argmax(self.scores(subjects, np.clip(share, 0, MOST_SHARE), packing.metric[group]))
        return Split(int(subjects[best]), int(links[best]), float(share[best]))
