"""An offer's worth at given customer prices: a continuous knapsack over the gains `price - freight`.

The items are those from `start` to `end`, followed by a vector of negative gains.
"""

import numpy as np

from ...common.arrays import Array
from ...lagrangian.knapsack_kernel import fill_room, totals_above
from ...machine_code.jit import step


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
    price, share = fill_room(gain, quantity, start, end, room, low, high, weight, guess)
    return worth_at(gain, quantity, start, end, offer, unit_cost, price), price, room, share
