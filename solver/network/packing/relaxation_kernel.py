"""The Lagrangian relaxation of the assignment rows: each variant packs its own 0-1 knapsack.

L = sum of the groups' prices - charge @ limit + min over selections within the leading rule of the sum of
                                                 (fixed_cost + charge @ use - its knapsack's gain)
"""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, fields
from ...lagrangian.volume_kernel import Volume, absorb, choose_trial
from ...machine_code.jit import kernel, signed, step
from .knapsack_kernel import Knapsack, pack

# start, end: its links. base: its fixed cost and its settled groups'. size: its use of the leading rule.
# favoured: chosen at the best prices.
# excess: how far its continuous knapsack is above the true one. other_way: the bound, were it turned round.
VARIANT = fields("start end free chosen favoured packed", "base room size worth rent excess share other_way")


class Packer(NamedTuple):
    limit: float  # of the leading rule
    variants: Array
    group: Array  # [link], variant by variant
    cost: Array
    weight: Array
    share: Array  # how often the link was used, as a fading average
    packed: Array  # from each variant's start: the links in its knapsack
    use: Array  # [variant, rule]
    need: Array  # [price]: 1 for each open group, 0 for a settled one, and then -limit for each rule


@step
def pack_variants(relaxed: Packer, knapsack: Knapsack, price: Array) -> None:
    rules = relaxed.use.shape[1]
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
    variants, room = relaxed.variants, relaxed.limit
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
def find_subgradient(relaxed: Packer, subgradient: Array) -> None:
    rules = relaxed.use.shape[1]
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
def blend_shares(relaxed: Packer, blend: float) -> None:
    for link in range(len(relaxed.share)):
        relaxed.share[link] *= 1.0 - blend
    for index in range(len(relaxed.variants)):
        variant = relaxed.variants[index]
        variant.share += blend * (variant.chosen - variant.share)
        if variant.chosen:
            for place in range(variant.start, variant.packed):
                relaxed.share[relaxed.packed[place]] += blend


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
def ascend(relaxed: Packer, knapsack: Knapsack, volume: Volume, passes: int) -> None:
    """With no passes, weigh each variant at the trial prices: its rent, its excess and the other way."""
    for _ in range(max(passes, 1)):
        if passes:
            choose_trial(volume)
        earned = 0.0
        for row in range(len(volume.trial)):
            earned += volume.trial[row] * relaxed.need[row]
        pack_variants(relaxed, knapsack, volume.trial)
        bound = earned + choose_variants(relaxed, knapsack, signed(-1))
        if not passes:
            turn_each_round(relaxed, knapsack, earned)
            break
        find_subgradient(relaxed, volume.subgradient)
        blend_shares(relaxed, absorb(volume, bound))
        if bound >= volume.progress[0].cutoff:
            break
