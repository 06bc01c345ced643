"""Raise the bound by the volume algorithm, and drop the options that it rules out."""

from typing import NamedTuple

import numpy as np

from .jit import kernel, step
from .network import Array, Limits, Materials, Network, fields
from .relaxation import Relaxation, relax

# bound: at the centre. cutoff: a bound that settles the node. dropped: the least bound of anything cut off.
CLIMB = fields("passes failures patience", "bound target cutoff dropped stride blend growth decay")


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
    length = climb.stride * (climb.target - climb.bound) / norm if norm > 1e-24 else 0.0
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
    blend = min(max(blend, climb.blend / 10), climb.blend) if climb.passes else 1.0
    for index in range(len(slope)):
        direction[index] = blend * slope[index] + (1 - blend) * direction[index]
    return blend, cross >= 0


@step
def drop_options(network: Network, state: Relaxation, ascent: Ascent, bound: float, improved: bool) -> None:
    climb, tally = ascent.climb[0], state.tally[0]
    for index in range(len(network.plants)):
        plant, chosen = network.plants[index], state.plants[index].chosen
        for option in range(plant.start, plant.end):
            if state.allowed[option]:
                regret = state.worth[option] - state.worth[chosen]
                if (option == plant.start) != (chosen == plant.start):
                    regret += tally.join if chosen == plant.start else tally.leave
                if improved:
                    ascent.regret[option] = regret
                forced = bound + regret * (1 - 1e-14)
                if forced >= climb.cutoff and option != chosen:
                    state.allowed[option] = False
                    climb.dropped = min(climb.dropped, forced)


@kernel
def ascend(
    network: Network, materials: Materials, limits: Limits, state: Relaxation, ascent: Ascent, passes: int
) -> None:
    """Go on for some passes. With `climb.passes` at 0, start afresh from the centre."""
    climb = ascent.climb[0]
    if climb.passes == 0:
        climb.bound, climb.failures = -np.inf, 0
        for index in range(len(network.plants)):
            state.plants[index].best = -1
        for index in range(len(ascent.centre)):
            ascent.trial[index] = ascent.centre[index]
    for _ in range(passes):
        if climb.passes:
            take_step(ascent)
        bound = relax(network, materials, limits, ascent.trial, state, ascent.slope, climb.passes % 10 == 0)
        if bound >= climb.cutoff:
            climb.bound = bound
            return
        blend, agrees = blend_slope(ascent)
        for option in range(len(ascent.share)):
            ascent.share[option] *= 1 - blend
        for index in range(len(network.plants)):
            ascent.share[state.plants[index].chosen] += blend
        improved = bound > climb.bound
        drop_options(network, state, ascent, bound, improved)
        if improved:
            climb.bound, climb.failures = bound, 0
            for index in range(len(ascent.centre)):
                ascent.centre[index] = ascent.trial[index]
            if agrees:
                climb.stride = min(climb.stride * climb.growth, 2.0)
        else:
            climb.failures += 1
            if climb.failures >= climb.patience:
                climb.stride, climb.failures = climb.stride * climb.decay, 0
        climb.passes += 1
