"""The cutoff: the bound at which a node is pruned, given the incumbent, the gap, and whole costs."""

import math
from dataclasses import dataclass

INSIDE_GAP = 1 - 1e-6  # so that a gap which is worked out again from the cutoff is not just outside
LEAST_GAP = 5e-13  # nearer than this, a bound and a cost differ only by the order of their sums
NOISE = 1e-9  # relative: what a sum of prices may be out by


def noise(size: float) -> float:
    return NOISE * max(abs(size), 1)


@dataclass(frozen=True)
class Goal:
    gap: float
    whole_costs: bool = False  # every selection's cheapest plan costs a whole number
    ceiling: float = math.inf  # above any plan: the cutoff while there is no incumbent

    def rounded(self, bound: float) -> float:
        """With whole costs, a bound that is clearly past a whole number proves the next."""
        if self.whole_costs and math.isfinite(bound):
            return max(bound, float(math.ceil(bound - noise(bound))))
        return bound

    def cutoff(self, cost: float) -> float:
        """A bound at or above this is, when rounded, at least cost - gap * |cost|."""
        if cost == math.inf:
            return self.ceiling
        needed = cost - min(max(self.gap, LEAST_GAP), 1.0) * abs(cost) * INSIDE_GAP
        return min(needed, math.ceil(needed) - 1 + 2 * noise(cost)) if self.whole_costs else needed
