"""Simulated annealing over selections. Cuts turn down most moves; the few that pass are routed.

A move is a short chain of changes, each made to mend the one before. Unmet demand and broken limits are
allowed at a price, which rises while they last.
"""

from typing import NamedTuple

import numpy as np

from .cuts import CUTS, Memory, add_cut, copy_result, keep_trial, route_trial
from .jit import kernel, step
from .network import Array, Limits, Network, fields
from .simd import greatest, load, store
from .transport import Table

WALK = fields(
    "random work stamp touched changes found",
    "temperature delta best",
)
LIMIT_STATE = fields("", "used trial weight base")
LONGEST_CHAIN, TRIES = 4, 8
DOUBT = 0.7  # the share of the cuts' error so far that is expected of a move's other blocks
ELITE = 8


class Search(NamedTuple):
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
def uniform(walk: np.record) -> float:
    walk.random = walk.random * 6364136223846793005 + 1442695040888963407
    return (((walk.random >> 32) & 0xFFFFFFFF) + 0.5) / 4294967296.0


@step
def draw(search: Search, first: int, last: int) -> int:
    start, end = search.pool_start[first], search.pool_start[last]
    return search.pool[start + int(uniform(search.walk[0]) * (end - start))] if end > start else -1


@step
def weigh_change(
    network: Network, limits: Limits, option: int, memory: Memory, search: Search, keep: bool
) -> float:
    """What a change to this option would add to the move's estimated cost. With `keep` it joins the move."""
    walk, offers, worth = search.walk[0], network.offers, memory.worth
    new, current = network.options[option], search.choice[network.options[option].plant]
    for earlier in range(walk.changes):
        if network.options[search.change[earlier]].plant == new.plant:
            return np.inf
    if option == current:
        return np.inf
    old = network.options[current]
    delta, leaving, joining = new.fixed_cost - old.fixed_cost, old.start, new.start
    while leaving < old.end or joining < new.end:  # both run in the order of their blocks
        leaves = offers[leaving].block if leaving < old.end else len(network.blocks)
        joins = offers[joining].block if joining < new.end else len(network.blocks)
        block = min(leaves, joins)
        state, now = memory.blocks[block], memory.now[block]
        moved = state.stamp == walk.stamp
        values = load(memory.trial_level, block * CUTS) if moved else load(memory.level, block * CUTS)
        cover = state.trial_cover if moved else state.cover
        if leaves == block:
            values, cover, leaving = (
                values - load(worth, leaving * CUTS),
                cover - offers[leaving].capacity,
                leaving + 1,
            )
        if joins == block:
            values, cover, joining = (
                values + load(worth, joining * CUTS),
                cover + offers[joining].capacity,
                joining + 1,
            )
        estimate = greatest(values) + state.weight * max(state.firm - cover, 0.0)
        delta += estimate - (state.estimate if moved else now.cost + state.weight * now.unmet)
        if keep:
            if not moved:
                search.touched[walk.touched], state.stamp = block, walk.stamp
                walk.touched += 1
            store(memory.trial_level, block * CUTS, values)
            state.trial_cover, state.estimate = cover, estimate
    for index in range(len(limits.limit)):
        state = search.limits[index]
        used = state.trial + limits.use[option, index] - limits.use[current, index]
        delta += state.weight * (
            max(used - limits.limit[index], 0.0) - max(state.trial - limits.limit[index], 0.0)
        )
        state.trial = used if keep else state.trial
    walk.work += 30 + 7 * (old.end - old.start + new.end - new.start) + 2 * len(limits.limit)
    if keep:
        search.change[walk.changes] = option
        walk.changes, walk.delta = walk.changes + 1, walk.delta + delta
    return delta


