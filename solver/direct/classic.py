"""Kazakevich's method (1967). Numbers in brackets are the article's formulas."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from ...schemas.settings import Settings
from ..common.arrays import Array
from ..common.candidates import Candidate
from ..common.clock import Clock
from ..common.rules import Rules, Slack
from ..lagrangian.root import Root
from ..methods.method import Collected, Method, Search
from ..methods.parts import Finding, Standing
from ..methods.plans import Work
from .bound.brancher import first_root
from .infeasibility.any_plan import choose
from .model.arrays import Model, block_sums, by_option
from .model.lanes import block_demands, block_sites, freight_matrix
from .model.materials import material_costs
from .plans import DirectPlans, Router
from .routing.block_transports import largest_offers, product_transport
from .routing.pieces import blocks_of, keep_flow, route_each, route_material
from .routing.plan import Piece, Plan, Routing
from .routing.transport import Flow, least_rents
from .search.cooling_schedule import CoolingSchedule
from .selection.integer_program import Selected, select_integer, select_rounded
from .selection.rows import Row, search_rules

BOUND_WORK, BOUND_TIME = 2e8, 0.25  # steps, and the share of the time left: the bound is only an aside
UNCHANGED = 1e-9  # relative, of a coefficient
Scheme = Literal["simplified", "general"]
NODES = 1000  # the classic selection keeps its best after this many
SPELL, SPELLS = 1e8, 20  # steps of search, and how many times at most
ROUNDS, LONGEST_ASCENT = 4, 2.5e8  # for the prices that guide it: the least rounds, and the most steps


def least_coefficients(
    known: list[Row], cost: Array, v: Array, rounding: bool, has_plan: bool, model: Model, clock: Clock
) -> Finding:
    """`cost` is each option's coefficient, and `known` the rows learnt so far."""
    covers, slacks = priced_cover(model, v)

    # Until there is a plan, half the time is kept back for finding any at all.
    own = clock if has_plan else clock.sooner(max(clock.remaining(), 0) / 2)

    def select(rows: list[Row]) -> Selected:
        found = select_rounded(model, covers + rows, cost, slacks, own) if rounding else Selected("unknown")
        if found.verdict == "unknown":
            found = select_integer(model, covers + rows, cost, slacks, own, NODES)
        if found.verdict == "unknown" and not has_plan:
            found = search_any(model, rows, clock)
        if found.selection is None:
            found = select_integer(model, rows, np.zeros(len(cost)), [], clock)
        return found

    return choose(model, known, select, clock)


def search_any(model: Model, rows: list[Row], clock: Clock) -> Selected:
    """Where cover is tight, a short search finds a selection sooner than the integer program does."""
    rules = search_rules(model, [row for row in rows if row.kind != "product"])
    root = first_root(model, None).ascend(rules, SPELL, model, clock, ROUNDS, LONGEST_ASCENT)
    schedule = CoolingSchedule(model, np.random.SeedSequence(len(rows)), SPELL)
    guide = schedule.guide(Standing(1, SPELL, root, rules, None), model)
    for _ in range(SPELLS):
        if found := schedule.search(guide, SPELL, model, clock).found:
            return Selected("feasible", min(found, key=lambda pair: pair[0])[1].selection)
    return Selected("unknown")


def priced_cover(model: Model, v: Array) -> tuple[list[Row], list[Slack]]:
    """Rows for all of a block's demand, of which the priced part may be left uncovered."""
    market = model.market
    rows: list[Row] = []
    slacks: list[Slack] = []
    priced = np.isfinite(market.shortage_cost) & (market.quantity > 0)
    for block in np.flatnonzero(block_sums(model, priced)).tolist():
        demands = block_demands(market, block)
        for demand in demands.start + np.flatnonzero(priced[demands]):
            loss = max(0.0, market.shortage_cost[demand] - v[demand])
            slacks.append(Slack(len(rows), loss, market.quantity[demand]))
        use = -by_option(model, market.offers["capacity"] * (market.offers["block"] == block))
        rows.append(Row("product", use, -market.quantity[demands].sum()))
    return rows, slacks


def article_coefficients(freight: Array, flow: Flow) -> tuple[Array, Array, Scheme]:
    """`freight` has a row for every plant that could make the product, and `flow` counts those rows."""
    plants, customers = freight.shape
    used, served = np.isin(np.arange(plants), flow.supplier), np.isin(np.arange(customers), flow.customer)
    mu, v = np.zeros(plants), np.zeros(customers)
    among_used = Flow((np.cumsum(used) - 1)[flow.supplier], flow.customer, flow.amount, flow.unmet)
    mu[used] = least_rents(freight[used], among_used, np.zeros(used.sum()))
    v[flow.customer] = mu[flow.supplier] + freight[flow.supplier, flow.customer]

    linked = np.isfinite(freight[:, served]).any(1)
    idle = linked & ~used
    mu[idle] = (v[served] - freight[idle][:, served]).max(1, initial=-np.inf)  # (12)
    if linked.any():
        least = mu[linked].min()  # (13)
        mu[linked] -= least
        v[served] -= least
    nearest = (mu[:, None] + freight[:, ~served]).min(0, initial=np.inf)
    v[~served] = np.where(np.isinf(nearest), 0.0, nearest)
    return mu, v, "simplified" if connects_all(flow) else "general"


def connects_all(flow: Flow) -> bool:
    """Whether shared customers link every plant in use, so that the equations alone fix `mu`."""
    reached, count = flow.supplier == flow.supplier.min(initial=np.iinfo(int).max), 0
    while reached.sum() > count:
        count = reached.sum()
        reached = np.isin(flow.supplier, flow.supplier[np.isin(flow.customer, flow.customer[reached])])
    return bool(reached.all())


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
