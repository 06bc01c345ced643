"""The Lagrangian relaxation of the linking rows: its value at some prices, and its subgradient.

L = price @ (each row's end that its price presses on) + min over selections of the sum of
                                                         (fixed_cost - price @ use + its pools' worths)
"""

import numpy as np

from ...common.arrays import ROUNDING, TOLERANCE, Array
from ...lagrangian.choice_kernel import absorb_choice, choose_options, is_thorough, spend
from ...lagrangian.volume_kernel import Volume, choose_trial
from ...machine_code.jit import kernel, step
from ...machine_code.simd import store
from ..form.arrays import LANE_ENDS
from ..model.relaxed import Lanes, Subproblems
from .offer_kernel import clear_pool, settle_pool, subtract_entries, subtract_pool

# A site with forced goods lists lanes below its floor too, to a depth that is a share of the floor.
FIRST_DEPTH = 0.02  # It doubles from this until the lanes could take all those goods,
SHALLOWER = 0.97  # and shrinks by this in each pass, so that the list stays short.


@step
def reduced_cost(state: Subproblems, holder: np.record, price: Array) -> float:
    reduced = state.sweep[0].charged * holder.cost
    for entry in range(holder.start, holder.end):
        reduced -= price[state.entry_row[entry]] * state.entry_value[entry]
    return reduced


@step
def open_sites(state: Subproblems) -> None:
    for site in state.sites:
        site.open, site.floor, site.forced = 0, np.inf, 0.0
    for offer in state.offers:
        if state.choice.allowed[offer.option]:
            site = state.sites[offer.site]
            site.open, site.forced = 1, max(site.forced, offer.forced)


@step
def price_receipts(state: Subproblems, price: Array) -> None:
    for receipt in state.receipts:
        least, receipt.route = np.inf, -1
        for index in range(receipt.start, receipt.end):
            route = state.routes[index]
            if route.site < 0 or state.sites[route.site].open:
                reduced = reduced_cost(state, route, price)
                if reduced < least:
                    least, receipt.route = reduced, index
        price[receipt.row] = least if receipt.route >= 0 else state.sweep[0].dear
    spend(state.choice, 4 * len(state.routes))


@step
def price_inflows(state: Subproblems, price: Array) -> None:
    for offer in state.offers:
        if state.choice.allowed[offer.option]:
            site = state.sites[offer.site]
            for index in range(offer.start, offer.end):
                inflow = state.inflows[index]
                inflow.reduced = reduced_cost(state, inflow, price)
                site.floor = min(site.floor, inflow.reduced)
    spend(state.choice, 8 * len(state.inflows))


@step
def list_items(lanes: Lanes, state: Subproblems, site: np.record, price: Array, floor: float) -> None:
    """The lanes that gain more than the floor. Most cases take the second loop, which is far quicker."""
    gain, listed, charged = state.item_gain, state.item_lane, state.sweep[0].charged
    end, first, last = np.uint64(site.start + 1), np.uint64(site.lane_start), np.uint64(site.lane_end)
    if state.sweep[0].side_entries:
        for lane in range(first, last):
            own = price[lanes.demand[lane]] - charged * lanes.cost[lane]
            for entry in range(lanes.start[lane] + LANE_ENDS, lanes.start[lane + 1]):
                own += price[lanes.row[entry]] * lanes.value[entry]
            gain[end], listed[end] = own, lane
            end += np.uint64(own > floor)
    else:
        for lane in range(first, last):
            own = price[lanes.demand[lane]] - charged * lanes.cost[lane]
            gain[end], listed[end] = own, lane
            end += np.uint64(own > floor)
    site.end = end
    spend(state.choice, (site.lane_end - site.lane_start) * (1 + 3 * state.sweep[0].side_entries))


@step
def list_lanes(lanes: Lanes, state: Subproblems, site: np.record, price: Array) -> None:
    """A lane that gains less than the cheapest inflow asks is used only for goods that must come anyway."""
    site.depth *= SHALLOWER
    while True:
        floor = site.floor * max(1 - site.depth, 0.0)
        list_items(lanes, state, site, price, floor)
        wanted = 0.0
        for item in range(site.start + 1, site.end):
            state.item_quantity[item] = lanes.upper[state.item_lane[item]]
            wanted += state.item_quantity[item]
        spend(state.choice, 10 + site.end - site.start)
        if wanted >= site.forced or floor <= 0:
            break
        site.depth = max(2 * site.depth, FIRST_DEPTH)
    state.item_gain[site.start] = price[site.row] if site.row >= 0 else 0.0
    store(state.item_gain, site.end, -1.0)  # pads the last short vector with items that gain nothing


