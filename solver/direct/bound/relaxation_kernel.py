"""The Lagrangian relaxation of demands, supplies and limits: each plant then picks its best option alone.

L = v @ demand - rent @ supply - charge @ limit + min over selections of the sum of
                                                  (fixed_cost + charge @ use + its offers' knapsacks)
"""

import numpy as np

from ...common.arrays import ROUNDING, TOLERANCE, Array
from ...lagrangian.choice_kernel import absorb_choice, choose_options, is_thorough, spend
from ...lagrangian.knapsack_kernel import fill_room, totals_above
from ...lagrangian.volume_kernel import Volume, choose_trial
from ...machine_code.jit import kernel, step
from ..model.arrays import Limits, Market, Materials
from .shortlist_kernel import SITE_WORK, Scratch, find_gains, list_lanes, renew_ceiling

# Steps of work, beside those for the lanes: to estimate an offer, to solve one, and in each pass for each
# price and option. Lanes are estimated several to a step.
ESTIMATE_WORK, SOLVE_WORK, PRICE_WORK, OPTION_WORK = 10, 80, 3, 4
GAINS_IN_A_STEP, ESTIMATES_IN_A_STEP = 2, 6


@step
def worth_at(
    gain: Array, quantity: Array, start: int, end: int, offer: np.record, unit_cost: float, price: float
) -> float:
    """The dual form: at most the worth for any price of 0 or more, and equal to it at the right one."""
    made = offer.capacity if price > unit_cost else offer.min_output
    return (unit_cost - price) * made - totals_above(gain, quantity, start, end, price)[1]


@step
def offer_worth(
    gain: Array, quantity: Array, start: int, end: int, offer: np.record, unit_cost: float, guess: float
) -> tuple[float, float, float, float]:
    """A continuous knapsack over the gains `price - freight`. Returns (worth, price, made, share).

    Customers with a gain above `price` are served in full, and those at it get `share` of their demand.
    """
    low, room = unit_cost, offer.capacity
    weight, surplus, high = totals_above(gain, quantity, start, end, low)
    if offer.min_output <= weight <= offer.capacity:
        return -surplus, unit_cost, weight, 0.0
    if weight < offer.min_output:
        low, room = 0.0, offer.min_output
        weight, surplus, high = totals_above(gain, quantity, start, end, low)
        if weight <= room:
            return unit_cost * room - surplus, 0.0, room, 0.0
    price, share = fill_room(gain, quantity, start, end, room, low, high, weight, guess)
    return worth_at(gain, quantity, start, end, offer, unit_cost, price), price, room, share


@step
def price_materials(materials: Materials, rent: Array, state: Scratch) -> None:
    for index in range(len(materials.needs)):
        least, supply = np.inf, -1
        for position in range(materials.needs[index].start, materials.needs[index].end):
            lane = materials.lanes[position]
            if lane.cost + rent[lane.supply] < least:
                least, supply = lane.cost + rent[lane.supply], lane.supply
        state.need_price[index], state.need_supply[index] = (least if supply >= 0 else 0.0), supply


@step
def need_of(market: Market, materials: Materials, site: np.record, material: int) -> int:
    kinds = materials.rate.shape[1]
    return (market.blocks[site.block].occasion * kinds + material) * len(market.plants) + site.plant


@step
def lowest_price(market: Market, site: np.record, state: Scratch) -> float:
    """Of the site's allowed offers. Infinite if it has none."""
    lowest = np.inf
    if not state.choice.plants[site.plant].idle:
        for position in range(site.start, site.end):
            offer = market.site_offers[position]
            if state.choice.allowed[market.offers[offer].option]:
                lowest = min(lowest, state.offers[offer].price)
    return lowest


@step
def estimate_offers(market: Market, site: np.record, shortlist: np.record, state: Scratch) -> int:
    """Add to each allowed option a bound on its offer, at the price that it last had. Returns the work."""
    gain, quantity, start, end = state.listed_gain, state.listed_quantity, shortlist.start, shortlist.end
    work = SITE_WORK + (end - start) // GAINS_IN_A_STEP
    for position in range(site.start, site.end):
        index = market.site_offers[position]
        offer, level = market.offers[index], state.offers[index].price
        if state.choice.allowed[offer.option]:
            unit_cost = offer.unit_cost + shortlist.material_cost
            state.choice.worth[offer.option] += worth_at(gain, quantity, start, end, offer, unit_cost, level)
            work += ESTIMATE_WORK + (end - start) // ESTIMATES_IN_A_STEP
    return work


@step
def estimate_options(market: Market, materials: Materials, price: Array, state: Scratch) -> None:
    """Bound each allowed option's worth, site by site."""
    work = 0
    for index in range(len(market.sites)):
        site, shortlist = market.sites[index], state.shortlists[index]
        lowest = lowest_price(market, site, state)
        if lowest == np.inf:
            continue
        if shortlist.edition != state.editions[site.block].number or lowest < shortlist.floor:
            list_lanes(market, index, lowest, state)
        find_gains(shortlist, price, state.listed_demand, state.listed_cost, state.listed_gain)
        shortlist.material_cost = 0.0
        for material in range(materials.rate.shape[1]):
            need = need_of(market, materials, site, material)
            shortlist.material_cost += materials.rate[site.block, material] * state.need_price[need]
        work += estimate_offers(market, site, shortlist, state)
    spend(state.choice, work)


