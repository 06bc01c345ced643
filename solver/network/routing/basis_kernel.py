"""The product form of the inverse: a file of etas, each of which swaps one column into one place."""

from ...common.arrays import Array
from ...machine_code.jit import step
from .tableau_kernel import FAILED, LEAST_PIVOT, Tableau, add_against_key, add_entries, seat

DUST = 1e-14  # an entry this small is rounding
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
def make_due(tableau: Tableau, entry: int) -> None:
    """The etas that mention a row, from this entry back."""
    while entry >= 0:
        tableau.due[tableau.mentions[entry].eta] = True
        entry = tableau.mentions[entry].before


@step
def solve_backward(tableau: Tableau, place: int) -> None:
    """direction := direction @ inverse, from one entry at `place`. It is hypersparse: few etas are due."""
    vector, count, work = tableau.direction, tableau.state[0].etas, 0
    make_due(tableau, tableau.rows[place].mention)
    for index in range(count - 1, -1, -1):
        if tableau.due[index]:
            eta, tableau.due[index] = tableau.etas[index], False
            amount = before = vector[eta.place]
            for entry in range(eta.start, eta.end):
                amount -= vector[tableau.eta_row[entry]] * tableau.eta_value[entry]
            vector[eta.place] = amount / eta.pivot if abs(amount) > DUST else 0.0
            if before == 0 and abs(amount) > DUST:
                make_due(tableau, tableau.mentions[eta.start - 1].before)
            work += 10 + eta.end - eta.start
    tableau.state[0].work += work + count // 2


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
    return spare_etas > state.rows and spare_entries > 3 * state.rows


@step
def append_entry(tableau: Tableau, row: int, value: float) -> None:
    index = tableau.state[0].etas - 1
    entry = tableau.etas[index].end
    tableau.eta_row[entry], tableau.eta_value[entry] = row, value
    tableau.mentions[entry].eta, tableau.mentions[entry].before = index, tableau.rows[row].mention
    tableau.rows[row].mention, tableau.etas[index].end = entry, entry + 1


@step
def begin_eta(tableau: Tableau, place: int, pivot: float) -> None:
    eta, first = tableau.etas[tableau.state[0].etas], entries_used(tableau)
    eta.place, eta.pivot, eta.start, eta.end = place, pivot, first + 1, first
    tableau.state[0].etas += 1
    append_entry(tableau, place, pivot)


@step
def extend_eta(tableau: Tableau, row: int, value: float) -> None:
    if abs(value) > DUST and row != tableau.etas[tableau.state[0].etas - 1].place:
        append_entry(tableau, row, value)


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
    """Put inverse @ column in `entering`. Returns the number of its `listed_rows`."""
    state, rows, vector = tableau.state[0], tableau.rows, tableau.entering
    add_against_key(tableau, index, vector)
    demand = tableau.columns[index].demand
    first, filled = state.etas, 0
    for part in range(1 + (demand >= 0)):
        column = tableau.columns[tableau.demands[demand].key if part else index]
        for entry in range(column.start, column.end):
            row = tableau.entry_row[entry]
            tableau.listed_rows[filled] = row
            filled += 1
            if rows[row].head >= 0 and vector[row] != 0:
                first = min(first, rows[row].eta)
    if first < state.etas:  # it meets a seated row, so it may fill in anywhere
        solve_forward(tableau, vector, first)
        filled = 0
        for row in range(state.rows):
            tableau.listed_rows[filled] = row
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
        rows[place].eta = state.etas
        begin_eta(tableau, place, vector[place])
        seat(tableau, index, place)
    for item in range(filled):
        row = tableau.listed_rows[item]
        if place >= 0:
            extend_eta(tableau, row, vector[row])
        vector[row] = 0.0


@step
def pivot_row(tableau: Tableau, filled: int) -> int:
    """Of the free rows with a stable pivot, the one that the fewest columns need, or -1."""
    rows, vector = tableau.rows, tableau.entering
    largest, place = 0.0, -1
    for item in range(filled):
        if rows[tableau.listed_rows[item]].head < 0:
            largest = max(largest, abs(vector[tableau.listed_rows[item]]))
    for item in range(filled):
        row = tableau.listed_rows[item]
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
        if tableau.columns[index].waiting:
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
        row.head = row.demand = row.mention = -1
        row.lower = row.upper = 0.0
        row.count = row.members = 0
    waiting = 0
    for index in range(state.columns):
        if columns[index].place >= 0:
            count_column(tableau, index, 1)
            tableau.listed[waiting] = index
            columns[index].waiting = 1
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
            tableau.columns[index].waiting = 0
            left -= 1
            passed = 0
    state.fresh_etas = state.etas
    state.work += 100 * waiting + state.columns


@step
def find_values(tableau: Tableau, refine: bool) -> None:
    """The basic columns make up what the others leave in each row.

    A small row beside large ones inherits their rounding, which one round of iterative refinement takes off.
    """
    state, rows, residual = tableau.state[0], tableau.rows, tableau.entering
    for index in range(state.demands):
        tableau.demands[index].basics, tableau.demands[index].rest = 0, tableau.demands[index].quantity
    for index in range(state.rows):
        rows[index].value, rows[index].weight, tableau.merit[index] = 0.0, 1.0, 0.0
        if rows[index].demand >= 0:
            tableau.demands[rows[index].demand].basics += 1
    for _ in range(1 + refine):
        for index in range(state.rows):
            residual[index] = rows[index].rhs
        for index in range(state.demands):
            add_entries(tableau, tableau.demands[index].key, -tableau.demands[index].rest, residual)
        for index in range(state.columns):
            column = tableau.columns[index]
            value = rows[column.place].value if column.place >= 0 else column.value * (column.demand < 0)
            if value != 0:
                add_entries(tableau, index, -value, residual)
        solve_forward(tableau, residual, 0)
        for index in range(state.rows):
            # An artificial column is in no residual, so each round finds the whole of it.
            rows[index].value = residual[index] + (rows[index].value if rows[index].head >= 0 else 0.0)
            if rows[index].demand >= 0:
                tableau.demands[rows[index].demand].rest -= residual[index]
            residual[index] = 0.0
        state.work += 2 * state.columns
