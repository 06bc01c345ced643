"""The whole model as an integer program, for a counted number of nodes. It proves small cases of any mix."""

from dataclasses import dataclass, replace

import numpy as np

from ...clock import Clock
from ...programs import solve_integer
from ..form.arrays import Array, Form
from ..form.whole_mip import whole_mip
from ..routing.exact import Candidate
from .model import SourcedModel

ROOT_WORK, GROWTH = 3e4, 1.5  # SCIP's root takes about ROOT_WORK * columns ** GROWTH steps
NODES_IN_A_ROOT = 1000  # so many more nodes take about as long again
MOST_NODES = 2**30  # a number that SCIP still takes
DEAREST = 1e6  # a cost is cut to so many times the best plan's, or the others would be lost beside it


@dataclass(frozen=True)
class Proof:
    bound: float = -np.inf  # on the selections that were allowed
    candidate: Candidate | None = None


def root_work(form: Form, allowed: Array) -> float:
    """A guess, since SCIP can be held only to a number of nodes."""
    at_work = np.bincount(form.options.plant, allowed & form.options.works) > 0
    lanes = at_work[form.columns["shipments"].table["plant"]]
    return float(ROOT_WORK * (len(form.cost) - np.count_nonzero(~lanes)) ** GROWTH)


def prove(
    allowed: Array, best_cost: float, gap: float, work: float, model: SourcedModel, clock: Clock
) -> Proof:
    """Lower costs keep the bound true."""
    form = model.form
    mip = whole_mip(form, allowed, strong=True)
    dearest = DEAREST * max(abs(best_cost), abs(form.options.fixed_cost.min(initial=0))) or np.inf
    program = replace(mip.program, cost=np.minimum(mip.program.cost, dearest))
    nodes = int(NODES_IN_A_ROOT * work / max(root_work(form, allowed), 1.0))
    solution = solve_integer(program, mip.integers, clock, min(nodes, MOST_NODES), gap / 2)
    if not len(solution.values):
        return Proof()
    candidate = Candidate(mip.selection(form, solution.values), barred=mip.barred(solution.values))
    return Proof(solution.bound, candidate)
