"""Benders feasibility cuts: a selection that cannot be routed gives rows for the places that it cuts off."""

from collections.abc import Callable

import numpy as np

from ...common.arrays import Array
from ...common.candidates import InDoubt
from ...common.clock import Clock, OutOfTime
from ..model.arrays import Market, Model, by_option
from ..model.lanes import block_demands, occasion_blocks
from ..model.materials import by_site, need_prices
from ..routing.block_transports import material_transport, needs_of, product_transport
from ..routing.pieces import least_made, pieces, route
from ..routing.plan import Piece, Routing
from ..routing.scarce_materials import OccasionProgram
from ..routing.transport import Transport
from .integer_program import Selected
from .rows import Row, cover_row, material_row

VISIBLE = 1e-6  # relative: the least breach of a row that the integer solver is sure to see


def cut_off(transport: Transport) -> list[Array]:
    """Groups of customers (masks) whose hard demand is more than all their suppliers can bring."""
    free, reaches = np.zeros(len(transport.capacity)), np.isfinite(transport.freight)
    wanted = transport.quantity * np.isinf(transport.shortage_cost)
    cost = np.where(reaches, 0.0, np.inf)
    flow = Transport(cost, transport.capacity, free, free, wanted, np.ones(len(wanted))).solve()
    assert flow is not None  # every customer may go short here
    groups: list[Array] = []
    for customer in np.flatnonzero(flow.unmet):
        if any(group[customer] for group in groups):
            continue
        group, size = np.arange(len(wanted)) == customer, 0
        while group.sum() > size:  # add those who take from the same suppliers
            size = group.sum()
            group[flow.customer[np.isin(flow.supplier, np.flatnonzero(reaches @ group))]] = True
        groups.append(group)
    return groups


def block_rows(model: Model, block: int, offer: Array) -> list[Row]:
    transport = product_transport(model, block, offer)[1]
    return [cover_row(model, block, group) for group in cut_off(transport)]


def material_rows(model: Model, material: int, occasion: int, offer: Array) -> list[Row]:
    need = needs_of(model, material, occasion, least_made(model, offer))
    transport = material_transport(model, material, occasion, need)[2]
    rows, reaches = [], np.isfinite(transport.freight)
    for group in cut_off(transport):
        other_sources = ~(reaches @ group)
        rows.append(material_row(model, material, occasion, ~(other_sources @ reaches)))
    return rows


def occasion_rows(model: Model, occasion: int, offer: Array, clock: Clock) -> list[Row]:
    """The simple rows if there are any. Else the bound's own formula, at the prices of scarcity."""
    blocks = occasion_blocks(model.market, occasion)
    rows = [row for block in blocks for row in block_rows(model, block, offer)]
    for material in range(model.materials.rate.shape[1]):
        rows += material_rows(model, material, occasion, offer)
    if rows or (prices := OccasionProgram(model, occasion, offer).scarcity(clock)) is None:
        return rows
    return [scarcity_row(model, occasion, blocks, *prices)]


def worth_without_freight(market: Market, offer: np.record, unit_cost: float, v: Array) -> float:
    """The least of unit cost x made - v x shipped: a knapsack, filled best customer first."""
    site, first = market.sites[offer["site"]], market.blocks["start"][offer["block"]]
    demands = first + market.lane_customer[site["lane_start"] : site["lane_end"]]
    demands = demands[np.argsort(-v[demands])]
    quantity = market.quantity[demands]
    most = np.where(v[demands] > unit_cost, offer["capacity"], offer["min_output"])
    shipped = np.clip(most - (quantity.cumsum() - quantity), 0, quantity)
    return unit_cost * max(offer["min_output"], shipped.sum()) - v[demands] @ shipped


def scarcity_row(model: Model, occasion: int, blocks: list[int], v: Array, rent: Array) -> Row:
    market, materials = model.market, model.materials
    free_lanes = materials.lanes.copy()
    free_lanes["cost"] = 0
    unit_cost = by_site(market, materials, need_prices(materials._replace(lanes=free_lanes), rent))
    worth = np.zeros(len(market.offers))
    for index in np.flatnonzero(np.isin(market.offers["block"], blocks)):
        offer = market.offers[index]
        worth[index] = worth_without_freight(market, offer, unit_cost[offer["site"]], v)
    about = {
        "occasion": [occasion],
        "product": [int(market.blocks["product"][b]) for b in blocks if v[block_demands(market, b)].any()],
        "customer": model.customer[v > 0].tolist(),
        **{kind: materials.supplies[kind][rent > 0].tolist() for kind in ("material", "source")},
    }
    limit = rent @ materials.supplies["capacity"] - v @ market.quantity
    return Row("occasion", by_option(model, worth), float(limit), about)


def rows_against(model: Model, selection: Array, routing: Routing, clock: Clock) -> list[Row]:
    """Rows that rule out a selection that is not a plan."""

    def rows_of(piece: Piece) -> list[Row]:
        if piece.kind == "product":
            return block_rows(model, piece.item, routing.offer)
        if piece.kind == "material":
            return material_rows(model, piece.item, piece.occasion, routing.offer)
        return occasion_rows(model, piece.occasion, routing.offer, clock)

    rows = [row for piece in sorted(routing.failed) for row in rows_of(piece)]
    if not any(row.use[selection].sum() - row.limit > VISIBLE * abs(row.use).max(initial=0) for row in rows):
        # It fails by less than the integer solver can see, so it is ruled out by name.
        chosen = np.bincount(selection, minlength=len(model.allowed)).astype(float)
        rows.append(Row("excluded", chosen, len(selection) - 1.0))
    return rows


def select_routable(
    model: Model,
    rows: list[Row],
    select: Callable[[list[Row]], Selected],
    clock: Clock,
    ignore_limits: bool = False,
) -> Selected:
    """Select, and while the selection is not a plan, add to `rows` what rules it out and select again."""
    try:
        while (found := select(rows)).selection is not None:
            routing = route(model, found.selection, pieces(model), clock.with_grace())
            if not routing.failed and (ignore_limits or model.within_limits(found.selection)):
                break
            rows += rows_against(model, found.selection, routing, clock.with_grace())
    except (OutOfTime, InDoubt):
        return Selected("unknown")
    return found
