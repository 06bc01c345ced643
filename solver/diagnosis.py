"""Why no plan exists: first the causes that one product or material shows, then those of a few together."""

from functools import partial

import numpy as np

from ..schemas.outcome import Cause
from .bound import hard_demand
from .causes import (
    budget_cause,
    conflict_cause,
    material_cause,
    no_lane_causes,
    reach_cause,
    rule_causes,
    short_cause,
)
from .clock import Clock
from .kernels.network import Array
from .lanes import block_demands, block_sites, freight_matrix
from .model import TOLERANCE, Model
from .problems import largest_offers, product_problem
from .rows import Row, cut_off, firm_demands
from .selection import Selected, Slack, select_integer, select_routable

MOST_OF_A_KIND = 5
NODES = 20_000


def plain_causes(model: Model) -> list[Cause]:
    """Causes that hold whatever is chosen. Each is a proof on its own."""
    network, largest = model.network, largest_offers(model, model.allowed)
    hard, causes, no_lane = hard_demand(model), rule_causes(model), []
    for block in np.flatnonzero(hard).tolist():
        sites, problem = product_problem(model, block, largest, np.zeros(len(largest)))
        reaches, firm = np.isfinite(problem.freight), firm_demands(model, block)
        if (most := problem.capacity.sum()) < hard[block] * (1 - TOLERANCE):
            causes.append(short_cause(model, block, hard[block], most))
        if reaches[:, firm].all():
            continue
        cut = firm & ~np.isfinite(freight_matrix(network, block, block_sites(network, block))).any(0)
        no_lane += [
            (block, block_demands(network, block).start + int(index)) for index in np.flatnonzero(cut)
        ]
        for group in cut_off(problem):
            near = reaches[:, group].any(1)
            wanted, supply = problem.quantity[group].sum(), problem.capacity[near].sum()
            whole_block = most < hard[block] and near.all()
            if not cut[group].any() and not whole_block and supply < wanted * (1 - TOLERANCE):
                causes.append(reach_cause(model, block, group, sites[near], wanted, supply))
    return no_lane_causes(model, no_lane) + causes + short_materials(model, hard)


def short_materials(model: Model, hard: Array) -> list[Cause]:
    causes, stocks, period = [], model.materials.stocks, model.network.blocks["period"]
    usable = np.isin(np.arange(len(stocks)), model.materials.lanes["stock"])
    for when, material in np.ndindex(len(model.discount), model.materials.rate.shape[1]):
        need = (hard * (period == when)) @ model.materials.rate[:, material]
        supply = stocks["capacity"][
            usable & (stocks["period"] == when) & (stocks["material"] == material)
        ].sum()
        if supply < need * (1 - TOLERANCE):
            causes.append(material_cause(model, material, when, need, supply))
    return causes


def explain(model: Model, rows: list[Row], clock: Clock) -> list[Cause]:
    """`rows` are known to leave no selection, unless there are plain causes."""
    return fewest(plain_causes(model)) or budget_causes(model, rows, clock) or [conflict(model, rows, clock)]


def fewest(causes: list[Cause]) -> list[Cause]:
    """The largest few of each kind, and a count of the rest."""
    kept = []
    for kind in dict.fromkeys(cause.kind for cause in causes):
        own = sorted((c for c in causes if c.kind == kind), key=lambda cause: -(cause.missing or 0))
        kept += own[:MOST_OF_A_KIND]
        if len(own) > MOST_OF_A_KIND:
            kept.append(
                Cause(kind, f"There are {len(own) - MOST_OF_A_KIND} smaller causes of the same kind.")
            )
    return kept


def budget_causes(model: Model, rows: list[Row], clock: Clock, alone: bool = False) -> list[Cause]:
    """Each resource of which more would do, and the least that would. Failing that, each that is too low
    even `alone`, with the other limits lifted."""
    causes, budgets = [], [row for row in rows if row.kind == "resource"]
    lifted, hopeless = ("excluded", "resource") if alone else ("excluded",), True
    for number, budget in enumerate(budgets):
        others = [row for row in rows if row is not budget and row.kind not in lifted]
        share = clock.sooner(max(clock.remaining(), 0) * (1 - 0.8 / (len(budgets) - number)))
        found = least_use(model, budget.use, others, share)
        proved, hopeless = found.verdict == "optimal", hopeless and found.verdict == "infeasible"
        if found.selection is not None and (proved or not alone):
            needed = budget.use[found.selection].sum()
            if needed > budget.limit * (1 + TOLERANCE):
                causes.append(budget_cause(model, budget, needed, proved, alone))
    return budget_causes(model, rows, clock, True) if hopeless and len(budgets) > 1 and not alone else causes


def least_use(model: Model, use: Array, rows: list[Row], clock: Clock) -> Selected:
    """A rough answer comes first, so that there is a plan to quote if the clock stops the search."""

    def search(nodes: int, gap: float) -> Selected:
        select = partial(select_integer, model, cost=use, slacks=[], clock=clock, nodes=nodes, gap=gap)
        return select_routable(model, rows, select, clock, ignore_limits=True)

    rough = search(NODES, 0.2)
    if rough.selection is None:
        return rough
    best = search(NODES, 0.0)
    if best.verdict == "optimal":
        return best
    better = best.selection is not None and use[best.selection].sum() < use[rough.selection].sum()
    return best if better else Selected("feasible", rough.selection)


def conflict(model: Model, rows: list[Row], clock: Clock) -> Cause:
    """Drop rows, many at a time and then singly, for as long as the rest still cannot hold together."""
    nothing, size = np.zeros(len(model.allowed)), len(rows)
    rows = sorted(
        rows,
        key=lambda row: ("excluded", "resource", "period", "reach", "material", "product").index(row.kind),
    )
    while size > 1 and not clock.expired():
        size, start = (size + 1) // 2, 0
        while start < len(rows) and not clock.expired():
            rest = rows[:start] + rows[start + size :]
            if select_integer(model, rest, nothing, [], clock, NODES // 10).verdict == "infeasible":
                rows = rest
            else:
                start += size
    narrowed = not clock.expired()
    named = [index for index, row in enumerate(rows) if row.kind != "excluded"]
    missing = {}
    for index in sorted(named, key=lambda i: rows[i].kind in ("product", "reach"))[:3]:
        found = select_integer(model, rows, nothing, [Slack(index, 1.0)], clock, NODES)
        if found.verdict == "optimal" and found.selection is not None:
            missing[index] = float(rows[index].use[found.selection].sum() - rows[index].limit)
    return conflict_cause(model, rows, missing, narrowed)
