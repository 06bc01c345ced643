"""Route a selection, piece by piece, which the transport stage fans out; and the first transport problems."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...common.arrays import Array, ratio
from ...common.candidates import Candidate, InDoubt
from ...common.clock import Clock, OutOfTime
from ..model.arrays import Model, by_option
from ..model.lanes import best_gains, block_demands, block_sites, occasion_blocks
from ..model.materials import material_costs, set_material_costs
from .block_transports import largest_offers, material_transport, needs_of, product_transport
from .plan import Piece, Routing
from .scarce_materials import OccasionProgram
from .transport import Flow, Transport

PROGRAM_SLACK = 5e-10  # relative: by how much a linear program's outputs may overdraw a supply


def pieces(model: Model) -> list[Piece]:
    """Each product and material on each occasion, or the whole occasion where flexible output ties them."""
    offers, occasion, rate = model.market.offers, model.market.blocks["occasion"], model.materials.rate
    flexible = offers["block"][offers["min_output"] < offers["capacity"]]
    coupled = dict.fromkeys(np.unique(occasion[flexible[rate[flexible].any(1)]]).tolist())
    found = [Piece("product", block, int(when)) for block, when in enumerate(occasion)]
    for material in range(rate.shape[1]):
        found += [Piece("material", material, int(t)) for t in np.unique(occasion[rate[:, material] > 0])]
    return [p for p in found if p.occasion not in coupled] + [Piece("occasion", 0, t) for t in coupled]


def route_pieces(model: Model, parts: list[Piece], routing: Routing, clock: Clock) -> Iterator[Piece]:
    """Yields each piece when it is done, so that the caller can stop between them."""
    least, material_cost = least_made(model, routing.offer), np.zeros(len(routing.offer))
    for piece in parts:
        if piece.kind == "product":
            routed = route_product(model, piece.item, routing, None)
        elif piece.kind == "material":
            routed = route_material(model, piece.item, piece.occasion, routing, least)
        else:
            routed = route_occasion(model, piece.occasion, routing, material_cost, clock)
        if not routed:
            routing.failed.append(piece)
        yield piece


def route(model: Model, selection: Array, parts: list[Piece], clock: Clock) -> Routing:
    routing = Routing.empty(model, model.chosen_offers(selection))
    list(route_pieces(model, parts, routing, clock))
    return routing


def route_each(candidates: list[Candidate], parts: list[Piece], model: Model, clock: Clock) -> list[Routing]:
    """Only the first selection may run past the limit. A piece that is stopped or in doubt has failed."""
    routings = [Routing.empty(model, model.chosen_offers(own.selection)) for own in candidates]
    for rank, routing in enumerate(routings):
        steps, done = route_pieces(model, parts, routing, clock if rank else clock.with_grace()), 0
        with suppress(OutOfTime, InDoubt):
            while not (rank and clock.expired()) and next(steps, None):
                done += 1
        routing.failed += parts[done:]
    return routings


def blocks_of(model: Model, parts: list[Piece]) -> list[int]:
    whole = np.isin(model.market.blocks["occasion"], [p.occasion for p in parts if p.kind == "occasion"])
    return [p.item for p in parts if p.kind == "product"] + np.flatnonzero(whole).tolist()


def least_made(model: Model, offer: Array) -> Array:
    return np.append(model.market.offers["min_output"], 0.0)[offer]


def keep_flow(
    model: Model, block: int, sites: Array, transport: Transport, flow: Flow, into: Routing
) -> None:
    demands = block_demands(model.market, block)
    freight = transport.freight[flow.supplier, flow.customer]
    into.shipments[block] = sites[flow.supplier], demands.start + flow.customer, flow.amount, freight
    into.made[sites] = np.maximum(flow.load(len(sites)), transport.min_output)
    into.unmet[demands] = flow.unmet


def keep_prices(
    model: Model, block: int, sites: Array, transport: Transport, flow: Flow, into: Routing
) -> None:
    """A plant that is not chosen gets the most that it could earn on a first unit."""
    market, every = model.market, block_sites(model.market, block)
    mu, v = transport.prices(flow)
    into.v[block_demands(market, block)] = v
    into.mu[every] = best_gains(market, block, every, v)
    into.mu[sites] = mu


def route_product(model: Model, block: int, routing: Routing, material_cost: Array | None) -> bool:
    sites, transport = product_transport(model, block, routing.offer, material_cost)
    flow = transport.solve()
    if flow is not None:
        keep_flow(model, block, sites, transport, flow, routing)
        keep_prices(model, block, sites, transport, flow, routing)
    return flow is not None


def route_material(
    model: Model, material: int, occasion: int, routing: Routing, made: Array, slack: float = 0.0
) -> bool:
    need = needs_of(model, material, occasion, made)
    supplies, lane, transport = material_transport(model, material, occasion, need, slack)
    flow = transport.solve()
    if flow is not None:
        routing.deliveries[occasion, material] = lane[flow.supplier, flow.customer], flow.amount
        routing.rent[supplies] = transport.supplier_prices(flow)
    return flow is not None


def route_occasion(model: Model, occasion: int, routing: Routing, material_cost: Array, clock: Clock) -> bool:
    """First as if materials were plentiful. If a source then earns a rent, as one linear program.

    `material_cost` is room for a number at each site.
    """
    blocks, kinds = occasion_blocks(model.market, occasion), range(model.materials.rate.shape[1])
    set_material_costs(model, occasion, None, material_cost)
    if not all(route_product(model, block, routing, material_cost) for block in blocks):
        return False
    supplied = all(route_material(model, material, occasion, routing, routing.made) for material in kinds)
    if supplied and not routing.rent[model.materials.supplies["occasion"] == occasion].any():
        return True
    return route_scarce_occasion(model, occasion, routing, material_cost, clock)


def route_scarce_occasion(
    model: Model, occasion: int, routing: Routing, material_cost: Array, clock: Clock
) -> bool:
    program = OccasionProgram(model, occasion, routing.offer)
    if (solved := program.solve(routing.v, routing.mu, clock)) is None:
        return False
    flows, rent = solved
    set_material_costs(model, occasion, rent, material_cost)
    for block, flow in zip(program.blocks, flows, strict=True):
        sites, transport = product_transport(model, block, routing.offer, material_cost)
        keep_flow(model, block, sites, transport, flow, routing)
        keep_prices(model, block, sites, transport, flow, routing)
    for material in range(model.materials.rate.shape[1]):
        slacks = 0.0, PROGRAM_SLACK
        if not any(
            route_material(model, material, occasion, routing, routing.made, slack) for slack in slacks
        ):
            raise InDoubt(f"{model.name('material', material)} could not be routed to full accuracy")
    supplies = model.materials.supplies["occasion"] == occasion
    routing.rent[supplies] = rent[supplies]
    return True


def full_unit_cost(model: Model, offer: Array) -> Array:
    """For each site, its materials at their cheapest, and its option's fixed cost spread over capacity."""
    market, offers = model.market, model.market.offers
    discount = market.blocks["discount"][offers["block"]]
    output = by_option(model, offers["capacity"] * discount)[offers["option"]]
    fixed_cost = np.maximum(market.options["fixed_cost"][offers["option"]], 0)
    return np.append(ratio(fixed_cost * discount, output), 0.0)[offer] + material_costs(model)


def first_routing(model: Model, blocks: list[int]) -> Routing:
    """Every unit is paid for in full, but only when shipped, as if a dummy customer took the surplus."""
    routing = Routing.empty(model, largest_offers(model, model.allowed))
    added_cost = full_unit_cost(model, routing.offer)
    for block in blocks:
        sites, transport = product_transport(model, block, routing.offer, added_cost)
        transport = replace(transport, min_output=np.zeros(len(sites)))
        if (flow := transport.solve()) is not None:
            keep_flow(model, block, sites, transport, flow, routing)
            keep_prices(model, block, sites, transport, flow, routing)
    return routing
