"""Simulated annealing on an assignment, by chains of ejections. A capacity may be overrun, at a penalty."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, fields
from ...machine_code.jit import kernel, signed, step, uniform

LINK = fields("group plant start end", "cost")  # start, end: its loads
LOAD = fields("capacity", "amount")
CAPACITY = fields("", "overrun penalty")  # overrun: its load less its room
WALK = fields("random overruns work", "cost best temperature cooling")
LONGEST_CHAIN = 4  # groups moved at once, each to make room for the one before
MOST_UPHILL = 6.0  # temperatures: a chain that loses more is never accepted
GAIN = 1e-12  # relative: the running cost drifts, so a new best must gain this much
LEAST_PENALTY, MOST_PENALTY = 1e-100, 1e100  # so that none sticks at 0 or at infinity
PERIOD = 20  # chains between changes of the penalties
RISE, FALL = 1.03, 0.94  # of an overrun capacity's penalty, and of all penalties when there is no overrun


class Board(NamedTuple):
    walk: Array  # one record
    links: Array  # group by group
    first: Array  # [group]: its first link, with one more at the end
    loads: Array
    capacities: Array
    plant_first: Array  # [plant]: where its links begin in `by_plant`
    by_plant: Array
    movable: Array  # the links of the groups that have several
    current: Array  # [group]: its link
    best: Array
    left: Array  # the links that the chain has left


@step
def penalty_of(board: Board, link: int, sign: float) -> float:
    """What the penalties gain if the link's loads are added, or with a sign of -1 taken off."""
    change = 0.0
    for place in range(board.links[link].start, board.links[link].end):
        capacity = board.capacities[board.loads[place].capacity]
        after = capacity.overrun + sign * board.loads[place].amount
        change += capacity.penalty * (max(after, 0.0) - max(capacity.overrun, 0.0))
    return change


@step
def shift(board: Board, link: int) -> float:
    """Move a group to this link. Returns the change in cost and penalties."""
    walk, group = board.walk[0], board.links[link].group
    change = 0.0
    for entering in range(2):  # first off its current link, then on to this one
        own = board.links[link if entering else board.current[group]]
        sign = 1.0 if entering else -1.0
        walk.cost += sign * own.cost
        change += sign * own.cost
        for place in range(own.start, own.end):
            capacity = board.capacities[board.loads[place].capacity]
            before, after = capacity.overrun, capacity.overrun + sign * board.loads[place].amount
            change += capacity.penalty * (max(after, 0.0) - max(before, 0.0))
            walk.overruns += signed(after > 0) - signed(before > 0)
            capacity.overrun = after
        walk.work += 6 * (own.end - own.start) + 6
    board.current[group] = link
    return change


@step
def best_ejection(board: Board, entered: int) -> int:
    """The best move for another group at the plant that was entered, if one would ease an overrun, or -1."""
    links, plant = board.links, board.links[entered].plant
    least, best = np.inf, signed(-1)
    work = signed(0)
    for place in range(board.plant_first[plant], board.plant_first[plant + 1]):
        link = board.by_plant[place]
        group = links[link].group
        work += 5
        if board.current[group] != link or link == entered:
            continue
        eased = penalty_of(board, link, -1.0)
        if eased < 0:
            for other in range(board.first[group], board.first[group + 1]):
                change = eased + links[other].cost - links[link].cost
                work += 5
                if other != link and change < least:
                    change += penalty_of(board, other, 1.0)
                    work += 6 * (links[other].end - links[other].start)
                    if change < least:
                        least, best = change, other
    board.walk[0].work += work
    return best


@step
def draw_threshold(board: Board) -> float:
    """What a chain may lose: about -temperature * log(chance). Unlike log, sqrt is the same anywhere."""
    chance = uniform(board.walk[0])
    return board.walk[0].temperature * min((1.0 - chance) / np.sqrt(chance), MOST_UPHILL)


@step
def keep_if_best(board: Board) -> None:
    walk = board.walk[0]
    if not walk.overruns and walk.cost < walk.best:
        walk.best = walk.cost - GAIN * abs(walk.cost)
        for group in range(len(board.best)):
            board.best[group] = board.current[group]


@step
def try_chain(board: Board, link: int) -> None:
    """Stop at the first length that the temperature accepts, and undo it all if none is."""
    walk = board.walk[0]
    threshold = draw_threshold(board)
    change, length = 0.0, signed(0)
    while link >= 0:
        board.left[length] = board.current[board.links[link].group]
        change += shift(board, link)
        length += 1
        keep_if_best(board)
        if change < threshold:
            return
        link = best_ejection(board, link) if length < LONGEST_CHAIN and walk.overruns else -1
    for place in range(length - 1, -1, -1):
        shift(board, board.left[place])


@step
def adjust_penalties(board: Board) -> None:
    for index in range(len(board.capacities)):
        capacity = board.capacities[index]
        if not board.walk[0].overruns:
            capacity.penalty *= FALL
        elif capacity.overrun > 0:
            capacity.penalty *= RISE
        capacity.penalty = min(max(capacity.penalty, LEAST_PENALTY), MOST_PENALTY)


@kernel
def anneal(board: Board, periods: int) -> None:
    walk = board.walk[0]
    for _ in range(periods):
        for _ in range(PERIOD):
            link = board.movable[signed(uniform(board.walk[0]) * len(board.movable))]
            if board.current[board.links[link].group] != link:
                try_chain(board, link)
        adjust_penalties(board)
        walk.temperature *= walk.cooling
        walk.work += 10 * PERIOD + 2 * len(board.capacities)
