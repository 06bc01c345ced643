"""Selections without a program: rounded from shares, and mended until they meet some rows."""

from dataclasses import replace

import numpy as np

from ..model.arrays import TOLERANCE, Array, Model
from .rows import Row

MENDING_WORK = 5e7  # cells of the rows that one mending may look at
ROUND_WORK = 1000  # what a round costs beside its cells
HELPS = 1e-9  # of what is broken: less is only rounding
DEAREST = 1e100  # stands in for an infinite cost, so that costs can be subtracted
TRIED_FOR_EACH = 2  # changes tried for each neighbour wanted, since some cannot be mended


def likeliest(model: Model, share: Array) -> Array:
    """Each plant's option with the largest share."""
    return np.lexsort((-share, model.market.options["plant"]))[model.market.plants["start"]]


def mend(model: Model, start: Array, rows: list[Row], cost: Array) -> tuple[Array, bool]:
    """Make the changes that mend most for their cost. Also says whether the rows hold in the end."""
    selection, plant, cost = start.copy(), model.market.options["plant"], np.minimum(cost, DEAREST)
    use = np.array([row.use for row in rows]).reshape(len(rows), len(cost)).T
    limit = np.array([row.limit + TOLERANCE * abs(row.limit) for row in rows])
    size = np.where(abs(use).max(0, initial=0) > 0, abs(use).max(0, initial=0), 1.0)
    for _ in range(int(MENDING_WORK / (use.size + ROUND_WORK)) + 1):
        excess = use[selection].sum(0) - limit
        broken = (np.maximum(excess, 0) / size).sum()
        after = np.maximum(excess + use - use[selection[plant]], 0) / size
        mended = np.where(model.allowed, broken - after.sum(1), 0)
        helpful = np.flatnonzero(mended > HELPS * broken)
        if not len(helpful):
            break
        option = helpful[np.argmin((cost - cost[selection[plant]])[helpful] / mended[helpful])]
        selection[plant[option]] = option
    return selection, bool((use[selection].sum(0) <= limit).all())


def neighbours(model: Model, selection: Array, rows: list[Row], regret: Array, count: int) -> list[Array]:
    """Selections that make one of the most promising changes, and mend what it breaks at other plants."""
    plant, found = model.market.options["plant"], {}
    others = np.setdiff1d(np.flatnonzero(model.allowed), selection)
    for option in others[np.argsort(regret[others], kind="stable")][: TRIED_FOR_EACH * count]:
        changed = np.where(np.arange(len(selection)) == plant[option], option, selection)
        held = replace(model, allowed=model.allowed & (plant != plant[option]))
        mended, holds = mend(held, changed, rows, regret)
        if holds:
            found[mended.tobytes()] = mended
    return list(found.values())[:count]
