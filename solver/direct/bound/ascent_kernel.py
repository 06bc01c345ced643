"""Raise the bound by the volume algorithm, and drop the options that it rules out."""

from typing import NamedTuple

import numpy as np

from ...arrays import fields
from ...machine_code.jit import kernel, step
from ..model.arrays import ROUNDING, Array, Limits, Market, Materials
from .relaxation_kernel import relax
from .relaxation_state import Relaxation

# bound: at the centre. cutoff: a bound that settles the node. dropped: the least bound of anything cut off.
CLIMB = fields("passes failures patience", "bound target cutoff dropped stride blend growth decay")
FLAT = 1e-24  # a direction whose squared length is less than this gives no step
BLEND_RANGE = 10  # from the most that a slope may count in the direction, to the least
LONGEST_STRIDE = 2.0  # beyond it a step ends further from the target than it began
THOROUGH_EVERY = 10  # passes, after which every option's estimate is made exact, not only the chosen ones'


class Ascent(NamedTuple):
    climb: Array  # one record
    centre: Array  # the best prices so far
    trial: Array
    slope: Array
    direction: Array  # a running average of slopes
    metric: Array  # makes a step the same whatever the units
    highest: Array  # the most that each price may be
    share: Array  # [option]: how often it was chosen lately
    regret: Array  # [option]: what choosing it adds to the bound at the centre


@step
def take_step(ascent: Ascent) -> None:
    climb, centre, direction = ascent.climb[0], ascent.centre, ascent.direction
    metric, highest, trial = ascent.metric, ascent.highest, ascent.trial
    norm = 0.0
    for index in range(len(centre)):
        push = direction[index]
        blocked = ((push < 0) & (centre[index] <= 0)) | ((push > 0) & (centre[index] >= highest[index]))
        norm += 0.0 if blocked else metric[index] * push * push
    length = climb.stride * (climb.target - climb.bound) / norm if norm > FLAT else 0.0
    for index in range(len(centre)):
        moved = centre[index] + length * (metric[index] * direction[index])
        moved = moved if moved > 0 else 0.0
        trial[index] = moved if moved < highest[index] else highest[index]


@step
def blend_slope(ascent: Ascent) -> tuple[float, bool]:
    """Mix the slope into the direction so as to shorten it. Returns its weight, and whether they agree."""
    climb, slope, direction, metric = ascent.climb[0], ascent.slope, ascent.direction, ascent.metric
    centre, trial = ascent.centre, ascent.trial
    old, new, cross = 0.0, 0.0, 0.0
    for index in range(len(slope)):
        weight = metric[index] if trial[index] != centre[index] else 0.0
        old += weight * direction[index] * direction[index]
        new += weight * slope[index] * slope[index]
        cross += weight * slope[index] * direction[index]
    spread = old + new - 2 * cross
    blend = (old - cross) / spread if spread > 0 else climb.blend
    blend = min(max(blend, climb.blend / BLEND_RANGE), climb.blend) if climb.passes else 1.0
    for index in range(len(slope)):
        direction[index] = blend * slope[index] + (1 - blend) * direction[index]
    return blend, cross >= 0


@step
def drop_options(market: Market, state: Relaxation, ascent: Ascent, bound: float, improved: bool) -> None:
    climb, tally = ascent.climb[0], state.tally[0]
    for index in range(len(market.plants)):
        plant, chosen = market.plants[index], state.plants[index].chosen
        for option in range(plant.start, plant.end):
            if state.allowed[option]:
                regret = state.worth[option] - state.worth[chosen]
                if state.counted[option] != state.counted[chosen]:
                    regret += tally.join if state.counted[option] else tally.leave
                if improved:
                    ascent.regret[option] = regret
                forced = bound + regret * (1 - ROUNDING)
                if forced >= climb.cutoff and option != chosen:
                    state.allowed[option] = False
                    climb.dropped = min(climb.dropped, forced)


@step
def begin(state: Relaxation, ascent: Ascent) -> None:
    ascent.climb[0].bound, ascent.climb[0].failures = -np.inf, 0
    for index in range(len(state.plants)):
        state.plants[index].spent = False
    for index in range(len(ascent.centre)):
        ascent.trial[index] = ascent.centre[index]


@step
def blend_shares(state: Relaxation, ascent: Ascent, blend: float) -> None:
    for option in range(len(ascent.share)):
        ascent.share[option] *= 1 - blend
    for index in range(len(state.plants)):
        ascent.share[state.plants[index].chosen] += blend


@step
def move_centre(ascent: Ascent, bound: float, agrees: bool) -> None:
    climb = ascent.climb[0]
    climb.bound, climb.failures = bound, 0
    for index in range(len(ascent.centre)):
        ascent.centre[index] = ascent.trial[index]
    if agrees:
        climb.stride = min(climb.stride * climb.growth, LONGEST_STRIDE)


@step
def count_failure(climb: np.record) -> None:
    climb.failures += 1
    if climb.failures >= climb.patience:
        climb.stride, climb.failures = climb.stride * climb.decay, 0


@kernel
def ascend(
    market: Market, materials: Materials, limits: Limits, state: Relaxation, ascent: Ascent, passes: int
) -> None:
    """Go on for some passes. With `climb.passes` at 0, start afresh from the centre."""
    climb = ascent.climb[0]
    if climb.passes == 0:
        begin(state, ascent)
    for _ in range(passes):
        if climb.passes:
            take_step(ascent)
        thorough = climb.passes % THOROUGH_EVERY == 0
        bound = relax(market, materials, limits, ascent.trial, state, ascent.slope, thorough)
        if bound >= climb.cutoff:
            climb.bound = bound
            return
        blend, agrees = blend_slope(ascent)
        blend_shares(state, ascent, blend)
        drop_options(market, state, ascent, bound, bound > climb.bound)
        if bound > climb.bound:
            move_centre(ascent, bound, agrees)
        else:
            count_failure(climb)
        climb.passes += 1
