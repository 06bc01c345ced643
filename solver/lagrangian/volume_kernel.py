"""The volume algorithm (Barahona and Anbil, 2000): a subgradient method that averages its directions.

    trial     = centre + step_size * (target - bound) / |direction|^2 * direction      Polyak's step
    direction = blend * subgradient + (1 - blend) * direction

The centre moves to a trial whose bound is higher. Any prices give a true bound, so nothing here bears on a
proof. A path's `ascend` kernel calls `choose_trial`, solves its relaxation there, and calls `absorb`.
"""

from typing import NamedTuple

from ..common.arrays import Array, fields
from ..machine_code.jit import step

FLAT = 1e-24  # relative: a direction whose squared length is less than this gives no step
BLEND_RANGE = 10  # from the most that a subgradient may count in the direction, to the least
LONGEST_STEP = 2.0  # beyond it a step ends further from the target than it began
DECAY = 0.66  # of the step size, when patience runs out

# bound: at the centre. cutoff: a bound that prunes the node. The rest are a `StepRule`'s.
PROGRESS = fields("passes failures patience averaged", "bound target cutoff step_size blend growth")


class Volume(NamedTuple):
    progress: Array  # one record
    centre: Array  # [price]: the best so far
    trial: Array
    subgradient: Array  # at the trial
    direction: Array
    lowest: Array
    highest: Array
    metric: Array  # a diagonal preconditioner, which makes a step the same whatever the units
    block: Array  # A block's prices also move together, by the sum of their subgradients.
    block_metric: Array  # [block]. It is empty if there are none.
    block_push: Array


@step
def choose_trial(volume: Volume) -> None:
    """The first pass is at the centre itself."""
    progress, centre, direction = volume.progress[0], volume.centre, volume.direction
    has_blocks, norm = len(volume.block_push) > 0, 0.0
    for block in range(len(volume.block_push)):
        volume.block_push[block] = 0.0
    for index in range(len(centre)):
        push = direction[index]
        floored, capped = centre[index] <= volume.lowest[index], centre[index] >= volume.highest[index]
        push = 0.0 if ((push < 0) & floored) | ((push > 0) & capped) else push
        norm += volume.metric[index] * push * push
        if has_blocks:
            volume.block_push[volume.block[index]] += push
    for block in range(len(volume.block_push)):
        norm += volume.block_metric[block] * volume.block_push[block] ** 2
        volume.block_push[block] *= volume.block_metric[block]
    moves = progress.passes > 0 and norm > FLAT * abs(progress.target)
    length = progress.step_size * (progress.target - progress.bound) / norm if moves else 0.0
    for index in range(len(centre)):
        move = volume.metric[index] * direction[index]
        if has_blocks:
            move += volume.block_push[volume.block[index]]
        moved = centre[index] + length * move
        moved = moved if moved > volume.lowest[index] else volume.lowest[index]
        volume.trial[index] = moved if moved < volume.highest[index] else volume.highest[index]


@step
def blend_subgradient(volume: Volume) -> tuple[float, bool]:
    """Mix it into the direction so as to shorten that. Returns its weight, and whether the two agree."""
    progress, subgradient, direction = volume.progress[0], volume.subgradient, volume.direction
    old, new, cross = 0.0, 0.0, 0.0
    for index in range(len(subgradient)):
        weight = volume.metric[index] if volume.trial[index] != volume.centre[index] else 0.0
        old += weight * direction[index] * direction[index]
        new += weight * subgradient[index] * subgradient[index]
        cross += weight * subgradient[index] * direction[index]
    spread = old + new - 2 * cross
    blend = (old - cross) / spread if spread > 0 else progress.blend
    blend = min(max(blend, progress.blend / BLEND_RANGE), progress.blend)
    if progress.passes < progress.averaged:
        blend = max(blend, 1 / (progress.passes + 1))
    for index in range(len(subgradient)):
        direction[index] = blend * subgradient[index] + (1 - blend) * direction[index]
    return blend, cross >= 0


@step
def absorb(volume: Volume, bound: float) -> float:
    """Learn from the trial's bound and subgradient. Returns the weight of its solution in the average."""
    progress = volume.progress[0]
    blend, agrees = blend_subgradient(volume)
    progress.passes += 1
    progress.failures += 1
    if bound > progress.bound:
        progress.bound, progress.failures = bound, 0
        for index in range(len(volume.centre)):
            volume.centre[index] = volume.trial[index]
        if agrees:
            progress.step_size = min(progress.step_size * progress.growth, LONGEST_STEP)
    elif progress.failures >= progress.patience:
        progress.step_size, progress.failures = progress.step_size * DECAY, 0
    return blend
