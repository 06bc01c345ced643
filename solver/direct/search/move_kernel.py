"""Draw a move: an ejection chain, each change made to mend the one before, and weighed by Benders cuts."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, fields
from ...machine_code.jit import step, uniform
from ...machine_code.simd import greatest, load, store
from ..model.arrays import Limits, Market
from .cuts_kernel import CUTS, Memory

WALK = fields(
    "random work stamp touched changes found",
    "temperature delta best",
)
LIMIT_STATE = fields("", "used trial weight base")
LONGEST_CHAIN, TRIES = 4, 8  # changes in a move, and draws for each; half as many for the first
LONE_CHANGE = 0.3  # the share of moves that may end after one change: most need a second to mend the first
RIVAL = 0.6  # how often, with nothing short, the next change is to a plant at work in the same block
IDLE_REDRAWS = 2  # so that most moves start at an open plant
# Steps of work: to begin a move or weigh a change, to draw an option, and to weigh an offer and a limit.
MOVE_WORK, DRAW_WORK, OFFER_WORK, LIMIT_WORK = 30, 20, 7, 2


class Walker(NamedTuple):
    walk: Array  # one record
    choice: Array  # [plant]: its option
    elite: Array  # [ELITE, plant]: the last few best selections, as a ring
    elite_cost: Array
    limits: Array
    touched: Array  # the move's blocks
    change: Array  # the move's new options
    # Options to draw, repeated by promise: a range for each plant, then one for each block.
    pool: Array
    pool_start: Array


@step
def draw(walker: Walker, first: int, last: int) -> int:
    start, end = walker.pool_start[first], walker.pool_start[last]
    return walker.pool[start + int(uniform(walker.walk[0]) * (end - start))] if end > start else -1


@step
def weigh_block(
    market: Market, block: int, leaving: int, joining: int, memory: Memory, walker: Walker, keep: bool
) -> float:
    """What the cuts say that a block gains in cost when one offer leaves and another joins. -1 is none."""
    walk, state, now = walker.walk[0], memory.blocks[block], memory.now[block]
    moved = state.stamp == walk.stamp
    values = load(memory.trial_level, block * CUTS) if moved else load(memory.level, block * CUTS)
    cover = state.trial_cover if moved else state.cover
    if leaving >= 0:
        values, cover = values - load(memory.worth, leaving * CUTS), cover - market.offers[leaving].capacity
    if joining >= 0:
        values, cover = values + load(memory.worth, joining * CUTS), cover + market.offers[joining].capacity
    estimate = greatest(values) + state.weight * max(state.firm - cover, 0.0)
    delta = estimate - (state.estimate if moved else now.cost + state.weight * now.unmet)
    if keep:
        if not moved:
            walker.touched[walk.touched], state.stamp = block, walk.stamp
            walk.touched += 1
        store(memory.trial_level, block * CUTS, values)
        state.trial_cover, state.estimate = cover, estimate
    return delta


@step
def weigh_limit(state: np.record, limit: float, joining: float, leaving: float, keep: bool) -> float:
    used = state.trial + joining - leaving
    delta = state.weight * (max(used - limit, 0.0) - max(state.trial - limit, 0.0))
    state.trial = used if keep else state.trial
    return delta


@step
def can_change(market: Market, option: int, walker: Walker) -> bool:
    """A move changes each plant at most once."""
    plant = market.options[option].plant
    for earlier in range(walker.walk[0].changes):
        if market.options[walker.change[earlier]].plant == plant:
            return False
    return option != walker.choice[plant]


@step
def weigh_change(
    market: Market, limits: Limits, option: int, memory: Memory, walker: Walker, keep: bool
) -> float:
    """What a change to this option would add to the move's estimated cost. With `keep` it joins the move."""
    walk, offers, current = walker.walk[0], market.offers, walker.choice[market.options[option].plant]
    old, new = market.options[current], market.options[option]
    delta, leaving, joining = new.fixed_cost - old.fixed_cost, old.start, new.start
    while leaving < old.end or joining < new.end:  # both run in the order of their blocks
        left = offers[leaving].block if leaving < old.end else len(market.blocks)
        joined = offers[joining].block if joining < new.end else len(market.blocks)
        block = min(left, joined)
        leaves, joins = left == block, joined == block
        delta += weigh_block(
            market, block, leaving if leaves else -1, joining if joins else -1, memory, walker, keep
        )
        leaving, joining = leaving + leaves, joining + joins
    for index in range(len(limits.limit)):
        gained, lost = limits.use[option, index], limits.use[current, index]
        delta += weigh_limit(walker.limits[index], limits.limit[index], gained, lost, keep)
    weighed = old.end - old.start + new.end - new.start
    walk.work += MOVE_WORK + OFFER_WORK * weighed + LIMIT_WORK * len(limits.limit)
    if keep:
        walker.change[walk.changes] = option
        walk.changes, walk.delta = walk.changes + 1, walk.delta + delta
    return delta


