"""The selection problem: an option for each plant, within some rows, at the least total coefficient."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .clock import Clock, OutOfTime
from .kernels.network import Array
from .linear import Program, Verdict, solve_integer, solve_linear, sparse
from .model import TOLERANCE, Model
from .routing import pieces, route
from .rows import Row, cuts_for

MENDING_WORK = 5e7  # cells of the rows that one mending may look at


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
    plant, plants, options = model.network.options["plant"], len(model.network.plants), len(cost)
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


def likeliest(model: Model, share: Array) -> Array:
    """Each plant's option with the largest share."""
    return np.lexsort((-share, model.network.options["plant"]))[model.network.plants["start"]]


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
    return Selected(solution.verdict, likeliest(model, solution.values[: len(cost)]))


def select_rounded(model: Model, rows: list[Row], cost: Array, slacks: list[Slack], clock: Clock) -> Selected:
    """Round the linear program, then mend the rows that this breaks."""
    solution = solve_linear(selection_program(model, rows, cost, slacks), clock)
    if solution.verdict != "optimal":
        return Selected("unknown")
    firm = list(rows)
    for slack in slacks:
        firm[slack.row] = replace(firm[slack.row], limit=firm[slack.row].limit + slack.most)
    selection, holds = mend(model, likeliest(model, solution.values[: len(cost)]), firm, cost)
    return Selected("feasible", selection) if holds else Selected("unknown")


def mend(model: Model, start: Array, rows: list[Row], cost: Array) -> tuple[Array, bool]:
    """Make the changes that mend most for their cost. Also says whether the rows hold in the end."""
    selection, plant = start.copy(), model.network.options["plant"]
    use = np.array([row.use for row in rows]).reshape(len(rows), len(cost)).T
    limit = np.array([row.limit + TOLERANCE * abs(row.limit) for row in rows])
    size = np.where(abs(use).max(0, initial=0) > 0, abs(use).max(0, initial=0), 1.0)
    for _ in range(int(MENDING_WORK / (use.size + 1000)) + 1):
        excess = use[selection].sum(0) - limit
        broken = (np.maximum(excess, 0) / size).sum()
        after = np.maximum(excess + use - use[selection[plant]], 0) / size
        mended = np.where(model.allowed, broken - after.sum(1), 0)
        helpful = np.flatnonzero(mended > 1e-9 * broken)
        if not len(helpful):
            break
        option = helpful[np.argmin((cost - cost[selection[plant]])[helpful] / mended[helpful])]
        selection[plant[option]] = option
    return selection, bool((use[selection].sum(0) <= limit).all())


def neighbours(model: Model, selection: Array, rows: list[Row], regret: Array, count: int) -> list[Array]:
    """Selections that make one of the most promising changes, and mend what it breaks at other plants."""
    plant, found = model.network.options["plant"], {}
    others = np.setdiff1d(np.flatnonzero(model.allowed), selection)
    for option in others[np.argsort(regret[others], kind="stable")][: 2 * count]:
        changed = np.where(np.arange(len(selection)) == plant[option], option, selection)
        held = replace(model, allowed=model.allowed & (plant != plant[option]))
        mended, holds = mend(held, changed, rows, regret)
        if holds:
            found[mended.tobytes()] = mended
    return list(found.values())[:count]


def select_routable(
    model: Model,
    rows: list[Row],
    select: Callable[[list[Row]], Selected],
    clock: Clock,
    ignore_limits: bool = False,
) -> Selected:
    """Select, and while the selection is not a plan, add to `rows` what rules it out and select again."""
    try:
        while (found := select(rows)).selection is not None:
            routing = route(model, found.selection, pieces(model), clock.with_grace())
            if not routing.failed and (ignore_limits or model.within_limits(found.selection)):
                break
            rows += cuts_for(model, found.selection, routing, clock.with_grace())
    except OutOfTime:
        return Selected("unknown")
    return found
