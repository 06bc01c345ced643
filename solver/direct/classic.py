"""Kazakevich's method (1967). Numbers in brackets are the article's formulas."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...schemas.outcome import Start
from ...schemas.settings import Settings
from ..clock import Clock
from ..method import Collected, Search
from .bound.root_bound import Root, first_root
from .direct_method import DirectMethod, Router, collected
from .model.arrays import Array, Model
from .model.lanes import block_demands, block_gates, freight_matrix
from .model.materials import material_costs
from .model.sums import by_option
from .routing.block_transports import largest_offers, product_transport
from .routing.classic_coefficients import article_coefficients
from .routing.pieces import blocks_of, keep_flow, route_each, route_material
from .routing.plan import Piece, Routing
from .selection.article_selection import least_coefficients
from .selection.choice import Choice

BOUND_WORK, BOUND_TIME = 2e8, 0.25  # steps, and the share of the time left: the bound is only an aside
UNCHANGED = 1e-9  # relative, of a coefficient


def attach(model: Model, offer: Array, blocks: list[int]) -> Routing:
    """Route at c + s, with a dummy customer for the surplus, and find each block's coefficients."""
    into = Routing.empty(model, offer)
    for block in blocks:
        gates, transport = product_transport(model, block, offer)
        transport = replace(transport, min_output=np.zeros(len(gates)))
        if (flow := transport.solve()) is None:
            continue
        keep_flow(model, block, gates, transport, flow, into)
        every = block_gates(model.market, block)
        among_all = replace(flow, supplier=np.searchsorted(every, gates)[flow.supplier])
        found = article_coefficients(freight_matrix(model.market, block, every), among_all)
        into.mu[every], into.v[block_demands(model.market, block)], into.schemes[block] = found
    return into


def route_and_attach(
    selections: list[Array], first: bool, parts: list[Piece], model: Model, clock: Clock
) -> list[Routing]:
    """The true routing and the attachment (26)-(29), and at the start the first problems (7)-(10)."""
    routings = route_each(selections, parts, model, clock)
    offers = [routing.offer for routing in routings]
    if first:
        offers.append(largest_offers(model, model.allowed))
    return routings + [attach(model, offer, blocks_of(model, parts)) for offer in offers]


def route_first_materials(model: Model, routing: Routing) -> None:
    """In the first problems, need follows what the plants ship."""
    for occasion, material in np.ndindex(len(model.discount), model.materials.rate.shape[1]):
        route_material(model, material, occasion, routing, routing.made)


def find_bound(warm_price: Array | None, model: Model, clock: Clock) -> Root:
    """The article gives no bound. This is the certified method's, with little work and no branching."""
    own = clock.sooner((1 - BOUND_TIME) * max(clock.remaining(), 0))
    return first_root(model, warm_price).climb(BOUND_WORK, model, own)


class Classic(DirectMethod):
    proves = False

    def __init__(self, model: Model, settings: Settings, start: Start) -> None:
        super().__init__(model, settings, start)
        self.choice = Choice()
        self.selections: list[bytes] = []

    def router(self) -> Router:
        return partial(route_and_attach, self.candidates, not self.iteration)

    def learn(self, routings: list[Routing], clock: Clock) -> Collected:
        model, plans = self.model, self.cost_candidates(routings)
        if self.iteration and not plans:
            return Collected(self.coefficients)
        routed = bool(plans and (self.iteration or self.best))
        now = routings[1] if routed else routings[-1]
        schemes = list(now.schemes.values())
        details = {"steps": 1, "schemes": {name: schemes.count(name) for name in ("simplified", "general")}}
        if routed:
            now.rent[:] = plans[0].routing.rent
        else:
            route_first_materials(model, now)
        if self.iteration and not clock.expired():  # a selection that was cut short says nothing of the next
            self.judge(plans[0].selection.tobytes(), self.coefficients, now)
        if self.root and self.root.node.bound < np.inf:
            self.lower_bound = min(self.root.node.bound, self.best_cost)
        self.coefficients: Routing = now
        return collected(now, plans, details)

    def judge(self, selection: bytes, before: Routing, now: Routing) -> None:
        if all(np.allclose(a, b, UNCHANGED, 0) for a, b in ((now.mu, before.mu), (now.rent, before.rent))):
            self.finished = "converged"
        elif selection in self.selections:
            self.finished = "cycled"
        self.selections.append(selection)

    def searches(self) -> list[Search]:
        self.iteration += 1
        rounding, v = self.settings.classic_selection == "rounding", self.coefficients.v
        select = partial(
            least_coefficients, self.choice.rows, self.variant_coefficients(), v, rounding, bool(self.best)
        )
        choosing = Search("choose variants", select, self.keep_choice)
        if self.iteration > 1:
            return [choosing]
        return [Search("bound", partial(find_bound, self.warm.price), self.keep_root), choosing]

    def variant_coefficients(self) -> Array:
        """fixed cost + sum of a x (c - mu), with materials at their delivered price: (21), (30)-(38)."""
        market, offers, known = self.model.market, self.model.market.offers, self.coefficients
        margin = material_costs(self.model, known.rent) - known.mu
        by_offer = offers["capacity"] * (offers["unit_cost"] + margin[offers["gate"]])
        return market.options["fixed_cost"] + by_option(self.model, by_offer)

    def keep_choice(self, choice: Choice) -> None:
        self.choice = choice
        self.keep_causes(choice.causes)

    def propose(self) -> None:
        self.candidates = [] if self.choice.selection is None else [self.choice.selection]
