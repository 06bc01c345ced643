"""The inverse of the basis as a product of etas, each of which swaps one column into one place."""

from ...common.arrays import Array
from ...machine_code.jit import step
from .tableau_kernel import FAILED, Tableau, add_against_key, add_entries, seat

DUST = 1e-14  # an entry this small is rounding
LEAST_PIVOT = 1e-9  # dividing by less would blow the rounding up
MANY = 1 << 60  # more columns than any row has
STABLE = 0.1  # a pivot is at least this share of the largest that was on offer


@step
def solve_forward(tableau: Tableau, vector: Array, first: int) -> None:
    """vector := inverse @ vector, by the etas from `first` on."""
    work = 0
    for index in range(first, tableau.state[0].etas):
        eta = tableau.etas[index]
        if vector[eta.place] != 0:
            amount = vector[eta.place] / eta.pivot
            vector[eta.place] = amount
            for entry in range(eta.start, eta.end):
                vector[tableau.eta_row[entry]] -= amount * tableau.eta_value[entry]
            work += 5 + eta.end - eta.start
    tableau.state[0].work += work + tableau.state[0].etas - first


@step
def solve_backward(tableau: Tableau, vector: Array) -> None:
    """vector := vector @ inverse"""
    count = tableau.state[0].etas
    for index in range(count - 1, -1, -1):
        eta = tableau.etas[index]
        amount = vector[eta.place]
        for entry in range(eta.start, eta.end):
            amount -= vector[tableau.eta_row[entry]] * tableau.eta_value[entry]
        vector[eta.place] = amount / eta.pivot if abs(amount) > DUST else 0.0
    tableau.state[0].work += 4 * count + entries_used(tableau)


@step
def entries_used(tableau: Tableau) -> int:
    count = tableau.state[0].etas
    return tableau.etas[count - 1].end if count else 0


@step
def has_room(tableau: Tableau) -> bool:
    """For the etas of one more pivot."""
    state = tableau.state[0]
    spare_etas = len(tableau.etas) - state.etas
    spare_entries = len(tableau.eta_row) - entries_used(tableau)
    return spare_etas > state.rows and spare_entries > 2 * state.rows


@step
def begin_eta(tableau: Tableau, place: int, pivot: float) -> None:
    eta, start = tableau.etas[tableau.state[0].etas], entries_used(tableau)
    eta.place, eta.pivot = place, pivot
    eta.start = eta.end = start
    tableau.state[0].etas += 1


@step
def extend_eta(tableau: Tableau, row: int, value: float) -> None:
    eta = tableau.etas[tableau.state[0].etas - 1]
    if abs(value) > DUST and row != eta.place:
        tableau.eta_row[eta.end], tableau.eta_value[eta.end] = row, value
        eta.end += 1


@step
def count_column(tableau: Tableau, index: int, sign: int) -> None:
    """Keep, for each row, the number of waiting columns in it and the sum of their indexes."""
    demand = tableau.columns[index].demand
    for part in range(1 + (demand >= 0)):
        column = tableau.columns[tableau.demands[demand].key if part else index]
        for entry in range(column.start, column.end):
            row = tableau.rows[tableau.entry_row[entry]]
            row.count += sign
            row.members += sign * index


@step
def transform_column(tableau: Tableau, index: int) -> int:
    """Put inverse @ column in `entering`. Returns the number of its rows, which borrow `listed_demands`."""
    state, rows, vector = tableau.state[0], tableau.rows, tableau.entering
    add_against_key(tableau, index, vector)
    demand = tableau.columns[index].demand
    first, filled = state.etas, 0
    for part in range(1 + (demand >= 0)):
        column = tableau.columns[tableau.demands[demand].key if part else index]
        for entry in range(column.start, column.end):
            row = tableau.entry_row[entry]
            tableau.listed_demands[filled] = row
            filled += 1
            if rows[row].head >= 0 and vector[row] != 0:
                first = min(first, int(rows[row].weight))
    if first < state.etas:  # it meets a seated row, so it may fill in anywhere
        solve_forward(tableau, vector, first)
        filled = 0
        for row in range(state.rows):
            tableau.listed_demands[filled] = row
            filled += vector[row] != 0
        state.work += state.rows
    return filled


