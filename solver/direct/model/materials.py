"""Recipes, supplies and their lanes as arrays, and what materials add to a unit's cost."""

import numpy as np

from ....schemas.case import Case
from ...common.arrays import Array, records, spans
from .arrays import NEED, SUPPLY, SUPPLY_LANE, Market, Materials, Model
from .lanes import occasion_sites
from .numbering import Numbering, codes


def lay_materials(case: Case, numbering: Numbering) -> Materials:
    size, discount = numbering.size, numbering.discount
    rate = np.zeros((size["product"] * len(discount), size["material"]))
    rate[numbering.block_key(case.recipes), codes(case.recipes, "material")] = case.recipes.rate

    supply = case.supply.iloc[np.argsort(numbering.material_key(case.supply, "source"))]
    labels = {kind: codes(supply, kind) for kind in ("source", "material")}
    labels["occasion"] = numbering.occasion(supply)
    price = supply.unit_cost.to_numpy() * discount[labels["occasion"]]
    supplies = records(SUPPLY, capacity=supply.capacity.to_numpy(), price=price, **labels)

    lanes = lay_supply_lanes(case, numbering, numbering.material_key(supply, "source"), supplies)
    needs = records(NEED, **spans(lanes["need"], len(discount) * size["material"] * size["plant"]))
    return Materials(rate[numbering.block_keys], supplies, needs, lanes)


def lay_supply_lanes(case: Case, numbering: Numbering, supply_keys: Array, supplies: Array) -> Array:
    """In the order of their needs."""
    routes = case.supply_lanes[np.isin(numbering.material_key(case.supply_lanes, "source"), supply_keys)]
    supply = np.searchsorted(supply_keys, numbering.material_key(routes, "source"))
    freight = routes.unit_cost.to_numpy() * numbering.discount[numbering.occasion(routes)]
    need = numbering.material_key(routes, "plant")
    lanes = records(SUPPLY_LANE, supply=supply, need=need, cost=freight + supplies["price"][supply])
    return lanes[np.lexsort((lanes["supply"], lanes["need"]))]


def by_site(market: Market, materials: Materials, by_need: Array) -> Array:
    """For each site, the sum over materials of rate x the value at its plant's need."""
    if not len(by_need):
        return np.zeros(len(market.sites))
    values = by_need.reshape(-1, materials.rate.shape[1], len(market.plants))
    block = market.sites["block"]
    return (values[market.blocks["occasion"][block], :, market.sites["plant"]] * materials.rate[block]).sum(1)


def lacks_material(market: Market, materials: Materials) -> Array:
    """[offer]: whether a material that it needs has no lane to its plant."""
    cut_off = materials.needs["start"] == materials.needs["end"]
    return by_site(market, materials, cut_off)[market.offers["site"]] > 0


def need_prices(materials: Materials, rent: Array | None) -> Array:
    """The delivered price at each need: the least cost plus rent, or 0 with no lane."""
    price, lanes = np.full(len(materials.needs), np.inf), materials.lanes
    np.minimum.at(price, lanes["need"], lanes["cost"] + (0 if rent is None else rent[lanes["supply"]]))
    return np.where(np.isinf(price), 0.0, price)


def material_costs(model: Model, rent: Array | None = None) -> Array:
    """[site]: the cost of the materials in a unit, with these rents on the supplies."""
    return by_site(model.market, model.materials, need_prices(model.materials, rent))


def lanes_between(materials: Materials, first: int, last: int) -> slice:
    """The supply lanes to the needs from `first` up to `last`."""
    return (
        slice(materials.needs["start"][first], materials.needs["end"][last - 1])
        if last > first
        else slice(0, 0)
    )


def set_material_costs(model: Model, occasion: int, rent: Array | None, cost: Array) -> None:
    """Write one occasion's part of `material_costs` into `cost`."""
    market, materials, sites = model.market, model.materials, occasion_sites(model.market, occasion)
    kinds, plants = materials.rate.shape[1], len(market.plants)
    first = occasion * kinds * plants
    lanes = materials.lanes[lanes_between(materials, first, first + kinds * plants)].copy()
    lanes["need"] -= first
    price = need_prices(materials._replace(needs=materials.needs[: kinds * plants], lanes=lanes), rent)
    by_plant = price.reshape(kinds, plants).T
    cost[sites] = (by_plant[market.sites["plant"][sites]] * materials.rate[market.sites["block"][sites]]).sum(
        1
    )
