"""When a bound is good enough: within the gap, once it is rounded up where costs are whole."""

import math
from dataclasses import dataclass

from ...cutoff import cutoff_for

CLEAR, LARGEST = (
    1e-3,
    1e11,
)  # a bound rounds up only when this far past a whole number, which doubles can tell


@dataclass(frozen=True)
class Goal:
    gap: float
    whole_costs: bool

    def rounded(self, bound: float) -> float:
        if self.whole_costs and abs(bound) < LARGEST:
            return max(bound, float(math.ceil(bound - CLEAR)))
        return bound

    def cutoff(self, cost: float) -> float:
        """A bound at or above this is, when rounded, within the gap of the cost."""
        needed = cutoff_for(cost, self.gap)
        if self.whole_costs and abs(needed) < LARGEST - 1:
            return min(needed, math.ceil(needed) - 1 + 2 * CLEAR)
        return needed
