"""The fast path's transport stage and tables."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce

import numpy as np
import pandas as pd

from ...schemas.outcome import Start
from ..common.arrays import Array
from ..common.candidates import Candidate
from ..common.clock import Clock
from ..common.rules import Rules, neighbours
from ..lagrangian.root import Root
from ..methods.plans import Plans, Tables, Work
from .bound.brancher import root_from
from .model.arrays import Model
from .results import evidence, plan_tables
from .routing.pieces import blocks_of, first_routing, pieces, route, route_each
from .routing.plan import Piece, Plan, Routing, total_cost
from .selection.rows import as_rules, first_rows

Router = Callable[[list[Piece], Model, Clock], list[Routing]]
GUESSES = 4  # selections routed in an iteration, when the search's costs are not exact
SMALL, NEIGHBOURS = 20_000, 5  # plants x demands, below which this many runners-up are routed
FEW, BATCHES = 8, 4  # a task costs milliseconds, which is more than a small block does
LARGE = 1_000_000  # lanes that make a block worth a task of its own
MOST_NAMED = 4  # in a label


def batches(model: Model, pieces: list[Piece]) -> list[list[Piece]]:
    sites = model.market.sites
    lanes = (sites["lane_end"] - sites["lane_start"]).sum()
    if len(pieces) <= max(FEW, lanes / LARGE):
        return [[piece] for piece in pieces]
    grouped: dict[tuple[str, int], list[Piece]] = {}
    for piece in pieces:
        grouped.setdefault(group_of(model, piece), []).append(piece)
    groups = list(grouped.values())
    shares = np.array_split(np.arange(len(groups)), min(BATCHES, len(groups)))
    return [[piece for index in share for piece in groups[index]] for share in shares]


def subject_of(model: Model, piece: Piece) -> tuple[str, int]:
    if piece.kind == "product":
        return "product", int(model.market.blocks["product"][piece.item])
    return piece.kind, piece.item


def group_of(model: Model, piece: Piece) -> tuple[str, int]:
    """What is dealt out whole: a product or a material, or a future where those outnumber the products."""
    if len(model.names.get("future", ())) > len(model.names["product"]):
        return "future", piece.occasion // len(model.names["period"])
    return ("occasion", piece.occasion) if piece.kind == "occasion" else subject_of(model, piece)


def label(model: Model, batch: list[Piece]) -> str:
    subjects = [
        "all products and materials" if kind == "occasion" else model.name(kind, number)
        for kind, number in dict.fromkeys(subject_of(model, piece) for piece in batch)
    ]
    what = " + ".join(subjects) if len(subjects) <= MOST_NAMED else f"{subjects[0]} to {subjects[-1]}"
    when = model.spelt_out(np.array([piece.occasion for piece in batch]))
    return ", ".join([what, *(span(model, kind, numbers) for kind, numbers in when.items())])


def span(model: Model, kind: str, numbers: Array) -> str:
    return " to ".join(model.name(kind, end) for end in sorted({numbers.min(), numbers.max()}))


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

    def matching(self, table: pd.DataFrame | None) -> Array | None:
        selection = None if table is None else self.model.options.matching(self.model.names, table)
        return selection if selection is not None and self.model.options.allowed[selection].all() else None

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
        return plans + [Plan(self.model.options.first, routing) for routing in routings[len(plans) :]]

    def first_root(self, routed: Plan) -> Root:
        return root_from(self.model, self.model.undominated, routed.routing.v, self.warm_price)

    def runners_up(self, candidate: Candidate, root: Root) -> list[Candidate]:
        model, cost = self.model, root.survey.reduced_cost
        if len(model.market.quantity) * len(model.market.plants) >= SMALL:
            return []
        rules = as_rules(model, first_rows(model))
        return [*map(Candidate, neighbours(self.model.options, candidate.selection, rules, cost, NEIGHBOURS))]

    def earlier(self, start: Start) -> Plan | None:
        if (selection := self.matching(start.earlier_selection)) is None:
            return None
        return self.costed([Candidate(selection)], [[route(self.model, selection, self.pieces, Clock())]])[0]

    def busy_plants(self, plan: Plan) -> tuple[Array, Rules]:
        limits = self.model.limits
        return self.model.market.sites["plant"][plan.routing.made > 0], Rules(limits.use.T, limits.limit)

    def with_fewer(self, plan: Plan, selection: Array) -> Plan:
        routing = replace(plan.routing, offer=self.model.chosen_offers(selection))
        return Plan(selection, routing, plan.cost - self.model.options.saving(plan.selection, selection))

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
