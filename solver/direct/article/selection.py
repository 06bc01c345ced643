"""The article's selection problem, (21)-(25): the least total coefficient that covers demand."""

import numpy as np

from ...common.arrays import Array
from ...common.clock import Clock
from ...methods.parts import Finding, Standing
from ..bound.first_node import first_root
from ..infeasibility.any_plan import choose
from ..model.arrays import Model
from ..model.lanes import block_demands
from ..model.sums import block_sums, by_option
from ..search.cooling_schedule import CoolingSchedule
from ..selection.integer_program import Selected, Slack, select_integer, select_rounded
from ..selection.rows import Row, search_rules

NODES = 1000  # the classic selection keeps its best after this many
SPELL, SPELLS = 1e8, 20  # steps of search, and how many times at most
ROUNDS, LONGEST_ASCENT = 4, 2.5e8  # for the prices that guide it: the least rounds, and the most steps


def least_coefficients(
    known: list[Row], cost: Array, v: Array, rounding: bool, has_plan: bool, model: Model, clock: Clock
) -> Finding:
    """`cost` is each option's coefficient, and `known` the rows learnt so far."""
    covers, slacks = priced_cover(model, v)

    # Until there is a plan, half the time is kept back for finding any at all.
    own = clock if has_plan else clock.sooner(max(clock.remaining(), 0) / 2)

    def select(rows: list[Row]) -> Selected:
        found = select_rounded(model, covers + rows, cost, slacks, own) if rounding else Selected("unknown")
        if found.verdict == "unknown":
            found = select_integer(model, covers + rows, cost, slacks, own, NODES)
        if found.verdict == "unknown" and not has_plan:
            found = search_any(model, rows, clock)
        if found.selection is None:
            found = select_integer(model, rows, np.zeros(len(cost)), [], clock)
        return found

    return choose(model, known, select, clock)


def search_any(model: Model, rows: list[Row], clock: Clock) -> Selected:
    """Where cover is tight, a short search finds a selection sooner than the integer program does."""
    rules = search_rules(model, [row for row in rows if row.kind != "product"])
    root = first_root(model, None).ascend(rules, SPELL, model, clock, ROUNDS, LONGEST_ASCENT)
    schedule = CoolingSchedule(model, np.random.SeedSequence(len(rows)), SPELL)
    guide = schedule.guide(Standing(1, SPELL, root, rules, None), model)
    for _ in range(SPELLS):
        if found := schedule.search(guide, SPELL, model, clock).found:
            return Selected("feasible", min(found, key=lambda pair: pair[0])[1].selection)
    return Selected("unknown")


def priced_cover(model: Model, v: Array) -> tuple[list[Row], list[Slack]]:
    """Rows for all of a block's demand, of which the priced part may be left uncovered."""
    market = model.market
    rows: list[Row] = []
    slacks: list[Slack] = []
    priced = np.isfinite(market.shortage_cost) & (market.quantity > 0)
    for block in np.flatnonzero(block_sums(model, priced)).tolist():
        demands = block_demands(market, block)
        for demand in demands.start + np.flatnonzero(priced[demands]):
            loss = max(0.0, market.shortage_cost[demand] - v[demand])
            slacks.append(Slack(len(rows), loss, market.quantity[demand]))
        use = -by_option(model, market.offers["capacity"] * (market.offers["block"] == block))
        rows.append(Row("product", use, -market.quantity[demands].sum()))
    return rows, slacks
