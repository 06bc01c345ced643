"""A validated case, in the one form that the solver and the audit read."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .catalog import ALL, NETWORK_TABLES
from .unused import Unused


def measure_column(measure: str) -> str:
    """The column that holds a measure's amount for each unit, in the tables that feed it."""
    return f"per {measure}"


@dataclass(frozen=True)
class Case:
    """Every table is present with every column, defaults filled in, even when it has no rows.

    Numbers are float64 and not discounted, and "no limit" is infinite. Identifier columns are categoricals,
    and all columns of one kind share one list of categories: periods in their order, the others sorted. An
    origin or a destination is a plant, and a component is a product. Rows that name places outside the case
    are gone. A case with no futures has the one future `all`, and a route with no mode has the mode `all`.

    Only `lanes` keeps blanks for "all", so that a lane that holds in every period is stored once. The most
    specific row of a plant, customer and mode wins. Other tables are spread out in full. `lanes` and
    `transfers` include the routes made from `freight`.

    M stands for the `measure_column` of each measure that `capacities` or `limits` names and that the table
    feeds. It is never blank. `lanes` has that of `km` also when there is a `service` table.
    """

    periods: pd.DataFrame  # period, discount_factor
    futures: pd.DataFrame  # future, probability
    plants: pd.DataFrame  # plant, status, variant (blank unless pinned): one row for every plant
    customers: pd.DataFrame  # customer, sourcing: one row for every customer
    # One row for every variant that can be chosen. The fixed cost includes that of its change and its
    # running costs, discounted and expected, but not the price of a measure.
    variants: pd.DataFrame  # plant, variant, fixed_cost, M
    changes: pd.DataFrame  # plant, variant (the one made), previous, next (both plain text or blank), period
    production: pd.DataFrame  # plant, variant, product, period, future, capacity, unit_cost, min_output, M
    handling: pd.DataFrame  # plant, variant, product, period, future, capacity, unit_cost, M
    storage: pd.DataFrame  # plant, variant, product, period, future, capacity, unit_cost, min_stock, M
    opening_stock: pd.DataFrame  # plant, product, quantity
    capacities: pd.DataFrame  # plant, variant, measure, period, future, capacity
    demand: pd.DataFrame  # customer, product, period, future, quantity, shortage_cost (NaN: must be met)
    lanes: pd.DataFrame  # plant, customer, product, period, future, mode, unit_cost, capacity (if any), M
    transfers: pd.DataFrame  # origin, destination, product, period, future, mode, unit_cost, capacity, M
    components: pd.DataFrame  # product, component, period, future, rate
    resources: pd.DataFrame  # resource, limit
    resource_use: pd.DataFrame  # plant, variant, resource, amount
    recipes: pd.DataFrame  # product, material, period, future, rate
    supply: pd.DataFrame  # source, material, period, future, capacity, unit_cost, M
    supply_lanes: pd.DataFrame  # source, plant, material, period, future, unit_cost, M
    limits: pd.DataFrame  # measure, period (blank: the whole horizon), minimum, maximum, price
    service: pd.DataFrame  # product (blank: all together), period, future, max_km, share

    # The validated tables before spreading: written as Parquet, they are a DATA folder for the same case.
    inputs: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    unused: list[Unused] = field(default_factory=list)
    # For the manifest: each file read, with its SHA-256 and how it was read. JSON values only.
    files: list[dict[str, Any]] = field(default_factory=list)

    @property
    def kinds(self) -> dict[str, pd.CategoricalDtype]:
        """The shared categories of each kind of name."""
        frames = (self.lanes, self.variants, self.supply, self.resources, self.limits)
        return {name: kind for frame in frames for name, kind in frame.dtypes.items() if kind == "category"}

    @property
    def names(self) -> dict[str, list[str]]:
        return {name: kind.categories.tolist() for name, kind in self.kinds.items()}

    @property
    def has_futures(self) -> bool:
        return self.futures["future"].tolist() != [ALL] or len(self.inputs.get("futures", ())) > 0

    def has_modes(self, routes: str) -> bool:
        """Whether any of the "lanes", or of the "transfers", has a mode of its own."""
        return bool((getattr(self, routes)["mode"] != ALL).any())

    @property
    def network_tables(self) -> list[str]:
        """The tables, and columns such as `lanes.capacity`, that take the case beyond the article's model."""
        only_make_variants = ("changes", "running_costs")
        used = {n: len(self.inputs.get(n, ())) > 0 for n in NETWORK_TABLES if n not in only_make_variants}
        for table, column in (("lanes", "mode"), ("freight", "mode"), ("freight", "leg")):
            if column in self.inputs.get(table, ()):
                given = self.inputs[table][column]
                used[f"{table}.{column}"] = bool((given.notna() & (given != ALL)).any())
        used["lanes.capacity"] = "capacity" in self.lanes
        used["customers.sourcing"] = bool((self.customers["sourcing"] != "split").any())
        return [name for name, is_used in used.items() if is_used]
