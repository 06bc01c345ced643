"""One pass of the bound: with demands, stocks and limits priced, each plant picks its best option alone."""

from typing import NamedTuple

import numpy as np

from .jit import step
from .knapsack import offer_worth, worth_at
from .network import TOLERANCE, Array, Limits, Materials, Network, fields
from .simd import store

# A site's shortlist holds every lane whose gain could pass `floor` while prices stay under `ceiling`.
SHORTLIST = fields("start end edition", "floor material_cost")
EDITION = fields("number age", "margin")
OFFER_STATE = fields("", "price made share")
PLANT_STATE = fields("best chosen", "opening")  # best variant; its worth over doing nothing
TALLY = fields("least_open most_open work", "join leave")
EDITION_LIFE = 24


class Relaxation(NamedTuple):
    tally: Array  # one record
    allowed: Array  # [option]
    worth: Array  # [option]: a lower bound, unless `exact`
    exact: Array  # [option]
    base: Array  # [option]: its fixed cost, and its use of the limits at their prices
    plants: Array
    offers: Array
    shortlists: Array
    editions: Array  # [block]
    ceiling: Array  # [demand]
    listed_demand: Array
    listed_cost: Array
    listed_quantity: Array
    listed_gain: Array
    need_price: Array
    need_stock: Array


@step
def price_materials(materials: Materials, rent: Array, state: Relaxation) -> None:
    for index in range(len(materials.needs)):
        least, stock = np.inf, -1
        for position in range(materials.needs[index].start, materials.needs[index].end):
            lane = materials.lanes[position]
            if lane.cost + rent[lane.stock] < least:
                least, stock = lane.cost + rent[lane.stock], lane.stock
        state.need_price[index], state.need_stock[index] = (least if stock >= 0 else 0.0), stock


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
            edition.margin *= 0.7
        elif 1 < edition.age < EDITION_LIFE // 3:
            edition.margin *= 1.3
        edition.number, edition.age = edition.number + 1, 0
        for customer in range(len(price)):
            ceiling[customer] = price[customer] + edition.margin


@step
def list_lanes(network: Network, index: int, floor: float, state: Relaxation) -> None:
    site, shortlist = network.sites[index], state.shortlists[index]
    block = network.blocks[site.block]
    first, discount, end = np.uint32(block.start), block.discount, np.uint64(shortlist.start)
    for lane in range(np.uint64(site.lane_start), np.uint64(site.lane_end)):
        demand, cost = first + network.lane_customer[lane], network.lane_cost[lane] * discount
        state.listed_demand[end], state.listed_cost[end] = demand, cost
        end += np.uint64(state.ceiling[demand] - cost > floor)
    for item in range(np.uint64(shortlist.start), end):
        state.listed_quantity[item] = network.quantity[state.listed_demand[item]]
    shortlist.end, shortlist.floor, shortlist.edition = end, floor, state.editions[site.block].number
    state.tally[0].work += site.lane_end - site.lane_start + 20


@step
def find_gains(shortlist: np.record, price: Array, demand: Array, cost: Array, gain: Array) -> None:
    for item in range(np.uint64(shortlist.start), np.uint64(shortlist.end)):
        gain[item] = price[demand[item]] - cost[item]
    store(gain, shortlist.end, -1.0)


@step
def estimate_options(network: Network, materials: Materials, price: Array, state: Relaxation) -> None:
    """Bound each allowed option's worth, with its offers at the prices that they last had."""
    gain, quantity, kinds, work = state.listed_gain, state.listed_quantity, materials.rate.shape[1], 0
    for index in range(len(network.sites)):
        site, shortlist, lowest = network.sites[index], state.shortlists[index], np.inf
        if state.plants[site.plant].best == network.plants[site.plant].start:
            continue  # no variant is left
        for position in range(site.start, site.end):
            offer = network.site_offers[position]
            if state.allowed[network.offers[offer].option]:
                lowest = min(lowest, state.offers[offer].price)
        if lowest == np.inf:
            continue
        edition = state.editions[site.block]
        if shortlist.edition != edition.number or lowest < shortlist.floor:
            list_lanes(network, index, lowest - 0.5 * edition.margin, state)
        find_gains(shortlist, price, state.listed_demand, state.listed_cost, gain)
        shortlist.material_cost = 0.0
        for material in range(kinds):
            need = (network.blocks[site.block].period * kinds + material) * len(network.plants) + site.plant
            shortlist.material_cost += materials.rate[site.block, material] * state.need_price[need]
        for position in range(site.start, site.end):
            offer, level = (
                network.offers[network.site_offers[position]],
                state.offers[network.site_offers[position]].price,
            )
            if state.allowed[offer.option]:
                unit_cost = offer.unit_cost + shortlist.material_cost
                state.worth[offer.option] += worth_at(
                    gain, quantity, shortlist.start, shortlist.end, offer, unit_cost, level
                )
                work += 10 + (shortlist.end - shortlist.start) // 6
        work += 20 + (shortlist.end - shortlist.start) // 2
    state.tally[0].work += work