@step
def extend_move(market: Market, limits: Limits, memory: Memory, walker: Walker) -> None:
    """Add the best of a few changes drawn at random."""
    walk, least = walker.walk[0], np.inf
    short = shortest_block(memory, walker)
    chosen = -1
    for _ in range(TRIES if walk.changes else TRIES // 2):
        option = next_option(market, short, memory, walker)
        walk.work += DRAW_WORK
        if option >= 0 and can_change(market, option, walker):
            delta = weigh_change(market, limits, option, memory, walker, False)
            if delta < least:
                least, chosen = delta, option
    if chosen >= 0:
        weigh_change(market, limits, chosen, memory, walker, True)


@step
def shortest_block(memory: Memory, walker: Walker) -> int:
    """The block that the move leaves most short, by value, or -1."""
    block, worst = -1, 0.0
    for position in range(walker.walk[0].touched):
        state = memory.blocks[walker.touched[position]]
        if (state.firm - state.trial_cover) * state.base > worst:
            block, worst = walker.touched[position], (state.firm - state.trial_cover) * state.base
    return block


@step
def next_option(market: Market, short: int, memory: Memory, walker: Walker) -> int:
    """Start by changing a plant. Then supply the block that is most short, or change a rival."""
    walk, plants = walker.walk[0], len(market.plants)
    if walk.touched == 0:
        plant = int(uniform(walk) * plants)
        for _ in range(IDLE_REDRAWS):
            if walker.choice[plant] == market.plants[plant].start:
                plant = int(uniform(walk) * plants)
        return draw(walker, plant, plant + 1)
    block = short if short >= 0 else walker.touched[int(uniform(walk) * walk.touched)]
    if short < 0 and uniform(walk) < RIVAL:
        first, last = market.blocks[block].site_start, market.blocks[block].site_end
        offset = int(uniform(walk) * (last - first))
        for tried in range(last - first):
            site = first + (offset + tried) % (last - first)
            if memory.sites[site].offer >= 0:
                return draw(walker, market.sites[site].plant, market.sites[site].plant + 1)
    return draw(walker, plants + block, plants + block + 1)


@step
def draw_move(market: Market, limits: Limits, memory: Memory, walker: Walker) -> float:
    """Returns its slack: how much more than its estimate it may cost. Below 0, it is turned down."""
    walk = walker.walk[0]
    walk.stamp, walk.touched, walk.changes, walk.delta = walk.stamp + 1, 0, 0, 0.0
    walk.work += MOVE_WORK
    for index in range(len(limits.limit)):
        walker.limits[index].trial = walker.limits[index].used
    allowance, slack = -walk.temperature * np.log(uniform(walk)), -1.0  # the Metropolis rule
    wanted = 1 if uniform(walk) < LONE_CHANGE else 2
    for _ in range(LONGEST_CHAIN):
        extend_move(market, limits, memory, walker)
        slack = allowance - walk.delta if walk.changes else -1.0
        if slack >= 0 and walk.changes >= wanted:
            break
    return slack
