"""What the searches are told before each iteration."""

from dataclasses import dataclass

import numpy as np

from ..bound.root_bound import Root
from ..model.arrays import TOLERANCE, Array, Limits, Model
from ..routing.plan import Plan
from ..selection.mending import likeliest, mend
from ..selection.rows import Row, first_rows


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

    @property
    def has_plan(self) -> bool:
        return self.gap < np.inf


def as_limits(rows: list[Row], options: int) -> Limits:
    """With half the slack that a plan may take, so that rounding cannot make the search's plans fail."""
    use = np.array([row.use for row in rows]).reshape(len(rows), options)
    return Limits(use.T.copy(), np.array([row.limit + TOLERANCE / 2 * abs(row.limit) for row in rows]))


def make_guide(model: Model, root: Root, rows: list[Row], best: Plan | None, start: Array | None) -> Guide:
    """With no plan, mend `start`, or else the options that the bound chose most often."""
    node, ascent, demands = root.node, root.bound.ascent, len(model.customer)
    rents = [node.price[demands : demands + len(model.materials.supplies)]]
    if best:
        start, rents = best.selection, [*rents, (rents[0] + best.routing.rent) / 2, best.routing.rent]
    else:
        start = likeliest(model, (ascent.share + 1) * node.allowed) if start is None else start
        start, _ = mend(model, start, first_rows(model), ascent.regret)
    limits = as_limits(rows, len(node.allowed))
    gap, unmet = (best.cost - node.bound, best.routing.unmet.sum()) if best else (np.inf, np.inf)
    return Guide(start, gap, unmet, node.price[:demands], ascent.regret.copy(), node.allowed, rents, limits)
