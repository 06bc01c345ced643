"""Route a selection at its true cost, piece by piece: the pieces are what the transport stage fans out."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from .clock import Clock, OutOfTime
from .coupled import Period
from .kernels.network import Array
from .lanes import block_demands, block_sites
from .model import Model, by_site
from .problems import material_problem, need_prices, needs_of, product_problem
from .transport import Flow, Transport


class Piece(NamedTuple):
    kind: Literal["product", "material", "period"]
    item: int  # the block, or the material
    period: int


@dataclass
class Routing:
    """Shipments and prices. A piece fills in its own part and leaves zeros elsewhere, so routings add up."""

    offer: Array  # [site]: the chosen offer, or -1
    made: Array  # [site]
    mu: Array  # [site]
    unmet: Array  # [demand]
    v: Array  # [demand]
    rent: Array  # [stock]
    shipments: dict[int, tuple[Array, ...]] = field(default_factory=dict)  # site, demand, amount, freight
    deliveries: dict[tuple[int, int], tuple[Array, ...]] = field(default_factory=dict)  # lane, amount
    failed: list[Piece] = field(default_factory=list)
    schemes: dict[int, str] = field(default_factory=dict)  # by block, for the article's coefficients

    @classmethod
    def empty(cls, model: Model, offer: Array) -> "Routing":
        sites, demands = len(offer), len(model.customer)
        sizes = sites, sites, demands, demands, len(model.materials.stocks)
        made, mu, unmet, v, rent = (np.zeros(size) for size in sizes)
        return cls(offer, made, mu, unmet, v, rent)

    def add(self, other: "Routing") -> "Routing":
        for name in ("made", "mu", "unmet", "v", "rent"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self.shipments |= other.shipments
        self.deliveries |= other.deliveries
        self.failed += other.failed
        self.schemes |= other.schemes
        return self

    def shipped(self) -> list[Array]:
        return joined([self.shipments[key] for key in sorted(self.shipments)], [int, int, float, float])

    def delivered(self) -> list[Array]:
        return joined([self.deliveries[key] for key in sorted(self.deliveries)], [int, float])


def joined(parts: list[tuple[Array, ...]], kinds: list[type]) -> list[Array]:
    return [np.concatenate([np.zeros(0, kind), *(p[i] for p in parts)]) for i, kind in enumerate(kinds)]


def pieces(model: Model) -> list[Piece]:
    """Each product and material in each period, or the whole period where flexible output ties them."""
    offers, period, rate = model.network.offers, model.network.blocks["period"], model.materials.rate
    flexible = offers["block"][offers["min_output"] < offers["capacity"]]
    coupled = np.unique(period[flexible[rate[flexible].any(1)]]).tolist()
    found = [Piece("product", block, int(when)) for block, when in enumerate(period)]
    for material in range(rate.shape[1]):
        found += [Piece("material", material, int(t)) for t in np.unique(period[rate[:, material] > 0])]
    return [p for p in found if p.period not in coupled] + [Piece("period", 0, t) for t in coupled]


def route_piece(model: Model, piece: Piece, routing: Routing, clock: Clock) -> None:
    if piece.kind == "product":
        routed = route_product(model, piece.item, routing, np.zeros(len(routing.offer)))
    elif piece.kind == "material":
        routed = route_material(model, piece.item, piece.period, routing, least_made(model, routing.offer))
    else:
        routed = route_period(model, piece.period, routing, clock)
    if not routed:
        routing.failed.append(piece)


def route(model: Model, selection: Array, parts: list[Piece], clock: Clock) -> Routing:
    routing = Routing.empty(model, model.chosen_offers(selection))
    for piece in parts:
        route_piece(model, piece, routing, clock)
    return routing


def route_each(selections: list[Array], parts: list[Piece], model: Model, clock: Clock) -> list[Routing]:
    """Only the first selection may run past the limit. A piece that the clock stops has failed."""
    routings = [Routing.empty(model, model.chosen_offers(selection)) for selection in selections]
    for rank, routing in enumerate(routings):
        for piece in parts:
            try:
                if rank and clock.expired():
                    raise OutOfTime
                route_piece(model, piece, routing, clock if rank else clock.with_grace())
            except OutOfTime:
                routing.failed.append(piece)
    return routings


def blocks_of(model: Model, parts: list[Piece]) -> list[int]:
    whole = np.isin(model.network.blocks["period"], [p.period for p in parts if p.kind == "period"])
    return [p.item for p in parts if p.kind == "product"] + np.flatnonzero(whole).tolist()


def total_cost(model: Model, selection: Array, routing: Routing) -> float:
    """Infinite unless the selection is a plan."""
    if routing.failed or not model.within_limits(selection):
        return np.inf
    network, working, short = model.network, routing.offer >= 0, routing.unmet > 0
    (_, _, shipped, freight), (lane, delivered) = routing.shipped(), routing.delivered()
    total = float(
        network.options["fixed_cost"][selection].sum()
        + (network.offers["unit_cost"][routing.offer[working]] * routing.made[working]).sum()
        + (shipped * freight).sum()
        + (delivered * model.materials.lanes["cost"][lane]).sum()
        + (routing.unmet[short] * network.shortage_cost[short]).sum()
    )
    return round(total, 40)  # drops what LEAST_DISCOUNT adds


def least_made(model: Model, offer: Array) -> Array:
    return np.append(model.network.offers["min_output"], 0.0)[offer]


def keep_flow(model: Model, block: int, sites: Array, problem: Transport, flow: Flow, into: Routing) -> None:
    demands = block_demands(model.network, block)
    freight = problem.freight[flow.supplier, flow.customer]
    into.shipments[block] = sites[flow.supplier], demands.start + flow.customer, flow.amount, freight
    into.made[sites] = np.maximum(flow.load(len(sites)), problem.min_output)
    into.unmet[demands] = flow.unmet


def keep_prices(
    model: Model, block: int, sites: Array, problem: Transport, flow: Flow, into: Routing
) -> None:
    """A plant that is not chosen gets the most that it could earn on a first unit."""
    network = model.network
    mu, v = problem.prices(flow)
    into.v[block_demands(network, block)] = v
    for site in block_sites(network, block):
        lanes = slice(network.sites["lane_start"][site], network.sites["lane_end"][site])
        freight = network.lane_cost[lanes] * network.blocks["discount"][block]
        into.mu[site] = (v[network.lane_customer[lanes]] - freight).max(initial=0)
    into.mu[sites] = mu


def route_product(model: Model, block: int, routing: Routing, material_cost: Array) -> bool:
    sites, problem = product_problem(model, block, routing.offer, material_cost)
    flow = problem.solve()
    if flow is not None:
        keep_flow(model, block, sites, problem, flow, routing)
        keep_prices(model, block, sites, problem, flow, routing)
    return flow is not None


def route_material(
    model: Model, material: int, period: int, routing: Routing, made: Array, slack: float = 0.0
) -> bool:
    need = needs_of(model, material, period, made)
    stocks, lane, problem = material_problem(model, material, period, need, slack)
    flow = problem.solve()
    if flow is not None:
        routing.deliveries[period, material] = lane[flow.supplier, flow.customer], flow.amount
        routing.rent[stocks] = problem.supplier_prices(flow)
    return flow is not None


def route_period(model: Model, period: int, routing: Routing, clock: Clock) -> bool:
    """First as if materials were plentiful. If a source then earns a rent, as one linear program."""
    network, materials = model.network, model.materials
    blocks = np.flatnonzero(network.blocks["period"] == period).tolist()
    kinds, stocks = range(materials.rate.shape[1]), materials.stocks["period"] == period
    cheapest = by_site(network, materials, need_prices(materials, np.zeros(len(stocks))))
    if not all(route_product(model, block, routing, cheapest) for block in blocks):
        return False
    supplied = all(route_material(model, material, period, routing, routing.made) for material in kinds)
    if supplied and not routing.rent[stocks].any():
        return True
    solved = Period(model, period, routing.offer).solve(routing.v, routing.mu, clock)
    if solved is None:
        return False
    flows, rent = solved
    priced = by_site(network, materials, need_prices(materials, rent))
    for block, flow in zip(blocks, flows, strict=True):
        sites, problem = product_problem(model, block, routing.offer, priced)
        keep_flow(model, block, sites, problem, flow, routing)
        keep_prices(model, block, sites, problem, flow, routing)
    for material in kinds:
        if not any(route_material(model, material, period, routing, routing.made, s) for s in (0.0, 5e-10)):
            raise ArithmeticError(f"{model.name('material', material)} could not be routed to full accuracy")
    routing.rent[stocks] = rent[stocks]
    return True
