"""A validated case, turned into the arrays of `kernels.network`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..schemas.case import Case
from .kernels.network import (
    BLOCK,
    NEED,
    OFFER,
    OPTION,
    PLANT,
    SITE,
    STOCK,
    SUPPLY_LANE,
    TOLERANCE,
    Array,
    Limits,
    Materials,
    Network,
)
from .lanes import codes, lay_lanes

LEAST_DISCOUNT = 1e-80  # stands in for a factor of 0, which would lose the nominal costs


@dataclass(frozen=True)
class Model:
    network: Network
    materials: Materials
    limits: Limits  # the resources
    allowed: Array  # [option]: false where a rule forbids it, or it cannot get a material that it needs
    unsupplied: Array  # [offer]: a material that it needs has no lane to its plant, so its capacity is 0
    able: Array  # [offer]: whether it could make anything, were there demand
    customer: Array  # [demand]
    listed: Array  # [demand]: whether the case has this row; a product's periods share one customer list
    discount: Array  # [period]
    names: dict[str, pd.Index]  # for plant, variant, customer, product, period, source, material, resource

    def name(self, kind: str, index: int) -> str:
        return str(self.names[kind][index])

    def chosen_offers(self, selection: Array) -> Array:
        """The offer that each site makes under a selection (an option for each plant), or -1."""
        offers = self.network.offers
        is_chosen = np.zeros(len(self.allowed), bool)
        is_chosen[selection] = True
        chosen = np.flatnonzero(is_chosen[offers["option"]])
        by_site = np.full(len(self.network.sites), -1)
        by_site[offers["site"][chosen]] = chosen
        return by_site

    def within_limits(self, selection: Array) -> bool:
        use = self.limits.use[selection]
        return bool((use.sum(0) <= self.limits.limit + 1e-14 * abs(use).sum(0)).all())


def records(dtype: np.dtype, **columns: Array) -> Array:
    table = np.zeros(len(next(iter(columns.values()))), dtype)
    for name, values in columns.items():
        table[name] = values
    return table


def spans(sorted_keys: Array, count: int) -> dict[str, Array]:
    edges = np.searchsorted(sorted_keys, np.arange(count + 1))
    return {"start": edges[:-1], "end": edges[1:]}


def build_model(case: Case) -> Model:
    homes = {
        "plant": case.plants,
        "variant": case.variants,
        "customer": case.demand,
        "product": case.demand,
        "period": case.periods,
        "source": case.supply,
        "material": case.supply,
        "resource": case.resources,
    }
    names = {kind: table[kind].cat.categories for kind, table in homes.items()}
    size = {kind: len(index) for kind, index in names.items()}
    discount = np.ones(size["period"])
    discount[codes(case.periods, "period")] = np.maximum(case.periods.discount_factor, LEAST_DISCOUNT)

    def option_key(table: pd.DataFrame) -> Array:
        return codes(table, "plant") * (size["variant"] + 1) + codes(table, "variant") + 1

    def block_key(table: pd.DataFrame) -> Array:
        return codes(table, "product") * size["period"] + codes(table, "period")

    option_keys = np.union1d(np.arange(size["plant"]) * (size["variant"] + 1), option_key(case.variants))
    plant, variant = np.divmod(option_keys, size["variant"] + 1)
    options = records(OPTION, plant=plant, variant=variant - 1)
    options["fixed_cost"][np.searchsorted(option_keys, option_key(case.variants))] = case.variants.fixed_cost

    block_keys = np.union1d(block_key(case.production), block_key(case.demand))
    product, period = np.divmod(block_keys, size["period"])
    blocks = records(BLOCK, product=product, period=period, discount=discount[period])
    demand_block = np.searchsorted(block_keys, block_key(case.demand))
    customer, listed, quantity, shortage_cost = lay_demands(case.demand, demand_block, blocks, size)

    offers = records(
        OFFER,
        option=np.searchsorted(option_keys, option_key(case.production)),
        block=np.searchsorted(block_keys, block_key(case.production)),
        **{name: case.production[name].to_numpy() for name in ("capacity", "min_output", "unit_cost")},
    )
    offers = offers[np.lexsort((offers["block"], offers["option"]))]
    offers["unit_cost"] *= blocks["discount"][offers["block"]]
    able = offers["capacity"] > 0
    # Capacity beyond all demand is never used. Trimming it keeps "no limit" out of the arithmetic.
    wanted = np.bincount(demand_block, case.demand.quantity, len(blocks))[offers["block"]]
    offers["capacity"] = np.maximum(np.minimum(offers["capacity"], wanted), offers["min_output"])
    options["start"], options["end"] = spans(offers["option"], len(options)).values()

    site_key = offers["block"] * size["plant"] + plant[offers["option"]]
    site_keys, offers["site"] = np.unique(site_key, return_inverse=True)
    site_offers = np.argsort(offers["site"], kind="stable")
    site_block, site_plant = np.divmod(site_keys, max(size["plant"], 1))
    site_spans = spans(offers["site"][site_offers], len(site_keys))
    sites = records(SITE, plant=site_plant, block=site_block, **site_spans)
    blocks["site_start"], blocks["site_end"] = spans(site_block, len(blocks)).values()
    lane_customer, lane_cost = lay_lanes(case.lanes, blocks, sites, customer, size)

    plants = records(PLANT, **spans(plant, size["plant"]))
    network = Network(
        plants, options, offers, sites, site_offers, blocks, quantity, shortage_cost, lane_customer, lane_cost
    )
    materials = lay_materials(case, block_keys, block_key(case.recipes), discount, size)
    unsupplied = lacks_material(network, materials)
    allowed = apply_rules(case.plants, options)
    allowed[offers["option"][unsupplied & (offers["min_output"] > 0)]] = False
    offers["capacity"][unsupplied] = offers["min_output"][unsupplied] = 0

    use, limit = np.zeros((len(options), size["resource"])), np.zeros(size["resource"])
    users = np.searchsorted(option_keys, option_key(case.resource_use))
    use[users, codes(case.resource_use, "resource")] = case.resource_use.amount
    limit[codes(case.resources, "resource")] = case.resources.limit * (1 + TOLERANCE)
    able &= ~unsupplied
    return Model(
        network, materials, Limits(use, limit), allowed, unsupplied, able, customer, listed, discount, names
    )


def empty_model() -> Model:
    """No plants and no customers: enough to give the kernels their types."""
    whole, real, flag = np.zeros(0, np.int64), np.zeros(0), np.zeros(0, bool)
    plants, options, offers, sites, blocks = (
        np.zeros(0, kind) for kind in (PLANT, OPTION, OFFER, SITE, BLOCK)
    )
    network = Network(plants, options, offers, sites, whole, blocks, real, real, np.zeros(0, np.uint32), real)
    materials = Materials(np.zeros((0, 0)), np.zeros(0, STOCK), np.zeros(0, NEED), np.zeros(0, SUPPLY_LANE))
    return Model(
        network, materials, Limits(np.zeros((0, 0)), real), flag, flag, flag, whole, flag, np.ones(1), {}
    )


def lay_demands(
    demand: pd.DataFrame, block: Array, blocks: Array, size: dict[str, int]
) -> tuple[Array, Array, Array, Array]:
    """Give every block all the customers of its product, so that its periods can share their lanes."""
    key = codes(demand, "product") * size["customer"] + codes(demand, "customer")
    pairs, pair = np.unique(key, return_inverse=True)
    product, customer = np.divmod(pairs, max(size["customer"], 1))
    first, last = (edge[blocks["product"]] for edge in spans(product, size["product"]).values())
    blocks["end"] = np.cumsum(last - first)
    blocks["start"] = blocks["end"] - (last - first)
    customers = customer[np.arange((last - first).sum()) + np.repeat(first - blocks["start"], last - first)]
    position = blocks["start"][block] + pair - first[block]
    listed, quantity = np.zeros(len(customers), bool), np.zeros(len(customers))
    shortage_cost = np.full(len(customers), np.inf)
    listed[position], quantity[position] = True, demand.quantity
    discounted = demand.shortage_cost.to_numpy() * blocks["discount"][block]
    shortage_cost[position] = np.where(np.isnan(discounted), np.inf, discounted)
    return customers, listed, quantity, shortage_cost


def apply_rules(rules: pd.DataFrame, options: Array) -> Array:
    by_option = np.argsort(codes(rules, "plant"))[options["plant"]]
    status, pinned = rules.status.to_numpy(object)[by_option], codes(rules, "variant")[by_option]
    allowed = np.where(options["variant"] < 0, status != "required", status != "closed")
    return allowed & ((pinned < 0) | (pinned == options["variant"]))


def lay_materials(
    case: Case, block_keys: Array, recipe_keys: Array, discount: Array, size: dict[str, int]
) -> Materials:
    rate = np.zeros((size["product"] * size["period"], size["material"]))
    rate[recipe_keys, codes(case.recipes, "material")] = case.recipes.rate

    def key(table: pd.DataFrame, place: str) -> Array:
        return (codes(table, "period") * size["material"] + codes(table, "material")) * size[place] + codes(
            table, place
        )

    supply = case.supply.iloc[np.argsort(key(case.supply, "source"))]
    stock_keys = key(supply, "source")
    labels = {kind: codes(supply, kind) for kind in ("source", "material", "period")}
    price = supply.unit_cost.to_numpy() * discount[labels["period"]]
    stocks = records(STOCK, capacity=supply.capacity.to_numpy(), price=price, **labels)
    routes = case.supply_lanes[np.isin(key(case.supply_lanes, "source"), stock_keys)]
    stock = np.searchsorted(stock_keys, key(routes, "source"))
    cost = routes.unit_cost.to_numpy() * discount[codes(routes, "period")] + price[stock]
    lanes = records(SUPPLY_LANE, stock=stock, need=key(routes, "plant"), cost=cost)
    lanes = lanes[np.lexsort((lanes["stock"], lanes["need"]))]
    needs = records(NEED, **spans(lanes["need"], size["period"] * size["material"] * size["plant"]))
    return Materials(rate[block_keys], stocks, needs, lanes)


def by_site(network: Network, materials: Materials, by_need: Array) -> Array:
    """For each site, the sum over materials of rate x the value at its plant's need."""
    if not len(by_need):
        return np.zeros(len(network.sites))
    values = by_need.reshape(-1, materials.rate.shape[1], len(network.plants))
    block = network.sites["block"]
    return (values[network.blocks["period"][block], :, network.sites["plant"]] * materials.rate[block]).sum(1)


def lacks_material(network: Network, materials: Materials) -> Array:
    cut_off = materials.needs["start"] == materials.needs["end"]
    return by_site(network, materials, cut_off)[network.offers["site"]] > 0
