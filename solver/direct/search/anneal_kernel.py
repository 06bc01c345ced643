"""Simulated annealing over selections. Benders cuts turn down most moves; the few that pass are routed.

Unmet demand and broken limits are allowed at a price, which rises while they last.
"""

import numpy as np

from ...machine_code.jit import kernel, step
from ..model.arrays import Limits, Market
from ..routing.transport_kernel import Tableau
from .cuts_kernel import Memory, add_cut, copy_result, keep_trial, route_trial
from .move_kernel import Walker, draw_move

DOUBT = 0.7  # the share of the cuts' error so far that is expected of a move's other blocks
SCATTER = 7919  # a prime: stepping by it takes a move's blocks in a mixed order, as a fair sample
ELITE = 8  # best selections kept
LOOKUP_WORK, KEEP_WORK, KEEP_SITE_WORK = 40, 100, 2  # steps: to look a block up, keep it, and keep a site


@step
def swap_options(market: Market, memory: Memory, walker: Walker) -> None:
    """Make the move's changes, leaving in their place the changes that undo them."""
    for position in range(walker.walk[0].changes):
        new = walker.change[position]
        old = walker.choice[market.options[new].plant]
        walker.choice[market.options[new].plant], walker.change[position] = new, old
        for option in (old, new):
            for index in range(market.options[option].start, market.options[option].end):
                memory.sites[market.offers[index].site].offer = index if option == new else -1
                memory.trial[market.offers[index].block].key ^= memory.offer_key[index]


@step
def recall_blocks(slack: float, memory: Memory, walker: Walker) -> tuple[float, int]:
    """Take the true costs that are remembered. Returns the slack left, and how many blocks must be routed."""
    walk, unknown = walker.walk[0], 0
    for position in range(walk.touched):
        block = walker.touched[position]
        state, trial = memory.blocks[block], memory.trial[block]
        known = memory.routed[trial.key & (len(memory.routed) - 1)]
        state.routed = known.key != trial.key
        unknown += state.routed
        if not state.routed:
            copy_result(known, trial)
            slack -= trial.cost + state.weight * trial.unmet - state.estimate
    walk.work += LOOKUP_WORK * walk.touched
    return slack, unknown


@step
def survives_routing(market: Market, slack: float, memory: Memory, walker: Walker, tableau: Tableau) -> bool:
    """Replace each block's estimate by its true cost, giving up as soon as the slack is spent."""
    slack, unknown = recall_blocks(slack, memory, walker)
    walk, done, errors = walker.walk[0], 0, 0.0
    for position in range(walk.touched):
        block = walker.touched[position * SCATTER % walk.touched]
        state, trial = memory.blocks[block], memory.trial[block]
        if slack < (DOUBT * errors / (done + 1) * (unknown - done) if done else 0.0):
            return False
        if state.routed:
            walk.work += route_trial(market, block, memory, tableau)
            error = trial.cost + state.weight * trial.unmet - state.estimate
            slack, errors, done = slack - error, errors + error, done + 1
    return slack >= 0


@step
def keep_blocks(market: Market, memory: Memory, walker: Walker) -> None:
    walk = walker.walk[0]
    for position in range(walk.touched):
        block = walker.touched[position]
        keep_trial(market, block, memory)
        if memory.blocks[block].routed:
            walk.work += add_cut(market, block, memory.price, memory)
        sites = market.blocks[block].site_end - market.blocks[block].site_start
        walk.work += KEEP_WORK + KEEP_SITE_WORK * sites


@step
def cost_selection(market: Market, limits: Limits, memory: Memory, walker: Walker) -> float:
    """Infinite unless it is a plan. Also notes what it uses of each limit."""
    cost = 0.0
    for block in range(len(market.blocks)):
        cost += memory.now[block].cost + memory.now[block].extra
    for plant in range(len(market.plants)):
        cost += market.options[walker.choice[plant]].fixed_cost
    for index in range(len(limits.limit)):
        used = 0.0
        for plant in range(len(market.plants)):
            used += limits.use[walker.choice[plant], index]
        walker.limits[index].used = used
        cost = np.inf if used > limits.limit[index] else cost
    walker.walk[0].work += (2 + len(limits.limit)) * len(market.plants) + len(market.blocks)
    return cost


@step
def keep_if_best(cost: float, walker: Walker) -> None:
    walk = walker.walk[0]
    if cost < walk.best:
        walk.best, walker.elite_cost[walk.found % ELITE] = cost, cost
        for plant in range(len(walker.choice)):
            walker.elite[walk.found % ELITE, plant] = walker.choice[plant]
        walk.found += 1


@kernel
def anneal(
    market: Market, limits: Limits, memory: Memory, walker: Walker, tableau: Tableau, work: int
) -> None:
    """Walk at one temperature. With `walk.touched` set to every block, first route where it stands."""
    walk = walker.walk[0]
    placing, until = walk.touched > 0, walk.work + work
    while placing or walk.work < until:
        slack = np.inf
        if not placing:
            slack = draw_move(market, limits, memory, walker)
            if slack < 0:
                continue
            swap_options(market, memory, walker)
        if survives_routing(market, slack, memory, walker, tableau):
            keep_blocks(market, memory, walker)
            keep_if_best(cost_selection(market, limits, memory, walker), walker)
        else:
            swap_options(market, memory, walker)
        placing = False
    walk.touched = 0