@step
def extend_move(network: Network, limits: Limits, memory: Memory, search: Search) -> None:
    """Add the best of a few changes drawn at random."""
    walk, least = search.walk[0], np.inf
    short = shortest_block(memory, search)
    chosen = -1
    for _ in range(TRIES if walk.changes else TRIES // 2):
        option = next_option(network, short, memory, search)
        walk.work += 20
        if option >= 0:
            delta = weigh_change(network, limits, option, memory, search, False)
            if delta < least:
                least, chosen = delta, option
    if chosen >= 0:
        weigh_change(network, limits, chosen, memory, search, True)


@step
def shortest_block(memory: Memory, search: Search) -> int:
    """The block that the move leaves most short, by value, or -1."""
    block, worst = -1, 0.0
    for position in range(search.walk[0].touched):
        state = memory.blocks[search.touched[position]]
        if (state.firm - state.trial_cover) * state.base > worst:
            block, worst = search.touched[position], (state.firm - state.trial_cover) * state.base
    return block


@step
def next_option(network: Network, short: int, memory: Memory, search: Search) -> int:
    """Start by changing a plant. Then supply the block that is most short, or change a rival."""
    walk, plants = search.walk[0], len(network.plants)
    if walk.touched == 0:
        plant = int(uniform(walk) * plants)
        for _ in range(2):
            if search.choice[plant] == network.plants[plant].start:
                plant = int(uniform(walk) * plants)
        return draw(search, plant, plant + 1)
    block = short if short >= 0 else search.touched[int(uniform(walk) * walk.touched)]
    if short < 0 and uniform(walk) < 0.6:
        first, last = network.blocks[block].site_start, network.blocks[block].site_end
        offset = int(uniform(walk) * (last - first))
        for tried in range(last - first):
            site = first + (offset + tried) % (last - first)
            if memory.sites[site].offer >= 0:
                return draw(search, network.sites[site].plant, network.sites[site].plant + 1)
    return draw(search, plants + block, plants + block + 1)


@step
def swap_options(network: Network, memory: Memory, search: Search) -> None:
    """Make the move's changes, leaving in their place the changes that undo them."""
    for position in range(search.walk[0].changes):
        new = search.change[position]
        old = search.choice[network.options[new].plant]
        search.choice[network.options[new].plant], search.change[position] = new, old
        for option in (old, new):
            for index in range(network.options[option].start, network.options[option].end):
                memory.sites[network.offers[index].site].offer = index if option == new else -1
                memory.trial[network.offers[index].block].key ^= memory.offer_key[index]


@step
def survives_routing(network: Network, slack: float, memory: Memory, search: Search, table: Table) -> bool:
    """Replace each block's estimate by its true cost, giving up as soon as the slack is spent."""
    walk, unknown = search.walk[0], 0
    for position in range(walk.touched):
        block = search.touched[position]
        state, trial = memory.blocks[block], memory.trial[block]
        known = memory.routed[trial.key & (len(memory.routed) - 1)]
        state.routed = known.key != trial.key
        unknown += state.routed
        if not state.routed:
            copy_result(known, trial)
            slack -= trial.cost + state.weight * trial.unmet - state.estimate
    walk.work += 40 * walk.touched
    done, errors = 0, 0.0
    for position in range(walk.touched):
        block = search.touched[position * 7919 % walk.touched]
        state, trial = memory.blocks[block], memory.trial[block]
        if slack < (DOUBT * errors / (done + 1) * (unknown - done) if done else 0.0):
            slack = -1.0
            break
        if state.routed:
            walk.work += route_trial(network, block, memory, table)
            error = trial.cost + state.weight * trial.unmet - state.estimate
            slack, errors, done = slack - error, errors + error, done + 1
    return slack >= 0


@step
def accept(network: Network, limits: Limits, memory: Memory, search: Search) -> None:
    walk = search.walk[0]
    for position in range(walk.touched):
        block = search.touched[position]
        keep_trial(network, block, memory)
        if memory.blocks[block].routed:
            walk.work += add_cut(network, block, memory.price, memory)
        walk.work += 100 + 2 * (network.blocks[block].site_end - network.blocks[block].site_start)
    total = 0.0
    for block in range(len(network.blocks)):
        total += memory.now[block].cost + memory.now[block].extra
    for plant in range(len(network.plants)):
        total += network.options[search.choice[plant]].fixed_cost
    for index in range(len(limits.limit)):
        used = 0.0
        for plant in range(len(network.plants)):
            used += limits.use[search.choice[plant], index]
        search.limits[index].used = used
        total = np.inf if used > limits.limit[index] else total
    walk.work += (2 + len(limits.limit)) * len(network.plants) + len(network.blocks)
    if total < walk.best:
        walk.best, search.elite_cost[walk.found % ELITE] = total, total
        for plant in range(len(network.plants)):
            search.elite[walk.found % ELITE, plant] = search.choice[plant]
        walk.found += 1


@kernel
def anneal(network: Network, limits: Limits, memory: Memory, search: Search, table: Table, work: int) -> None:
    """Walk at one temperature. With `walk.touched` set to every block, first route where it stands."""
    walk = search.walk[0]
    placing, until = walk.touched > 0, walk.work + work
    while placing or walk.work < until:
        slack = np.inf
        if not placing:
            walk.stamp, walk.touched, walk.changes, walk.delta = walk.stamp + 1, 0, 0, 0.0
            walk.work += 30
            for index in range(len(limits.limit)):
                search.limits[index].trial = search.limits[index].used
            allowance, slack = -walk.temperature * np.log(uniform(walk)), -1.0
            wanted = 1 if uniform(walk) < 0.3 else 2
            for _ in range(LONGEST_CHAIN):
                extend_move(network, limits, memory, search)
                slack = allowance - walk.delta if walk.changes else -1.0
                if slack >= 0 and walk.changes >= wanted:
                    break
            if slack < 0:
                continue
            swap_options(network, memory, search)
        if survives_routing(network, slack, memory, search, table):
            accept(network, limits, memory, search)
        else:
            swap_options(network, memory, search)
        placing = False
    walk.touched = 0
