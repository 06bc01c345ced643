"""From the form to the arrays of `relaxed.py`."""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix

from ...common.arrays import Array, records, spans
from ...lagrangian.dual import Counts, new_choice
from ...machine_code.simd import WIDTH
from ..form.arrays import LANE_ENDS, Form
from .relaxed import INFLOW, OFFER, OPTION, POOL, RECEIPT, ROUTE, SITE, SWEEP, Lanes, Subproblems

ONE_DEMAND = 1.0  # in the form's units: about what one customer takes
MOST_CUTS = 96  # each is a dense row over the options, which every pass reads
INFLOWS = ("production", "handling", "stock", "opening")
ROUTES = ("transfers", "deliveries")
SPARE_ITEMS = WIDTH + 1  # at each site, beside its lanes: the outflow, and a short vector of padding
WHOLE = 1e-9  # a limit this near a whole number of plants is that number


@dataclass(frozen=True)
class Relaxed:
    """The prices are those of the form's rows, then of the routes' capacities, then the cuts."""

    lanes: Lanes
    counts: Counts
    subproblems: Subproblems  # to be copied, and given room for its items
    capped: Array  # the routes whose capacities are priced
    count_rows: Array  # [count]: the row that it holds, or -1
    drawn: Array  # [row]: for a balance, the most that an outflow sells; else 0

    def fresh_subproblems(self) -> Subproblems:
        own = deepcopy(self.subproblems)
        room = len(self.lanes.cost) + SPARE_ITEMS * len(own.sites)
        return own._replace(
            item_gain=np.zeros(room), item_quantity=np.zeros(room), item_lane=np.zeros(room, np.uint32)
        )


def indexes_of(form: Form, kinds: tuple[str, ...]) -> Array:
    return np.concatenate([form.columns[kind].indexes for kind in kinds])


def row_with(entries: coo_matrix, wanted: Array) -> Array:
    """For each column, the first row among its wanted entries, or -1."""
    found = np.full(entries.shape[1], -1)
    found[entries.col[wanted][::-1]] = entries.row[wanted][::-1]
    return found


def pooled_rows(form: Form, entries: coo_matrix, columns: Array, offer: Array, offers: int) -> Array:
    """For each offer, the shared capacity that is kept inside its option's problem, or -1.

    An offer can be in one pool only. Its other shared capacities are priced, as is one that it must break.
    """
    shared = form.is_row("shared_capacity")[entries.row]
    row, user = entries.row[shared], offer[entries.col[shared]]
    pooled = np.full(offers, len(form.low))
    np.minimum.at(pooled, user, row)
    forced = np.bincount(row, (entries.data * form.lower[columns][entries.col])[shared], len(form.low))
    priced = np.append(forced > form.shared_room(), True)
    priced[row[pooled[user] != row]] = True
    return np.where(priced[pooled], -1, pooled)


def lay_sites(form: Form) -> Array:
    """A site for each balance, and a last one for stock that no later period takes over."""
    balance = form.rows["balance"]
    lane_site = form.site_of(form.columns["shipments"].span)
    lanes = spans(lane_site - balance.start, len(balance.table) + 1)
    sites = records(SITE, len(balance.table) + 1, row=np.append(balance.indexes, -1))
    sites["lane_start"], sites["lane_end"] = lanes.values()
    sites["start"] = lanes["start"] + SPARE_ITEMS * np.arange(len(sites))
    return sites


def outflows(form: Form, entries: coo_matrix, columns: Array, offers: Array) -> Array:
    """The most that can be drawn on each offer: by transfers from its site, and by its option's inflows."""
    balance, transfers = form.rows["balance"], form.columns["transfers"].span
    sent = np.append(-(form.matrix[:, transfers] @ form.upper[transfers])[balance.span], 0.0)
    draws = form.is_row("balance")[entries.row] & (entries.data < 0)
    column = columns[entries.col[draws]]
    places = form.owner[column], entries.row[draws] - balance.start
    shape = len(form.options.plant), len(sent)
    own = coo_matrix((-entries.data[draws] * form.upper[column], places), shape).tocsr()
    return sent[offers["site"]] + (own[offers["option"], offers["site"]].A1 if len(offers) else 0.0)


