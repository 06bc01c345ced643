"""What the annealer remembers of each block: cuts, which bound its cost, and costs already routed."""

from typing import NamedTuple

import numpy as np

from .jit import kernel, signed, step
from .knapsack import offer_worth
from .network import Array, Network, fields
from .simd import load, store
from .transport import Table, price_customers, solve_transport

CUTS = 16  # kept for each block; the first is never replaced
# unmet: demand that must be met, or is very dear, and is not. extra: its true cost beyond its penalty.
RESULT = fields("key", "cost unmet extra")
BLOCK_STATE = fields("next_cut stamp routed", "cover trial_cover firm weight base estimate")
SITE_STATE = fields("offer priced", "price trial_price")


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
def gather_gains(network: Network, index: int, price: Array, floor: float, memory: Memory) -> int:
    site = network.sites[index]
    block = network.blocks[site.block]
    own, quantity, discount = price[block.start :], network.quantity[block.start :], block.discount
    customers = network.lane_customer[site.lane_start : site.lane_end]
    costs, gains, amounts = network.lane_cost[site.lane_start : site.lane_end], memory.gain, memory.quantity
    count = np.uint64(0)
    for lane in range(len(customers)):
        gain = own[customers[lane]] - costs[lane] * discount
        gains[count], amounts[count] = gain, quantity[customers[lane]]
        count += np.uint64(gain > floor)
    store(gains, signed(count), -1.0)
    return signed(count)


@step
def value_offers(network: Network, index: int, price: Array, memory: Memory) -> int:
    """The worth of each offer of a site at these prices. Returns the work done."""
    site, floor = network.sites[index], np.inf
    for position in range(site.start, site.end):
        offer = network.site_offers[position]
        floor = min(floor, 0.0 if network.offers[offer].min_output > 0 else memory.unit_cost[offer])
    count = gather_gains(network, index, price, floor, memory)
    for position in range(site.start, site.end):
        offer = network.site_offers[position]
        memory.offer_worth[offer], memory.offer_price[offer], _, _ = offer_worth(
            memory.gain,
            memory.quantity,
            signed(0),
            count,
            network.offers[offer],
            memory.unit_cost[offer],
            memory.offer_price[offer],
        )
    return site.lane_end - site.lane_start + (site.end - site.start) * (50 + 2 * count)


@kernel
def add_cut(network: Network, index: int, price: Array, memory: Memory) -> int:
    """Remember that the block costs at least sum(price x quantity) + the worth of the chosen offers."""
    block, state = network.blocks[index], memory.blocks[index]
    cut, work, total = state.next_cut, 0, 0.0
    state.next_cut = cut % (CUTS - 1) + 1
    for demand in range(block.start, block.end):
        total += price[demand] * network.quantity[demand]
    total *= 1 - 1e-6  # room for single precision
    memory.constant[index, cut] = total
    for site in range(block.site_start, block.site_end):
        work += value_offers(network, site, price, memory)
        for position in range(network.sites[site].start, network.sites[site].end):
            offer = network.site_offers[position]
            memory.worth[offer, cut] = memory.offer_worth[offer]
        if memory.sites[site].offer >= 0:
            total += memory.offer_worth[memory.sites[site].offer]
    memory.level[index, cut] = total
    return work


@step
def load_table(network: Network, index: int, memory: Memory, table: Table) -> int:
    block, size = network.blocks[index], 0
    customers, discount = block.end - block.start, block.discount
    for place in range(block.site_start, block.site_end):
        site, state = network.sites[place], memory.sites[place]
        if state.offer < 0:
            continue
        offer, supplier, row = network.offers[state.offer], table.suppliers[size], table.cost[size]
        supplier.capacity, supplier.min_output = offer.capacity, offer.min_output
        supplier.unit_cost, supplier.price = memory.unit_cost[state.offer], state.price
        if state.priced != state.offer:  # a newcomer starts at what it could earn at the kept prices
            floor = 0.0 if offer.min_output > 0 else supplier.unit_cost
            count = gather_gains(network, place, memory.price, floor, memory)
            guess = memory.offer_price[state.offer]
            _, supplier.price, _, _ = offer_worth(
                memory.gain, memory.quantity, signed(0), count, offer, supplier.unit_cost, guess
            )
        costs = network.lane_cost[site.lane_start : site.lane_end]
        if len(costs) == customers:
            for customer in range(customers):
                row[customer] = costs[customer] * discount
        else:
            for customer in range(customers):
                row[customer] = np.inf
            for lane in range(len(costs)):
                row[network.lane_customer[site.lane_start + lane]] = costs[lane] * discount
        size += 1
    shortage, row, penalty = table.suppliers[size], table.cost[size], memory.penalty[block.start :]
    shortage.capacity, shortage.min_output, shortage.unit_cost, shortage.price = np.inf, 0.0, 0.0, 0.0
    for customer in range(customers):
        row[customer] = penalty[customer]
    return size + 1


@step
def route_trial(network: Network, index: int, memory: Memory, table: Table) -> int:
    """Route a block as its sites now stand, into `trial` and `trial_price`. Returns the work done."""
    block, result = network.blocks[index], memory.trial[index]
    size, customers = load_table(network, index, memory, table), block.end - block.start
    paths = solve_transport(table, size, network.quantity[block.start : block.end])
    result.cost, result.unmet, result.extra = 0.0, 0.0, 0.0
    for row in range(size):
        supplier = table.suppliers[row]
        cost = supplier.unit_cost * max(supplier.load, supplier.min_output)
        for slot in range(supplier.count):
            cost += table.amount[row, slot] * table.cost[row, table.member[row, slot]]
        result.cost += cost
        supplier.price = max(supplier.price, 0.0)
    for slot in range(table.suppliers[size - 1].count):
        demand, amount = block.start + table.member[size - 1, slot], table.amount[size - 1, slot]
        if (
            network.shortage_cost[demand] > memory.penalty[demand]
            and amount > 1e-11 * network.quantity[demand]
        ):
            result.unmet += amount
            result.extra += amount * (network.shortage_cost[demand] - memory.penalty[demand])
    price_customers(table, size, customers)
    for customer in range(customers):
        memory.trial_price[block.start + customer] = table.price[customer]
    row = 0
    for site in range(block.site_start, block.site_end):
        if memory.sites[site].offer >= 0:
            memory.sites[site].trial_price = table.suppliers[row].price
            row += 1
    copy_result(result, memory.routed[result.key & (len(memory.routed) - 1)])
    return 300 + 3 * size * customers + paths * (40 + 12 * size + 3 * customers // size)


@step
def copy_result(source: np.record, target: np.record) -> None:
    target.key, target.cost, target.unmet, target.extra = source.key, source.cost, source.unmet, source.extra


@step
def keep_trial(network: Network, index: int, memory: Memory) -> None:
    """Make the trial the block's current state."""
    block, state = network.blocks[index], memory.blocks[index]
    copy_result(memory.trial[index], memory.now[index])
    state.cover = 0.0
    level = load(memory.constant, index * CUTS)
    for place in range(block.site_start, block.site_end):
        site = memory.sites[place]
        if site.offer >= 0:
            state.cover += network.offers[site.offer].capacity
            level += load(memory.worth, site.offer * CUTS)
        if state.routed:
            site.priced, site.price = site.offer, site.trial_price
    store(memory.level, index * CUTS, level)
    if state.routed:
        for demand in range(block.start, block.end):
            memory.price[demand] = memory.trial_price[demand]
