"""A network's transport stage and tables. With single sourcing, only an assignment routes to a plan."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...schemas.outcome import Start
from ..common.arrays import Array
from ..common.clock import Clock
from ..common.options import Labels, Options, matches
from ..lagrangian.root import Root
from ..methods.method import ALTERNATIVES
from ..methods.plans import Costed, Plans, Tables, Work
from .bound.brancher import NetworkRelaxation
from .bound.dual import whole_node
from .form.arrays import BLOCK, Form
from .infeasibility.any_plan import option_sizes
from .model.building import Model
from .results import evidence, plan_tables
from .results.naming import named
from .routing.batches import batches, label
from .routing.exact import Candidate, InDoubt, Plan, Routed, joined, route, route_each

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
        self.seen: set[bytes] = set()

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

    def shortlist(
        self, branched: list[list[Costed]], sure: list[Any], searched: list[Costed], method: Any
    ) -> list[Any]:
        most = int(np.clip(ROUTED_COLUMNS // (len(self.model.form.cost) + 1), 1, ALTERNATIVES))
        found = sorted((pair for own in branched for pair in own), key=lambda pair: pair[0])
        if self.model.packing:
            distinct = {own.selection.tobytes(): own for _, own in reversed(found)}
            chosen = [own for _, own in found if distinct[own.selection.tobytes()] is own][
                :ALTERNATIVES
            ] + sure
        elif self.model.groups:
            method.offer([own[-1] for own in branched if own])
            chosen = [own for _, own in searched[:most]] + sure
        else:
            chosen = [own for cost, own in found[:1] if cost < method.incumbent_cost] + sure
            chosen += [own for _, own in searched if own.selection.tobytes() not in self.seen][:most]
            self.seen |= {own.selection.tobytes() for own in chosen}
        chosen = [own for own in chosen if self.is_whole(own)]
        return chosen or ([method.incumbent.again] if method.incumbent else [])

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
