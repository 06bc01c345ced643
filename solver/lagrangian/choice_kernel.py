"""The relaxation's selection, under cardinality constraints, and reduced-cost fixing of options.

Once each option has its worth, a plant takes its least. A `count` holds the number of its plants that take a
counted option between two ends, and is kept exactly, by ranking the plants on what each gains from opening.
"""

from typing import NamedTuple

import numpy as np

from ..common.arrays import ROUNDING, Array, fields
from ..machine_code.jit import step
from .volume_kernel import Volume, absorb

THOROUGH_EVERY = 10  # passes, after which every option's worth is made exact, not only the chosen ones'

# start, end: its options. counted, uncounted: its best of either sort. opening: the first's worth less the
# second's. idle: only doing nothing is left to it.
PLANT = fields("start end count counted uncounted chosen idle", "opening")
# start, end: its places in the ranking. last_in, first_out: the openings of its marginal plants.
# join, leave: what the other plants lose when one more joins the count, or one leaves it.
COUNT = fields("start end least most", "last_in first_out join leave")
# work: the steps of the whole relaxation. fixed: the least bound of any option that has been fixed out.
SUMMARY = fields("work", "fixed")


class Choice(NamedTuple):
    summary: Array  # one record
    plants: Array
    counts: Array
    ranking: Array  # the plants, count by count, with each count's open ones first
    allowed: Array  # [option]
    counted: Array
    worth: Array  # the value of its own subproblem, or a bound on that
    share: Array  # how often it was chosen lately: the volume algorithm's primal solution
    reduced_cost: Array  # at the centre


@step
def weigh_opening(choice: Choice, plant: np.record) -> bool:
    """False if the plant has no option left."""
    counted, uncounted, plant.idle = np.inf, np.inf, True
    for option in range(plant.start, plant.end):
        if choice.allowed[option]:
            worth, plant.idle = choice.worth[option], option == plant.start
            if choice.counted[option] and worth < counted:
                counted, plant.counted = worth, option
            if not choice.counted[option] and worth < uncounted:
                uncounted, plant.uncounted = worth, option
    if counted == np.inf and uncounted == np.inf:
        return False
    plant.opening = counted - uncounted
    return True


@step
def rank_plants(choice: Choice, count: np.record, edge: int) -> None:
    """Bring the least openings to the places before `edge`, in linear time: Hoare's quickselect."""
    ranking, plants = choice.ranking, choice.plants
    low, high = count.start, count.end - 1
    while low < edge <= high:
        pivot, left, right = plants[ranking[edge]].opening, low, high
        choice.summary[0].work += high - low
        while left <= right:
            while plants[ranking[left]].opening < pivot:
                left += 1
            while plants[ranking[right]].opening > pivot:
                right -= 1
            if left <= right:
                ranking[left], ranking[right] = ranking[right], ranking[left]
                left, right = left + 1, right - 1
        low, high = (left if right < edge else low), (right if edge < left else high)


@step
def keep_count(choice: Choice, count: np.record) -> float:
    """Open the plants that pay, or as near that many as the count allows. Returns their options' worth."""
    if count.least > min(count.most, count.end - count.start):
        return np.inf
    paying, worth = 0, 0.0
    for place in range(count.start, count.end):
        paying += choice.plants[choice.ranking[place]].opening < 0
    opened = min(max(paying, count.least), count.most)
    rank_plants(choice, count, count.start + opened)
    count.last_in, count.first_out = -np.inf, np.inf
    for place in range(count.start, count.end):
        plant = choice.plants[choice.ranking[place]]
        if place < count.start + opened:
            plant.chosen, count.last_in = plant.counted, max(count.last_in, plant.opening)
        else:
            plant.chosen, count.first_out = plant.uncounted, min(count.first_out, plant.opening)
        worth += choice.worth[plant.chosen]
    # One more may push the last one out, and must if the count is full. So it is with one fewer.
    count.join = min(-count.last_in, 0.0 if opened < count.most else np.inf)
    count.leave = min(count.first_out, 0.0 if opened > count.least else np.inf)
    return np.inf if count.last_in == np.inf or count.first_out == -np.inf else worth


@step
def choose_options(choice: Choice) -> float:
    """The least worth of an allowed selection. Infinite if there is none."""
    for plant in choice.plants:
        if not weigh_opening(choice, plant):
            return np.inf
    worth = 0.0
    for count in choice.counts:
        worth += keep_count(choice, count)
    return worth


@step
def fix_by_reduced_cost(choice: Choice, bound: float, cutoff: float, improved: bool) -> None:
    """A plan with an option costs at least the bound plus its reduced cost, which is

    worth[option] - worth[chosen] + (`join` if that opens its plant, `leave` if that closes it).
    """
    for plant in choice.plants:
        count, chosen = choice.counts[plant.count], plant.chosen
        for option in range(plant.start, plant.end):
            if choice.allowed[option]:
                reduced_cost = choice.worth[option] - choice.worth[chosen]
                if choice.counted[option] != choice.counted[chosen]:
                    reduced_cost += count.join if choice.counted[option] else count.leave
                if improved:
                    choice.reduced_cost[option] = reduced_cost
                forced = bound + reduced_cost * (1 - ROUNDING)
                if forced >= cutoff and option != chosen:
                    choice.allowed[option] = False
                    choice.summary[0].fixed = min(choice.summary[0].fixed, forced)


@step
def is_thorough(volume: Volume) -> bool:
    return volume.progress[0].passes % THOROUGH_EVERY == 0


@step
def absorb_choice(volume: Volume, choice: Choice, bound: float) -> bool:
    """End a pass. False if its bound prunes the node."""
    progress = volume.progress[0]
    if bound >= progress.cutoff:
        progress.bound = bound
        return False
    fix_by_reduced_cost(choice, bound, progress.cutoff, bound > progress.bound)
    blend = absorb(volume, bound)
    for option in range(len(choice.share)):
        choice.share[option] *= 1 - blend
    for plant in choice.plants:
        choice.share[plant.chosen] += blend
    return True


@step
def spend(choice: Choice, work: int) -> None:
    choice.summary[0].work += work
