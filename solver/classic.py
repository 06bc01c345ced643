"""Kazakevich's method (1967). Numbers in brackets are the article's formulas."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..schemas.settings import Settings
from .choosing import Choice, least_coefficients
from .clock import Clock
from .coefficients import article_coefficients
from .kernels.network import Array
from .lanes import block_demands, block_sites, freight_matrix
from .method import Collected, Method, Router, Search, Warm
from .model import Model, by_site
from .problems import largest_offers, need_prices, product_problem
from .root import Root, first_root
from .routing import Piece, Routing, blocks_of, keep_flow, route_each, route_material
from .rows import by_option

BOUND_WORK = 2e8


def attach(model: Model, offer: Array, blocks: list[int]) -> Routing:
    """Route at c + s, with a dummy customer for the surplus, and find each block's coefficients."""
    into = Routing.empty(model, offer)
    for block in blocks:
        sites, problem = product_problem(model, block, offer, np.zeros(len(offer)))
        problem = replace(problem, min_output=np.zeros(len(sites)))
        if (flow := problem.solve()) is None:
            continue
        keep_flow(model, block, sites, problem, flow, into)
        every = block_sites(model.network, block)
        among_all = replace(flow, supplier=np.searchsorted(every, sites)[flow.supplier])
        found = article_coefficients(freight_matrix(model.network, block, every), among_all)
        into.mu[every], into.v[block_demands(model.network, block)], into.schemes[block] = found
    return into


def route_and_attach(
    selections: list[Array], first: bool, parts: list[Piece], model: Model, clock: Clock
) -> list[Routing]:
    """The true routing and the attachment (26)-(29), and at the start the first problems (7)-(10)."""
    routings = route_each(selections, parts, model, clock)
    offers = [routing.offer for routing in routings] + [largest_offers(model, model.allowed)] * first
    return routings + [attach(model, offer, blocks_of(model, parts)) for offer in offers]


def find_bound(warm_price: Array | None, model: Model, clock: Clock) -> Root:
    """The article gives no bound. This is the certified method's, with little work and no branching."""
    own = clock.sooner(0.75 * max(clock.remaining(), 0))
    return first_root(model, warm_price).climb(BOUND_WORK, 1, model, own)


class Classic(Method):
    def __init__(self, model: Model, settings: Settings, warm: Warm) -> None:
        super().__init__(model, settings, warm)
        self.choice = Choice()
        self.selections: list[bytes] = []

    def router(self) -> Router:
        return partial(route_and_attach, self.candidates, not self.iteration)

    def collect(self, routings: list[Routing], clock: Clock) -> Collected:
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
            for period, material in np.ndindex(len(model.discount), model.materials.rate.shape[1]):
                route_material(model, material, period, now, now.made)
        if self.iteration and not clock.expired():  # a selection that was cut short says nothing of the next
            self.judge(plans[0].selection.tobytes(), self.coefficients, now)
        if self.root and self.root.node.bound < np.inf:
            self.lower_bound = min(self.root.node.bound, self.best_cost)
        self.coefficients: Routing = now
        return Collected(now, plans[0] if plans else None, details)

    def judge(self, selection: bytes, before: Routing, now: Routing) -> None:
        if all(np.allclose(a, b, 1e-9, 0) for a, b in ((now.mu, before.mu), (now.rent, before.rent))):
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
        bound = Search("bound", partial(find_bound, self.warm.price), partial(setattr, self, "root"))
        return [bound] * (self.iteration == 1) + [Search("choose variants", select, self.keep_choice)]

    def variant_coefficients(self) -> Array:
        """fixed cost + sum of a x (c - mu), with materials at their delivered price: (21), (30)-(38)."""
        network, materials, known = self.model.network, self.model.materials, self.coefficients
        offers = network.offers
        margin = by_site(network, materials, need_prices(materials, known.rent)) - known.mu
        by_offer = offers["capacity"] * (offers["unit_cost"] + margin[offers["site"]])
        return network.options["fixed_cost"] + by_option(self.model, by_offer)

    def keep_choice(self, choice: Choice) -> None:
        self.choice = choice
        self.keep_causes(choice.causes)

    def propose(self) -> None:
        self.candidates = [] if self.choice.selection is None else [self.choice.selection]
