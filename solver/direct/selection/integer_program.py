"""The selection problem: an option for each plant, within some rows, at the least total coefficient."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import TOLERANCE, Array
from ...common.clock import Clock
from ...common.programs import Program, Verdict, solve_integer, solve_linear, sparse
from ...common.rules import mend
from ..model.arrays import Model
from .rows import Row, as_rules


@dataclass(frozen=True)
class Slack:
    """Lets a row be missed, by up to `most`, at a cost for each unit."""

    row: int
    cost: float
    most: float = np.inf


@dataclass(frozen=True)
class Selected:
    verdict: Verdict
    selection: Array | None = None


def selection_program(model: Model, rows: list[Row], cost: Array, slacks: list[Slack]) -> Program:
    plant, plants, options = model.market.options["plant"], len(model.market.plants), len(cost)
    use = np.array([row.use * model.allowed for row in rows]).reshape(len(rows), options)
    limit = np.array([row.limit for row in rows])
    size = abs(use).max(1, initial=0)
    size = np.where(size > 0, size, np.where(limit != 0, abs(limit), 1.0))
    row, column = np.nonzero(use)
    missed = np.array([slack.row for slack in slacks], int)
    matrix = sparse(
        (len(rows) + plants, options + len(slacks)),
        (row, column, use[row, column] / size[row]),
        (missed, options + np.arange(len(slacks)), np.full(len(slacks), -1.0)),
        (len(rows) + plant, np.arange(options), np.ones(options)),
    )
    return Program(
        np.r_[cost * model.allowed, [slack.cost for slack in slacks] * size[missed]],
        np.r_[model.allowed, [slack.most for slack in slacks] / size[missed]],
        matrix,
        np.r_[np.full(len(rows), -np.inf), np.ones(plants)],
        np.r_[np.minimum((limit + TOLERANCE * abs(limit)) / size, plants + 1), np.ones(plants)],
    )


def select_integer(
    model: Model,
    rows: list[Row],
    cost: Array,
    slacks: list[Slack],
    clock: Clock,
    nodes: int = -1,
    gap: float = 0,
) -> Selected:
    if not len(cost):
        met = all(row.limit + sum(s.most for s in slacks if s.row == i) >= 0 for i, row in enumerate(rows))
        return Selected("optimal", np.zeros(0, int)) if met else Selected("infeasible")
    solution = solve_integer(selection_program(model, rows, cost, slacks), len(cost), clock, nodes, gap)
    if not len(solution.values):
        return Selected(solution.verdict)
    return Selected(solution.verdict, model.options.likeliest(solution.values[: len(cost)]))


def select_rounded(model: Model, rows: list[Row], cost: Array, slacks: list[Slack], clock: Clock) -> Selected:
    """Round the linear program, then mend the rows that this breaks."""
    solution = solve_linear(selection_program(model, rows, cost, slacks), clock)
    if solution.verdict != "optimal":
        return Selected("unknown")
    firm = list(rows)
    for slack in slacks:
        firm[slack.row] = replace(firm[slack.row], limit=firm[slack.row].limit + slack.most)
    rules, rounded = as_rules(model, firm), model.options.likeliest(solution.values[: len(cost)])
    selection = mend(model.options, rounded, rules, cost, model.allowed)
    return Selected("feasible", selection) if rules.hold(selection) else Selected("unknown")
