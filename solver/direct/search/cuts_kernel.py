"""What the annealer remembers of each block: Benders cuts, which bound its cost, and costs already routed."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, fields
from ...machine_code.jit import kernel, signed, step
from ...machine_code.simd import load, store
from ..bound.relaxation_kernel import offer_worth
from ..model.arrays import NEGLIGIBLE, Market
from ..routing.transport_kernel import Tableau, price_customers, solve_transport

CUTS = 16  # kept for each block; the first is never replaced
# unmet: demand that must be met, or is very dear, and is not. extra: its true cost beyond its penalty.
RESULT = fields("key", "cost unmet extra")
BLOCK_STATE = fields("next_cut stamp routed", "cover trial_cover firm weight base estimate")
SITE_STATE = fields("offer priced", "price trial_price")
SINGLE_PRECISION = 1e-6  # relative: a cut is lowered by this, since it is kept in singles
# Steps of work: to value an offer, to set up a routing, and for a path and each supplier on it.
VALUE_WORK, ROUTING_WORK, PATH_WORK, SUPPLIER_WORK = 50, 300, 40, 12
CELL_WORK = 3  # for each supplier and customer


class Memory(NamedTuple):
    blocks: Array
    sites: Array
    now: Array  # [block]: RESULT for the current selection
    trial: Array  # [block]: RESULT for the move being weighed
    routed: Array  # RESULT by key, a hash of the block's offers
    offer_key: Array
    unit_cost: Array  # [offer], with materials
    penalty: Array  # [demand]: its shortage cost, or a stand-in where that is dearer
    price: Array  # [demand], from the last routing kept
    trial_price: Array
    worth: Array  # [offer, cut]
    constant: Array  # [block, cut]
    level: Array  # [block, cut]: the cut's value at the current selection
    trial_level: Array
    offer_price: Array
    offer_worth: Array
    gain: Array
    quantity: Array


@step
def gather_gains(market: Market, index: int, price: Array, floor: float, memory: Memory) -> int:
    site = market.sites[index]
    block = market.blocks[site.block]
    own, quantity, discount = price[block.start :], market.quantity[block.start :], block.discount
    customers = market.lane_customer[site.lane_start : site.lane_end]
    costs, gains, amounts = market.lane_cost[site.lane_start : site.lane_end], memory.gain, memory.quantity
    count = np.uint64(0)
    for lane in range(len(customers)):
        gain = own[customers[lane]] - costs[lane] * discount
        gains[count], amounts[count] = gain, quantity[customers[lane]]
        count += np.uint64(gain > floor)
    store(gains, signed(count), -1.0)
    return signed(count)


@step
def value_offers(market: Market, index: int, price: Array, memory: Memory) -> int:
    """The worth of each offer of a site at these prices. Returns the work done."""
    site, floor = market.sites[index], np.inf
    for position in range(site.start, site.end):
        offer = market.site_offers[position]
        floor = min(floor, 0.0 if market.offers[offer].min_output > 0 else memory.unit_cost[offer])
    count = gather_gains(market, index, price, floor, memory)
    for position in range(site.start, site.end):
        offer = market.site_offers[position]
        memory.offer_worth[offer], memory.offer_price[offer], _, _ = offer_worth(
            memory.gain,
            memory.quantity,
            signed(0),
            count,
            market.offers[offer],
            memory.unit_cost[offer],
            memory.offer_price[offer],
        )
    return site.lane_end - site.lane_start + (site.end - site.start) * (VALUE_WORK + 2 * count)


@kernel
def add_cut(market: Market, index: int, price: Array, memory: Memory) -> int:
    """Remember that the block costs at least sum(price x quantity) + the worth of the chosen offers."""
    block, state = market.blocks[index], memory.blocks[index]
    cut, work, total = state.next_cut, 0, 0.0
    state.next_cut = cut % (CUTS - 1) + 1
    for demand in range(block.start, block.end):
        total += price[demand] * market.quantity[demand]
    total *= 1 - SINGLE_PRECISION
    memory.constant[index, cut] = total
    for site in range(block.site_start, block.site_end):
        work += value_offers(market, site, price, memory)
        for position in range(market.sites[site].start, market.sites[site].end):
            offer = market.site_offers[position]
            memory.worth[offer, cut] = memory.offer_worth[offer]
        if memory.sites[site].offer >= 0:
            total += memory.offer_worth[memory.sites[site].offer]
    memory.level[index, cut] = total
    return work


@step
def load_supplier(market: Market, site: int, memory: Memory, supplier: np.record) -> None:
    state = memory.sites[site]
    offer = market.offers[state.offer]
    supplier.capacity, supplier.min_output = offer.capacity, offer.min_output
    supplier.unit_cost, supplier.price = memory.unit_cost[state.offer], state.price
    if state.priced != state.offer:  # a newcomer starts at what it could earn at the kept prices
        floor = 0.0 if offer.min_output > 0 else supplier.unit_cost
        count = gather_gains(market, site, memory.price, floor, memory)
        guess = memory.offer_price[state.offer]
        _, supplier.price, _, _ = offer_worth(
            memory.gain, memory.quantity, signed(0), count, offer, supplier.unit_cost, guess
        )


@step
def load_freight(market: Market, site: np.record, row: Array) -> None:
    block, costs = market.blocks[site.block], market.lane_cost[site.lane_start : site.lane_end]
    customers, discount = block.end - block.start, block.discount
    if len(costs) == customers:
        for customer in range(customers):
            row[customer] = costs[customer] * discount
    else:
        for customer in range(customers):
            row[customer] = np.inf
        for lane in range(len(costs)):
            row[market.lane_customer[site.lane_start + lane]] = costs[lane] * discount


@step
def load_tableau(market: Market, block: np.record, memory: Memory, tableau: Tableau) -> int:
    """The sites at work, and then a supplier of shortages. Returns how many that makes."""
    size = 0
    for site in range(block.site_start, block.site_end):
        if memory.sites[site].offer >= 0:
            load_supplier(market, site, memory, tableau.suppliers[size])
            load_freight(market, market.sites[site], tableau.cost[size])
            size += 1
    shortage, row, penalty = tableau.suppliers[size], tableau.cost[size], memory.penalty[block.start :]
    shortage.capacity, shortage.min_output, shortage.unit_cost, shortage.price = np.inf, 0.0, 0.0, 0.0
    for customer in range(block.end - block.start):
        row[customer] = penalty[customer]
    return size + 1


@step
def routed_cost(tableau: Tableau, size: int) -> float:
    cost = 0.0
    for row in range(size):
        supplier = tableau.suppliers[row]
        own = supplier.unit_cost * max(supplier.load, supplier.min_output)
        for slot in range(supplier.count):
            own += tableau.amount[row, slot] * tableau.cost[row, tableau.member[row, slot]]
        cost += own
    return cost


@step
def firm_shortage(
    market: Market, first: int, memory: Memory, tableau: Tableau, row: int
) -> tuple[float, float]:
    """What the supplier of shortages sends to firm demands, and its true cost beyond the penalties."""
    unmet, extra = 0.0, 0.0
    for slot in range(tableau.suppliers[row].count):
        demand, amount = first + tableau.member[row, slot], tableau.amount[row, slot]
        beyond = market.shortage_cost[demand] - memory.penalty[demand]
        if beyond > 0 and amount > NEGLIGIBLE * market.quantity[demand]:
            unmet, extra = unmet + amount, extra + amount * beyond
    return unmet, extra


@step
def note_prices(block: np.record, memory: Memory, tableau: Tableau, size: int) -> None:
    for row in range(size):
        tableau.suppliers[row].price = max(tableau.suppliers[row].price, 0.0)
    price_customers(tableau, size, block.end - block.start)
    for customer in range(block.end - block.start):
        memory.trial_price[block.start + customer] = tableau.price[customer]
    row = 0
    for site in range(block.site_start, block.site_end):
        if memory.sites[site].offer >= 0:
            memory.sites[site].trial_price = tableau.suppliers[row].price
            row += 1


@step
def route_trial(market: Market, index: int, memory: Memory, tableau: Tableau) -> int:
    """Route a block as its sites now stand, into `trial` and `trial_price`. Returns the work done."""
    block, result = market.blocks[index], memory.trial[index]
    size, customers = load_tableau(market, block, memory, tableau), block.end - block.start
    paths = solve_transport(tableau, size, market.quantity[block.start : block.end])
    result.cost = routed_cost(tableau, size)
    result.unmet, result.extra = firm_shortage(market, block.start, memory, tableau, size - 1)
    note_prices(block, memory, tableau, size)
    copy_result(result, memory.routed[result.key & (len(memory.routed) - 1)])
    path_work = PATH_WORK + SUPPLIER_WORK * size + CELL_WORK * customers // size
    return ROUTING_WORK + CELL_WORK * size * customers + paths * path_work


@step
def copy_result(source: np.record, target: np.record) -> None:
    target.key, target.cost, target.unmet, target.extra = source.key, source.cost, source.unmet, source.extra


@step
def keep_trial(market: Market, index: int, memory: Memory) -> None:
    """Make the trial the block's current state."""
    block, state = market.blocks[index], memory.blocks[index]
    copy_result(memory.trial[index], memory.now[index])
    state.cover = 0.0
    level = load(memory.constant, index * CUTS)
    for place in range(block.site_start, block.site_end):
        site = memory.sites[place]
        if site.offer >= 0:
            state.cover += market.offers[site.offer].capacity
            level += load(memory.worth, site.offer * CUTS)
        if state.routed:
            site.priced, site.price = site.offer, site.trial_price
    store(memory.level, index * CUTS, level)
    if state.routed:
        for demand in range(block.start, block.end):
            memory.price[demand] = memory.trial_price[demand]