@step
def factor_column(tableau: Tableau, index: int) -> None:
    """Seat a column in the free row that the fewest others need, or drop it if it depends on those seated."""
    state, rows, vector = tableau.state[0], tableau.rows, tableau.entering
    filled = transform_column(tableau, index)
    count_column(tableau, index, -1)
    place = pivot_row(tableau, filled)
    tableau.columns[index].place = -1
    if place >= 0:
        rows[place].weight = state.etas  # for now, the first eta that can change this row's place
        begin_eta(tableau, place, vector[place])
        seat(tableau, index, place)
    for item in range(filled):
        row = tableau.listed_demands[item]
        if place >= 0:
            extend_eta(tableau, row, vector[row])
        vector[row] = 0.0


@step
def pivot_row(tableau: Tableau, filled: int) -> int:
    """Of the free rows with a stable pivot, the one that the fewest columns need, or -1."""
    rows, vector = tableau.rows, tableau.entering
    largest, place = 0.0, -1
    for item in range(filled):
        if rows[tableau.listed_demands[item]].head < 0:
            largest = max(largest, abs(vector[tableau.listed_demands[item]]))
    for item in range(filled):
        row = tableau.listed_demands[item]
        stable = rows[row].head < 0 and abs(vector[row]) >= max(STABLE * largest, LEAST_PIVOT)
        if stable and (place < 0 or rows[row].count < rows[place].count):
            place = row
    return place


@step
def next_column(tableau: Tableau, waiting: int) -> int:
    """One in the free row that the fewest columns need."""
    best, fewest = -1, MANY
    for item in range(waiting):
        index = tableau.listed[item]
        if tableau.columns[index].listed:
            column = tableau.columns[index]
            for entry in range(column.start, column.end):
                row = tableau.rows[tableau.entry_row[entry]]
                if row.head < 0 and row.count < fewest:
                    best, fewest = index, row.count
            if fewest == 2:  # the least there can be, since rows with one have been taken
                break
            best = index if best < 0 else best
    return best


@step
def clear_basis(tableau: Tableau) -> int:
    """Free every row, and list the basic columns as waiting. Returns their number."""
    state, columns = tableau.state[0], tableau.columns
    for index in range(state.rows):
        row = tableau.rows[index]
        row.head = row.demand = -1
        row.lower = row.upper = 0.0
        row.count = row.members = 0
    waiting = 0
    for index in range(state.columns):
        if columns[index].place >= 0:
            count_column(tableau, index, 1)
            tableau.listed[waiting] = index
            columns[index].listed = 1
            waiting += 1
    state.etas = 0
    return waiting


@step
def factor(tableau: Tableau) -> None:
    """Build the etas afresh. A row that only one column needs takes it first, which fills nothing in."""
    state, rows = tableau.state[0], tableau.rows
    left = waiting = clear_basis(tableau)
    place = passed = 0
    while left:
        index = -1
        if passed >= state.rows:  # a whole round found no such row
            index = next_column(tableau, waiting)
        else:
            place = (place if place else state.rows) - 1  # backwards, round and round
            passed += 1
            if rows[place].count == 1 and rows[place].head < 0:
                index = rows[place].members
            state.work += 2
        if index >= 0:
            if not has_room(tableau):
                state.status = FAILED
                return
            factor_column(tableau, index)
            tableau.columns[index].listed = 0
            left -= 1
            passed = 0
    state.fresh_etas = state.etas
    state.work += 100 * waiting + state.columns


@step
def find_values(tableau: Tableau) -> None:
    """The basic columns make up what the others leave in each row."""
    state, rows, vector = tableau.state[0], tableau.rows, tableau.entering
    for index in range(state.rows):
        vector[index] = rows[index].rhs
    for index in range(state.demands):
        demand = tableau.demands[index]
        demand.basics, demand.rest = 0, demand.quantity
        add_entries(tableau, demand.key, -demand.quantity, vector)
    for index in range(state.columns):
        column = tableau.columns[index]
        if column.demand < 0 and column.place < 0 and column.value != 0:
            add_entries(tableau, index, -column.value, vector)
    solve_forward(tableau, vector, 0)
    for index in range(state.rows):
        rows[index].value, rows[index].weight = vector[index], 1.0
        vector[index] = 0.0
        if rows[index].demand >= 0:
            tableau.demands[rows[index].demand].basics += 1
    state.work += 2 * state.columns
