"""Recipes, supplies and their lanes as arrays, and what materials add to a unit's cost."""

import numpy as np

from ....schemas.case import Case
from ...arrays import spans
from .arrays import NEED, SUPPLY, SUPPLY_LANE, Array, Market, Materials, Model
from .lanes import occasion_gates
from .numbering import Numbering, codes, records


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


def by_gate(market: Market, materials: Materials, by_need: Array) -> Array:
    """For each gate, the sum over materials of rate x the value at its plant's need."""
    if not len(by_need):
        return np.zeros(len(market.gates))
    values = by_need.reshape(-1, materials.rate.shape[1], len(market.plants))
    block = market.gates["block"]
    return (values[market.blocks["occasion"][block], :, market.gates["plant"]] * materials.rate[block]).sum(1)


def lacks_material(market: Market, materials: Materials) -> Array:
    """[offer]: whether a material that it needs has no lane to its plant."""
    cut_off = materials.needs["start"] == materials.needs["end"]
    return by_gate(market, materials, cut_off)[market.offers["gate"]] > 0


def need_prices(materials: Materials, rent: Array | None) -> Array:
    """The delivered price at each need: the least cost plus rent, or 0 with no lane."""
    price, lanes = np.full(len(materials.needs), np.inf), materials.lanes
    np.minimum.at(price, lanes["need"], lanes["cost"] + (0 if rent is None else rent[lanes["supply"]]))
    return np.where(np.isinf(price), 0.0, price)


def material_costs(model: Model, rent: Array | None = None) -> Array:
    """[gate]: the cost of the materials in a unit, with these rents on the supplies."""
    return by_gate(model.market, model.materials, need_prices(model.materials, rent))


def lanes_between(materials: Materials, first: int, last: int) -> slice:
    """The supply lanes to the needs from `first` up to `last`."""
    return (
        slice(materials.needs["start"][first], materials.needs["end"][last - 1])
        if last > first
        else slice(0, 0)
    )


def set_material_costs(model: Model, occasion: int, rent: Array | None, cost: Array) -> None:
    """Write one occasion's part of `material_costs` into `cost`."""
    market, materials, gates = model.market, model.materials, occasion_gates(model.market, occasion)
    kinds, plants = materials.rate.shape[1], len(market.plants)
    first = occasion * kinds * plants
    lanes = materials.lanes[lanes_between(materials, first, first + kinds * plants)].copy()
    lanes["need"] -= first
    price = need_prices(materials._replace(needs=materials.needs[: kinds * plants], lanes=lanes), rent)
    by_plant = price.reshape(kinds, plants).T
    cost[gates] = (by_plant[market.gates["plant"][gates]] * materials.rate[market.gates["block"][gates]]).sum(
        1
    )
