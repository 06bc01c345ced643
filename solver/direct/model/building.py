"""A validated case, turned into a `Model`."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ....schemas.case import Case
from ...arrays import spans
from . import arrays
from .arrays import Array, Count, Limits, Market, Materials, Model
from .lanes import lay_lanes
from .limits import find_count, lay_limits, measure_costs
from .materials import lacks_material, lay_materials
from .numbering import Numbering, codes, records

MOST_WHOLE = 1e9  # of demand: with more, the slack on a capacity could come to a whole unit


class Demands(NamedTuple):
    customer: Array
    listed: Array
    quantity: Array
    shortage_cost: Array


def build_model(case: Case) -> Model:
    numbering = Numbering(case)
    blocks = lay_blocks(numbering)
    demands = lay_demands(case.demand, numbering, blocks)
    offers = lay_offers(case.production, numbering, blocks)
    options = lay_options(case.variants, numbering, offers)
    measure_cost = measure_costs(case, numbering)
    options["fixed_cost"] += measure_cost
    plants = records(arrays.PLANT, **spans(options["plant"], numbering.size["plant"]))
    gates, gate_offers = lay_gates(offers, options["plant"], blocks, len(plants))
    lanes = lay_lanes(case.lanes, numbering, blocks, gates, demands.customer)
    market = Market(
        plants, options, offers, gates, gate_offers, blocks, demands.quantity, demands.shortage_cost, *lanes
    )
    materials = lay_materials(case, numbering)
    unsupplied = lacks_material(market, materials)
    able = (offers["capacity"] > 0) & ~unsupplied
    allowed = apply_rules(case.plants, options)
    allowed[offers["option"][unsupplied & (offers["min_output"] > 0)]] = False
    offers["capacity"][unsupplied] = offers["min_output"][unsupplied] = 0
    trim_capacity(offers, np.bincount(numbering.block(case.demand), case.demand.quantity, len(blocks)))
    limits, limit_names = lay_limits(case, numbering)
    return Model(
        market=market,
        materials=materials,
        limits=limits,
        limit_names=limit_names,
        count=find_count(limits, options, len(plants)),
        measure_cost=measure_cost,
        whole_costs=has_whole_costs(market, materials),
        allowed=allowed,
        unsupplied=unsupplied,
        able=able,
        customer=demands.customer,
        listed=demands.listed,
        discount=numbering.discount,
        names=numbering.names,
    )


def empty_model() -> Model:
    """No plants and no customers: enough to give the kernels their types."""
    whole, real, flag = np.zeros(0, np.int64), np.zeros(0), np.zeros(0, bool)
    kinds = arrays.PLANT, arrays.OPTION, arrays.OFFER, arrays.GATE, arrays.BLOCK
    plants, options, offers, gates, blocks = (np.zeros(0, kind) for kind in kinds)
    market = Market(plants, options, offers, gates, whole, blocks, real, real, np.zeros(0, np.uint32), real)
    supplies, needs, lanes = (np.zeros(0, kind) for kind in (arrays.SUPPLY, arrays.NEED, arrays.SUPPLY_LANE))
    materials = Materials(np.zeros((0, 0)), supplies, needs, lanes)
    limits = Limits(np.zeros((0, 0)), real)
    return Model(
        market,
        materials,
        limits,
        [],
        Count(flag, 0, 0, {}),
        real,
        False,
        flag,
        flag,
        flag,
        whole,
        flag,
        np.ones(1),
        {},
    )


def lay_blocks(numbering: Numbering) -> Array:
    product, occasion = np.divmod(numbering.block_keys, len(numbering.discount))
    return records(arrays.BLOCK, product=product, occasion=occasion, discount=numbering.discount[occasion])


def lay_demands(demand: pd.DataFrame, numbering: Numbering, blocks: Array) -> Demands:
    """Give every block all the customers of its product, so that its occasions can share their lanes."""
    size, block = numbering.size, numbering.block(demand)
    key = codes(demand, "product") * size["customer"] + codes(demand, "customer")
    pairs, pair = np.unique(key, return_inverse=True)
    product, customer = np.divmod(pairs, max(size["customer"], 1))
    first, last = (edge[blocks["product"]] for edge in spans(product, size["product"]).values())
    widths = last - first
    blocks["end"] = np.cumsum(widths)
    blocks["start"] = blocks["end"] - widths
    customers = customer[np.arange(widths.sum()) + np.repeat(first - blocks["start"], widths)]

    position = blocks["start"][block] + pair - first[block]
    listed, quantity = np.zeros(len(customers), bool), np.zeros(len(customers))
    listed[position], quantity[position] = True, demand.quantity
    shortage_cost = np.full(len(customers), np.inf)
    discounted = demand.shortage_cost.to_numpy() * blocks["discount"][block]
    shortage_cost[position] = np.where(np.isnan(discounted), np.inf, discounted)
    return Demands(customers, listed, quantity, shortage_cost)


def lay_offers(production: pd.DataFrame, numbering: Numbering, blocks: Array) -> Array:
    """In the order of their options, and then of their blocks."""
    amounts = {name: production[name].to_numpy() for name in ("capacity", "min_output", "unit_cost")}
    offers = records(
        arrays.OFFER, option=numbering.option(production), block=numbering.block(production), **amounts
    )
    offers = offers[np.lexsort((offers["block"], offers["option"]))]
    offers["unit_cost"] *= blocks["discount"][offers["block"]]
    return offers


def trim_capacity(offers: Array, wanted: Array) -> None:
    """Capacity beyond all of a block's demand is never used. This keeps "no limit" out of the arithmetic."""
    useful = np.minimum(offers["capacity"], wanted[offers["block"]])
    offers["capacity"] = np.maximum(useful, offers["min_output"])


