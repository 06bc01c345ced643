"""Raise the bound by the volume algorithm, and drop the options that it rules out."""

from typing import NamedTuple

import numpy as np

from ...arrays import fields
from ...machine_code.jit import kernel, step
from ..form.arrays import Array
from .arrays import Lanes, Plants
from .choice_kernel import regret_of
from .relaxation_kernel import relax

# bound: at the centre. cutoff: a bound that settles the node. dropped: the least bound of anything cut off.
CLIMB = fields("passes failures patience", "bound target cutoff dropped stride blend growth decay")
THOROUGH_EVERY = 10  # passes: how often the options that are not chosen have their rents found afresh
LONGEST_STRIDE = 2.0


class Ascent(NamedTuple):
    climb: Array  # one record
    centre: Array  # the best prices so far
    trial: Array
    slope: Array
    direction: Array  # a running average of slopes
    metric: Array
    lowest: Array
    highest: Array
    block: Array  # [price]: for a demand or a gate, its product and time. The others share the last.
    block_metric: Array
    block_push: Array
    share: Array  # [option]: how often it was chosen lately
    regret: Array  # [option]: what choosing it adds to the bound at the centre


@step
def take_step(ascent: Ascent) -> None:
    """Each price moves by its own slope, and all of a block's move together by the sum of theirs.

    A depot sees only the margin between its prices, so alone each can move but little.
    """
    climb, centre, direction, norm = ascent.climb[0], ascent.centre, ascent.direction, 0.0
    for block in range(len(ascent.block_push)):
        ascent.block_push[block] = 0.0
    for index in range(len(centre)):
        push = direction[index]
        floored, capped = centre[index] <= ascent.lowest[index], centre[index] >= ascent.highest[index]
        push = 0.0 if ((push < 0) & floored) | ((push > 0) & capped) else push
        norm += ascent.metric[index] * push * push
        ascent.block_push[ascent.block[index]] += push
    for block in range(len(ascent.block_push)):
        norm += ascent.block_metric[block] * ascent.block_push[block] ** 2
        ascent.block_push[block] *= ascent.block_metric[block]
    length = climb.stride * (climb.target - climb.bound) / norm if norm > 1e-24 * abs(climb.target) else 0.0
    for index in range(len(centre)):
        move = ascent.metric[index] * direction[index] + ascent.block_push[ascent.block[index]]
        ascent.trial[index] = min(
            max(centre[index] + length * move, ascent.lowest[index]), ascent.highest[index]
        )


@step
def blend_slope(ascent: Ascent) -> tuple[float, bool]:
    """Mix the slope into the direction so as to shorten it. Returns its weight, and whether they agree."""
    climb, slope, direction = ascent.climb[0], ascent.slope, ascent.direction
    old, new, cross = 0.0, 0.0, 0.0
    for index in range(len(slope)):
        weight = ascent.metric[index] if ascent.trial[index] != ascent.centre[index] else 0.0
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
def drop_options(state: Plants, ascent: Ascent, bound: float, improved: bool) -> None:
    climb = ascent.climb[0]
    for index in range(len(state.options)):
        if state.allowed[index]:
            regret = regret_of(state, index)
            if improved:
                ascent.regret[index] = regret
            forced = bound + regret * (1 - 1e-14)
            if forced >= climb.cutoff and index != state.plants[state.options[index].plant].chosen:
                state.allowed[index], climb.dropped = False, min(climb.dropped, forced)


@step
def adapt_stride(climb: np.record, improved: bool, agrees: bool) -> None:
    climb.failures = 0 if improved else climb.failures + 1
    if improved and agrees:
        climb.stride = min(climb.stride * climb.growth, LONGEST_STRIDE)
    if climb.failures >= climb.patience:
        climb.stride, climb.failures = climb.stride * climb.decay, 0


@kernel
def ascend(lanes: Lanes, state: Plants, ascent: Ascent, passes: int) -> None:
    """Go on for some passes. With `climb.passes` at 0, start afresh from the centre."""
    climb = ascent.climb[0]
    if climb.passes == 0:
        climb.bound, climb.failures = -np.inf, 0
        for index in range(len(ascent.centre)):
            ascent.trial[index] = ascent.centre[index]
    for _ in range(passes):
        if climb.passes:
            take_step(ascent)
        bound = relax(lanes, state, ascent.trial, ascent.slope, climb.passes % THOROUGH_EVERY == 0)
        if bound >= climb.cutoff:
            climb.bound = bound
            return
        blend, agrees = blend_slope(ascent)
        for option in range(len(ascent.share)):
            ascent.share[option] *= 1 - blend
        for plant in state.plants:
            ascent.share[plant.chosen] += blend
        improved = bound > climb.bound
        drop_options(state, ascent, bound, improved)
        if improved:
            climb.bound = bound
            for index in range(len(ascent.centre)):
                ascent.centre[index] = ascent.trial[index]
        adapt_stride(climb, improved, agrees)
        climb.passes += 1
