"""One pass of the bound: its value at some prices, and its slope."""

import numpy as np

from ...machine_code.jit import step
from ...machine_code.simd import store
from ..form.arrays import LANE_ENDS, TOLERANCE, Array
from .arrays import Lanes, Plants
from .choice_kernel import choose_options
from .offer_kernel import clear_pool, settle_pool, subtract_entries, subtract_pool

# A site with forced goods lists lanes below its floor too, to a depth that is a share of the floor.
FIRST_DEPTH = 0.02  # It doubles from this until the lanes could take all those goods,
SHALLOWER = 0.97  # and shrinks by this in each pass, so that the list stays short.
ROUNDING = 1e-14  # relative, of the sizes of the bound's terms


@step
def reduced_cost(state: Plants, holder: np.record, price: Array) -> float:
    reduced = state.sweep[0].charged * holder.cost
    for entry in range(holder.start, holder.end):
        reduced -= price[state.entry_row[entry]] * state.entry_value[entry]
    return reduced


@step
def open_sites(state: Plants) -> None:
    for site in state.sites:
        site.open, site.floor, site.forced = 0, np.inf, 0.0
    for offer in state.offers:
        if state.allowed[offer.option]:
            site = state.sites[offer.site]
            site.open, site.forced = 1, max(site.forced, offer.forced)


@step
def price_intakes(state: Plants, price: Array) -> None:
    for intake in state.intakes:
        least, intake.feeder = np.inf, -1
        for index in range(intake.start, intake.end):
            feeder = state.feeders[index]
            if feeder.site < 0 or state.sites[feeder.site].open:
                reduced = reduced_cost(state, feeder, price)
                if reduced < least:
                    least, intake.feeder = reduced, index
        price[intake.row] = least if intake.feeder >= 0 else state.sweep[0].dear
    state.sweep[0].work += 4 * len(state.feeders)


@step
def price_inlets(state: Plants, price: Array) -> None:
    for offer in state.offers:
        if state.allowed[offer.option]:
            site = state.sites[offer.site]
            for index in range(offer.start, offer.end):
                inlet = state.inlets[index]
                inlet.reduced = reduced_cost(state, inlet, price)
                site.floor = min(site.floor, inlet.reduced)
    state.sweep[0].work += 8 * len(state.inlets)


@step
def list_items(lanes: Lanes, state: Plants, site: np.record, price: Array, floor: float) -> None:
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
    state.sweep[0].work += (site.lane_end - site.lane_start) * (1 + 3 * state.sweep[0].side_entries)


@step
def list_lanes(lanes: Lanes, state: Plants, site: np.record, price: Array) -> None:
    """A lane that gains less than the cheapest inlet asks is used only for goods that must come anyway."""
    site.depth *= SHALLOWER
    while True:
        floor = site.floor * max(1 - site.depth, 0.0)
        list_items(lanes, state, site, price, floor)
        wanted = 0.0
        for item in range(site.start + 1, site.end):
            state.item_quantity[item] = lanes.upper[state.item_lane[item]]
            wanted += state.item_quantity[item]
        state.sweep[0].work += 10 + site.end - site.start
        if wanted >= site.forced or floor <= 0:
            break
        site.depth = max(2 * site.depth, FIRST_DEPTH)
    state.item_gain[site.start] = price[site.row] if site.row >= 0 else 0.0
    store(state.item_gain, site.end, -1.0)  # pads the last short vector with items that gain nothing


@step
def estimate_options(state: Plants, price: Array) -> None:
    """Bound each option's worth, with its pools at the rents that they last had."""
    sweep, first_cut = state.sweep[0], len(price) - len(state.cut_use)
    for index in range(len(state.options)):
        option = state.options[index]
        if state.allowed[index]:
            base = sweep.charged * option.fixed_cost
            for entry in range(state.use_start[index], state.use_start[index + 1]):
                base -= price[state.use_row[entry]] * state.use_value[entry]
            for cut in range(sweep.cuts):
                base -= price[first_cut + cut] * state.cut_use[cut, index]
            option.base = option.worth = base
            option.exact = option.start == option.end
            for pool in range(option.start, option.end):
                option.worth += clear_pool(state, state.pools[pool], state.pools[pool].rent)[0]
    sweep.work += sweep.cuts * len(state.options)


@step
def settle_options(state: Plants, every: bool) -> bool:
    """Find the exact worth of the chosen options, or of every allowed one. False if all were known."""
    settled = False
    for index in range(len(state.options)):
        option = state.options[index]
        wanted = state.allowed[index] if every else state.plants[option.plant].chosen == index
        if wanted and not option.exact:
            option.worth, option.exact = option.base, 1
            settled = True
            for pool in range(option.start, option.end):
                option.worth += settle_pool(state, state.pools[pool])
    return settled


@step
def subtract_option(lanes: Lanes, state: Plants, index: int, slope: Array) -> None:
    option, first_cut = state.options[index], len(slope) - len(state.cut_use)
    for entry in range(state.use_start[index], state.use_start[index + 1]):
        slope[state.use_row[entry]] -= state.use_value[entry]
    for cut in range(state.sweep[0].cuts):
        slope[first_cut + cut] -= state.cut_use[cut, index]
    for pool in range(option.start, option.end):
        subtract_pool(lanes, state, state.pools[pool], slope)


@step
def subtract_chosen(lanes: Lanes, state: Plants, slope: Array) -> tuple[float, float]:
    """Returns the chosen options' worth, and the size of its terms."""
    worth, size = 0.0, 0.0
    for plant in state.plants:
        option = state.options[plant.chosen]
        worth += option.worth
        size = size + abs(option.base) + abs(option.worth - option.base)
        subtract_option(lanes, state, plant.chosen, slope)
    return worth, size


@step
def feed_intakes(state: Plants, slope: Array) -> None:
    """Each intake draws all that it needs from its cheapest feeder."""
    for intake in state.intakes:
        if intake.feeder >= 0:
            subtract_entries(state, state.feeders[intake.feeder], slope[intake.row], slope)
        slope[intake.row] = 0.0


@step
def add_limits(state: Plants, price: Array, slope: Array) -> float:
    """Each row's limit, on the side that its price presses. Returns price @ limits."""
    value, size = 0.0, 0.0
    for row in range(len(price)):
        low, high = state.low[row], state.high[row]
        limit = low if price[row] > 0 else high if price[row] < 0 else min(max(-slope[row], low), high)
        slope[row] += limit
        value += price[row] * limit
        size += abs(price[row] * limit)
    state.sweep[0].size = size
    return value


@step
def relax(lanes: Lanes, state: Plants, price: Array, slope: Array, thorough: bool) -> float:
    """Sets the prices of the intakes. Infinite if no selection is allowed."""
    open_sites(state)
    price_intakes(state, price)
    price_inlets(state, price)
    for site in state.sites:
        if site.open:
            list_lanes(lanes, state, site, price)
    estimate_options(state, price)
    while True:
        if not choose_options(state):
            return np.inf
        if not settle_options(state, thorough):
            break
    for row in range(len(slope)):
        slope[row] = 0.0
    worth, size = subtract_chosen(lanes, state, slope)
    feed_intakes(state, slope)
    value = add_limits(state, price, slope)
    sweep = state.sweep[0]
    sweep.work += 12 * len(price)
    # Lowered so that it also holds for plans that use the slack on the limits, and whatever the rounding.
    sweep.size = TOLERANCE * sweep.size + ROUNDING * size
    return value + worth - sweep.size
