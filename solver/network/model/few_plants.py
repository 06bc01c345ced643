"""First prices for a case in which few of the plants may open.

With a site in every town each customer's cheapest lane is free, and would give the prices no scale at all.
"""

import numpy as np

from ...common.arrays import Array
from ..form.arrays import Form
from .relaxing import Relaxed

SAMPLE = 1000  # lanes, for a median
LONGEST = 3  # medians: a dearer lane is more likely a planner's way to forbid it


def prices_with_few_plants(form: Form, relaxed: Relaxed, price: Array) -> Array:
    """On a plane, the nearest of n sites is about 1 / sqrt(n) of the mean distance away."""
    lanes, demands = form.columns["shipments"], form.rows["demand"].span
    shippers = np.flatnonzero(np.bincount(lanes.table["plant"], minlength=form.plants))
    most = relaxed.counts.ends[1]
    may_open = np.minimum(np.bincount(relaxed.counts.of_plant[shippers], minlength=len(most)), most).sum()
    # One more than there are, so that the prices have a scale even when every plant may open.
    further = max(may_open, 1) ** -0.5 - (len(shippers) + 1) ** -0.5

    raised = price.copy()
    raised[demands] += further * mean_detours(relaxed.lanes.demand, form.cost[lanes.span], demands.stop)
    return raised


def mean_detours(demand: Array, cost: Array, demands: int) -> Array:
    """[demand]: how much more its lanes cost than its cheapest one."""
    cheapest = np.full(demands, np.inf)
    np.minimum.at(cheapest, demand, cost)
    detour = cost - cheapest[demand]
    sample = detour[:: len(detour) // SAMPLE + 1]
    longest = LONGEST * np.median(sample[sample > 0]) if sample.any() else 0.0
    lanes = np.maximum(np.bincount(demand, minlength=demands), 1)
    return np.bincount(demand, np.minimum(detour, longest), demands) / lanes
