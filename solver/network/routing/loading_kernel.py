"""Fill a tableau with the part of a piece that a selection switches on."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from ...machine_code.jit import kernel, signed, step
from ..form.arrays import LANE_ENDS
from ..model.linear import Linear, Piece
from .simplex_kernel import STALE
from .tableau_kernel import INFEASIBLE, WORKING, Tableau

OFF = -2  # in a basis: the row was switched off
UNSUPPLIED = 1e100  # the price at a site that nothing is known to supply
SUPPLIED = UNSUPPLIED**0.5  # a price above this rests on such a site, at any rate of use
SUPPLY_STAGES = 3  # a receipt, its site, and what the site makes or stores


class Request(NamedTuple):
    """What is being routed, and where the solve begins."""

    selection: Array
    chosen: Array  # [option]
    usable: Array  # [shipment]
    price: Array  # [row]
    basis: Array  # [row]: a column that was basic, or -1. Row r's slack is the column `len(cost) + r`.
    place: Array  # [row]: scratch, -1 between calls
    was_basic: Array  # [column, then row]: scratch, false between calls


@step
def add_row(linear: Linear, request: Request, tableau: Tableau, origin: int) -> None:
    state, facts = tableau.state[0], linear.rows[origin]
    row = tableau.rows[state.rows]
    row.origin, row.price, row.count = origin, request.price[origin], 0
    row.rhs = facts.low if facts.low == facts.high else 0.0
    request.place[origin] = state.rows
    state.rows += 1


@step
def add_column(linear: Linear, request: Request, tableau: Tableau, origin: int, demand: int) -> None:
    state = tableau.state[0]
    column = tableau.columns[state.columns]
    end = tableau.columns[state.columns - 1].end if state.columns else 0
    column.origin, column.demand = origin, demand
    column.start, column.waiting = end, 0
    column.place = 0 if request.was_basic[origin] else -1
    slack_of = origin - len(linear.cost)
    if slack_of >= 0:
        column.cost = 0.0
        column.lower, column.upper = linear.rows[slack_of].low, linear.rows[slack_of].high
        tableau.entry_row[end], tableau.entry_value[end] = request.place[slack_of], -1.0
        end += 1
    else:
        column.cost, column.lower = linear.cost[origin], linear.lower[origin]
        column.upper = linear.upper[origin] if demand < 0 else np.inf
        first = linear.start[origin] + (demand >= 0)  # A keyed demand is no row, so its entry is left out.
        for entry in range(first, linear.start[origin + 1]):
            tableau.entry_row[end] = request.place[linear.row[entry]]
            tableau.entry_value[end] = linear.value[entry]
            end += 1
    column.end, column.value = end, column.lower
    state.columns += 1


@step
def load_rows(linear: Linear, piece: Piece, request: Request, tableau: Tableau) -> None:
    """A row is on if it always holds, or if a chosen option has a column in it."""
    for origin in piece.owned:
        if request.chosen[linear.owner[origin]]:
            for entry in range(linear.start[origin], linear.start[origin + 1]):
                request.place[linear.row[entry]] = 0
    for origin in piece.rows:
        if linear.rows[origin].always or request.place[origin] == 0:
            add_row(linear, request, tableau, signed(origin))
    for option in request.selection:
        for entry in range(linear.use_start[option], linear.use_start[option + 1]):
            place = request.place[linear.use_row[entry]]
            if place >= 0:
                tableau.rows[place].rhs -= linear.use_value[entry]


@step
def is_on(linear: Linear, request: Request, origin: int) -> bool:
    if linear.owner[origin] >= 0:
        return request.chosen[linear.owner[origin]]
    for entry in range(linear.start[origin], linear.start[origin + 1]):
        if request.place[linear.row[entry]] < 0:
            return False
    return origin >= len(request.usable) or request.usable[origin]


@step
def load_columns(linear: Linear, piece: Piece, request: Request, tableau: Tableau) -> None:
    """The owned columns, the free ones, and each inequality's slack. One loop inlines add_column once."""
    owned, free, rows = len(piece.owned), len(piece.free), tableau.state[0].rows
    for item in range(owned + free + rows):
        if item < owned + free:
            origin = signed(piece.owned[item] if item < owned else piece.free[item - owned])
            wanted = is_on(linear, request, origin)
        else:
            row = tableau.rows[item - owned - free].origin
            origin = len(linear.cost) + row
            wanted = linear.rows[row].low < linear.rows[row].high
        if wanted:
            add_column(linear, request, tableau, origin, signed(-1))
    tableau.state[0].work += 5 * (owned + free)


@step
def find_suppliers(tableau: Tableau) -> None:
    """For each fresh row, the column that would bring goods to it most cheaply."""
    supplies = tableau.supplies
    for index in range(tableau.state[0].columns):
        column = tableau.columns[index]
        reduced = column.cost
        home, amount = -1, 0.0
        for entry in range(column.start, column.end):
            row, value = tableau.entry_row[entry], tableau.entry_value[entry]
            if supplies[row].fresh and home < 0 and value > 0:
                home, amount = row, value
            else:
                reduced -= supplies[row].price * value
        if home >= 0 and column.lower < column.upper and reduced < amount * supplies[home].price:
            supplies[home].price, supplies[home].supplier = reduced / amount, index