def lay_options(variants: pd.DataFrame, numbering: Numbering, offers: Array) -> Array:
    plant, variant = np.divmod(numbering.option_keys, numbering.size["variant"] + 1)
    options = records(arrays.OPTION, plant=plant, variant=variant - 1, **spans(offers["option"], len(plant)))
    options["fixed_cost"][numbering.option(variants)] = variants.fixed_cost
    return options


def lay_gates(offers: Array, option_plant: Array, blocks: Array, plants: int) -> tuple[Array, Array]:
    """The gates, and the offers in their order. Sets each offer's gate, and each block's range of gates."""
    key = offers["block"] * plants + option_plant[offers["option"]]
    keys, offers["gate"] = np.unique(key, return_inverse=True)
    gate_offers = np.argsort(offers["gate"], kind="stable")
    block, plant = np.divmod(keys, max(plants, 1))
    blocks["gate_start"], blocks["gate_end"] = spans(block, len(blocks)).values()
    ranges = spans(offers["gate"][gate_offers], len(keys))
    return records(arrays.GATE, plant=plant, block=block, **ranges), gate_offers


def has_whole_costs(market: Market, materials: Materials) -> bool:
    """Transport problems with whole quantities have whole shipments, so whole rates give a whole cost."""
    offers, shortage_cost = market.offers, market.shortage_cost
    numbers = (
        market.blocks["discount"],
        market.options["fixed_cost"],
        *(offers[name] for name in ("capacity", "min_output", "unit_cost")),
        market.quantity,
        shortage_cost[np.isfinite(shortage_cost)],
        market.lane_cost,
    )
    if len(materials.supplies) or market.quantity.sum() > MOST_WHOLE:
        return False
    return all((values == np.round(values)).all() for values in numbers)


def apply_rules(rules: pd.DataFrame, options: Array) -> Array:
    """[option]: whether its plant's status and pinned variant allow it."""
    rule = np.argsort(codes(rules, "plant"))[options["plant"]]
    status, pinned = rules.status.to_numpy(object)[rule], codes(rules, "variant")[rule]
    allowed = np.where(options["variant"] < 0, status != "required", status != "closed")
    return allowed & ((pinned < 0) | (pinned == options["variant"]))
