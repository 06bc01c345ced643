"""The relaxation's selection: each plant's best option, with the number of open plants kept in its range."""

import numpy as np

from ...machine_code.jit import step
from ..model.arrays import Market
from .relaxation_state import Relaxation


@step
def weigh_opening(plant: np.record, choice: np.record, state: Relaxation) -> bool:
    """False if the plant has no option left."""
    counted, other, choice.spent = np.inf, np.inf, True
    for option in range(plant.start, plant.end):
        if state.allowed[option]:
            worth, choice.spent = state.worth[option], option == plant.start
            if state.counted[option] and worth < counted:
                counted, choice.counted = worth, option
            if not state.counted[option] and worth < other:
                other, choice.other = worth, option
    if counted == np.inf and other == np.inf:
        return False
    choice.opening = counted - other
    return True


@step
def rank_plants(state: Relaxation, count: int) -> None:
    """Bring this many with the least openings to the front of the ranking: Hoare's quickselect."""
    ranking, plants = state.ranking, state.plants
    low, high = 0, len(ranking) - 1
    while low < count <= high:
        pivot, left, right = plants[ranking[count]].opening, low, high
        state.tally[0].work += high - low
        while left <= right:
            while plants[ranking[left]].opening < pivot:
                left += 1
            while plants[ranking[right]].opening > pivot:
                right -= 1
            if left <= right:
                ranking[left], ranking[right] = ranking[right], ranking[left]
                left, right = left + 1, right - 1
        low, high = (left if right < count else low), (right if count < left else high)


@step
def open_first(state: Relaxation, count: int) -> float:
    """Open this many from the front of the ranking. Returns the worth, or infinity if that cannot be."""
    tally, worth = state.tally[0], 0.0
    tally.last_in, tally.first_out = -np.inf, np.inf
    for place in range(len(state.ranking)):
        choice = state.plants[state.ranking[place]]
        if place < count:
            choice.chosen, tally.last_in = choice.counted, max(tally.last_in, choice.opening)
        else:
            choice.chosen, tally.first_out = choice.other, min(tally.first_out, choice.opening)
        worth += state.worth[choice.chosen]
    return np.inf if tally.last_in == np.inf or tally.first_out == -np.inf else worth


@step
def choose_options(market: Market, state: Relaxation) -> float:
    """The cheapest allowed options with between `least_open` and `most_open` plants open, and their worth.

    Also finds what the others must give up when one more plant joins, or one leaves.
    """
    tally, paying = state.tally[0], 0
    for index in range(len(market.plants)):
        if not weigh_opening(market.plants[index], state.plants[index], state):
            return np.inf
        paying += state.plants[index].opening < 0
    if tally.least_open > tally.most_open:
        return np.inf
    opened = min(max(paying, tally.least_open), tally.most_open)
    rank_plants(state, opened)
    worth = open_first(state, opened)
    tally.join = min(-tally.last_in, 0.0 if opened < tally.most_open else np.inf)
    tally.leave = min(tally.first_out, 0.0 if opened > tally.least_open else np.inf)
    return worth
