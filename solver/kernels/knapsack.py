"""An offer's worth at given customer prices: a continuous knapsack over the gains `price - freight`.

The items are those from `start` to `end`, followed by a vector of negative gains.
"""

import numpy as np

from .jit import step
from .network import Array
from .simd import WIDTH, full, greatest, least, load, total, where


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
def worth_at(
    gain: Array, quantity: Array, start: int, end: int, offer: np.record, unit_cost: float, price: float
) -> float:
    """The dual form: at most the worth for any price of 0 or more, and equal to it at the right one."""
    made = offer.capacity if price > unit_cost else offer.min_output
    return (unit_cost - price) * made - totals_above(gain, quantity, start, end, price)[1]


@step
def offer_worth(
    gain: Array, quantity: Array, start: int, end: int, offer: np.record, unit_cost: float, guess: float
) -> tuple[float, float, float, float]:
    """Returns (worth, price, made, share): customers with a gain above `price` are served in full, and
    those at it get `share` of their demand.
    """
    low, room = unit_cost, offer.capacity
    weight, surplus, high = totals_above(gain, quantity, start, end, low)
    if offer.min_output <= weight <= offer.capacity:
        return -surplus, unit_cost, weight, 0.0
    if weight < offer.min_output:
        low, room = 0.0, offer.min_output
        weight, surplus, high = totals_above(gain, quantity, start, end, low)
        if weight <= room:
            return unit_cost * room - surplus, 0.0, room, 0.0
    # The gain at which the room fills lies in [low, high]. `weight` is the quantity at or above `low`.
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
    worth = worth_at(gain, quantity, start, end, offer, unit_cost, low)
    return worth, low, room, (room - beyond) / (weight - beyond)
