"""The solver's arrays, as tables in the user's own names."""

import numpy as np
import pandas as pd

from ..solver.kernels.network import Array
from ..solver.method import Collected, Plan
from ..solver.model import LEAST_DISCOUNT, Model, by_site
from ..solver.problems import need_prices
from ..solver.routing import Routing

PRICE_KEYS = ["customer", "plant", "source", "product", "material", "period"]
Parts = dict[str, tuple[dict[str, Array], Array]]


def frame(model: Model, **columns: Array) -> pd.DataFrame:
    """Codes become names, and -1 a blank. Other columns are numbers."""
    return pd.DataFrame(
        {
            name: model.names[name].astype("str").array.take(values, allow_fill=True)
            if name in model.names
            else np.asarray(values, float)
            for name, values in columns.items()
        }
    )


def when(model: Model, block: Array) -> dict[str, Array]:
    return {kind: model.network.blocks[kind][block] for kind in ("product", "period")}


def demand_keys(model: Model, demand: Array) -> dict[str, Array]:
    block = np.searchsorted(model.network.blocks["end"], demand, side="right")
    return {"customer": model.customer[demand], **when(model, block)}


def site_keys(model: Model, site: Array) -> dict[str, Array]:
    return {"plant": model.network.sites["plant"][site], **when(model, model.network.sites["block"][site])}


def selection_table(model: Model, selection: Array) -> pd.DataFrame:
    options = model.network.options[selection]
    options = options[options["variant"] >= 0]
    return frame(model, plant=options["plant"], variant=options["variant"])


def shipments_table(model: Model, routing: Routing) -> pd.DataFrame:
    site, demand, amount, _ = routing.shipped()
    order = np.lexsort((demand, site))
    plant = model.network.sites["plant"][site[order]]
    return frame(model, plant=plant, **demand_keys(model, demand[order]), quantity=amount[order])


def iteration_tables(model: Model, opening: Collected, plan: Plan | None) -> dict[str, pd.DataFrame]:
    routing, listed = opening.coefficients, np.flatnonzero(model.listed)
    return {
        "shipments": shipments_table(model, routing),
        "coefficients": frame(model, **site_keys(model, np.arange(len(routing.mu))), mu=routing.mu),
        "prices": frame(model, **demand_keys(model, listed), v=routing.v[listed]),
        "selection": selection_table(model, plan.selection if plan else np.zeros(0, int)),
    }


def plan_tables(model: Model, plan: Plan) -> dict[str, pd.DataFrame]:
    network, routing = model.network, plan.routing
    making, short = np.flatnonzero(routing.made > 0), np.flatnonzero(routing.unmet > 0)
    variant = network.options["variant"][plan.selection][network.sites["plant"][making]]
    production = frame(model, **site_keys(model, making), variant=variant, quantity=routing.made[making])
    lane, delivered = routing.delivered()
    lanes = model.materials.lanes[lane]
    stock = model.materials.stocks[lanes["stock"]]
    receiver = lanes["need"] % max(len(network.plants), 1)
    what = {kind: stock[kind] for kind in ("material", "period")}
    return {
        "selection": selection_table(model, plan.selection),
        "production": production[["plant", "variant", "product", "period", "quantity"]],
        "shipments": shipments_table(model, routing),
        "shortages": frame(model, **demand_keys(model, short), quantity=routing.unmet[short]),
        "deliveries": frame(model, source=stock["source"], plant=receiver, **what, quantity=delivered),
        "prices": prices_table(model, routing),
        "costs": costs_table(model, plan),
    }


def stacked(model: Model, keys: list[str], parts: Parts, name: str) -> pd.DataFrame:
    """One table from {kind: (keys, values)}, with blanks for the keys that a kind lacks."""
    sizes = [len(values) for _, values in parts.values()]
    columns = {key: stacked_key(parts, key) for key in keys}
    table = frame(model, **columns, **{name: np.concatenate([values for _, values in parts.values()])})
    table.insert(0, "kind", pd.array(list(parts), dtype="str").repeat(sizes))
    return table


def stacked_key(parts: Parts, key: str) -> Array:
    return np.concatenate([own.get(key, np.full(len(values), -1)) for own, values in parts.values()])


def stack(model: Model, keys: list[str], parts: Parts) -> pd.DataFrame:
    """The values are discounted, and get their nominal ones beside them."""
    table = stacked(model, keys, parts, "discounted")
    discount = np.append(model.discount, 1.0)[stacked_key(parts, "period")]
    table.insert(len(keys) + 1, "nominal", table["discounted"] / discount)
    table["discounted"] *= discount > LEAST_DISCOUNT
    return table


def prices_table(model: Model, routing: Routing) -> pd.DataFrame:
    network, materials = model.network, model.materials
    listed, working = np.flatnonzero(model.listed), np.flatnonzero(routing.offer >= 0)
    material_cost = by_site(network, materials, need_prices(materials, routing.rent))[working]
    unit_cost = network.offers["unit_cost"][routing.offer[working]] + material_cost
    rent = routing.mu[working] - unit_cost
    rent[(rent <= 1e-12 * unit_cost) | model.unsupplied[routing.offer[working]]] = 0.0
    parts = {
        "demand": (demand_keys(model, listed), routing.v[listed]),
        "capacity": (site_keys(model, working), rent),
        "source": ({kind: materials.stocks[kind] for kind in ("source", "material", "period")}, routing.rent),
    }
    table = stack(model, PRICE_KEYS, parts).rename(columns={"discounted": "price"})
    return table[["kind", *PRICE_KEYS, "price", "nominal"]]


def costs_table(model: Model, plan: Plan) -> pd.DataFrame:
    """A plant's materials are shared among its products by how much each uses."""
    network, materials, routing = model.network, model.materials, plan.routing
    (site, _, shipped, freight), (lane, delivered) = routing.shipped(), routing.delivered()
    lanes, sites = materials.lanes[lane], len(network.sites)
    received = np.bincount(lanes["need"], delivered, len(materials.needs))

    def material_cost(unit_cost: Array) -> Array:
        paid = np.bincount(lanes["need"], delivered * unit_cost, len(received))
        return routing.made * by_site(network, materials, paid / np.where(received > 0, received, 1))

    price = materials.stocks["price"][lanes["stock"]]
    by_kind = {
        "production": np.append(network.offers["unit_cost"], 0.0)[routing.offer] * routing.made,
        "freight": np.bincount(site, shipped * freight, sites),
        "material": material_cost(price),
        "material_freight": material_cost(lanes["cost"] - price),
    }
    chosen = network.options[plan.selection]
    chosen = chosen[chosen["variant"] >= 0]
    parts = {"fixed": ({"plant": chosen["plant"]}, chosen["fixed_cost"])}
    for kind, cost in by_kind.items():
        parts[kind] = site_keys(model, np.flatnonzero(cost)), cost[cost != 0]
    short = np.flatnonzero(routing.unmet)
    block = np.searchsorted(network.blocks["end"], short, side="right")
    blocks, position = np.unique(block, return_inverse=True)
    lost = np.bincount(position, routing.unmet[short] * network.shortage_cost[short], len(blocks))
    parts["shortage"] = when(model, blocks), lost
    return stack(model, ["plant", "product", "period"], parts)
