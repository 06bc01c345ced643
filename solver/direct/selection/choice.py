"""A selection job that uses an integer program ends with a plan, the causes of none, or neither."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ....schemas.outcome import Cause
from ...causes import fewest
from ...clock import Clock
from ..infeasibility.diagnosis import explain, plain_causes
from ..model.arrays import Array, Model
from .integer_program import Selected, select_integer
from .routable import select_routable
from .rows import Row, first_rows

EXPLAINING_SECONDS = 0.5  # past the limit, so that a late proof of no plan still gets its causes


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
    causes = explain(model, rows, clock.sooner(-EXPLAINING_SECONDS)) if found.verdict == "infeasible" else []
    return Choice(found.selection, rows, causes)


def any_plan(known: list[Row], nodes: int, model: Model, clock: Clock) -> Choice:
    free = np.zeros(len(model.allowed))
    return choose(model, known, lambda rows: select_integer(model, rows, free, [], clock, nodes), clock)
