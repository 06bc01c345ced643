"""One pass of the bound: with demands, supplies and limits priced, each plant picks its best option alone."""

import numpy as np

from ...machine_code.jit import step
from ..model.arrays import ROUNDING, TOLERANCE, Array, Limits, Market, Materials
from .choice_kernel import choose_options
from .knapsack_kernel import offer_worth, worth_at
from .relaxation_state import Relaxation
from .shortlist_kernel import GATE_WORK, find_gains, list_lanes, renew_ceiling

# Steps of work, beside those for the lanes: to estimate an offer, to solve one, and in each pass for each
# price and option. Lanes are estimated several to a step.
ESTIMATE_WORK, SOLVE_WORK, PRICE_WORK, OPTION_WORK = 10, 80, 3, 4
GAINS_IN_A_STEP, ESTIMATES_IN_A_STEP = 2, 6


@step
def price_materials(materials: Materials, rent: Array, state: Relaxation) -> None:
    for index in range(len(materials.needs)):
        least, supply = np.inf, -1
        for position in range(materials.needs[index].start, materials.needs[index].end):
            lane = materials.lanes[position]
            if lane.cost + rent[lane.supply] < least:
                least, supply = lane.cost + rent[lane.supply], lane.supply
        state.need_price[index], state.need_supply[index] = (least if supply >= 0 else 0.0), supply


@step
def need_of(market: Market, materials: Materials, gate: np.record, material: int) -> int:
    kinds = materials.rate.shape[1]
    return (market.blocks[gate.block].occasion * kinds + material) * len(market.plants) + gate.plant


@step
def lowest_price(market: Market, gate: np.record, state: Relaxation) -> float:
    """Of the gate's allowed offers. Infinite if it has none."""
    lowest = np.inf
    if not state.plants[gate.plant].spent:
        for position in range(gate.start, gate.end):
            offer = market.gate_offers[position]
            if state.allowed[market.offers[offer].option]:
                lowest = min(lowest, state.offers[offer].price)
    return lowest


@step
def estimate_offers(market: Market, gate: np.record, shortlist: np.record, state: Relaxation) -> int:
    """Add to each allowed option a bound on its offer, at the price that it last had. Returns the work."""
    gain, quantity, start, end = state.listed_gain, state.listed_quantity, shortlist.start, shortlist.end
    work = GATE_WORK + (end - start) // GAINS_IN_A_STEP
    for position in range(gate.start, gate.end):
        index = market.gate_offers[position]
        offer, level = market.offers[index], state.offers[index].price
        if state.allowed[offer.option]:
            unit_cost = offer.unit_cost + shortlist.material_cost
            state.worth[offer.option] += worth_at(gain, quantity, start, end, offer, unit_cost, level)
            work += ESTIMATE_WORK + (end - start) // ESTIMATES_IN_A_STEP
    return work


@step
def estimate_options(market: Market, materials: Materials, price: Array, state: Relaxation) -> None:
    """Bound each allowed option's worth, gate by gate."""
    work = 0
    for index in range(len(market.gates)):
        gate, shortlist = market.gates[index], state.shortlists[index]
        lowest = lowest_price(market, gate, state)
        if lowest == np.inf:
            continue
        if shortlist.edition != state.editions[gate.block].number or lowest < shortlist.floor:
            list_lanes(market, index, lowest, state)
        find_gains(shortlist, price, state.listed_demand, state.listed_cost, state.listed_gain)
        shortlist.material_cost = 0.0
        for material in range(materials.rate.shape[1]):
            need = need_of(market, materials, gate, material)
            shortlist.material_cost += materials.rate[gate.block, material] * state.need_price[need]
        work += estimate_offers(market, gate, shortlist, state)
    state.tally[0].work += work


@step
def solve_offer(market: Market, index: int, price: Array, state: Relaxation) -> float:
    """Its exact worth."""
    offer, found, gain = market.offers[index], state.offers[index], state.listed_gain
    shortlist = state.shortlists[offer.gate]
    unit_cost = offer.unit_cost + shortlist.material_cost
    while True:
        worth, found.price, found.made, found.share = offer_worth(
            gain, state.listed_quantity, shortlist.start, shortlist.end, offer, unit_cost, found.price
        )
        state.tally[0].work += SOLVE_WORK + shortlist.end - shortlist.start
        if found.price >= shortlist.floor:  # or lanes left off the list might count
            return worth
        list_lanes(market, offer.gate, found.price, state)
        find_gains(shortlist, price, state.listed_demand, state.listed_cost, gain)


