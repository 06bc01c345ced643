"""The whole model as one mixed-integer program. Nothing in it is relaxed, so its optimum is the case's."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import hstack, vstack

from ...common.arrays import Array
from ...common.programs import Program, sparse
from .arrays import TIME, Family, Form

GROUP = ["customer", "product", *TIME]  # what one plant must ship alone. Product -1: all of them.


class Rows(NamedTuple):
    table: pd.DataFrame  # what each is about
    matrix: Any
    low: Array | float
    high: Array | float


@dataclass(frozen=True)
class WholeMip:
    """Columns: every option, then the assignments (these are all 0 or 1), then the form's `columns`.

    Rows: the form's own, under the same numbers, then the `links`:
        choice      a plant takes one option
        upper       x <= upper * z                  (`column` is the form's)
        lower       x >= lower * z
        reach       a shipment <= its upper * the options that bring goods to its site
        one_plant   a group has at most one assignment
        assigned    a plant's shipments to a demand <= the demand * its assignment
    """

    program: Program
    options: int
    assignments: pd.DataFrame  # plant and GROUP, as codes
    assignment_of: Array  # [shipment]: a line of `assignments`, or -1 if it is split or left out
    columns: Array
    links: dict[str, Family]

    @property
    def integers(self) -> int:
        return self.options + len(self.assignments)

    def selection(self, form: Form, values: Array) -> Array:
        return form.options.likeliest(values[: self.options])

    def amounts(self, form: Form, values: Array) -> Array:
        """[column of the form]"""
        amounts = np.zeros(len(form.cost))
        amounts[self.columns] = values[self.integers : self.integers + len(self.columns)]
        return amounts

    def values(self, form: Form, selection: Array, columns: Array, amounts: Array) -> Array:
        """A plan, as a solution of the program."""
        assigned, amount = np.zeros(len(self.assignments) + 1), np.zeros(len(form.cost))
        assigned[self.assignment_of[columns[columns < len(self.assignment_of)]]] = 1.0
        amount[columns] = amounts
        return np.r_[form.options.chosen(selection), assigned[:-1], amount[self.columns]]

    def barred(self, values: Array) -> Array:
        """The shipments whose assignment is not chosen."""
        unchosen = np.append(values[self.options : self.integers] < 0.5, False)
        return np.flatnonzero(unchosen[self.assignment_of]).astype(np.int32)


def whole_mip(
    form: Form,
    allowed: Array | None = None,
    lanes: Array | None = None,
    strong: bool = False,
    split: bool = False,
) -> WholeMip:
    """`allowed` and `lanes` are masks of the options and shipments that it may use.

    `strong` adds the `reach` rows, which only tighten the linear relaxation. `split` ignores sourcing.
    """
    allowed = form.options.allowed if allowed is None else form.options.allowed & allowed
    shipments = form.columns["shipments"]
    kept = form.by_owner(allowed, True)
    if lanes is not None:
        kept[shipments.span] = lanes
    columns = np.flatnonzero(kept)
    single = kept[shipments.span] & (form.sourcing != "split")[shipments.table["customer"]] & (not split)
    assignments, assignment_of = assignments_of(form, single)
    integers = len(allowed) + len(assignments)
    place = np.where(kept, integers + np.cumsum(kept) - 1, -1)  # of each of the form's columns
    width = integers + len(columns)
    links = {"choice": choice_rows(form, width), **bound_rows(form, place, width)}
    if strong:
        links["reach"] = reach_rows(form, place, width)
    links["one_plant"] = one_plant_rows(assignments, len(allowed), width)
    links["assigned"] = assigned_rows(form, assignment_of, place, width)
    program = program_of(form, allowed, len(assignments), columns, list(links.values()))
    return WholeMip(
        program, len(allowed), assignments, assignment_of, columns, numbered(links, len(form.low))
    )


def program_of(form: Form, allowed: Array, assignments: int, columns: Array, links: list[Rows]) -> Program:
    own = hstack([form.use, sparse((len(form.low), assignments)), form.matrix[:, columns]])
    return Program(
        cost=np.r_[form.options.fixed_cost, np.zeros(assignments), form.cost[columns]],
        upper=np.r_[allowed, np.ones(assignments), form.upper[columns]],
        matrix=vstack([own, *(rows.matrix for rows in links)], "csr"),
        low=np.concatenate([form.low, *(np.broadcast_to(rows.low, len(rows.table)) for rows in links)]),
        high=np.concatenate([form.high, *(np.broadcast_to(rows.high, len(rows.table)) for rows in links)]),
    )


def numbered(links: dict[str, Rows], start: int) -> dict[str, Family]:
    families = {}
    for kind, rows in links.items():
        families[kind] = Family(start, rows.table)
        start += len(rows.table)
    return families


def distinct_lines(table: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """The table's distinct lines, and which of them each line is."""
    number = table.groupby(list(table.columns)).ngroup().to_numpy(int)
    return table.iloc[np.unique(number, return_index=True)[1]].reset_index(drop=True), number


def assignments_of(form: Form, single: Array) -> tuple[pd.DataFrame, Array]:
    lanes = form.columns["shipments"].table.loc[single, [*GROUP, "plant"]]
    together = form.sourcing[lanes["customer"]] == "single"
    assignments, number = distinct_lines(lanes.assign(product=np.where(together, -1, lanes["product"])))
    assignment_of = np.full(len(single), -1)
    assignment_of[single] = number
    return assignments, assignment_of


def choice_rows(form: Form, width: int) -> Rows:
    plant = form.options.plant
    matrix = sparse((form.plants, width), (plant, np.arange(len(plant)), 1.0))
    return Rows(pd.DataFrame({"plant": np.arange(form.plants)}), matrix, 1.0, 1.0)


def bound_rows(form: Form, place: Array, width: int) -> dict[str, Rows]:
    def rows(column: Array, bound: Array, low: float, high: float) -> Rows:
        row = np.arange(len(column))
        entries = (row, place[column], 1.0), (row, form.owner[column], -bound[column])
        return Rows(pd.DataFrame({"column": column}), sparse((len(row), width), *entries), low, high)

    owned = np.flatnonzero((form.owner >= 0) & (place >= 0))
    return {
        "upper": rows(owned, form.upper, -np.inf, 0.0),
        "lower": rows(owned[form.lower[owned] > 0], form.lower, 0.0, np.inf),
    }


def reach_rows(form: Form, place: Array, width: int) -> Rows:
    column = np.flatnonzero(place[form.columns["shipments"].span] >= 0)
    row = np.arange(len(column))
    suppliers = bringing_options(form, place, width)[form.site_of(column)].tocoo()
    matrix = sparse(
        (len(row), width),
        (row, place[column], 1.0),
        (suppliers.row, suppliers.col, -form.upper[column[suppliers.row]]),
    )
    return Rows(pd.DataFrame({"column": column}), matrix, -np.inf, 0.0)


def bringing_options(form: Form, place: Array, width: int) -> Any:
    """[row, option]: above 0 where the option can bring goods to the row."""
    owned = np.flatnonzero((form.owner >= 0) & (place >= 0) & (form.upper > 0))
    entries = form.matrix[:, owned].tocoo()
    brings = entries.data > 0
    option = form.owner[owned[entries.col[brings]]]
    return sparse((len(form.low), width), (entries.row[brings], option, 1.0))


def one_plant_rows(assignments: pd.DataFrame, first: int, width: int) -> Rows:
    groups, number = distinct_lines(assignments[GROUP])
    matrix = sparse((len(groups), width), (number, first + np.arange(len(number)), 1.0))
    return Rows(groups, matrix, -np.inf, 1.0)


def assigned_rows(form: Form, assignment_of: Array, place: Array, width: int) -> Rows:
    """A demand with no shortage cost comes whole from its plant, so there the row is an equation."""
    column = np.flatnonzero(assignment_of >= 0)
    served = pd.DataFrame({"demand": form.demand_of(column), "assignment": assignment_of[column]})
    pairs, row = distinct_lines(served)
    demand, assignment = pairs["demand"].to_numpy(), pairs["assignment"].to_numpy()
    matrix = sparse(
        (len(pairs), width),
        (row, place[column], 1.0),
        (np.arange(len(pairs)), len(form.options.plant) + assignment, -form.high[demand]),
    )
    wanted = form.rows["demand"].table.iloc[demand]
    first_shipment = column[np.unique(row, return_index=True)[1]]
    plant = form.columns["shipments"].table["plant"].to_numpy()[first_shipment]
    table = wanted[GROUP].assign(plant=plant).reset_index(drop=True)
    return Rows(table, matrix, np.where(wanted["shortage_cost"].isna(), 0.0, -np.inf), 0.0)
