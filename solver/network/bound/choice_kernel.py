"""The cheapest allowed option for each plant, with the number at work in each tally within its limits."""

import numpy as np

from ...machine_code.jit import step
from .arrays import Plants


@step
def rank_options(state: Plants, plant: np.record) -> bool:
    """Find the plant's best counted and uncounted options, and take the better. False if it has none."""
    counted, uncounted = np.inf, np.inf
    for index in range(plant.start, plant.end):
        option = state.options[index]
        if state.allowed[index] and option.counted and option.worth < counted:
            counted, plant.counted = option.worth, index
        if state.allowed[index] and not option.counted and option.worth < uncounted:
            uncounted, plant.uncounted = option.worth, index
    if counted == np.inf and uncounted == np.inf:
        return False
    plant.opening = counted - uncounted
    plant.chosen = plant.counted if plant.opening < 0 else plant.uncounted
    return True


@step
def marginal_plants(state: Plants, tally: np.record) -> tuple[int, float, int, float]:
    """The counted plant that gains least by it and the other that loses least, or -1, with their openings."""
    last_in, worst = -1, -np.inf
    first_out, best = -1, np.inf
    for position in range(tally.start, tally.end):
        plant = state.plants[state.tallied[position]]
        if state.options[plant.chosen].counted:
            if plant.opening > worst:
                last_in, worst = state.tallied[position], plant.opening
        elif plant.opening < best:
            first_out, best = state.tallied[position], plant.opening
    state.sweep[0].work += 2 * (tally.end - tally.start)
    return last_in, worst, first_out, best


@step
def keep_count(state: Plants, tally: np.record) -> bool:
    """Also finds what the other plants must give up when one more joins the count, or one leaves it."""
    count = 0
    for position in range(tally.start, tally.end):
        count += state.plants[state.tallied[position]].opening < 0
    while True:
        last_in, worst, first_out, best = marginal_plants(state, tally)
        if count < tally.least and first_out >= 0:
            state.plants[first_out].chosen = state.plants[first_out].counted
            count += 1
        elif count > tally.most and last_in >= 0:
            state.plants[last_in].chosen = state.plants[last_in].uncounted
            count -= 1
        else:
            tally.join = min(-worst, 0.0 if count < tally.most else np.inf)
            tally.leave = min(best, 0.0 if count > tally.least else np.inf)
            return tally.least <= count <= tally.most


@step
def choose_options(state: Plants) -> bool:
    """False if no selection is allowed."""
    state.sweep[0].work += 3 * len(state.options)
    for plant in state.plants:
        if not rank_options(state, plant):
            return False
    for tally in state.tallies:  # noqa: SIM110 (kernels have no generators)
        if not keep_count(state, tally):
            return False
    return True


@step
def regret_of(state: Plants, index: int) -> float:
    """The least that choosing this option adds to the bound."""
    option = state.options[index]
    plant = state.plants[option.plant]
    chosen, tally = state.options[plant.chosen], state.tallies[plant.tally]
    if option.counted == chosen.counted:
        return option.worth - chosen.worth
    return option.worth - chosen.worth + (tally.join if option.counted else tally.leave)
