"""From the form to the arrays of `arrays.py`."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix

from ...arrays import records, spans
from ...machine_code.simd import WIDTH
from ..form.arrays import LANE_ENDS, Array, Form
from .arrays import FEEDER, INLET, INTAKE, OFFER, OPTION, PLANT, POOL, SITE, SWEEP, TALLY, Lanes, Plants

ONE_DEMAND = 1.0  # in the form's units: about what one customer takes
MOST_CUTS = 96  # each is a dense row over the options, which every pass reads
INLETS = ("production", "handling", "stock", "opening")
FEEDERS = ("transfers", "deliveries")
SPARE_ITEMS = WIDTH + 1  # at each site, beside its lanes: the gate, and a short vector of padding
WHOLE = 1e-9  # a limit this near a whole number of plants is that number


@dataclass(frozen=True)
class Relaxed:
    """The prices are those of the form's rows, then the tolls, then the cuts."""

    lanes: Lanes
    plants: Plants  # to be copied, and given room for its items
    tolled: Array  # [toll]: its column
    tally_rows: Array  # [tally]: the row that it holds, or -1
    drawn: Array  # [row]: for a balance, the most that a gate sells; else 0

    def fresh_plants(self) -> Plants:
        own = Plants(*(array.copy() for array in self.plants))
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


def gates(form: Form, entries: coo_matrix, columns: Array, offers: Array) -> Array:
    """The most that can be drawn on each offer: by transfers from its site, and by its option's inlets."""
    balance, transfers = form.rows["balance"], form.columns["transfers"].span
    sent = np.append(-(form.matrix[:, transfers] @ form.upper[transfers])[balance.span], 0.0)
    draws = form.is_row("balance")[entries.row] & (entries.data < 0)
    column = columns[entries.col[draws]]
    places = form.owner[column], entries.row[draws] - balance.start
    shape = len(form.options.plant), len(sent)
    own = coo_matrix((-entries.data[draws] * form.upper[column], places), shape).tocsr()
    return sent[offers["site"]] + (own[offers["option"], offers["site"]].A1 if len(offers) else 0.0)


