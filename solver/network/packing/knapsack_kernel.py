"""The 0-1 knapsack, for weights that need not be whole numbers.

At the rent of the continuous knapsack, an item's margin is gain - rent * weight. Taking those with a margin
above 0 is the start, and turning any item round loses |margin| from the continuous optimum. So items are
tried in the order of that loss, on the undominated fillings, until the loss alone rules the rest out.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, fields
from ...machine_code.jit import signed, step

MOST_TURNED = 62  # a filling's turned items are the bits of one integer
MOST_FILLINGS = 300  # past either limit the answer is a bound, and the filling only a good one
ROUNDING = 1e-14  # relative: a smaller margin or improvement is none
# top: the continuous optimum. best, turned: the gain and the turned items of the best filling so far.
SACK = fields("work turned", "rent top best")
FILLING = fields("turned", "weight gain")


class Knapsack(NamedTuple):
    sack: Array  # one record
    gain: Array  # [item]
    weight: Array
    key: Array  # its ratio, then its loss
    taken: Array
    order: Array
    fillings: Array  # two lists, each by rising weight and gain


def new_knapsack(items: int) -> Knapsack:
    gain, weight, key = np.zeros((3, items + 1))
    taken, order = np.zeros((2, items + 1), np.int64)
    return Knapsack(np.zeros(1, SACK), gain, weight, key, taken, order, np.zeros(4 * MOST_FILLINGS, FILLING))


@step
def find_rent(knapsack: Knapsack, count: int, room: float) -> float:
    """The ratio of the first item that does not fit, by halving the items around a pivot."""
    order, ratio = knapsack.order, knapsack.key
    rent = 0.0
    for item in range(count):
        order[item], ratio[item] = item, knapsack.gain[item] / knapsack.weight[item]
    low, high = signed(0), count
    while low < high:
        middle = (low + high) >> 1
        pivot, order[middle] = order[middle], order[low]
        low += 1
        edge, weight = low, knapsack.weight[pivot]
        for place in range(low, high):
            item = order[place]
            better = ratio[item] > ratio[pivot]
            order[place], order[edge] = order[edge], item
            edge += better
            weight += better * knapsack.weight[item]
        if weight <= room:
            low, room = edge, room - weight
        else:
            high, rent = edge, ratio[pivot]
    return rent


@step
def next_item(knapsack: Knapsack, rank: int, count: int, gap: float) -> int:
    """Bring the least loss to this rank, and drop those of the gap or more. Returns the new count."""
    order, loss = knapsack.order, knapsack.key
    kept = least = rank
    for place in range(rank, count):
        order[kept] = order[place]
        kept += loss[order[kept]] < gap
    for place in range(rank, kept):
        least = place if loss[order[place]] < loss[order[least]] else least
    order[rank], order[least] = order[least], order[rank]
    return kept


@step
def first_filling(knapsack: Knapsack, count: int, room: float) -> None:
    """Take the items with a margin above 0."""
    sack, first = knapsack.sack[0], knapsack.fillings[0]
    rent = find_rent(knapsack, count, room)
    weight = gain = 0.0
    for item in range(count):
        margin = knapsack.gain[item] - rent * knapsack.weight[item]
        inside = margin > ROUNDING * knapsack.gain[item]
        knapsack.order[item] = item
        knapsack.key[item] = abs(margin)
        knapsack.taken[item] = inside
        weight += inside * knapsack.weight[item]
        gain += inside * knapsack.gain[item]
    first.weight, first.gain, first.turned = weight, gain, 0
    sack.rent, sack.top = rent, gain + rent * (room - weight)
    sack.best, sack.turned = gain, 0
    sack.work += 25 * count + 20


@step
def turn_item(knapsack: Knapsack, rank: int, start: int, end: int, room: float) -> int:
    """Merge the fillings as they are with the same ones after this item is turned, into the other list.

    Only those are kept that no lighter one beats, and that could still beat the best. Returns the list's end.
    """
    sack, fillings, item = knapsack.sack[0], knapsack.fillings, knapsack.order[rank]
    rent, loss = sack.rent, knapsack.key[item]
    best, turned = sack.best, sack.turned
    sign = 1.0 - 2.0 * knapsack.taken[item]
    more_weight, more_gain = sign * knapsack.weight[item], sign * knapsack.gain[item]
    plain = changed = start
    out = other_list(start)
    lighter_gain = -np.inf
    while plain < end or changed < end:
        turn = plain == end or (
            changed < end and fillings[changed].weight + more_weight < fillings[plain].weight
        )
        source = fillings[changed if turn else plain]
        plain += 1 - turn
        changed += turn
        weight, gain = source.weight + turn * more_weight, source.gain + turn * more_gain
        bits = source.turned | (signed(turn) << rank)
        if weight <= room and gain > best:
            best, turned = gain, bits
        fillings[out].weight, fillings[out].gain, fillings[out].turned = weight, gain, bits
        out += (gain > lighter_gain) & (gain + rent * (room - weight) - loss > best)
        lighter_gain = max(lighter_gain, gain)
    sack.best, sack.turned = best, turned
    return out


@step
def other_list(start: int) -> int:
    """The two lists of fillings start at 0 and halfway."""
    return 2 * MOST_FILLINGS - start


@step
def pack(knapsack: Knapsack, count: int, room: float) -> float:
    """No filling gains more than this. Every gain is above 0, and the room is not below."""
    sack, order = knapsack.sack[0], knapsack.order
    first_filling(knapsack, count, room)
    bound = sack.best
    rank = signed(0)
    start, end = signed(0), signed(1)
    while start < end:
        count = next_item(knapsack, rank, count, sack.top - sack.best - ROUNDING * sack.best)
        if count == rank:
            break
        if rank == MOST_TURNED or end - start > MOST_FILLINGS:
            bound = sack.top - knapsack.key[order[rank]]
            break
        sack.work += 14 * (end - start) + 3 * (count - rank) + 20
        end = turn_item(knapsack, rank, start, end, room)
        start = other_list(start)
        rank += 1
    for place in range(rank):
        knapsack.taken[order[place]] ^= (sack.turned >> place) & 1
    return max(sack.best, bound)