@step
def solve_options(market: Market, price: Array, state: Relaxation, every: bool) -> bool:
    """Find the exact worth of the chosen options, or of every allowed one. False if all were known."""
    solved = False
    for index in range(len(market.options)):
        option = market.options[index]
        wanted = state.allowed[index] if every else state.plants[option.plant].chosen == index
        if wanted and not state.exact[index]:
            worth = state.base[index]
            for offer in range(option.start, option.end):
                worth += solve_offer(market, offer, price, state)
            state.worth[index], state.exact[index], solved = worth, True, True
    state.tally[0].work += OPTION_WORK // 2 * len(market.options)
    return solved


@step
def subtract_offer(market: Market, materials: Materials, index: int, state: Relaxation, slope: Array) -> None:
    """Take what a chosen offer ships off the demands' slopes, and add what it uses to the supplies'."""
    offer, found = market.offers[index], state.offers[index]
    shortlist, level, share = state.shortlists[offer.gate], found.price, found.share
    for item in range(np.uint64(shortlist.start), np.uint64(shortlist.end)):
        gain = state.listed_gain[item]
        served = (gain > level) + share * (gain == level)
        slope[state.listed_demand[item]] -= state.listed_quantity[item] * served
    state.tally[0].work += GATE_WORK + shortlist.end - shortlist.start
    for material in range(materials.rate.shape[1]):
        supply = state.need_supply[need_of(market, materials, market.gates[offer.gate], material)]
        if supply >= 0:
            slope[len(market.quantity) + supply] += materials.rate[offer.block, material] * found.made


@step
def start_slope(market: Market, materials: Materials, limits: Limits, slope: Array) -> None:
    """As it is while no plant does anything."""
    demands, first_limit = len(market.quantity), len(slope) - len(limits.limit)
    for index in range(demands):
        slope[index] = market.quantity[index]
    for index in range(len(materials.supplies)):
        slope[demands + index] = -materials.supplies[index].capacity
    for index in range(len(limits.limit)):
        slope[first_limit + index] = -limits.limit[index]


@step
def value_at(price: Array, slope: Array) -> tuple[float, float]:
    """The sum of price x slope, and of its terms' sizes."""
    value, magnitude = 0.0, 0.0
    for index in range(len(price)):
        value += price[index] * slope[index]
        magnitude += abs(price[index] * slope[index])
    return value, magnitude


@step
def charge_options(market: Market, limits: Limits, charge: Array, state: Relaxation) -> None:
    """Start each option's worth at its fixed cost, and its use of the limits at these prices."""
    for option in range(len(market.options)):
        base = market.options[option].fixed_cost
        for index in range(len(limits.limit)):
            base += limits.use[option, index] * charge[index]
        state.base[option] = state.worth[option] = base
        state.exact[option] = market.options[option].start == market.options[option].end


@step
def relax(
    market: Market,
    materials: Materials,
    limits: Limits,
    price: Array,
    state: Relaxation,
    slope: Array,
    thorough: bool,
) -> float:
    """The bound at `price` (demands, then supplies, then limits), and its slope."""
    first_limit = len(price) - len(limits.limit)
    start_slope(market, materials, limits, slope)
    bound, magnitude = value_at(price, slope)
    bound -= TOLERANCE * magnitude  # so that it also holds for plans that use the slack on the limits
    price_materials(materials, price[len(market.quantity) :], state)
    charge_options(market, limits, price[first_limit:], state)
    for index in range(len(market.blocks)):
        renew_ceiling(market.blocks[index], state.editions[index], price, state.ceiling)
    estimate_options(market, materials, price, state)
    worth = choose_options(market, state)
    while worth < np.inf and solve_options(market, price, state, thorough):
        worth = choose_options(market, state)
    state.tally[0].work += PRICE_WORK * len(price) + OPTION_WORK * len(market.options)
    state.tally[0].work += len(market.gates) + len(materials.lanes)
    if worth == np.inf:
        return worth
    for plant in range(len(market.plants)):
        option = state.plants[plant].chosen
        magnitude += abs(state.base[option]) + abs(state.worth[option])
        for index in range(market.options[option].start, market.options[option].end):
            subtract_offer(market, materials, index, state, slope)
        for index in range(len(limits.limit)):
            slope[first_limit + index] += limits.use[option, index]
    return bound + worth - ROUNDING * magnitude  # rounding must not lift it above the truth
