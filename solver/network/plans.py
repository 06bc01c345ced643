"""A network's transport stage and tables. With single sourcing, only an assignment routes to a plan."""

from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from ...schemas.outcome import Start
from ..common.arrays import Array
from ..common.candidates import Candidate
from ..common.clock import Clock
from ..common.options import Labels, Options, matches
from ..lagrangian.root import Root
from ..methods.method import ALTERNATIVES
from ..methods.plans import Plans, Tables, Work
from .bound.brancher import NetworkRelaxation
from .bound.dual import whole_node
from .form.arrays import BLOCK, Form
from .infeasibility.any_plan import option_sizes
from .model.building import Model
from .results import evidence, plan_tables
from .results.naming import named
from .routing.batches import batches, label
from .routing.exact import InDoubt, Plan, Routed, joined, route, route_each

ROUTED_COLUMNS = 50_000  # runners-up are routed too, as many as come to this in an iteration


def largest_selection(form: Form) -> Array:
    """Every plant with the option that can do most."""
    return form.options.likeliest((1 + option_sizes(form)) * form.options.allowed)


def earlier_candidate(model: Model, selection: pd.DataFrame, shipments: pd.DataFrame) -> Candidate:
    """A stored plan, matched by name: each group keeps the plant that shipped to it."""
    form, groups = model.form, model.groups
    lanes = named(form, form.columns["shipments"].table, ["plant", "customer", *BLOCK])
    used = np.flatnonzero(matches(lanes, shipments, list(lanes)) >= 0)
    barred = groups.barred(groups.best(groups.volumes(used, np.ones(len(used)))))
    return Candidate(form.options.matching(form.names, selection), None, barred)


class NetworkPlans(Plans[Plan]):
    def __init__(self, model: Model, start: Start) -> None:
        self.model = model
        self.warm_price = (
            None if start.multipliers is None else evidence.earlier_prices(model, start.multipliers)
        )
        self.first = [Candidate(largest_selection(model.form))]
        if start.selection is not None:
            self.first = [Candidate(self.options.matching(self.names, start.selection))]
            if model.groups and start.shipments is not None:
                self.first.append(earlier_candidate(model, start.selection, start.shipments))
        self.most_routed = int(np.clip(ROUTED_COLUMNS // (len(model.form.cost) + 1), 1, ALTERNATIVES))

    @property
    def options(self) -> Options:
        return self.model.form.options

    @property
    def names(self) -> Labels:
        return self.model.form.names

    def first_candidates(self) -> list[Candidate]:
        return self.first

    def transports(self, candidates: list[Candidate], is_first: bool) -> list[tuple[str, Work]]:
        shares = batches(self.model) if candidates else []
        return [(label(self.model, batch), partial(route_each, candidates, batch)) for batch in shares]

    def joined(
        self, candidates: list[Candidate], routed: list[list[list[Routed]]], is_first: bool
    ) -> list[Plan]:
        return [
            joined(self.model, candidate, [piece for job in routed for piece in job[rank]])
            for rank, candidate in enumerate(candidates)
        ]

    def first_root(self, routed: Plan) -> Root:
        return Root(NetworkRelaxation(), whole_node(self.model, self.model.first_prices), self.warm_price)

    def is_whole(self, candidate: Candidate) -> bool:
        return self.model.groups.assigns(candidate.barred)

    def earlier(self, start: Start) -> Plan | None:
        selection, shipments = start.earlier_selection, start.earlier_shipments
        if selection is None:
            return None
        candidate = Candidate(self.options.matching(self.names, selection))
        if self.model.groups and shipments is not None:
            candidate = earlier_candidate(self.model, selection, shipments)
        with suppress(InDoubt):  # The run still has its own incumbent.
            return route(self.model, candidate, Clock()) if self.is_whole(candidate) else None
        return None

    def iteration_tables(self, opening: Plan, closing: Plan | None) -> Tables:
        """A selection alone does not give an assignment back, so a resume then needs the shipments too."""
        form = self.model.form
        tables = plan_tables.iteration_tables(form, opening, closing.selection if closing else None)
        if self.model.groups and closing and closing.cost < np.inf:
            tables["assignment"] = plan_tables.amounts_table(form, closing, "shipments")
        return tables

    def plan_tables(self, plan: Plan, root: Root | None) -> Tables:
        return plan_tables.plan_tables(self.model.form, plan)

    def price_bound(self, root: Root) -> float:
        return evidence.weighed(self.model, root.uncut)[2]

    def bound_tables(self, root: Root, lower_bound: float) -> Tables:
        return evidence.bound_tables(self.model, root.uncut, lower_bound)
