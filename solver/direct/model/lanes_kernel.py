"""Loops over the lanes of some sites, whose ranges run from `first` to `last`."""

import numpy as np

from ...common.arrays import Array
from ...machine_code.jit import kernel


@kernel
def spread_lanes(
    first: Array, last: Array, customer: Array, cost: Array, discount: float, matrix: Array
) -> None:
    """Write each site's discounted freights into its row."""
    for row in range(len(first)):
        for lane in range(first[row], last[row]):
            matrix[row, customer[lane]] = cost[lane] * discount


@kernel
def raise_to_best_gain(
    first: Array, last: Array, customer: Array, cost: Array, discount: float, price: Array, best: Array
) -> None:
    """The most that each site can get for a unit, after freight."""
    for row in range(len(first)):
        for lane in range(np.uint64(first[row]), np.uint64(last[row])):
            best[row] = max(best[row], price[customer[lane]] - cost[lane] * discount)
