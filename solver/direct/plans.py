"""The fast path's transport stage and tables."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np
import pandas as pd

from ...schemas.outcome import Start
from ..common.arrays import Array
from ..common.candidates import Candidate
from ..common.clock import Clock
from ..common.options import Labels, Options
from ..common.rules import neighbours
from ..lagrangian.root import Root
from ..methods.plans import Plans, Tables, Work
from .bound.first_node import root_from
from .model.arrays import Model
from .results import evidence, plan_tables
from .routing.batches import batches, label
from .routing.largest_outputs import first_routing
from .routing.pieces import blocks_of, pieces, route, route_each
from .routing.plan import Piece, Plan, Routing, total_cost
from .selection.rows import as_rules, first_rows

Router = Callable[[list[Piece], Model, Clock], list[Routing]]
GUESSES = 4  # selections routed in an iteration, when the search's costs are not exact
SMALL, NEIGHBOURS = 20_000, 5  # plants x demands, below which this many runners-up are routed


def route_first(candidates: list[Candidate], parts: list[Piece], model: Model, clock: Clock) -> list[Routing]:
    return [*route_each(candidates, parts, model, clock), first_routing(model, blocks_of(model, parts))]


class DirectPlans(Plans[Plan]):
    def __init__(self, model: Model, start: Start) -> None:
        self.model, self.pieces = model, pieces(model)
        self.warm_selection = self.matching(start.selection)
        self.warm_price = (
            None if start.multipliers is None else evidence.earlier_prices(model, start.multipliers)
        )
        # The search prices materials at fixed rents, so its costs are only a guess when there are some.
        self.most_routed = GUESSES if len(model.materials.supplies) else 1

    @property
    def options(self) -> Options:
        return self.model.options

    @property
    def names(self) -> Labels:
        return self.model.names

    def matching(self, table: pd.DataFrame | None) -> Array | None:
        selection = None if table is None else self.options.matching(self.names, table)
        return selection if selection is not None and self.options.allowed[selection].all() else None

    def first_candidates(self) -> list[Candidate]:
        return [] if self.warm_selection is None else [Candidate(self.warm_selection)]

    def transports(self, candidates: list[Candidate], is_first: bool) -> list[tuple[str, Work]]:
        return self.jobs(
            partial(route_first if is_first else route_each, candidates), bool(candidates), is_first
        )

    def jobs(self, router: Router, has_candidates: bool, is_first: bool) -> list[tuple[str, Work]]:
        """`router` routes some pieces for each candidate, and then for whatever else its method needs."""
        occasions = self.model.market.blocks["occasion"].tolist() if is_first else []
        blocks = [Piece("product", block, occasion) for block, occasion in enumerate(occasions)]
        shares = batches(self.model, self.pieces if has_candidates else blocks)
        return [(label(self.model, batch), partial(router, batch)) for batch in shares]

    def joined(self, candidates: list[Candidate], routed: list[list[Routing]], is_first: bool) -> list[Plan]:
        router = route_first if is_first else route_each
        return self.costed(candidates, routed or [router(candidates, [], self.model, Clock())])

    def costed(self, candidates: list[Candidate], routed: list[list[Routing]]) -> list[Plan]:
        """The routings that follow the candidates' are no plans."""
        routings = [reduce(Routing.add, shares) for shares in zip(*routed, strict=True)]
        pairs = zip((own.selection for own in candidates), routings, strict=False)
        plans = [Plan(own, routing, total_cost(self.model, own, routing)) for own, routing in pairs]
        return plans + [Plan(self.options.first, routing) for routing in routings[len(plans) :]]

    def first_root(self, routed: Plan) -> Root:
        return root_from(self.model, self.model.undominated, routed.routing.v, self.warm_price)

    def runners_up(self, candidate: Candidate, root: Root) -> list[Candidate]:
        model, cost = self.model, root.survey.reduced_cost
        if len(model.market.quantity) * len(model.market.plants) >= SMALL:
            return []
        rules = as_rules(model, first_rows(model))
        return [*map(Candidate, neighbours(self.options, candidate.selection, rules, cost, NEIGHBOURS))]

    def earlier(self, start: Start) -> Plan | None:
        if (selection := self.matching(start.earlier_selection)) is None:
            return None
        return self.costed([Candidate(selection)], [[route(self.model, selection, self.pieces, Clock())]])[0]

    def iteration_tables(self, opening: Plan, closing: Plan | None) -> Tables:
        return plan_tables.iteration_tables(
            self.model, opening.routing, closing.selection if closing else None
        )

    def plan_tables(self, plan: Plan, root: Root | None) -> Tables:
        limits = len(self.model.limit_names)
        price = evidence.with_count_priced(self.model, root.node)[0] if root else np.zeros(limits)
        return plan_tables.plan_tables(self.model, plan, price[len(price) - limits :])

    def price_bound(self, root: Root) -> float:
        return evidence.with_count_priced(self.model, root.uncut)[1]

    def bound_tables(self, root: Root, lower_bound: float) -> Tables:
        return evidence.bound_tables(self.model, root.uncut, lower_bound)
