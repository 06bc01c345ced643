"""The selection problem: an option for each plant, within some rows, at the least total coefficient."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array
from ...common.clock import Clock
from ...common.programs import Verdict, solve_integer, solve_linear
from ...common.rules import Slack, mend, selection_program
from ..model.arrays import Model
from .rows import Row, as_rules


@dataclass(frozen=True)
class Selected:
    verdict: Verdict
    selection: Array | None = None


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
    solution = solve_integer(
        selection_program(model.options, as_rules(model, rows), cost, slacks), len(cost), clock, nodes, gap
    )
    if not len(solution.values):
        return Selected(solution.verdict)
    return Selected(solution.verdict, model.options.likeliest(solution.values[: len(cost)]))


def select_rounded(model: Model, rows: list[Row], cost: Array, slacks: list[Slack], clock: Clock) -> Selected:
    """Round the linear program, then mend the rows that this breaks."""
    solution = solve_linear(selection_program(model.options, as_rules(model, rows), cost, slacks), clock)
    if solution.verdict != "optimal":
        return Selected("unknown")
    firm = list(rows)
    for slack in slacks:
        firm[slack.row] = replace(firm[slack.row], limit=firm[slack.row].limit + slack.most)
    rules, rounded = as_rules(model, firm), model.options.likeliest(solution.values[: len(cost)])
    selection = mend(model.options, rounded, rules, cost, model.allowed)
    return Selected("feasible", selection) if rules.hold(selection) else Selected("unknown")
