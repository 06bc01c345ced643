"""The dual simplex method. Each pivot mends one broken bound and raises the bound on the cost."""

import numpy as np

from ...machine_code.jit import kernel, step
from .basis_kernel import (
    LEAST_PIVOT,
    begin_eta,
    extend_eta,
    factor,
    find_values,
    has_room,
    solve_backward,
    solve_forward,
)
from .ratio_kernel import find_rates, list_breaks, move_prices, pass_breaks
from .tableau_kernel import FAILED, INFEASIBLE, SOLVED, WORKING, Tableau, add_against_key, seat, settle

MOST_UPDATES = 100  # etas between factorings: more make each pivot slower than a factoring saves
STALE = -1  # as `fresh_etas`: the basis must be factored before the next pivot


@step
def most_broken(tableau: Tableau) -> int:
    """The place whose column, or whose demand's key, is furthest out of bounds for its weight, or -1."""
    rows, demands = tableau.rows, tableau.demands
    found, most = -1, 0.0
    count, tolerance = tableau.state[0].rows, tableau.state[0].tolerance
    for place in range(count):
        if rows[place].demand >= 0:
            demands[rows[place].demand].rest = demands[rows[place].demand].quantity
    for place in range(count):
        row = rows[place]
        excess = max(row.lower - row.value, row.value - row.upper)
        if row.demand >= 0:
            demand = demands[row.demand]
            demand.rest -= row.value
            demand.listed += 1
            if demand.listed == demand.basics:  # At its last basic column, the key's amount is known.
                demand.listed = 0
                excess = max(excess, -demand.rest)
        if excess > tolerance and excess * excess > most * row.weight:
            found, most = place, excess * excess / row.weight
    tableau.state[0].work += 5 * count
    return found


@step
def swap_key(tableau: Tableau, place: int) -> None:
    """Only a seated column can leave, so a key that is below 0 first trades places with one."""
    row = tableau.rows[place]
    demand = tableau.demands[row.demand]
    for index in range(demand.start, demand.end):
        other = tableau.columns[index].place
        if other >= 0 and other != place:
            begin_eta(tableau, other, 1.0)
            extend_eta(tableau, place, -1.0)
    begin_eta(tableau, place, -1.0)
    key, demand.key = demand.key, row.head
    tableau.columns[row.head].place = -1
    row.value = demand.rest
    seat(tableau, key, place)


@step
def apply_flips(tableau: Tableau) -> None:
    solve_forward(tableau, tableau.shift, 0)
    for place in range(tableau.state[0].rows):
        tableau.rows[place].value -= tableau.shift[place]
        tableau.shift[place] = 0.0


@step
def exchange(tableau: Tableau, index: int, place: int, target: float) -> None:
    """Bring a column in, by as much as takes the one at `place` to its bound. Weights are Devex's."""
    rows, vector, column = tableau.rows, tableau.entering, tableau.columns[index]
    add_against_key(tableau, index, vector)
    solve_forward(tableau, vector, 0)
    pivot, leaving = vector[place], rows[place]
    if abs(pivot) < LEAST_PIVOT / 2:  # the row and the column disagree: rounding has built up
        tableau.state[0].fresh_etas = STALE
        pivot = 1.0
    amount = (leaving.value - target) / pivot
    weight = leaving.weight / (pivot * pivot)
    begin_eta(tableau, place, pivot)
    for other in range(tableau.state[0].rows):
        rate = vector[other]
        if rate != 0:
            extend_eta(tableau, other, rate)
            rows[other].value -= amount * rate
            rows[other].weight = max(rows[other].weight, rate * rate * weight)
            vector[other] = 0.0
    if leaving.head >= 0:
        tableau.columns[leaving.head].place, tableau.columns[leaving.head].value = -1, target
    if leaving.demand >= 0:
        tableau.demands[leaving.demand].basics -= 1
    if column.demand >= 0:
        tableau.demands[column.demand].basics += 1
    leaving.value = (0.0 if column.demand >= 0 else column.value) + amount
    leaving.weight = max(weight, 1.0)
    seat(tableau, index, place)
    tableau.state[0].work += 4 * tableau.state[0].rows


@step
def keep_ray(tableau: Tableau) -> None:
    """With the direction as prices and no costs, a bound above 0 proves that no routing exists."""
    state = tableau.state[0]
    for index in range(state.rows):
        tableau.rows[index].price = tableau.direction[index]
        tableau.direction[index] = tableau.shift[index] = 0.0
    for index in range(state.columns):
        column = tableau.columns[index]
        column.cost, column.place, column.listed = 0.0, -1, 0
    state.status, state.fresh_etas = INFEASIBLE, STALE


@step
def pivot(tableau: Tableau, place: int) -> None:
    row = tableau.rows[place]
    if row.demand >= 0 and -tableau.demands[row.demand].rest > -row.value:
        swap_key(tableau, place)
    target = row.upper if row.value > row.upper else row.lower
    tableau.direction[place] = 1.0 if row.value > target else -1.0
    solve_backward(tableau, tableau.direction)
    touched = find_rates(tableau)
    entering, length = pass_breaks(tableau, list_breaks(tableau, touched), abs(row.value - target))
    if entering < 0:
        keep_ray(tableau)
    else:
        move_prices(tableau, touched, length)
        apply_flips(tableau)
        exchange(tableau, entering, place, target)


@step
def keep_values(tableau: Tableau) -> None:
    """Write every amount in its column."""
    state, columns = tableau.state[0], tableau.columns
    for index in range(state.demands):
        demand = tableau.demands[index]
        for member in range(demand.start, demand.end):
            columns[member].value = 0.0
        columns[demand.key].value = demand.rest if demand.basics else demand.quantity
    for place in range(state.rows):
        if tableau.rows[place].head >= 0:
            columns[tableau.rows[place].head].value = tableau.rows[place].value
    state.status = SOLVED


@kernel
def improve(tableau: Tableau, pivots: int, cutoff: float, exact: bool) -> float:
    """Pivot until solved, or out of pivots, or the bound passes the cutoff. Returns the bound.

    An exact solve ends only on a fresh factoring, with no rounding carried over.
    """
    state = tableau.state[0]
    while state.status == WORKING or (state.status == INFEASIBLE and state.fresh_etas == STALE):
        if state.fresh_etas == STALE or state.etas > state.fresh_etas + MOST_UPDATES or not has_room(tableau):
            settle(tableau)
            if state.status == INFEASIBLE:
                state.fresh_etas = 0
                break
            factor(tableau)
            if state.status == FAILED:
                break
            find_values(tableau)
        if pivots <= 0 or state.bound > cutoff:
            break
        pivots -= 1
        place = most_broken(tableau)
        if place >= 0:
            pivot(tableau, place)
        elif exact and state.etas > state.fresh_etas:
            state.fresh_etas = STALE
        else:
            keep_values(tableau)
    return state.bound if state.status == WORKING or state.status == SOLVED else np.inf