def lay_offers(form: Form, entries: coo_matrix, columns: Array, home: Array) -> tuple[Array, Array]:
    """An offer for each option and site, and each inlet's offer."""
    balance = form.rows["balance"]
    sites = len(balance.table) + 1
    site = np.where(home < 0, sites - 1, home - balance.start)
    keys, offer = np.unique(form.owner[columns].astype(np.int64) * sites + site, return_inverse=True)
    offers = records(OFFER, len(keys), option=keys // sites, site=keys % sites)
    offers["gate"] = gates(form, entries, columns, offers)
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


def lay_inlets(form: Form) -> tuple[Array, Array, Array, coo_matrix]:
    """The pools, offers and inlets, each in the order of what holds it, and the inlets' priced entries."""
    columns = indexes_of(form, INLETS)
    entries = form.matrix[:, columns].tocoo()
    home = row_with(entries, form.is_row("balance")[entries.row] & (entries.data > 0))
    offers, offer = lay_offers(form, entries, columns, home)
    pooled = pooled_rows(form, entries, columns, offer, len(offers))
    inside = entries.row == pooled[offer[entries.col]]
    priced = kept(entries, ~inside & (entries.row != home[entries.col]))

    inlets = records(INLET, len(columns), column=columns, cost=form.cost[columns])
    inlets["lower"], inlets["upper"] = form.lower[columns], form.upper[columns]
    inlets["weight"][entries.col[inside]] = entries.data[inside]

    pools, by_pool = lay_pools(form, offers, pooled)
    offers, offer = offers[by_pool], np.argsort(by_pool)[offer]
    by_offer = np.argsort(offer, kind="stable")
    offers["start"], offers["end"] = spans(offer[by_offer], len(offers)).values()
    return pools, offers, inlets[by_offer], priced[:, by_offer]


def kept(entries: coo_matrix, wanted: Array) -> coo_matrix:
    places = entries.row[wanted], entries.col[wanted]
    return coo_matrix((entries.data[wanted], places), entries.shape).tocsc()


def lay_feeders(form: Form) -> tuple[Array, Array, Array, coo_matrix]:
    """The intakes, the feeders, the columns with a toll, and the feeders' priced entries."""
    columns, rows = indexes_of(form, FEEDERS), len(form.low)
    entries = form.matrix[:, columns].tocoo()
    is_intake = form.is_row("receipt", "need")
    intake = row_with(entries, is_intake[entries.row])
    origin = row_with(entries, form.is_row("balance")[entries.row])

    most_taken = np.zeros(rows)
    np.maximum.at(most_taken, intake, form.upper[columns])
    tolled = np.flatnonzero(form.capacity[columns] <= most_taken[intake])  # Only these capacities can bind.
    priced = with_tolls(entries, ~is_intake[entries.row], tolled)

    site = np.where(origin < 0, -1, origin - form.rows["balance"].start)
    feeders = records(FEEDER, len(columns), site=site, cost=form.cost[columns])
    by_intake = np.argsort(intake, kind="stable")
    intakes = records(INTAKE, rows, row=np.arange(rows), **spans(intake[by_intake], rows))
    return intakes[is_intake], feeders[by_intake], columns[tolled], priced[:, by_intake]


def with_tolls(entries: coo_matrix, wanted: Array, tolled: Array) -> coo_matrix:
    """The wanted entries, and below them a row for each toll."""
    rows, columns = entries.shape
    row = np.r_[entries.row[wanted], rows + np.arange(len(tolled))]
    column = np.r_[entries.col[wanted], tolled]
    value = np.r_[entries.data[wanted], np.ones(len(tolled))]
    return coo_matrix((value, (row, column)), (rows + len(tolled), columns)).tocsc()


def counting_rows(form: Form) -> list[tuple[int, Array, float]]:
    """The rows that only count options: each one's index, those options, and what each adds."""
    use = form.use.tocsr()
    found = []
    for row in np.flatnonzero(form.is_row("limit", "resource") & ~form.has_columns()):
        amounts = use[row].data
        if len(amounts) and amounts[0] > 0 and (amounts == amounts[0]).all():
            found.append((int(row), use[row].indices, float(amounts[0])))
    return found


def lay_tallies(form: Form, options: Array) -> tuple[Array, Array, Array]:
    """Each plant's tally, the tallies, and their rows. Plants that no row counts are tallied by stage."""
    tally = np.full(form.plants, -1)
    limits: list[tuple[int, float, float]] = []
    options["counted"] = form.options.works
    for row, counted, amount in counting_rows(form):
        plants = np.unique(form.options.plant[counted])
        if (tally[plants] < 0).all():
            tally[plants] = len(limits)
            options["counted"][np.isin(form.options.plant, plants)] = False
            options["counted"][counted] = True
            least, most = np.ceil(form.low[row] / amount - WHOLE), np.floor(form.high[row] / amount + WHOLE)
            limits.append((row, np.clip(least, 0, form.plants + 1), np.clip(most, -1, form.plants)))
    stages, stage = np.unique(stages_of(form)[tally < 0], return_inverse=True)
    tally[tally < 0] = len(limits) + stage
    rows, least, most = np.array(limits + [(-1, 0, form.plants)] * len(stages), int).reshape(-1, 3).T
    tallies = records(TALLY, len(rows), least=least, most=most, **spans(np.sort(tally), len(rows)))
    return tally, tallies, rows


def stages_of(form: Form) -> Array:
    """[plant]: one number for whether it ships to customers, and whether it receives transfers."""
    ships = np.bincount(form.columns["shipments"].table["plant"], minlength=form.plants) > 0
    receives = np.isin(np.arange(form.plants), form.rows["receipt"].table["plant"])
    return 2 * ships + receives


def throughputs(form: Form, offers: Array, inlets: Array) -> Array:
    """What each offer can bring in: by making and receiving if it does either, since stock is only theirs."""
    offer = np.repeat(np.arange(len(offers)), offers["end"] - offers["start"])
    is_new = inlets["column"] < form.columns["stock"].start
    new, every = (np.bincount(offer, inlets["upper"] * counted, len(offers)) for counted in (is_new, True))
    return np.where(new > 0, new, every)


def most_drawn(form: Form, sites: Array, offers: Array, inlets: Array) -> Array:
    """[row]: the most that any gate at the site can sell."""
    drawn = np.zeros(len(form.low) + 1)  # The last is for the site that has no row.
    # A site that can bring in next to nothing still needs a price, to keep others from drawing on it.
    sold = np.minimum(offers["gate"], np.maximum(throughputs(form, offers, inlets), ONE_DEMAND))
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
    pools, offers, inlets, by_inlet = lay_inlets(form)
    intakes, feeders, tolled, by_feeder = lay_feeders(form)
    inlets["start"], inlets["end"] = by_inlet.indptr[:-1], by_inlet.indptr[1:]
    feeder_edges = by_inlet.nnz + by_feeder.indptr  # Their entries follow the inlets'.
    feeders["start"], feeders["end"] = feeder_edges[:-1], feeder_edges[1:]
    options = lay_options(form, pools, offers)
    tally, tallies, tally_rows = lay_tallies(form, options)
    use = form.use.tocoo()
    use = kept(use, ~np.isin(use.row, pools["row"]))
    side_entries = lanes.start[len(lanes.cost)] > LANE_ENDS * len(lanes.cost)
    plants = Plants(
        sweep=records(SWEEP, 1, charged=1.0, side_entries=side_entries),
        plants=records(PLANT, form.plants, tally=tally, **spans(form.options.plant, form.plants)),
        tallies=tallies,
        tallied=np.argsort(tally, kind="stable"),
        options=options,
        allowed=form.options.allowed.copy(),
        pools=pools,
        offers=offers,
        inlets=inlets,
        sites=sites,
        intakes=intakes,
        feeders=feeders,
        entry_row=np.r_[by_inlet.indices, by_feeder.indices].astype(np.uint32),
        entry_value=np.r_[by_inlet.data, by_feeder.data],
        use_start=use.indptr.astype(np.int32),
        use_row=use.indices.astype(np.uint32),
        use_value=use.data,
        cut_use=np.zeros((MOST_CUTS, len(options))),
        low=np.r_[form.low, np.full(len(tolled) + MOST_CUTS, -np.inf)],
        high=np.r_[form.high, form.capacity[tolled], np.zeros(MOST_CUTS)],
        item_gain=np.zeros(0),
        item_quantity=np.zeros(0),
        item_lane=np.zeros(0, np.uint32),
    )
    return Relaxed(lanes, plants, tolled, tally_rows, most_drawn(form, sites, offers, inlets))