@step
def solve_options(network: Network, price: Array, state: Relaxation, every: bool) -> bool:
    """Find the exact worth of the chosen options, or of every allowed one. False if all were known."""
    gain, quantity, tally, solved = state.listed_gain, state.listed_quantity, state.tally[0], False
    for index in range(len(network.options)):
        option = network.options[index]
        if state.exact[index] or not (
            state.allowed[index] if every else state.plants[option.plant].chosen == index
        ):
            continue
        worth, position = state.base[index], option.start
        while position < option.end:
            offer, found = network.offers[position], state.offers[position]
            shortlist = state.shortlists[offer.site]
            unit_cost = offer.unit_cost + shortlist.material_cost
            value, found.price, found.made, found.share = offer_worth(
                gain, quantity, shortlist.start, shortlist.end, offer, unit_cost, found.price
            )
            tally.work += 80 + shortlist.end - shortlist.start
            if found.price < shortlist.floor:  # lanes left off the list might count
                list_lanes(network, offer.site, found.price - 0.5 * state.editions[offer.block].margin, state)
                find_gains(shortlist, price, state.listed_demand, state.listed_cost, gain)
            else:
                worth, position = worth + value, position + 1
        state.worth[index], state.exact[index], solved = worth, True, True
    tally.work += 2 * len(network.options)
    return solved


@step
def choose_options(network: Network, state: Relaxation) -> float:
    """The cheapest allowed options with between `least_open` and `most_open` plants open, and their worth.

    Also finds what the others must give up when one more plant joins, or one leaves.
    """
    tally, total, opened = state.tally[0], 0.0, 0
    for index in range(len(network.plants)):
        plant, choice = network.plants[index], state.plants[index]
        least, choice.best = np.inf, plant.start
        for option in range(plant.start + 1, plant.end):
            if state.allowed[option] and state.worth[option] < least:
                least, choice.best = state.worth[option], option
        if not state.allowed[plant.start] and least == np.inf:
            return np.inf
        choice.opening = least - state.worth[plant.start] if state.allowed[plant.start] else -np.inf
        choice.chosen = choice.best if choice.opening < 0 else plant.start
        opened += choice.opening < 0
    while True:
        last_in, first_out, worst, best = -1, -1, -np.inf, np.inf
        for index in range(len(network.plants)):
            choice = state.plants[index]
            is_open = choice.chosen != network.plants[index].start
            if is_open and choice.opening > worst:
                last_in, worst = index, choice.opening
            if not is_open and choice.opening < best:
                first_out, best = index, choice.opening
        tally.work += len(network.plants)
        if opened < tally.least_open and first_out >= 0:
            state.plants[first_out].chosen, opened = state.plants[first_out].best, opened + 1
        elif opened > tally.most_open and last_in >= 0:
            state.plants[last_in].chosen, opened = network.plants[last_in].start, opened - 1
        else:
            break
    if not tally.least_open <= opened <= tally.most_open:
        return np.inf
    tally.join = min(-worst, 0.0 if opened < tally.most_open else np.inf)
    tally.leave = min(best, 0.0 if opened > tally.least_open else np.inf)
    for index in range(len(network.plants)):
        total += state.worth[state.plants[index].chosen]
    return total


@step
def subtract_offer(
    network: Network, materials: Materials, index: int, state: Relaxation, slope: Array
) -> None:
    """Take what a chosen offer ships off the demands' slopes, and add what it uses to the stocks'."""
    offer, found = network.offers[index], state.offers[index]
    block, shortlist = network.blocks[offer.block], state.shortlists[offer.site]
    level, share = found.price, found.share
    for item in range(np.uint64(shortlist.start), np.uint64(shortlist.end)):
        gain = state.listed_gain[item]
        slope[state.listed_demand[item]] -= state.listed_quantity[item] * (
            (gain > level) + share * (gain == level)
        )
    state.tally[0].work += 20 + shortlist.end - shortlist.start
    kinds = materials.rate.shape[1]
    for material in range(kinds):
        need = (block.period * kinds + material) * len(network.plants) + network.sites[offer.site].plant
        if state.need_stock[need] >= 0:
            used = materials.rate[offer.block, material] * found.made
            slope[len(network.quantity) + state.need_stock[need]] += used


@step
def relax(
    network: Network,
    materials: Materials,
    limits: Limits,
    price: Array,
    state: Relaxation,
    slope: Array,
    thorough: bool,
) -> float:
    """The bound at `price` (demands, then stocks, then limits), and its slope."""
    tally, demands = state.tally[0], len(network.quantity)
    first_limit = demands + len(materials.stocks)
    for index in range(demands):
        slope[index] = network.quantity[index]
    for index in range(len(materials.stocks)):
        slope[demands + index] = -materials.stocks[index].capacity
    for index in range(len(limits.limit)):
        slope[first_limit + index] = -limits.limit[index]
    bound, magnitude = 0.0, 0.0
    for index in range(len(price)):
        bound += price[index] * slope[index]
        magnitude += abs(price[index] * slope[index])
    bound -= TOLERANCE * magnitude  # so that it also holds for plans that use the slack on the limits
    price_materials(materials, price[demands:], state)
    for option in range(len(network.options)):
        base = network.options[option].fixed_cost
        for index in range(len(limits.limit)):
            base += limits.use[option, index] * price[first_limit + index]
        state.base[option] = state.worth[option] = base
        state.exact[option] = network.options[option].start == network.options[option].end
    for index in range(len(network.blocks)):
        renew_ceiling(network.blocks[index], state.editions[index], price, state.ceiling)
    estimate_options(network, materials, price, state)
    worth = choose_options(network, state)
    while worth < np.inf and solve_options(network, price, state, thorough):
        worth = choose_options(network, state)
    tally.work += 3 * len(price) + 4 * len(network.options) + len(network.sites) + len(materials.lanes)
    if worth == np.inf:
        return worth
    for plant in range(len(network.plants)):
        option = state.plants[plant].chosen
        magnitude += abs(state.base[option]) + abs(state.worth[option])
        for index in range(network.options[option].start, network.options[option].end):
            subtract_offer(network, materials, index, state, slope)
        for index in range(len(limits.limit)):
            slope[first_limit + index] += limits.use[option, index]
    return bound + worth - 1e-14 * magnitude  # rounding must not lift it above the truth