@step
def estimate_options(state: Subproblems, price: Array) -> None:
    """Bound each option's worth, with its pools at the rents that they last had."""
    sweep, first_cut = state.sweep[0], len(price) - len(state.cut_use)
    for index in range(len(state.options)):
        option = state.options[index]
        if state.choice.allowed[index]:
            base = sweep.charged * option.fixed_cost
            for entry in range(state.use_start[index], state.use_start[index + 1]):
                base -= price[state.use_row[entry]] * state.use_value[entry]
            for cut in range(sweep.cuts):
                base -= price[first_cut + cut] * state.cut_use[cut, index]
            option.base = base
            option.exact = option.start == option.end
            for pool in range(option.start, option.end):
                base += clear_pool(state, state.pools[pool], state.pools[pool].rent)[0]
            state.choice.worth[index] = base
    spend(state.choice, sweep.cuts * len(state.options))


@step
def settle_options(state: Subproblems, every: bool) -> bool:
    """Find the exact worth of the chosen options, or of every allowed one. False if all were known."""
    settled = False
    for index in range(len(state.options)):
        option = state.options[index]
        wanted = state.choice.allowed[index] if every else state.choice.plants[option.plant].chosen == index
        if wanted and not option.exact:
            state.choice.worth[index], option.exact, settled = option.base, 1, True
            for pool in range(option.start, option.end):
                state.choice.worth[index] += settle_pool(state, state.pools[pool])
    return settled


@step
def subtract_option(lanes: Lanes, state: Subproblems, index: int, subgradient: Array) -> None:
    option, first_cut = state.options[index], len(subgradient) - len(state.cut_use)
    for entry in range(state.use_start[index], state.use_start[index + 1]):
        subgradient[state.use_row[entry]] -= state.use_value[entry]
    for cut in range(state.sweep[0].cuts):
        subgradient[first_cut + cut] -= state.cut_use[cut, index]
    for pool in range(option.start, option.end):
        subtract_pool(lanes, state, state.pools[pool], subgradient)


@step
def subtract_chosen(lanes: Lanes, state: Subproblems, subgradient: Array) -> tuple[float, float]:
    """Returns the chosen options' worth, and the size of its terms."""
    worth, size = 0.0, 0.0
    for plant in state.choice.plants:
        base, own = state.options[plant.chosen].base, state.choice.worth[plant.chosen]
        worth += own
        size = size + abs(base) + abs(own - base)
        subtract_option(lanes, state, plant.chosen, subgradient)
    return worth, size


@step
def feed_receipts(state: Subproblems, subgradient: Array) -> None:
    """Each receipt draws all that it needs from its cheapest route."""
    for receipt in state.receipts:
        if receipt.route >= 0:
            subtract_entries(state, state.routes[receipt.route], subgradient[receipt.row], subgradient)
        subgradient[receipt.row] = 0.0


@step
def add_limits(state: Subproblems, price: Array, subgradient: Array) -> float:
    """Each row's limit, on the side that its price presses. Returns price @ limits."""
    value, size = 0.0, 0.0
    for row in range(len(price)):
        low, high = state.low[row], state.high[row]
        limit = low if price[row] > 0 else high if price[row] < 0 else min(max(-subgradient[row], low), high)
        subgradient[row] += limit
        value += price[row] * limit
        size += abs(price[row] * limit)
    state.sweep[0].size = size
    return value


@step
def relax(lanes: Lanes, state: Subproblems, price: Array, subgradient: Array, thorough: bool) -> float:
    """Sets the prices of the receipts. Infinite if no selection is allowed."""
    open_sites(state)
    price_receipts(state, price)
    price_inflows(state, price)
    for site in state.sites:
        if site.open:
            list_lanes(lanes, state, site, price)
    estimate_options(state, price)
    while True:
        spend(state.choice, 3 * len(state.options))
        if choose_options(state.choice) == np.inf:
            return np.inf
        if not settle_options(state, thorough):
            break
    for row in range(len(subgradient)):
        subgradient[row] = 0.0
    worth, size = subtract_chosen(lanes, state, subgradient)
    feed_receipts(state, subgradient)
    value = add_limits(state, price, subgradient)
    sweep = state.sweep[0]
    spend(state.choice, 12 * len(price))
    # Lowered so that it also holds for plans that use the slack on the limits, and whatever the rounding.
    sweep.size = TOLERANCE * sweep.size + ROUNDING * size
    return value + worth - sweep.size


@kernel
def ascend(lanes: Lanes, state: Subproblems, volume: Volume, passes: int) -> None:
    for _ in range(passes):
        choose_trial(volume)
        bound = relax(lanes, state, volume.trial, volume.subgradient, is_thorough(volume))
        if not absorb_choice(volume, state.choice, bound):
            return
