"""An integer program over feasibility cuts, which ends with a plan, the causes of none, or neither."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ....schemas.outcome import Cause
from ...common.candidates import Candidate
from ...common.causes import fewest
from ...common.clock import Clock, OutOfTime
from ...methods.parts import MOST_DOUBLINGS, Feasibility, Finding, Standing
from ...methods.plans import Work
from ..model.arrays import Model
from ..routing.plan import Plan
from ..selection.failure_rows import rows_against, select_routable
from ..selection.integer_program import Selected, select_integer
from ..selection.rows import Row, first_rows, limit_rows, search_rules, supply_rows
from .diagnosis import explain, plain_causes

EXPLAINING_SECONDS = 0.5  # past the limit, so that a late proof of no plan still gets its causes
MOST_ROWS = 200  # that the searches keep to; each slows every move
PATIENT_ITERATIONS, NODES = 2, 100  # with no plan after these, the program helps. Its nodes then double.


def choose(model: Model, known: list[Row], select: Callable[[list[Row]], Selected], clock: Clock) -> Finding:
    if not known and (causes := plain_causes(model)):
        return Finding(known, impossible=True, causes=fewest(causes))
    rows = list(known) or first_rows(model)
    found = select_routable(model, rows, select, clock)
    causes = explain(model, rows, clock.sooner(-EXPLAINING_SECONDS)) if found.verdict == "infeasible" else []
    candidate = None if found.selection is None else Candidate(found.selection)
    return Finding(rows, candidate, found.verdict == "infeasible", causes)


def any_plan(known: list[Row], nodes: int, model: Model, clock: Clock) -> Finding:
    free = np.zeros(len(model.allowed))
    return choose(model, known, lambda rows: select_integer(model, rows, free, [], clock, nodes), clock)


class DirectFeasibility(Feasibility):
    def __init__(self, model: Model) -> None:
        self.rows = limit_rows(model) + supply_rows(model)  # for the searches
        self.rules = search_rules(model, self.rows)
        self.known: list[Row] = []  # for the integer program

    @staticmethod
    def evident_causes(model: Model) -> list[Cause]:
        return fewest(plain_causes(model))

    def inquiry(self, standing: Standing, model: Model) -> Work | None:
        if standing.iteration <= PATIENT_ITERATIONS and not standing.root.settled:
            return None
        return partial(any_plan, self.known, NODES * 2 ** min(standing.iteration, MOST_DOUBLINGS))

    def keep(self, finding: Finding) -> None:
        self.known = finding.known

    def learn(self, plans: list[Plan], heuristics: list[Any], model: Model, clock: Clock) -> None:
        with suppress(OutOfTime):
            for plan in plans:
                if plan.routing.failed and len(self.rows) < MOST_ROWS and not clock.expired():
                    rows = rows_against(model, plan.selection, plan.routing, clock)
                    self.rows += [row for row in rows if row.kind != "excluded"]
        self.rules = search_rules(model, self.rows)
