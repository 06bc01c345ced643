"""Kazakevich's method (1967). Numbers in brackets are the article's formulas."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..schemas.settings import Settings
from .bound import block_sums
from .clock import Clock
from .coefficients import Scheme, article_coefficients
from .diagnosis import plain_causes
from .first import first_routing, full_unit_cost, route_outputs
from .kernels.network import Array
from .lanes import block_demands, block_sites, freight_matrix
from .method import Collected, Method, Search
from .model import Model, by_site
from .problems import need_prices, product_problem
from .root import Root
from .routing import Piece, Routing, keep_flow, route_material
from .rows import Row, by_option, first_rows
from .selection import Selected, Slack, select_integer, select_rounded, select_routable

NODES = 1000  # the integer selection keeps its best after this many


class Classic(Method):
    def __init__(self, model: Model, settings: Settings, clock: Clock) -> None:
        super().__init__(model, settings, clock)
        self.attached = first_routing(
            model
        )  # the first transport problems (7)-(10), then attachment (26)-(29)
        self.coefficients = self.attached
        self.schemes: dict[int, Scheme] = {}
        self.rows: list[Row] = []
        self.selections: list[bytes] = []
        self.selected = Selected("unknown")
        self.root: Root | None = None
        self.started = False

    def pieces(self) -> list[Piece]:
        if self.started:
            return self.parts if self.candidates else []
        return [
            Piece("product", block, int(t)) for block, t in enumerate(self.model.network.blocks["period"])
        ]

    def route(self, piece: Piece) -> None:
        self.route_candidates(piece)
        if piece.kind == "product":
            self.attach(piece.item)
        elif piece.kind == "period":
            for block in np.flatnonzero(self.model.network.blocks["period"] == piece.period).tolist():
                self.attach(block)

    def attach(self, block: int) -> None:
        """Route at c + s, with a dummy customer for the surplus, and find the block's coefficients."""
        model, into = self.model, self.attached
        sites, problem = product_problem(model, block, into.offer, np.zeros(len(into.offer)))
        problem = replace(problem, min_output=np.zeros(len(sites)))
        if (flow := problem.solve()) is None:
            return
        keep_flow(model, block, sites, problem, flow, into)
        every = block_sites(model.network, block)
        among_all = replace(flow, supplier=np.searchsorted(every, sites)[flow.supplier])
        found = article_coefficients(freight_matrix(model.network, block, every), among_all)
        into.mu[every], into.v[block_demands(model.network, block)], self.schemes[block] = found

    def collect(self) -> Collected:
        plans, before, schemes = self.cost_candidates(), self.coefficients, list(self.schemes.values())
        details = {"steps": 1, "schemes": {name: schemes.count(name) for name in ("simplified", "general")}}
        if not self.started:
            for period, material in np.ndindex(len(self.model.discount), self.model.materials.rate.shape[1]):
                route_material(self.model, material, period, self.attached, self.attached.made)
            return Collected(self.attached, None, details)
        if not plans:
            return Collected(before)
        self.attached.rent[:] = plans[0].routing.rent
        self.coefficients = now = self.attached
        selection = plans[0].selection.tobytes()
        if all(np.allclose(a, b, 1e-9, 0) for a, b in ((now.mu, before.mu), (now.rent, before.rent))):
            self.finished = "converged"
        elif selection in self.selections:
            self.finished = "cycled"
        self.selections.append(selection)
        if self.root and self.root.node.bound < np.inf:
            self.lower_bound = min(self.root.node.bound, self.best_cost)
        return Collected(now, plans[0], details)

    def searches(self, clock: Clock) -> list[Search]:
        found: list[Search] = [("choose variants", partial(self.select, clock))]
        if not self.started:
            found.insert(0, ("bound", partial(self.find_bound, clock)))
        self.started = True
        return found

    def find_bound(self, clock: Clock) -> None:
        """The article gives no bound. This is the certified method's, with little work and no branching."""
        first = first_routing(self.model)
        added_cost = full_unit_cost(self.model, first.offer)
        for block in range(len(self.model.network.blocks)):
            route_outputs(self.model, block, first, added_cost)
        self.root = Root(self.model, self.model.allowed, first.v)
        self.root.climb(2e8, clock.sooner(0.75 * max(clock.remaining(), 0)))

    def variant_coefficients(self) -> Array:
        """fixed cost + sum of a x (c - mu), with materials at their delivered price: (21), (30)-(38)."""
        network, materials, known = self.model.network, self.model.materials, self.coefficients
        offers = network.offers
        margin = by_site(network, materials, need_prices(materials, known.rent)) - known.mu
        by_offer = offers["capacity"] * (offers["unit_cost"] + margin[offers["site"]])
        return network.options["fixed_cost"] + by_option(self.model, by_offer)

    def priced_cover(self) -> tuple[list[Row], list[Slack]]:
        """Rows for all of a block's demand, of which the priced part may be left uncovered."""
        network, rows, slacks = self.model.network, [], []
        priced = np.isfinite(network.shortage_cost) & (network.quantity > 0)
        for block in np.flatnonzero(block_sums(self.model, priced)):
            demands = block_demands(network, block)
            for demand in demands.start + np.flatnonzero(priced[demands]):
                loss = max(0.0, network.shortage_cost[demand] - self.coefficients.v[demand])
                slacks.append(Slack(len(rows), loss, network.quantity[demand]))
            use = -by_option(self.model, network.offers["capacity"] * (network.offers["block"] == block))
            rows.append(Row("product", use, -network.quantity[demands].sum()))
        return rows, slacks

    def select(self, clock: Clock) -> None:
        model, self.selected = self.model, Selected("unknown")
        if not self.rows:
            if plain_causes(model):
                return self.declare_infeasible([])
            self.rows = first_rows(model)
        cost, (covers, slacks) = self.variant_coefficients(), self.priced_cover()

        def choose(rows: list[Row]) -> Selected:
            found = Selected("unknown")
            if self.settings.classic_selection == "rounding":
                found = select_rounded(model, covers + rows, cost, slacks, clock)
            if found.verdict == "unknown":
                # Until there is a plan, half the time is kept back for finding any at all.
                own = clock if self.best else clock.sooner(max(clock.remaining(), 0) / 2)
                found = select_integer(model, covers + rows, cost, slacks, own, NODES)
            if found.selection is None:
                found = select_integer(model, rows, np.zeros(len(cost)), [], clock)
            return found

        self.selected = select_routable(model, self.rows, choose, clock)
        if self.selected.verdict == "infeasible" and not self.best:
            self.declare_infeasible(self.rows)

    def propose(self) -> None:
        selection = self.selected.selection
        self.nominate([] if selection is None else [selection])
        if selection is not None:
            self.attached, self.schemes = Routing.empty(self.model, self.model.chosen_offers(selection)), {}
