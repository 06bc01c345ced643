"""Run the loop, and hold what comes out against an optimum found elsewhere."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from pytest import approx
from sectorplan.audit.plan import audit
from sectorplan.pipeline import Settings
from sectorplan.pipeline.loop.iterating import run_loop
from sectorplan.pipeline.loop.stages import PlainStages
from sectorplan.schemas.case import Case
from sectorplan.schemas.outcome import Iteration, Outcome
from sectorplan.solver.entry import compile_kernels, path_of
from sectorplan.tables import read_case

GAP = 1e-8


class Run(NamedTuple):
    outcome: Outcome
    iterations: list[Iteration]


def read(tables):
    """Reading takes longer than solving a small case, so a test that runs one twice reads it first."""
    return tables if isinstance(tables, Case) else read_case(tables, Settings().input)


def run(tables, **settings):
    """Any plan that this returns has passed the audit."""
    case, chosen, iterations = read(tables), Settings(**{"gap": GAP, "workers": 1} | settings), []
    compile_kernels(path_of(case))
    with ThreadPoolExecutor(chosen.threads) as pool:
        outcome = run_loop(case, chosen, PlainStages(pool), iterations.append, threading.Event())
    if outcome.plan:
        assert audit(case, outcome.plan, outcome.total_cost) == []
    return Run(outcome, iterations)


def pairs(selection):
    return set(zip(selection.plant, selection.variant, strict=True))


def check_history(found, best):
    """No bound is above the optimum and no cost below it, in any iteration."""
    outcome, rounding = found.outcome, 1e-9 * abs(best) + 1e-12 * (best == 0)
    for bound in [outcome.lower_bound, outcome.price_bound, *(step.lower_bound for step in found.iterations)]:
        assert bound is None or bound <= best + rounding
    costs = [step.cost for step in found.iterations if step.cost is not None]
    assert min(costs) >= best - rounding
    if outcome.status == "optimal":
        assert outcome.total_cost == approx(min(costs), rel=1e-12, abs=0)
    else:  # the cheapest iteration may have paid for an idle plant, which the plan leaves out
        assert best - rounding <= outcome.total_cost <= min(costs) + 1e-12 * abs(best)


def check_infeasible(outcome):
    assert (outcome.status, outcome.total_cost, outcome.plan) == ("infeasible", None, {})
    assert outcome.causes
    assert all(cause.missing is None or cause.missing > 0 for cause in outcome.causes)


def check_certified(tables, best, **settings):
    """`best` is the optimum, or None if there is no plan."""
    found = run(tables, **settings)
    if best is None:
        check_infeasible(found.outcome)
    else:
        assert found.outcome.status == "optimal"
        assert found.outcome.total_cost == approx(best, rel=2 * GAP, abs=1e-12 * (best == 0))
        assert found.outcome.gap <= GAP
        check_history(found, best)
    return found


def check_classic(tables, best, **settings):
    found = run(tables, method="classic", **settings)
    if best is None:
        check_infeasible(found.outcome)
    else:
        assert found.outcome.status == "feasible"
        assert found.outcome.stop_reason in ("converged", "cycled")
        check_history(found, best)
    return found


def check_methods(tables, best):
    """Every method on one case. Returns the certified outcome."""
    case = read(tables)
    for selection in ("integer", "rounding"):
        check_classic(case, best, classic_selection=selection)
    return check_certified(case, best).outcome