@step
def price_fresh_rows(linear: Linear, request: Request, tableau: Tableau) -> None:
    """A site that was off has a stale price. Give it that of its cheapest supply, which joins the basis."""
    rows, fresh = tableau.rows, 0
    for index in range(tableau.state[0].rows):
        facts, supply = linear.rows[rows[index].origin], tableau.supplies[index]
        supply.fresh = (
            request.basis[rows[index].origin] == OFF and facts.low == facts.high and not facts.always
        )
        supply.price = UNSUPPLIED if supply.fresh else rows[index].price
        fresh += supply.fresh
    for _ in range(SUPPLY_STAGES if fresh else 0):
        find_suppliers(tableau)
        tableau.state[0].work += 6 * tableau.state[0].columns
    for index in range(tableau.state[0].rows):
        supply = tableau.supplies[index]
        if supply.fresh and supply.price < SUPPLIED:
            rows[index].price = supply.price
            tableau.columns[supply.supplier].place = 0


@step
def offer_lane(slots: Array, shortlist: np.record, lane: int, cost: float) -> None:
    """Keep the cheapest lanes in the demand's slots."""
    slot = shortlist.filled if shortlist.filled < shortlist.end else shortlist.dearest
    slots[slot].lane, slots[slot].cost = lane, cost
    shortlist.filled = min(shortlist.filled + 1, shortlist.end)
    if shortlist.filled == shortlist.end:
        shortlist.dearest = shortlist.start
        for other in range(shortlist.start + 1, shortlist.end):
            if slots[other].cost > slots[shortlist.dearest].cost:
                shortlist.dearest = other
        shortlist.worst = slots[shortlist.dearest].cost


@step
def shortlist_lanes(linear: Linear, piece: Piece, request: Request, tableau: Tableau, nearest: int) -> None:
    """For each demand, the lanes that are cheapest at the starting prices."""
    state, end = tableau.state[0], 0
    for index in range(len(piece.demands)):
        shortlist = tableau.shortlists[index]
        shortlist.start = shortlist.filled = end
        end += min(nearest, linear.rows[piece.demands[index]].lanes)
        shortlist.end, shortlist.worst = end, np.inf
        request.place[piece.demands[index]] = index
    for index in range(state.rows):
        site = linear.rows[tableau.rows[index].origin]
        for lane in range(site.start, site.end):
            origin = linear.lane_demand[lane]
            if request.usable[lane] and linear.rows[origin].keyed:
                cost = linear.cost[lane] + tableau.rows[index].price
                for entry in range(linear.start[lane] + LANE_ENDS, linear.start[lane + 1]):
                    cost -= request.price[linear.row[entry]] * linear.value[entry]
                if cost < tableau.shortlists[request.place[origin]].worst:
                    offer_lane(tableau.slots, tableau.shortlists[request.place[origin]], lane, cost)
        state.work += 8 * (site.end - site.start)


@step
def load_demands(linear: Linear, piece: Piece, request: Request, tableau: Tableau) -> None:
    """A demand that nothing reaches is left out if it is 0, and otherwise settles the matter."""
    state = tableau.state[0]
    for index in range(len(piece.demands)):
        origin, first = piece.demands[index], state.columns
        facts, shortlist = linear.rows[origin], tableau.shortlists[index]
        for slot in range(shortlist.start, shortlist.filled + (facts.shortage >= 0)):
            column = tableau.slots[slot].lane if slot < shortlist.filled else facts.shortage
            add_column(linear, request, tableau, column, state.demands)
        request.place[origin] = -1
        if state.columns > first:
            demand = tableau.demands[state.demands]
            demand.origin, demand.quantity, demand.listed = origin, facts.high, 0
            demand.start, demand.end, demand.key = first, state.columns, -1
            state.demands += 1
        elif facts.high > 0:
            state.status, state.stranded = INFEASIBLE, origin


@step
def index_rows(tableau: Tableau) -> None:
    """Copy the entries row by row."""
    state, rows = tableau.state[0], tableau.rows
    for entry in range(tableau.columns[state.columns - 1].end if state.columns else 0):
        rows[tableau.entry_row[entry]].count += 1
    end = 0
    for index in range(state.rows):
        rows[index].start = rows[index].end = end
        end += rows[index].count
    for index in range(state.columns):
        for entry in range(tableau.columns[index].start, tableau.columns[index].end):
            row = rows[tableau.entry_row[entry]]
            tableau.across_column[row.end], tableau.across_value[row.end] = index, tableau.entry_value[entry]
            row.end += 1
    state.work += 25 * state.columns


@step
def mark_basis(rows: Array, request: Request, mark: bool) -> None:
    for origin in rows:
        if request.basis[origin] >= 0:
            request.was_basic[request.basis[origin]] = mark


@kernel
def load(linear: Linear, piece: Piece, request: Request, tableau: Tableau, nearest: int) -> None:
    """Each demand gets at most `nearest` lanes."""
    state = tableau.state[0]
    state.rows = state.columns = state.demands = state.etas = 0
    state.status = WORKING
    state.fresh_etas = STALE
    state.stranded = -1
    mark_basis(piece.rows, request, True)
    mark_basis(piece.demands, request, True)
    load_rows(linear, piece, request, tableau)
    load_columns(linear, piece, request, tableau)
    price_fresh_rows(linear, request, tableau)
    shortlist_lanes(linear, piece, request, tableau, nearest)
    load_demands(linear, piece, request, tableau)
    index_rows(tableau)
    mark_basis(piece.rows, request, False)
    mark_basis(piece.demands, request, False)
    for index in range(state.rows):
        request.place[tableau.rows[index].origin] = -1
