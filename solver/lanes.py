"""Lanes as arrays: the most specific row wins, and what holds in every period is stored once."""

import numpy as np
import pandas as pd

from .kernels.network import Array, Network

ALL = -1


def codes(table: pd.DataFrame, column: str) -> Array:
    return table[column].cat.codes.to_numpy().astype(np.int64)


def lay_lanes(
    lanes: pd.DataFrame, blocks: Array, sites: Array, customer: Array, size: dict[str, int]
) -> tuple[Array, Array]:
    """Returns each lane's customer and cost, and sets the sites' ranges in them."""
    plant, buyer = (lanes[column].cat.codes.to_numpy() for column in ("plant", "customer"))
    cost = lanes.unit_cost.to_numpy()
    scope = (codes(lanes, "product") + 1) * (size["period"] + 1) + codes(lanes, "period") + 1
    order = np.argsort(scope.astype(np.min_scalar_type(scope.max(initial=0))), kind="stable")
    edges = np.r_[0, np.cumsum(np.bincount(scope, minlength=(size["product"] + 1) * (size["period"] + 1)))]

    def rows(product: int, period: int) -> Array:
        index = (product + 1) * (size["period"] + 1) + period + 1
        return order[edges[index] : edges[index + 1]]

    customers, costs, stored = [np.zeros(0, np.uint32)], [np.zeros(0)], 0
    shared: dict[tuple[int, int], Array] = {}
    for block in blocks:
        product, period = int(block["product"]), int(block["period"])
        dated = len(rows(product, period)) + len(rows(ALL, period)) > 0
        key = (product, period if dated else ALL)
        if key not in shared:
            place = np.full(size["customer"], -1)
            place[customer[block["start"] : block["end"]]] = np.arange(block["end"] - block["start"])
            makes = np.zeros(size["plant"], bool)
            makes[sites["plant"][blocks["product"][sites["block"]] == product]] = True
            scopes = [(product, period), (ALL, period), (product, ALL), (ALL, ALL)]
            found = np.concatenate([rows(*scope) for scope in scopes])
            found = found[makes[plant[found]] & (place[buyer[found]] >= 0)]
            pair = plant[found].astype(np.int64) * size["customer"] + buyer[found]
            found = found[np.unique(pair, return_index=True)[1]]
            shared[key] = stored + np.searchsorted(plant[found], np.arange(size["plant"] + 1))
            customers.append(place[buyer[found]].astype(np.uint32))
            costs.append(cost[found])
            stored += len(found)
        own = sites[block["site_start"] : block["site_end"]]
        own["lane_start"], own["lane_end"] = shared[key][own["plant"]], shared[key][own["plant"] + 1]
    return np.concatenate(customers), np.concatenate(costs)


def freight_matrix(network: Network, block: int, sites: Array) -> Array:
    """Discounted freight from each of these sites to the block's customers: infinite with no lane."""
    start, end, discount = (network.blocks[name][block] for name in ("start", "end", "discount"))
    matrix = np.full((len(sites), end - start), np.inf)
    ranges = zip(network.sites["lane_start"][sites], network.sites["lane_end"][sites], strict=True)
    for row, (first, last) in zip(matrix, ranges, strict=True):
        row[network.lane_customer[first:last]] = network.lane_cost[first:last] * discount
    return matrix


def block_sites(network: Network, block: int) -> Array:
    return np.arange(network.blocks["site_start"][block], network.blocks["site_end"][block])


def block_demands(network: Network, block: int) -> slice:
    return slice(network.blocks["start"][block], network.blocks["end"][block])
