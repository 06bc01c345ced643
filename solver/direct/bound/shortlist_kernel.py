"""Each gate's shortlist: the few lanes that can matter while prices stay near where they are."""

import numpy as np

from ...machine_code.jit import step
from ...machine_code.simd import store
from ..model.arrays import Array, Market
from .relaxation_state import Relaxation

EDITION_LIFE, SHORT_LIFE = 24, 8  # passes: the most that shortlists are kept, and too few to repay listing
NARROWER, WIDER = 0.7, 1.3  # the margin after an edition that lived out its life, and after a short one
HEADROOM = 0.5  # of the margin: how far a gate's own price may fall before it is listed again
GATE_WORK = 20  # steps to visit a gate, beside those for its lanes


@step
def renew_ceiling(block: np.record, edition: np.record, price: Array, ceiling: Array) -> None:
    """Start new shortlists when a price breaks out, or they grow old. The margin tunes itself."""
    price, ceiling = price[block.start : block.end], ceiling[block.start : block.end]
    broken = 0
    for customer in range(len(price)):
        broken += price[customer] > ceiling[customer]
    edition.age += 1
    if broken or edition.age > EDITION_LIFE:
        if not broken:
            edition.margin *= NARROWER
        elif 1 < edition.age < SHORT_LIFE:
            edition.margin *= WIDER
        edition.number, edition.age = edition.number + 1, 0
        for customer in range(len(price)):
            ceiling[customer] = price[customer] + edition.margin


@step
def list_lanes(market: Market, index: int, level: float, state: Relaxation) -> None:
    """List the lanes that could count while the gate's price stays near `level`."""
    gate, shortlist = market.gates[index], state.shortlists[index]
    block, floor = market.blocks[gate.block], level - HEADROOM * state.editions[gate.block].margin
    first, discount, end = np.uint32(block.start), block.discount, np.uint64(shortlist.start)
    for lane in range(np.uint64(gate.lane_start), np.uint64(gate.lane_end)):
        demand, cost = first + market.lane_customer[lane], market.lane_cost[lane] * discount
        state.listed_demand[end], state.listed_cost[end] = demand, cost
        end += np.uint64(state.ceiling[demand] - cost > floor)
    for item in range(np.uint64(shortlist.start), end):
        state.listed_quantity[item] = market.quantity[state.listed_demand[item]]
    shortlist.end, shortlist.floor, shortlist.edition = end, floor, state.editions[gate.block].number
    state.tally[0].work += gate.lane_end - gate.lane_start + GATE_WORK


@step
def find_gains(shortlist: np.record, price: Array, demand: Array, cost: Array, gain: Array) -> None:
    for item in range(np.uint64(shortlist.start), np.uint64(shortlist.end)):
        gain[item] = price[demand[item]] - cost[item]
    store(gain, shortlist.end, -1.0)
