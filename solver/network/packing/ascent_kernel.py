"""With a price on each group, each variant packs its own knapsack, and one more knapsack picks the variants.

The prices climb by the volume algorithm: along an average of the subgradients, from the best prices so far.
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, fields
from ...machine_code.jit import kernel, signed, step
from .knapsack_kernel import Knapsack, pack

# start, end: its links. base: its fixed cost and its settled groups'. size: its use of the leading rule.
# favoured: chosen at the best prices.
# excess: how far its continuous knapsack is above the true one. other_way: the bound, were it turned round.
VARIANT = fields("start end free chosen favoured packed", "base room size worth rent excess share other_way")
CLIMB = fields("passes failures patience", "limit bound target cutoff step_size blend")
GROWTH, DECAY = 1.15, 0.66  # of the step size: after a gain along the direction, and after some failures
LONGEST_STEP_SIZE = 2.0  # past twice the way to the target, a step need not come any nearer to it
BLEND_RANGE = 10  # a new subgradient gets at least its most weight divided by this, so that old ones fade
LEAST_LENGTH = 1e-3  # added to the direction's squared length, so that a step stays finite at the top
TINY = 1e-12  # against 0 / 0, when the subgradient is the direction


class Packer(NamedTuple):
    climb: Array  # one record
    variants: Array
    group: Array  # [link], variant by variant
    cost: Array
    weight: Array
    share: Array  # how often the link was used, as a fading average
    packed: Array  # from each variant's start: the links in its knapsack
    use: Array  # [variant, rule]
    need: Array  # [price]: 1 for each open group, 0 for a settled one, and then -limit for each rule
    metric: Array
    centre: Array  # the best prices
    price: Array
    subgradient: Array
    direction: Array


@step
def pack_variants(relaxed: Packer, knapsack: Knapsack) -> None:
    price, rules = relaxed.price, relaxed.use.shape[1]
    for index in range(len(relaxed.variants)):
        variant, count = relaxed.variants[index], signed(0)
        for link in range(variant.start, variant.end):
            gain = price[relaxed.group[link]] - relaxed.cost[link]
            knapsack.gain[count], knapsack.weight[count] = gain, relaxed.weight[link]
            relaxed.packed[variant.start + count] = link
            count += gain > 0
        gain = pack(knapsack, count, variant.room)
        variant.rent = knapsack.sack[0].rent
        variant.excess = max(knapsack.sack[0].top - gain, 0.0)
        variant.worth = variant.base - gain
        variant.packed = variant.start
        for item in range(count):
            relaxed.packed[variant.packed] = relaxed.packed[variant.start + item]
            variant.packed += knapsack.taken[item]
        for rule in range(rules):
            variant.worth += relaxed.use[index, rule] * price[len(price) - rules + rule]
    knapsack.sack[0].work += 2 * len(relaxed.group) + 8 * len(price) + relaxed.use.size


@step
def choose_variants(relaxed: Packer, knapsack: Knapsack, held: int) -> float:
    """The least worth within the leading rule. The variant `held` keeps its `chosen`.

    Each free variant starts the way that uses less of the rule, and turning it round is an item.
    """
    variants, room = relaxed.variants, relaxed.climb[0].limit
    worth, count = 0.0, signed(0)
    for index in range(len(variants)):
        variant = variants[index]
        if variant.free and index != held:
            variant.chosen = variant.size < 0
            knapsack.gain[count] = variant.worth if variant.chosen else -variant.worth
            knapsack.weight[count] = abs(variant.size)
            count += knapsack.gain[count] > 0
        room -= variant.chosen * variant.size
        worth += variant.chosen * variant.worth
    if room < 0:
        return np.inf
    worth -= pack(knapsack, count, room)
    count = signed(0)
    for index in range(len(variants)):
        variant = variants[index]
        if variant.free and index != held and (variant.worth if variant.chosen else -variant.worth) > 0:
            variant.chosen ^= knapsack.taken[count]
            count += 1
    return worth


@step
def find_subgradient(relaxed: Packer) -> None:
    subgradient, rules = relaxed.subgradient, relaxed.use.shape[1]
    for row in range(len(subgradient)):
        subgradient[row] = relaxed.need[row]
    for index in range(len(relaxed.variants)):
        variant = relaxed.variants[index]
        if variant.chosen:
            for place in range(variant.start, variant.packed):
                subgradient[relaxed.group[relaxed.packed[place]]] -= 1.0
            for rule in range(rules):
                subgradient[len(subgradient) - rules + rule] += relaxed.use[index, rule]


@step
def blend_in(relaxed: Packer, blend: float) -> None:
    for row in range(len(relaxed.subgradient)):
        relaxed.direction[row] += blend * (relaxed.subgradient[row] - relaxed.direction[row])
    for link in range(len(relaxed.share)):
        relaxed.share[link] *= 1.0 - blend
    for index in range(len(relaxed.variants)):
        variant = relaxed.variants[index]
        variant.share += blend * (variant.chosen - variant.share)
        if variant.chosen:
            for place in range(variant.start, variant.packed):
                relaxed.share[relaxed.packed[place]] += blend


@step
def inner_products(relaxed: Packer) -> tuple[float, float, float]:
    """In the metric: direction by direction, direction by subgradient, and subgradient by subgradient."""
    groups = len(relaxed.price) - relaxed.use.shape[1]
    old = across = new = 0.0
    for row in range(len(relaxed.subgradient)):
        subgradient, direction = relaxed.subgradient[row], relaxed.direction[row]
        metric = relaxed.metric[row] if row < groups or relaxed.centre[row] > 0 else 0.0
        old += metric * direction * direction
        across += metric * subgradient * direction
        new += metric * subgradient * subgradient
    return old, across, new


@step
def learn(relaxed: Packer, value: float) -> None:
    """Keep better prices, suit the step size, and blend the subgradient in."""
    climb = relaxed.climb[0]
    old, across, new = inner_products(relaxed)
    if value > climb.bound:
        climb.bound, climb.failures = value, 0
        if across >= 0:
            climb.step_size = min(climb.step_size * GROWTH, LONGEST_STEP_SIZE)
        for row in range(len(relaxed.price)):
            relaxed.centre[row] = relaxed.price[row]
    else:
        climb.failures += 1
        if climb.failures >= climb.patience:
            climb.step_size *= DECAY
            climb.failures = 0
    shortest = (old - across) / (old - 2 * across + new + TINY)
    blend = min(max(shortest, climb.blend / BLEND_RANGE), climb.blend)
    climb.passes += 1
    blend_in(relaxed, max(blend, 1.0 / climb.passes))  # The first few subgradients get a plain average.


@step
def step_prices(relaxed: Packer, step_size: float) -> float:
    """Returns what the new prices earn. A rule's is never below 0."""
    climb, groups = relaxed.climb[0], len(relaxed.price) - relaxed.use.shape[1]
    length, earned = LEAST_LENGTH, 0.0
    for row in range(len(relaxed.price)):
        if row < groups or relaxed.centre[row] > 0 or relaxed.direction[row] > 0:
            length += relaxed.metric[row] * relaxed.direction[row] * relaxed.direction[row]
    scale = step_size * (climb.target - climb.bound) / length if climb.passes else 0.0
    for row in range(len(relaxed.price)):
        price = relaxed.centre[row] + scale * relaxed.metric[row] * relaxed.direction[row]
        relaxed.price[row] = price if row < groups else max(price, 0.0)
        earned += relaxed.price[row] * relaxed.need[row]
    return earned


@step
def turn_each_round(relaxed: Packer, knapsack: Knapsack, earned: float) -> None:
    variants = relaxed.variants
    for index in range(len(variants)):
        variants[index].favoured = variants[index].chosen
    for index in range(len(variants)):
        variant = variants[index]
        if variant.free:
            variant.chosen = 1 - variant.favoured
            variant.other_way = earned + choose_variants(relaxed, knapsack, index)


@kernel
def ascend(relaxed: Packer, knapsack: Knapsack, passes: int) -> None:
    """With no passes, weigh each variant at the best prices: its rent, its excess and the other way."""
    climb = relaxed.climb[0]
    for _ in range(max(passes, 1)):
        earned = step_prices(relaxed, climb.step_size if passes else 0.0)
        pack_variants(relaxed, knapsack)
        value = earned + choose_variants(relaxed, knapsack, signed(-1))
        if not passes:
            turn_each_round(relaxed, knapsack, earned)
            break
        find_subgradient(relaxed)
        learn(relaxed, value)
        if climb.bound >= climb.cutoff:
            break