@step
def solve_offer(market: Market, index: int, price: Array, state: Scratch) -> float:
    """Its exact worth."""
    offer, found, gain = market.offers[index], state.offers[index], state.listed_gain
    shortlist = state.shortlists[offer.site]
    unit_cost = offer.unit_cost + shortlist.material_cost
    while True:
        worth, found.price, found.made, found.share = offer_worth(
            gain, state.listed_quantity, shortlist.start, shortlist.end, offer, unit_cost, found.price
        )
        spend(state.choice, SOLVE_WORK + shortlist.end - shortlist.start)
        if found.price >= shortlist.floor:  # or lanes left off the list might count
            return worth
        list_lanes(market, offer.site, found.price, state)
        find_gains(shortlist, price, state.listed_demand, state.listed_cost, gain)


@step
def solve_options(market: Market, price: Array, state: Scratch, every: bool) -> bool:
    """Find the exact worth of the chosen options, or of every allowed one. False if all were known."""
    solved = False
    for index in range(len(market.options)):
        option = market.options[index]
        wanted = state.choice.allowed[index] if every else state.choice.plants[option.plant].chosen == index
        if wanted and not state.exact[index]:
            worth = state.base[index]
            for offer in range(option.start, option.end):
                worth += solve_offer(market, offer, price, state)
            state.choice.worth[index], state.exact[index], solved = worth, True, True
    spend(state.choice, OPTION_WORK // 2 * len(market.options))
    return solved


@step
def subtract_offer(
    market: Market, materials: Materials, index: int, state: Scratch, subgradient: Array
) -> None:
    """Take what a chosen offer ships off the demands' subgradients, and add what it uses to the supplies'."""
    offer, found = market.offers[index], state.offers[index]
    shortlist, level, share = state.shortlists[offer.site], found.price, found.share
    for item in range(np.uint64(shortlist.start), np.uint64(shortlist.end)):
        gain = state.listed_gain[item]
        served = (gain > level) + share * (gain == level)
        subgradient[state.listed_demand[item]] -= state.listed_quantity[item] * served
    spend(state.choice, SITE_WORK + shortlist.end - shortlist.start)
    for material in range(materials.rate.shape[1]):
        supply = state.need_supply[need_of(market, materials, market.sites[offer.site], material)]
        if supply >= 0:
            subgradient[len(market.quantity) + supply] += materials.rate[offer.block, material] * found.made


@step
def start_subgradient(market: Market, materials: Materials, limits: Limits, subgradient: Array) -> None:
    """As it is while no plant does anything."""
    demands, first_limit = len(market.quantity), len(subgradient) - len(limits.limit)
    for index in range(demands):
        subgradient[index] = market.quantity[index]
    for index in range(len(materials.supplies)):
        subgradient[demands + index] = -materials.supplies[index].capacity
    for index in range(len(limits.limit)):
        subgradient[first_limit + index] = -limits.limit[index]


@step
def value_at(price: Array, subgradient: Array) -> tuple[float, float]:
    """The sum of price x subgradient, and of its terms' sizes."""
    value, magnitude = 0.0, 0.0
    for index in range(len(price)):
        value += price[index] * subgradient[index]
        magnitude += abs(price[index] * subgradient[index])
    return value, magnitude


@step
def charge_options(market: Market, limits: Limits, charge: Array, state: Scratch) -> None:
    """Start each option's worth at its fixed cost, and its use of the limits at these prices."""
    for option in range(len(market.options)):
        base = market.options[option].fixed_cost
        for index in range(len(limits.limit)):
            base += limits.use[option, index] * charge[index]
        state.base[option] = state.choice.worth[option] = base
        state.exact[option] = market.options[option].start == market.options[option].end


@step
def relax(
    market: Market,
    materials: Materials,
    limits: Limits,
    price: Array,
    state: Scratch,
    subgradient: Array,
    thorough: bool,
) -> float:
    """The bound at `price` (demands, then supplies, then limits), and its subgradient."""
    first_limit = len(price) - len(limits.limit)
    start_subgradient(market, materials, limits, subgradient)
    bound, magnitude = value_at(price, subgradient)
    bound -= TOLERANCE * magnitude  # so that it also holds for plans that use the slack on the limits
    price_materials(materials, price[len(market.quantity) :], state)
    charge_options(market, limits, price[first_limit:], state)
    for index in range(len(market.blocks)):
        renew_ceiling(market.blocks[index], state.editions[index], price, state.ceiling)
    estimate_options(market, materials, price, state)
    worth = choose_options(state.choice)
    while worth < np.inf and solve_options(market, price, state, thorough):
        worth = choose_options(state.choice)
    spend(state.choice, PRICE_WORK * len(price) + OPTION_WORK * len(market.options))
    spend(state.choice, len(market.sites) + len(materials.lanes))
    if worth == np.inf:
        return worth
    for plant in range(len(market.plants)):
        option = state.choice.plants[plant].chosen
        magnitude += abs(state.base[option]) + abs(state.choice.worth[option])
        for index in range(market.options[option].start, market.options[option].end):
            subtract_offer(market, materials, index, state, subgradient)
        for index in range(len(limits.limit)):
            subgradient[first_limit + index] += limits.use[option, index]
    return bound + worth - ROUNDING * magnitude  # rounding must not lift it above the truth


@kernel
def ascend(
    market: Market, materials: Materials, limits: Limits, state: Scratch, volume: Volume, passes: int
) -> None:
    for _ in range(passes):
        choose_trial(volume)
        bound = relax(market, materials, limits, volume.trial, state, volume.subgradient, is_thorough(volume))
        if not absorb_choice(volume, state.choice, bound):
            return
