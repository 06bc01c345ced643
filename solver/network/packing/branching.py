"""Branching on a variant or on a link: variants come first, while any is in doubt."""

from dataclasses import replace

import numpy as np

from ...branching.pseudocosts import Pseudocosts
from ..model.packing import Packing
from .dual import CLOSED, FREE, OPEN, PackingDual, PackingNode, Pick

IN_DOUBT = 0.05  # a share this far from whole
MOST_SHARE = 0.999  # so that a link that is always used still scores
LEAST_STAKE = 0.1  # of the mean fixed cost, added to each variant's, so that a free one has a stake too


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
