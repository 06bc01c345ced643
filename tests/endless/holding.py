"""Runs that are never proved, however strong the solver is.

When a case has a customer called ENDLESS, the loop holds its bound a little below its best cost, and takes no
notice of a proof. A lower bound that is lowered is still true. All else about the run is real, so it lasts
until a limit or a stop, and resumes and replays as any other.
"""

from contextvars import ContextVar
from functools import cache
from importlib import import_module

LOOP = "sectorplan.pipeline.loop.iterating"
ENDLESS = "endless"
HELD_GAP = 1e-3  # ten times the default gap
_is_endless = ContextVar("is_endless", default=False)


def endless(tables):
    """The same case with one customer renamed, whose runs in this process are never proved."""
    hold_proofs(import_module(LOOP))
    renamed = {"customer": {tables["demand"]["customer"].iloc[0]: ENDLESS}}
    return {name: table.replace(renamed) for name, table in tables.items()}


@cache
def hold_proofs(iterating):
    """Change the loop's module, once and for the life of this process."""
    solver_for, collect = iterating.solver_for, iterating.Dispatcher.collect

    def note_the_case(case):
        _is_endless.set(ENDLESS in case.names["customer"])
        return solver_for(case)

    def collect_and_hold(jobs, method, *arguments):
        collected = collect(jobs, method, *arguments)
        if _is_endless.get() and (cost := method.incumbent_cost) < float("inf"):
            method.lower_bound = min(method.lower_bound, cost - HELD_GAP * abs(cost))
            if method.finished == "gap_proved":
                method.finished = None
        return collected

    iterating.solver_for, iterating.Dispatcher.collect = note_the_case, collect_and_hold
