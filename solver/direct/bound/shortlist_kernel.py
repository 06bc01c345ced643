"""Partial pricing: each site's shortlist of the few lanes that can matter while prices stay near."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, fields
from ...lagrangian.choice_kernel import Choice, spend
from ...machine_code.jit import step
from ...machine_code.simd import store
from ..model.arrays import Market

EDITION_LIFE, SHORT_LIFE = 24, 8  # passes: the most that shortlists are kept, and too few to repay listing
NARROWER, WIDER = 0.7, 1.3  # the margin after an edition that lived out its life, and after a short one
HEADROOM = 0.5  # of the margin: how far a site's own price may fall before it is listed again
SITE_WORK = 20  # steps to visit a site, beside those for its lanes

# A site's shortlist holds every lane whose gain could pass `floor` while prices stay under `ceiling`.
SHORTLIST = fields("start end edition", "floor material_cost")
EDITION = fields("number age", "margin")
OFFER_STATE = fields("", "price made share")


class Scratch(NamedTuple):
    """What the relaxation keeps from one pass to the next."""

    choice: Choice
    exact: Array  # [option]: whether its worth is, or is only a lower bound
    base: Array  # [option]: its fixed cost, and its use of the limits at their prices
    offers: Array
    shortlists: Array
    editions: Array  # [block]
    ceiling: Array  # [demand]
    listed_demand: Array
    listed_cost: Array
    listed_quantity: Array
    listed_gain: Array
    need_price: Array
    need_supply: Array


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
def list_lanes(market: Market, index: int, level: float, state: Scratch) -> None:
    """List the lanes that could count while the site's price stays near `level`."""
    site, shortlist = market.sites[index], state.shortlists[index]
    block, floor = market.blocks[site.block], level - HEADROOM * state.editions[site.block].margin
    first, discount, end = np.uint32(block.start), block.discount, np.uint64(shortlist.start)
    for lane in range(np.uint64(site.lane_start), np.uint64(site.lane_end)):
        demand, cost = first + market.lane_customer[lane], market.lane_cost[lane] * discount
        state.listed_demand[end], state.listed_cost[end] = demand, cost
        end += np.uint64(state.ceiling[demand] - cost > floor)
    for item in range(np.uint64(shortlist.start), end):
        state.listed_quantity[item] = market.quantity[state.listed_demand[item]]
    shortlist.end, shortlist.floor, shortlist.edition = end, floor, state.editions[site.block].number
    spend(state.choice, site.lane_end - site.lane_start + SITE_WORK)


@step
def find_gains(shortlist: np.record, price: Array, demand: Array, cost: Array, gain: Array) -> None:
    for item in range(np.uint64(shortlist.start), np.uint64(shortlist.end)):
        gain[item] = price[demand[item]] - cost[item]
    store(gain, shortlist.end, -1.0)
