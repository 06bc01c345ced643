"""Lanes as arrays: the most specific row wins, and what holds on many occasions is stored once."""

import itertools
from itertools import starmap
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.arrays import Array
from .arrays import Market
from .lanes_kernel import raise_to_best_gain, spread_lanes
from .numbering import Numbering, codes

ALL = -1


class Scope(NamedTuple):
    """What a row of `lanes` holds for. Each may be ALL."""

    product: int
    period: int
    future: int


class LaneRows:
    """The rows of `lanes`, by their scope."""

    def __init__(self, lanes: pd.DataFrame, size: dict[str, int]) -> None:
        self.size, self.cost = size, lanes.unit_cost.to_numpy()
        self.plant, self.customer = (lanes[column].cat.codes.to_numpy() for column in ("plant", "customer"))
        shape = [size[kind] + 1 for kind in Scope._fields]
        key = np.ravel_multi_index([codes(lanes, kind) + 1 for kind in Scope._fields], shape)
        # The narrowest integers sort fastest.
        order = np.argsort(key.astype(np.min_scalar_type(key.max(initial=0))), kind="stable")
        counts = np.bincount(key)
        used = np.flatnonzero(counts)
        scopes = np.transpose(np.unravel_index(used, shape)) - 1
        groups = np.split(order, np.cumsum(counts[used]))
        self.rows = {Scope(*scope): rows for scope, rows in zip(scopes.tolist(), groups, strict=False)}

    def scopes_over(self, block: Scope) -> tuple[Scope, ...]:
        """Those with rows that hold for a block, the most specific first."""
        wider = starmap(Scope, itertools.product(*((own, ALL) for own in block)))
        return tuple(sorted(filter(self.rows.__contains__, wider), key=lambda scope: scope.count(ALL)))

    def winners(self, scopes: tuple[Scope, ...], makes: Array, buys: Array) -> Array:
        """The most specific row from each plant that makes to each customer that buys (masks), in order."""
        rows = np.concatenate([np.zeros(0, int), *(self.rows[scope] for scope in scopes)])
        rows = rows[makes[self.plant[rows]] & buys[self.customer[rows]]]
        pair = self.plant[rows].astype(np.int64) * self.size["customer"] + self.customer[rows]
        return rows[np.unique(pair, return_index=True)[1]]


def lay_lanes(
    lanes: pd.DataFrame, numbering: Numbering, blocks: Array, sites: Array, customer: Array
) -> tuple[Array, Array]:
    """Returns each lane's customer and cost, and sets the sites' ranges in them."""
    size, rows = numbering.size, LaneRows(lanes, numbering.size)
    makes = np.zeros((size["product"], size["plant"]), bool)
    makes[blocks["product"][sites["block"]], sites["plant"]] = True
    customers, costs, stored = [np.zeros(0, np.uint32)], [np.zeros(0)], 0
    edges: dict[tuple[int, tuple[Scope, ...]], Array] = {}  # of each plant's range
    for block in blocks:
        product, (future, period) = int(block["product"]), divmod(int(block["occasion"]), size["period"])
        key = product, rows.scopes_over(Scope(product, period, future))
        if key not in edges:
            place = np.full(size["customer"], -1)
            place[customer[block["start"] : block["end"]]] = np.arange(block["end"] - block["start"])
            found = rows.winners(key[1], makes[product], place >= 0)
            edges[key] = stored + np.searchsorted(rows.plant[found], np.arange(size["plant"] + 1))
            customers.append(place[rows.customer[found]].astype(np.uint32))
            costs.append(rows.cost[found])
            stored += len(found)
        own = sites[block["site_start"] : block["site_end"]]
        own["lane_start"], own["lane_end"] = edges[key][own["plant"]], edges[key][own["plant"] + 1]
    return np.concatenate(customers), np.concatenate(costs)


def lanes_of(market: Market, block: int, sites: Array) -> tuple[Array, Array, Array, Array, float]:
    """As the kernels take them."""
    first, last = market.sites["lane_start"][sites], market.sites["lane_end"][sites]
    return first, last, market.lane_customer, market.lane_cost, market.blocks["discount"][block]


def freight_matrix(market: Market, block: int, sites: Array) -> Array:
    """Discounted freight from each of these sites to the block's customers: infinite with no lane."""
    matrix = np.full((len(sites), market.blocks["end"][block] - market.blocks["start"][block]), np.inf)
    spread_lanes(*lanes_of(market, block, sites), matrix)
    return matrix


def best_gains(market: Market, block: int, sites: Array, v: Array) -> Array:
    """The most that each of these sites could earn on a first unit, at the block's prices `v`."""
    best = np.zeros(len(sites))
    raise_to_best_gain(*lanes_of(market, block, sites), v, best)
    return best


def ranges_to(ends: Array, counts: Array) -> Array:
    """So many numbers before each end, all in a row."""
    return np.arange(counts.sum()) + np.repeat(ends - np.cumsum(counts), counts)


def occasion_blocks(market: Market, occasion: int) -> list[int]:
    return np.flatnonzero(market.blocks["occasion"] == occasion).tolist()


def occasion_sites(market: Market, occasion: int) -> Array:
    blocks = market.blocks[occasion_blocks(market, occasion)]
    counts = blocks["site_end"] - blocks["site_start"]
    return ranges_to(blocks["site_end"], counts)


def offers_at(market: Market, sites: Array) -> Array:
    ends = market.sites["end"][sites]
    counts = ends - market.sites["start"][sites]
    return market.offers.take(market.site_offers[ranges_to(ends, counts)])


def block_sites(market: Market, block: int) -> Array:
    return np.arange(market.blocks["site_start"][block], market.blocks["site_end"][block])


def block_demands(market: Market, block: int) -> slice:
    return slice(market.blocks["start"][block], market.blocks["end"][block])