def lay_offers(form: Form, entries: coo_matrix, columns: Array, home: Array) -> tuple[Array, Array]:
    """An offer for each option and site, and each inflow's offer."""
    balance = form.rows["balance"]
    sites = len(balance.table) + 1
    site = np.where(home < 0, sites - 1, home - balance.start)
    keys, offer = np.unique(form.owner[columns].astype(np.int64) * sites + site, return_inverse=True)
    offers = records(OFFER, len(keys), option=keys // sites, site=keys % sites)
    offers["outflow"] = outflows(form, entries, columns, offers)
    offers["forced"] = np.bincount(offer, form.lower[columns], len(offers))
    return offers, offer


def lay_pools(form: Form, offers: Array, pooled: Array) -> tuple[Array, Array]:
    """A pool for each option and pooled row, and the order that puts the offers pool by pool."""
    row_codes = len(form.low) + 1  # with one for no row
    keys, pool = np.unique(offers["option"] * row_codes + pooled + 1, return_inverse=True)
    by_pool = np.argsort(pool, kind="stable")
    pools = records(POOL, len(keys), row=keys % row_codes - 1, **spans(pool[by_pool], len(keys)))
    pools["capacity"] = np.append(form.shared_room(), 0.0)[pools["row"]]
    return pools, by_pool


def lay_inflows(form: Form) -> tuple[Array, Array, Array, coo_matrix]:
    """The pools, offers and inflows, each in the order of what holds it, and the inflows' priced entries."""
    columns = indexes_of(form, INFLOWS)
    entries = form.matrix[:, columns].tocoo()
    home = row_with(entries, form.is_row("balance")[entries.row] & (entries.data > 0))
    offers, offer = lay_offers(form, entries, columns, home)
    pooled = pooled_rows(form, entries, columns, offer, len(offers))
    inside = entries.row == pooled[offer[entries.col]]
    priced = kept(entries, ~inside & (entries.row != home[entries.col]))

    inflows = records(INFLOW, len(columns), column=columns, cost=form.cost[columns])
    inflows["lower"], inflows["upper"] = form.lower[columns], form.upper[columns]
    inflows["weight"][entries.col[inside]] = entries.data[inside]

    pools, by_pool = lay_pools(form, offers, pooled)
    offers, offer = offers[by_pool], np.argsort(by_pool)[offer]
    by_offer = np.argsort(offer, kind="stable")
    offers["start"], offers["end"] = spans(offer[by_offer], len(offers)).values()
    return pools, offers, inflows[by_offer], priced[:, by_offer]


def kept(entries: coo_matrix, wanted: Array) -> coo_matrix:
    places = entries.row[wanted], entries.col[wanted]
    return coo_matrix((entries.data[wanted], places), entries.shape).tocsc()


def lay_routes(form: Form) -> tuple[Array, Array, Array, coo_matrix]:
    """The receipts, the routes, those whose capacities are priced, and the routes' priced entries."""
    columns, rows = indexes_of(form, ROUTES), len(form.low)
    entries = form.matrix[:, columns].tocoo()
    is_receipt = form.is_row("receipt", "need")
    receipt = row_with(entries, is_receipt[entries.row])
    origin = row_with(entries, form.is_row("balance")[entries.row])

    most_taken = np.zeros(rows)
    np.maximum.at(most_taken, receipt, form.upper[columns])
    capped = np.flatnonzero(form.capacity[columns] <= most_taken[receipt])  # Only these capacities can bind.
    priced = with_capacities(entries, ~is_receipt[entries.row], capped)

    site = np.where(origin < 0, -1, origin - form.rows["balance"].start)
    routes = records(ROUTE, len(columns), site=site, cost=form.cost[columns])
    by_receipt = np.argsort(receipt, kind="stable")
    receipts = records(RECEIPT, rows, row=np.arange(rows), **spans(receipt[by_receipt], rows))
    return receipts[is_receipt], routes[by_receipt], columns[capped], priced[:, by_receipt]


def with_capacities(entries: coo_matrix, wanted: Array, capped: Array) -> coo_matrix:
    """The wanted entries, and below them a row for each route's capacity."""
    rows, columns = entries.shape
    row = np.r_[entries.row[wanted], rows + np.arange(len(capped))]
    column = np.r_[entries.col[wanted], capped]
    value = np.r_[entries.data[wanted], np.ones(len(capped))]
    return coo_matrix((value, (row, column)), (rows + len(capped), columns)).tocsc()


def counting_rows(form: Form) -> list[tuple[int, Array, float]]:
    """The rows that only count options: each one's index, those options, and what each adds."""
    use = form.use.tocsr()
    found = []
    for row in np.flatnonzero(form.is_row("limit", "resource") & ~form.has_columns()):
        amounts = use[row].data
        if len(amounts) and amounts[0] > 0 and (amounts == amounts[0]).all():
            found.append((int(row), use[row].indices, float(amounts[0])))
    return found


def lay_counts(form: Form) -> tuple[Counts, Array]:
    """The counts, and the row of each, or -1. Plants that no row counts are counted by stage."""
    plant, count, counted = form.options.plant, np.full(form.plants, -1), form.options.works.copy()
    limits: list[tuple[int, float, float]] = []
    for row, options, amount in counting_rows(form):
        if (count[plant[options]] < 0).all():
            count[plant[options]] = len(limits)
            counted[np.isin(plant, plant[options])] = False
            counted[options] = True
            least, most = np.ceil(form.low[row] / amount - WHOLE), np.floor(form.high[row] / amount + WHOLE)
            limits.append((row, np.clip(least, 0, form.plants + 1), np.clip(most, -1, form.plants)))
    stages, stage = np.unique(stages_of(form)[count < 0], return_inverse=True)
    count[count < 0] = len(limits) + stage
    table = np.array(limits + [(-1, 0, form.plants)] * len(stages), int).reshape(-1, 3).T
    return Counts(count, counted, table[1:]), table[0]


def stages_of(form: Form) -> Array:
    """[plant]: one number for whether it ships to customers, and whether it receives transfers."""
    ships = np.bincount(form.columns["shipments"].table["plant"], minlength=form.plants) > 0
    receives = np.isin(np.arange(form.plants), form.rows["receipt"].table["plant"])
    return 2 * ships + receives


def throughputs(form: Form, offers: Array, inflows: Array) -> Array:
    """What each offer can bring in: by making and receiving if it does either, since stock is only theirs."""
    offer = np.repeat(np.arange(len(offers)), offers["end"] - offers["start"])
    is_new = inflows["column"] < form.columns["stock"].start
    new, every = (np.bincount(offer, inflows["upper"] * counted, len(offers)) for counted in (is_new, True))
    return np.where(new > 0, new, every)


def most_drawn(form: Form, sites: Array, offers: Array, inflows: Array) -> Array:
    """[row]: the most that any outflow at the site can sell."""
    drawn = np.zeros(len(form.low) + 1)  # The last is for the site that has no row.
    # A site that can bring in next to nothing still needs a price, to keep others from drawing on it.
    sold = np.minimum(offers["outflow"], np.maximum(throughputs(form, offers, inflows), ONE_DEMAND))
    np.maximum.at(drawn, sites["row"][offers["site"]], sold)
    return drawn[:-1]


def lay_lanes(form: Form) -> Lanes:
    shipments = form.columns["shipments"].span
    return Lanes(
        demand=form.demand_of(shipments).astype(np.uint32),
        cost=form.cost[shipments],
        upper=form.upper[shipments],
        start=form.matrix.indptr.astype(np.int32, copy=False),
        row=form.matrix.indices.astype(np.int32, copy=False),
        value=form.matrix.data,
    )


def lay_options(form: Form, pools: Array, offers: Array) -> Array:
    count = len(form.options.plant)
    own_pools = spans(offers["option"][pools["start"]], count)
    return records(OPTION, count, plant=form.options.plant, fixed_cost=form.options.fixed_cost, **own_pools)


def relaxed_of(form: Form) -> Relaxed:
    lanes, sites = lay_lanes(form), lay_sites(form)
    pools, offers, inflows, by_inflow = lay_inflows(form)
    receipts, routes, capped, by_route = lay_routes(form)
    inflows["start"], inflows["end"] = by_inflow.indptr[:-1], by_inflow.indptr[1:]
    route_edges = by_inflow.nnz + by_route.indptr  # Their entries follow the inflows'.
    routes["start"], routes["end"] = route_edges[:-1], route_edges[1:]
    options = lay_options(form, pools, offers)
    counts, count_rows = lay_counts(form)
    use = form.use.tocoo()
    use = kept(use, ~np.isin(use.row, pools["row"]))
    side_entries = lanes.start[len(lanes.cost)] > LANE_ENDS * len(lanes.cost)
    subproblems = Subproblems(
        sweep=records(SWEEP, 1, charged=1.0, side_entries=side_entries),
        choice=new_choice(form.options, counts),
        options=options,
        pools=pools,
        offers=offers,
        inflows=inflows,
        sites=sites,
        receipts=receipts,
        routes=routes,
        entry_row=np.r_[by_inflow.indices, by_route.indices].astype(np.uint32),
        entry_value=np.r_[by_inflow.data, by_route.data],
        use_start=use.indptr.astype(np.int32),
        use_row=use.indices.astype(np.uint32),
        use_value=use.data,
        cut_use=np.zeros((MOST_CUTS, len(options))),
        low=np.r_[form.low, np.full(len(capped) + MOST_CUTS, -np.inf)],
        high=np.r_[form.high, form.capacity[capped], np.zeros(MOST_CUTS)],
        item_gain=np.zeros(0),
        item_quantity=np.zeros(0),
        item_lane=np.zeros(0, np.uint32),
    )
    return Relaxed(lanes, counts, subproblems, capped, count_rows, most_drawn(form, sites, offers, inflows))
