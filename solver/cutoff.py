"""The bound at which branching may close a node."""

INSIDE_GAP = 1 - 1e-6  # so that a gap which is worked out again from the cutoff is not just outside


def cutoff_for(cost: float, gap: float) -> float:
    """A bound at or above this is within the gap of the cost."""
    return cost - min(gap, 1.0) * abs(cost) * INSIDE_GAP
