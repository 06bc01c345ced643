"""The rows that add up a measure: shared capacities, limits, service levels and resources."""

import numpy as np
import pandas as pd

from ....schemas.case import measure_column
from ...common.arrays import Array
from .arrays import TIME
from .coding import Coded
from .draft import Draft
from .flows import AT_WORK

ANY = -1  # the code of a blank period, future or product: it stands for all of them


def add_shared_capacities(draft: Draft, tables: Coded) -> None:
    """measure @ x - capacity * z <= 0"""
    shared = tables["capacities"]
    rows = draft.add_rows("shared_capacity", shared, ["measure", *AT_WORK], -np.inf, 0.0)
    most_used = enter_shared_use(draft, shared)
    # "No limit" is cut to a size that still never binds, to keep it out of the arithmetic.
    capacity = np.minimum(shared["capacity"], np.where(most_used > 0, 2 * most_used, np.inf))
    draft.enter_options(rows.indexes, shared["option"].to_numpy(), -capacity * (most_used > 0))


def enter_shared_use(draft: Draft, shared: pd.DataFrame) -> Array:
    """Returns the most that the columns could use of each shared capacity."""
    rows = draft.rows["shared_capacity"].span
    most = np.zeros(rows.stop)
    for measure, column in shared[["measure", "column"]].drop_duplicates().itertuples(index=False):
        for family in (draft.columns[kind] for kind in ("production", "handling", "stock")):
            if column in (table := family.table):
                found = draft.find_rows("shared_capacity", table.assign(measure=measure))
                draft.enter(found, family.indexes, table[column])
                np.add.at(most, found[found >= 0], (table[column] * table["upper"])[found >= 0])
    return most[rows]


def measured(draft: Draft, column: str, period: int) -> list[tuple[pd.DataFrame, Array, Array]]:
    """Each family that feeds a measure: its table, its columns, and their amounts within the period."""
    return [
        (table, family.indexes, table[column].to_numpy() * ((period == ANY) | (table["period"] == period)))
        for family in draft.columns.values()
        if column in (table := family.table)
    ]


def add_limits(draft: Draft, tables: Coded) -> None:
    """A row for each future, or only one where variants alone feed the measure."""
    limits, variants = tables["limits"], tables["variants"]
    has_end = np.isfinite(limits["minimum"]) | np.isfinite(limits["maximum"])  # or else only a price
    limits = limits.assign(line=np.arange(len(limits)))[has_end]
    every_future = list(range(draft.sizes["future"]))
    futures = [every_future if measured(draft, column, ANY) else [ANY] for column in limits["column"]]
    lines = limits.assign(future=pd.Series(futures, limits.index, object)).explode("future")
    rows = draft.add_rows("limit", lines.astype({"future": int}), [], lines["minimum"], lines["maximum"])
    for row, limit in zip(rows.indexes, rows.table.itertuples(), strict=True):
        for table, columns, amount in measured(draft, limit.column, limit.period):
            draft.enter(row, columns, amount * (table["future"] == limit.future))
        if limit.period == ANY and limit.column in variants:
            draft.enter_options(row, variants["option"].to_numpy(), variants[limit.column])


def price_measures(draft: Draft, tables: Coded) -> Array:
    """Give the columns their `measure_cost`, and return that of each line of `variants`."""
    limits, variants = tables["limits"], tables["variants"]
    once = np.zeros(len(variants))
    for limit in limits[limits["price"] > 0].itertuples():
        for table, _, amount in measured(draft, limit.column, limit.period):
            table["measure_cost"] = table.get("measure_cost", 0.0) + limit.price * amount
        if limit.period == ANY and limit.column in variants:
            once += limit.price * variants[limit.column].to_numpy()
    return once


def add_service(draft: Draft, tables: Coded) -> None:
    """What arrives on short lanes >= share * demand"""
    service, demand = tables["service"], tables["demand"]
    lanes = draft.columns["shipments"]
    blocks = [demand, demand.assign(product=ANY)]
    wanted = pd.concat(blocks).groupby(["product", *TIME], as_index=False)["quantity"].sum()
    service = service.assign(line=np.arange(len(service))).merge(wanted, how="left").fillna({"quantity": 0.0})
    rows = draft.add_rows("service", service, [], service["share"] * service["quantity"], np.inf)
    for (product, max_km), same in rows.table.assign(row=rows.indexes).groupby(["product", "max_km"]):
        counted = (product == ANY) | (lanes.table["product"] == product)
        near = counted & (lanes.table[measure_column("km")] <= max_km)
        pairs = lanes.table.loc[near, TIME].assign(column=lanes.indexes[near]).merge(same[[*TIME, "row"]])
        draft.enter(pairs["row"].to_numpy(), pairs["column"].to_numpy(), 1.0)


def add_resources(draft: Draft, tables: Coded) -> None:
    resources, use = tables["resources"], tables["resource_use"]
    draft.add_rows("resource", resources, ["resource"], -np.inf, resources["limit"])
    draft.enter_options(draft.find_rows("resource", use), use["option"].to_numpy(), use["amount"])
