"""The continuous knapsack that both bounds solve: fill a room with the items that gain most.

The items are those from `start` to `end`, followed by a vector of negative gains.
"""

import numpy as np

from ..common.arrays import Array
from ..machine_code.jit import step
from ..machine_code.simd import WIDTH, full, greatest, least, load, total, where


@step
def weigh_above(
    gain: Array, quantity: Array, start: int, end: int, pivot: float
) -> tuple[float, float, float]:
    """The quantity with a gain above the pivot, and the nearest gains above it and not above it."""
    weight, above, below = full(0.0), full(np.inf), full(-np.inf)
    for item in range(start, end, WIDTH):
        value = load(gain, item)
        taken = value > pivot
        weight += where(taken, load(quantity, item), 0.0)
        high, low = where(taken, value, np.inf), where(taken, -np.inf, value)
        above, below = where(above > high, high, above), where(low > below, low, below)
    return total(weight), least(above), greatest(below)


@step
def totals_above(
    gain: Array, quantity: Array, start: int, end: int, pivot: float
) -> tuple[float, float, float]:
    """The quantity with a gain above the pivot, its surplus over the pivot, and the greatest gain."""
    weight, surplus, top = full(0.0), full(0.0), full(-np.inf)
    for item in range(start, end, WIDTH):
        value = load(gain, item)
        taken = where(value > pivot, load(quantity, item), 0.0)
        weight, surplus, top = (
            weight + taken,
            surplus + taken * (value - pivot),
            where(value > top, value, top),
        )
    return total(weight), total(surplus), greatest(top)


@step
def fill_room(
    gain: Array,
    quantity: Array,
    start: int,
    end: int,
    room: float,
    low: float,
    high: float,
    weight: float,
    guess: float,
) -> tuple[float, float]:
    """The gain at which the room fills, and the share that is taken of the items with just that gain.

    It lies in [low, high]. `weight`, which is more than the room, is the quantity with a gain above `low`.
    """
    beyond, pivot = 0.0, guess
    while low < high:
        if not low <= pivot < high:
            pivot = low
        found, above, below = weigh_above(gain, quantity, start, end, pivot)
        if found > room:
            low, weight = above, found
        else:
            high, beyond = below, found
        pivot = low + (high - low) * ((weight - room) / (weight - beyond))
    return low, (room - beyond) / (weight - beyond)
