"""Kazakevich's method (1967). Numbers in brackets are the article's formulas."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...schemas.settings import Settings
from ..common.arrays import Array
from ..common.candidates import Candidate
from ..common.clock import Clock
from ..common.rules import Rules
from ..lagrangian.root import Root
from ..methods.method import Collected, Method, Search
from ..methods.parts import Finding
from ..methods.plans import Work
from .article.coefficients import article_coefficients
from .article.selection import least_coefficients
from .bound.first_node import first_root
from .model.arrays import Model
from .model.lanes import block_demands, block_sites, freight_matrix
from .model.materials import material_costs
from .model.sums import by_option
from .plans import DirectPlans, Router
from .routing.block_transports import largest_offers, product_transport
from .routing.pieces import blocks_of, keep_flow, route_each, route_material
from .routing.plan import Piece, Plan, Routing

BOUND_WORK, BOUND_TIME = 2e8, 0.25  # steps, and the share of the time left: the bound is only an aside
UNCHANGED = 1e-9  # relative, of a coefficient


def attach(model: Model, offer: Array, blocks: list[int]) -> Routing:
    """Route at c + s, with a dummy customer for the surplus, and find each block's coefficients."""
    into = Routing.empty(model, offer)
    for block in blocks:
        sites, transport = product_transport(model, block, offer)
        transport = replace(transport, min_output=np.zeros(len(sites)))
        if (flow := transport.solve()) is None:
            continue
        keep_flow(model, block, sites, transport, flow, into)
        every = block_sites(model.market, block)
        among_all = replace(flow, supplier=np.searchsorted(every, sites)[flow.supplier])
        found = article_coefficients(freight_matrix(model.market, block, every), among_all)
        into.mu[every], into.v[block_demands(model.market, block)], into.schemes[block] = found
    return into


def route_and_attach(
    candidates: list[Candidate], first: bool, parts: list[Piece], model: Model, clock: Clock
) -> list[Routing]:
    """The true routing and the attachment (26)-(29), and at the start the first problems (7)-(10)."""
    routings = route_each(candidates, parts, model, clock)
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
    return first_root(model, warm_price).ascend(Rules.none(len(model.options)), BOUND_WORK, model, own)


class Classic(Method):
    proves = False
    plans: DirectPlans

    def __init__(self, model: Model, settings: Settings, plans: DirectPlans) -> None:
        super().__init__(model, settings, plans)
        self.finding = Finding([])
        self.selections: list[bytes] = []

    def router(self) -> Router:
        return partial(route_and_attach, self.candidates, not self.iteration)

    def transports(self) -> list[tuple[str, Work]]:
        return self.plans.jobs(self.router(), bool(self.candidates), not self.iteration)

    def collect(self, routed: list[list[Routing]], clock: Clock) -> Collected:
        """There is at most one candidate. Its true routing comes first, and its attachment second."""
        if self.iteration and not self.candidates:
            return Collected(self.shown)
        plans = self.plans.costed(self.candidates, routed or [self.router()([], self.model, Clock())])
        plan = plans[0] if self.candidates else None
        if plan:
            self.keep_plan(plan)
        if plan and (self.iteration or self.incumbent):
            now = plans[1]
            now.routing.rent[:] = plan.routing.rent
        else:
            now = plans[-1]
            route_first_materials(self.model, now.routing)
        if self.iteration and not clock.expired():  # a selection that was cut short says nothing of the next
            self.judge(plans[0].selection.tobytes(), self.shown.routing, now.routing)
        if self.iteration and self.root.node.bound < np.inf:
            self.lower_bound = min(self.root.node.bound, self.incumbent_cost)
        self.shown: Plan = now
        schemes = list(now.routing.schemes.values())
        counts = {name: schemes.count(name) for name in ("simplified", "general")}
        return Collected(now, plan, {"steps": 1, "schemes": counts})

    def judge(self, selection: bytes, before: Routing, now: Routing) -> None:
        if all(np.allclose(a, b, UNCHANGED, 0) for a, b in ((now.mu, before.mu), (now.rent, before.rent))):
            self.finished = "converged"
        elif selection in self.selections:
            self.finished = "cycled"
        self.selections.append(selection)

    def searches(self) -> list[Search]:
        self.iteration += 1
        rounding, v = self.settings.classic_selection == "rounding", self.shown.routing.v
        select = partial(
            least_coefficients,
            self.finding.known,
            self.variant_coefficients(),
            v,
            rounding,
            bool(self.incumbent),
        )
        choosing = Search("choose variants", select, self.keep_finding)
        if self.iteration > 1:
            return [choosing]
        return [Search("bound", partial(find_bound, self.plans.warm_price), self.keep_root), choosing]

    def variant_coefficients(self) -> Array:
        """fixed cost + sum of a x (c - mu), with materials at their delivered price: (21), (30)-(38)."""
        market, offers, known = self.model.market, self.model.market.offers, self.shown.routing
        margin = material_costs(self.model, known.rent) - known.mu
        by_offer = offers["capacity"] * (offers["unit_cost"] + margin[offers["site"]])
        return market.options["fixed_cost"] + by_option(self.model, by_offer)

    def keep_finding(self, finding: Finding) -> None:
        self.finding = finding
        self.keep_causes(finding.causes)

    def propose(self) -> None:
        self.candidates = [] if self.finding.candidate is None else [self.finding.candidate]
