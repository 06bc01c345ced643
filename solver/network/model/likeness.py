"""Which plants can stand in for each other: those that are cheap for the same customers or depots."""

import numpy as np

from ...common.arrays import Array
from ..form.arrays import Form

MOST_TARGETS = 3000  # demands and receipts: a sample is enough to tell which plants are near
MOST_PARTNERS = 100
GRADES = 15  # whole numbers keep the sums exact, and so the same on any processor


def partners_of(form: Form) -> Array:
    """[plant, rank]: the other plants, most alike first."""
    closeness = graded(*sampled_routes(form), form.plants)
    overlap = closeness @ closeness.T
    likeness = overlap / np.sqrt(np.diag(overlap) + 1)
    np.fill_diagonal(likeness, -1)
    ranked = np.argsort(-likeness, axis=1, kind="stable")
    return np.ascontiguousarray(ranked[:, : min(MOST_PARTNERS, form.plants - 1)])


def sampled_routes(form: Form) -> tuple[Array, Array, Array]:
    """The plant, target and cost of each lane and transfer to a sample of the targets."""
    shipments, transfers = form.columns["shipments"], form.columns["transfers"]
    plant = np.r_[shipments.table["plant"], transfers.table["origin"]].astype(int)
    cost = np.r_[form.cost[shipments.span], form.cost[transfers.span]]
    entry = np.r_[form.matrix.indptr[shipments.span], form.matrix.indptr[transfers.span] + 1]
    row = form.matrix.indices[entry]

    lots = np.random.default_rng(0).permutation(len(form.low))
    lots[np.bincount(row, minlength=len(lots)) == 0] = len(lots)  # rows that are no target come last
    target = np.argsort(np.argsort(lots))[row]
    kept = target < MOST_TARGETS
    return plant[kept], target[kept], cost[kept]


def graded(plant: Array, target: Array, cost: Array, plants: int) -> Array:
    """[plant, target]: the top grade for the cheapest route to the target, down to 1 for an average one."""
    least = np.full(MOST_TARGETS, np.inf)
    np.minimum.at(least, target, cost)
    extra = cost - least[target]
    usual = np.bincount(target, extra)[target] / np.bincount(target)[target]
    nearness = np.maximum(1 - extra / np.where(usual > 0, usual, 1), 0)
    closeness = np.zeros((plants, MOST_TARGETS))
    closeness[plant, target] = 1 + np.round(GRADES * nearness**2)
    return closeness
