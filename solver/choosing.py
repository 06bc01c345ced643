"""The selection tasks that use an integer program. Each ends with a plan, the causes of none, or neither."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..schemas.outcome import Cause
from .bound import block_sums
from .clock import Clock
from .diagnosis import explain, fewest, plain_causes
from .guide import make_guide
from .kernels.network import Array
from .lanes import block_demands
from .model import Model
from .root import first_root
from .rows import Row, by_option, first_rows
from .searcher import Searcher
from .selection import Selected, Slack, select_integer, select_rounded, select_routable

NODES = 1000  # the classic selection keeps its best after this many
SPELL, SPELLS = 1e8, 20  # steps of search, and how many times at most


@dataclass(frozen=True)
class Choice:
    selection: Array | None = None
    rows: list[Row] = field(default_factory=list)  # all that is known of what a selection must meet
    causes: list[Cause] = field(default_factory=list)


def choose(model: Model, known: list[Row], select: Callable[[list[Row]], Selected], clock: Clock) -> Choice:
    if not known and (causes := plain_causes(model)):
        return Choice(causes=fewest(causes))
    rows = list(known) or first_rows(model)
    found = select_routable(model, rows, select, clock)
    causes = explain(model, rows, clock.sooner(-0.5)) if found.verdict == "infeasible" else []
    return Choice(found.selection, rows, causes)


def any_plan(known: list[Row], nodes: int, model: Model, clock: Clock) -> Choice:
    free = np.zeros(len(model.allowed))
    return choose(model, known, lambda rows: select_integer(model, rows, free, [], clock, nodes), clock)


def least_coefficients(
    known: list[Row], cost: Array, v: Array, rounding: bool, has_plan: bool, model: Model, clock: Clock
) -> Choice:
    """The article's selection problem, (21)-(25)."""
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
    root = first_root(model, None).climb(SPELL, 4, model, clock)
    guide = make_guide(model, root, [row for row in rows if row.kind != "product"], None, None)
    searcher = Searcher(model, np.random.SeedSequence(len(rows)), SPELL)
    for _ in range(SPELLS):
        if found := searcher.search(guide, SPELL, model, clock).found:
            return Selected("feasible", min(found, key=lambda pair: pair[0])[1])
    return Selected("unknown")


def priced_cover(model: Model, v: Array) -> tuple[list[Row], list[Slack]]:
    """Rows for all of a block's demand, of which the priced part may be left uncovered."""
    network = model.network
    rows: list[Row] = []
    slacks: list[Slack] = []
    priced = np.isfinite(network.shortage_cost) & (network.quantity > 0)
    for block in np.flatnonzero(block_sums(model, priced)).tolist():
        demands = block_demands(network, block)
        for demand in demands.start + np.flatnonzero(priced[demands]):
            loss = max(0.0, network.shortage_cost[demand] - v[demand])
            slacks.append(Slack(len(rows), loss, network.quantity[demand]))
        use = -by_option(model, network.offers["capacity"] * (network.offers["block"] == block))
        rows.append(Row("product", use, -network.quantity[demands].sum()))
    return rows, slacks
