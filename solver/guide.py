"""What the searches are told before each iteration."""

from dataclasses import dataclass

import numpy as np

from .kernels.network import Array, Limits
from .method import Plan
from .model import TOLERANCE, Model
from .root import Root
from .rows import Row, first_rows
from .selection import likeliest, mend


@dataclass(frozen=True)
class Guide:
    start: Array  # a selection
    gap: float  # infinite unless `start` is a plan
    unmet: float  # by that plan
    v: Array
    regret: Array  # [option]
    allowed: Array
    rents: list[Array]  # taken in turn
    limits: Limits


def make_guide(model: Model, root: Root, rows: list[Row], best: Plan | None, start: Array | None) -> Guide:
    """With no plan, mend `start`, or else the options that the bound chose most often."""
    node, ascent, demands = root.node, root.bound.ascent, len(model.customer)
    rents = [node.price[demands : demands + len(model.materials.stocks)]]
    if best:
        start, rents = best.selection, [*rents, (rents[0] + best.routing.rent) / 2, best.routing.rent]
    else:
        start = likeliest(model, (ascent.share + 1) * node.allowed) if start is None else start
        start, _ = mend(model, start, first_rows(model), ascent.regret)
    use = np.array([row.use for row in rows]).reshape(len(rows), len(node.allowed))
    limits = Limits(use.T.copy(), np.array([row.limit + TOLERANCE / 2 * abs(row.limit) for row in rows]))
    gap, unmet = (best.cost - node.bound, best.routing.unmet.sum()) if best else (np.inf, np.inf)
    return Guide(start, gap, unmet, node.price[:demands], ascent.regret.copy(), node.allowed, rents, limits)
