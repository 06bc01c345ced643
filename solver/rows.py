"""Rows that every routable selection meets: the article's cover rows, and cuts for the places cut off."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .clock import Clock
from .coupled import Period
from .kernels.network import Array
from .lanes import block_demands, block_sites, freight_matrix
from .model import TOLERANCE, Model, by_site
from .problems import material_problem, need_prices, needs_of, product_problem, site_rates
from .routing import Piece, Routing, least_made
from .transport import Transport

Kind = Literal["resource", "product", "reach", "material", "period", "excluded"]
MOST_REMOTE_CELLS = 1_000_000  # rows x options


@dataclass(frozen=True)
class Row:
    """sum of `use` over the chosen options <= limit. Cover is negative use."""

    kind: Kind
    use: Array  # [option]
    limit: float
    about: dict[str, list[int]] = field(default_factory=dict)  # the names involved, by kind


def by_option(model: Model, by_offer: Array) -> Array:
    return np.bincount(model.network.offers["option"], by_offer, len(model.allowed)).astype(float)


def firm_demands(model: Model, block: int) -> Array:
    demands = block_demands(model.network, block)
    return np.isinf(model.network.shortage_cost[demands]) & (model.network.quantity[demands] > 0)


def cover_row(model: Model, block: int, customers: Array) -> Row:
    """The chosen plants can bring these customers (a mask) what they want."""
    network, demands = model.network, block_demands(model.network, block)
    sites, wanted = block_sites(network, block), network.quantity[demands] * customers
    reach = np.zeros(len(network.sites))
    reach[sites] = np.isfinite(freight_matrix(network, block, sites)) @ wanted
    use = -by_option(model, np.minimum(network.offers["capacity"], reach[network.offers["site"]]))
    about = {kind: [int(network.blocks[kind][block])] for kind in ("product", "period")}
    if (customers == firm_demands(model, block)).all():
        return Row("product", use, -wanted.sum(), about)
    return Row("reach", use, -wanted.sum(), about | {"customer": model.customer[demands][customers].tolist()})


def material_row(model: Model, material: int, period: int, plants: Array) -> Row:
    """The sources that reach these plants (a mask) hold what their least outputs need."""
    network = model.network
    stocks, lane, problem = material_problem(model, material, period, np.zeros(len(plants)))
    rate = (site_rates(model, material, period) * plants[network.sites["plant"]])[network.offers["site"]]
    reached = (lane[:, plants] >= 0).any(1)
    sources = model.materials.stocks["source"][stocks[reached]].tolist()
    use = by_option(model, rate * network.offers["min_output"])
    about = {"material": [material], "period": [period], "source": sources}
    return Row("material", use, float(problem.capacity[reached].sum()), about)


def resource_rows(model: Model) -> list[Row]:
    limits = model.limits.limit / (1 + TOLERANCE)
    return [
        Row("resource", model.limits.use[:, r], limit, {"resource": [r]}) for r, limit in enumerate(limits)
    ]


def supply_rows(model: Model) -> list[Row]:
    block, material = np.nonzero(model.materials.rate)
    pairs = sorted(set(zip(material.tolist(), model.network.blocks["period"][block].tolist(), strict=True)))
    return [material_row(model, *pair, np.ones(len(model.network.plants), bool)) for pair in pairs]


def remote_rows(model: Model) -> list[Row]:
    """A row for each customer that few plants reach, the remotest first. Each spares a round of cuts."""
    network, remote = model.network, []
    for block in range(len(network.blocks)):
        sites, firm = block_sites(network, block), firm_demands(model, block)
        lanes = network.sites["lane_end"][sites] - network.sites["lane_start"][sites]
        if firm.sum() > 1 and (lanes < len(firm)).any():
            reach = np.isfinite(freight_matrix(network, block, sites)).sum(0)
            remote += [
                (reach[c], block, c) for c in np.flatnonzero(firm & (2 * reach <= len(sites))).tolist()
            ]
    widths = network.blocks["end"] - network.blocks["start"]
    kept = sorted(remote)[: MOST_REMOTE_CELLS // max(len(model.allowed), 1000)]
    return [cover_row(model, block, np.arange(widths[block]) == customer) for _, block, customer in kept]


def first_rows(model: Model) -> list[Row]:
    masks = (firm_demands(model, block) for block in range(len(model.network.blocks)))
    covers = [cover_row(model, block, mask) for block, mask in enumerate(masks) if mask.any()]
    return covers + remote_rows(model) + supply_rows(model) + resource_rows(model)


def cut_off(problem: Transport) -> list[Array]:
    """Groups of customers (masks) whose hard demand is more than all their suppliers can bring."""
    free, reaches = np.zeros(len(problem.capacity)), np.isfinite(problem.freight)
    wanted = problem.quantity * np.isinf(problem.shortage_cost)
    cost = np.where(reaches, 0.0, np.inf)
    flow = Transport(cost, problem.capacity, free, free, wanted, np.ones(len(wanted))).solve()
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


def block_cuts(model: Model, block: int, offer: Array) -> list[Row]:
    problem = product_problem(model, block, offer, np.zeros(len(offer)))[1]
    return [cover_row(model, block, group) for group in cut_off(problem)]


def material_cuts(model: Model, material: int, period: int, offer: Array) -> list[Row]:
    need = needs_of(model, material, period, least_made(model, offer))
    problem = material_problem(model, material, period, need)[2]
    rows, reaches = [], np.isfinite(problem.freight)
    for group in cut_off(problem):
        other_sources = ~(reaches @ group)
        rows.append(material_row(model, material, period, ~(other_sources @ reaches)))
    return rows


def period_cuts(model: Model, period: int, offer: Array, clock: Clock) -> list[Row]:
    """The simple cuts if there are any. Else the bound's own formula, at the prices of scarcity."""
    network, materials = model.network, model.materials
    blocks = np.flatnonzero(network.blocks["period"] == period).tolist()
    rows = [row for block in blocks for row in block_cuts(model, block, offer)]
    rows += [row for m in range(materials.rate.shape[1]) for row in material_cuts(model, m, period, offer)]
    if rows or (prices := Period(model, period, offer).scarcity(clock)) is None:
        return rows
    v, rent = prices
    free_lanes = materials.lanes.copy()
    free_lanes["cost"] = 0
    unit_cost = by_site(network, materials, need_prices(materials._replace(lanes=free_lanes), rent))
    worth = np.zeros(len(network.offers))
    for index in np.flatnonzero(np.isin(network.offers["block"], blocks)):
        own = network.offers[index]
        site, first = network.sites[own["site"]], network.blocks["start"][own["block"]]
        demands = first + network.lane_customer[site["lane_start"] : site["lane_end"]]
        demands = demands[np.argsort(-v[demands])]
        quantity, cost = network.quantity[demands], unit_cost[own["site"]]
        room = np.where(v[demands] > cost, own["capacity"], own["min_output"]) - (
            quantity.cumsum() - quantity
        )
        shipped = np.clip(room, 0, quantity)
        worth[index] = cost * max(own["min_output"], shipped.sum()) - v[demands] @ shipped
    about = {
        "period": [period],
        "product": [int(network.blocks["product"][b]) for b in blocks if v[block_demands(network, b)].any()],
        "customer": model.customer[v > 0].tolist(),
        **{kind: materials.stocks[kind][rent > 0].tolist() for kind in ("material", "source")},
    }
    limit = rent @ materials.stocks["capacity"] - v @ network.quantity
    return [Row("period", by_option(model, worth), float(limit), about)]


def cuts_for(model: Model, selection: Array, routing: Routing, clock: Clock) -> list[Row]:
    """Rows that rule out a selection that is not a plan."""

    def cuts(piece: Piece) -> list[Row]:
        if piece.kind == "product":
            return block_cuts(model, piece.item, routing.offer)
        if piece.kind == "material":
            return material_cuts(model, piece.item, piece.period, routing.offer)
        return period_cuts(model, piece.period, routing.offer, clock)

    rows = [row for piece in sorted(routing.failed) for row in cuts(piece)]
    if not any(row.use[selection].sum() - row.limit > 1e-6 * abs(row.use).max(initial=0) for row in rows):
        # It fails by less than the integer solver can see, so it is ruled out by name.
        chosen = np.bincount(selection, minlength=len(model.allowed)).astype(float)
        rows.append(Row("excluded", chosen, len(selection) - 1.0))
    return rows
