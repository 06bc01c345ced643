"""The whole model as an integer program, for a counted number of nodes. It proves small cases of any mix."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Candidate
from ...common.clock import Clock
from ...common.programs import solve_integer
from ...methods.method import Search
from ...methods.parts import Prover, Standing
from ..form.arrays import Form
from ..form.whole_mip import whole_mip
from ..model.building import Model

ROOT_WORK, GROWTH = 3e4, 1.5  # SCIP's root takes about ROOT_WORK * columns ** GROWTH steps
NODES_IN_A_ROOT = 1000  # so many more nodes take about as long again
MOST_NODES = 2**30  # a number that SCIP still takes
DEAREST = 1e6  # a cost is cut to so many times the best plan's, or the others would be lost beside it
REDOUBLE = 4  # the program starts afresh, so each is given so many times the work of the last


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
    allowed: Array, incumbent_cost: float, gap: float, work: float, model: Model, clock: Clock
) -> Proof:
    """Lower costs keep the bound true."""
    form = model.form
    mip = whole_mip(form, allowed, strong=True)
    dearest = DEAREST * max(abs(incumbent_cost), abs(form.options.fixed_cost.min(initial=0))) or np.inf
    program = replace(mip.program, cost=np.minimum(mip.program.cost, dearest))
    nodes = int(NODES_IN_A_ROOT * work / max(root_work(form, allowed), 1.0))
    solution = solve_integer(program, mip.integers, clock, min(nodes, MOST_NODES), gap / 2)
    if not len(solution.values):
        return Proof()
    candidate = Candidate(mip.selection(form, solution.values), barred=mip.barred(solution.values))
    return Proof(solution.bound, candidate)


class WholeProgram(Prover):
    def __init__(self, gap: float, share: float, share_alone: float) -> None:
        """The shares are of an iteration's work, and come on top of it."""
        self.gap, self.shares = gap, (share, share_alone)
        self.saved = self.last = 0.0  # work set aside for the next program, and the last one's

    def jobs(self, standing: Standing, is_alone: bool, model: Model) -> list[Search]:
        """Reduced-cost fixing leaves out the options that cannot beat the incumbent."""
        root, incumbent = standing.root, standing.incumbent
        self.saved += self.shares[is_alone] * standing.work
        if not incumbent or not root.passes:
            return []
        allowed = root.node.bound + root.survey.reduced_cost < incumbent.cost
        allowed[incumbent.selection] = True
        if self.saved < max(root_work(model.form, allowed), REDOUBLE * self.last):
            return []
        self.last, self.saved = self.saved, 0.0
        return [
            Search("integer program", partial(prove, allowed, incumbent.cost, self.gap, self.last), self.keep)
        ]

    def keep(self, proof: Proof) -> None:
        self.bound, self.found = proof.bound, proof.candidate
