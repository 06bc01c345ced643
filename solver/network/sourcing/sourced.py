"""The certified method with single sourcing, for any case.

The bound, the branching and the searches work on the split problem, whose costs are never above the true
ones. Their selections go to an assigner, and only assignments count as plans.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ....schemas.outcome import Start
from ....schemas.settings import Settings
from ...clock import Clock
from ...method import Collected, Search, Tables, Work
from ..bound.forest import Forest
from ..bound.root import Root
from ..certified import Certified
from ..form.arrays import BLOCK
from ..model import Model
from ..results.evidence import earlier_selection
from ..results.naming import matches, named
from ..results.plan_tables import amounts_table
from ..routing.exact import Candidate, InDoubt, Plan, route
from .assigner import Assigner
from .model import SourcedModel
from .proving import Proof, prove, root_work

ASSIGNING, PROVING = 0.15, 0.5  # work beside the split problem's, as shares of that
PROVING_ALONE = 2.0  # once the split problem is solved, when nothing else can raise the bound
ROUNDING = 1e-12  # relative: a bound this near the plan's cost is that cost, added up in another order
REDOUBLE = 4  # an integer program starts afresh, so each is given so many times the work of the last


def search_and_assign(
    search: Work, assigner: Assigner, best_cost: float, work: float, model: SourcedModel, clock: Clock
) -> tuple[Any, Assigner]:
    result = search(model, clock)
    searcher = result[1] if isinstance(result, tuple) else result  # the first search comes with the bound
    assigner.offer(searcher.found)
    return result, assigner.assign(best_cost, work, model, clock)


def earlier_candidate(model: SourcedModel, selection: pd.DataFrame, shipments: pd.DataFrame) -> Candidate:
    """A stored plan, matched by name: each group keeps the plant that shipped to it."""
    form, groups = model.form, model.groups
    lanes = named(form, form.columns["shipments"].table, ["plant", "customer", *BLOCK])
    used = np.flatnonzero(matches(lanes, shipments, list(lanes)) >= 0)
    barred = groups.barred(groups.best(groups.volumes(used, np.ones(len(used)))))
    return Candidate(earlier_selection(form, selection), None, barred)


class SplitForest(Forest):
    """A closed leaf is known only to cost no less than its split routing, so that cost is never forgotten."""

    def deal(self, model: Model, root: Root, best_cost: float) -> None:
        super().deal(model, root, min([best_cost, *(tree.best_cost for tree in self.subtrees)]))


class Sourced(Certified):
    model: SourcedModel

    def __init__(self, model: SourcedModel, settings: Settings, start: Start) -> None:
        super().__init__(model, settings, start)
        self.forest = SplitForest(settings.searches, settings.gap)
        self.assigners = [Assigner([settings.seed, number]) for number in range(settings.searches)]
        self.proof = Proof()
        self.saved = self.last_proof = 0.0  # work set aside for the next integer program, and the last one's
        if start.selection is not None and start.shipments is not None:
            self.candidates.append(earlier_candidate(model, start.selection, start.shipments))

    def keep_plans(self, plans: list[Plan]) -> None:
        """The first routing is a split one. Later, a selection may come back with a dearer assignment."""
        for plan in plans:
            if not self.model.groups.assigns(plan.candidate.barred):
                self.assigners[0].offer([(plan.cost, Candidate(plan.selection, plan.prices))])
            elif plan.cost < self.cheapest.get(plan.selection.tobytes(), np.inf):
                super().keep_plans([plan])

    def judge(self) -> None:
        self.raise_bound(self.proof.bound)
        super().judge()

    def raise_bound(self, bound: float) -> None:
        if self.best and bound >= self.best_cost - ROUNDING * abs(self.best_cost):
            bound = self.best_cost
        if bound < np.inf:
            self.lower_bound = max(self.lower_bound, bound)

    def searches(self) -> list[Search]:
        jobs = super().searches()
        if self.iteration == 1:
            jobs = [self.then_assigning(jobs[0], 0)]
        branched_out = self.forest.subtrees and not any(tree.open for tree in self.forest.subtrees)
        return jobs + self.proving((PROVING_ALONE if branched_out else PROVING) * self.work_in_iteration())

    def annealing(self, work: float) -> list[Search]:
        return [self.then_assigning(job, index) for index, job in enumerate(super().annealing(work))]

    def then_assigning(self, search: Search, index: int) -> Search:
        """In the same job, so that a selection is a plan in the iteration that found it."""
        work = ASSIGNING * self.work_in_iteration() / len(self.assigners)

        def keep(results: tuple[Any, Assigner]) -> None:
            search.keep(results[0])
            self.assigners[index] = results[1]

        job = partial(search_and_assign, search.work, self.assigners[index], self.best_cost, work)
        return Search(search.label, job, keep)

    def proving(self, work: float) -> list[Search]:
        """Options that the bound rules out are left out."""
        self.saved += work
        if not self.best or not self.root.passes:
            return []
        allowed = self.root.node.bound + self.root.regret < self.best_cost
        allowed[self.best.selection] = True
        if self.saved < max(root_work(self.model.form, allowed), REDOUBLE * self.last_proof):
            return []
        self.last_proof = self.saved
        self.saved = 0.0
        job = partial(prove, allowed, self.best_cost, self.settings.gap, self.last_proof)
        return [Search("integer program", job, self.keep_proof)]

    def keep_proof(self, proof: Proof) -> None:
        self.proof = proof

    def propose(self) -> None:
        branched = [(tree.best_cost, tree.found) for tree in self.forest.subtrees if tree.found is not None]
        self.assigners[0].offer(branched)
        found = sorted((pair for own in self.assigners for pair in own.found), key=lambda pair: pair[0])
        self.choose_among([candidate for _, candidate in found[: self.most_routed]])

    def choose_among(self, found: list[Candidate]) -> None:
        offered = [*found, self.proof.candidate, None if self.best else self.fallback]
        self.proof = replace(self.proof, candidate=None)
        self.route_next([own for own in offered if own and self.model.groups.assigns(own.barred)])

    def keep_earlier(self, start: Start) -> None:
        if start.earlier_selection is not None and start.earlier_shipments is not None:
            candidate = earlier_candidate(self.model, start.earlier_selection, start.earlier_shipments)
            with suppress(InDoubt):  # The run still has its own best plan.
                self.keep_plans([route(self.model, candidate, Clock())])
        super().keep_earlier(replace(start, earlier_selection=None))

    def iteration_tables(self, opening: Collected, closing: Collected) -> Tables:
        """A selection alone does not give its plan back, so a resume needs the shipments too."""
        tables = super().iteration_tables(opening, closing)
        if closing.cost < np.inf:
            tables["assignment"] = amounts_table(self.model.form, closing.coefficients, "shipments")
        return tables
