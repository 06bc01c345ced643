"""A validated case, in the one form that the solver and the audit read."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Case:
    """Every table is present with every column, defaults filled in, even when it has no rows.

    Numbers are float64 and not discounted. Identifier columns are categoricals, and all columns of one
    kind (plant, variant, customer, product, period, source, material, resource) share one list of
    categories: periods in their order, the others sorted. Rows that name places outside the case are gone.

    Only `lanes` keeps blanks for "all", so that a lane that holds in every period is stored once. Its most
    specific row wins, and it includes the lanes made from `freight`. Other tables are spread out in full.
    """

    periods: pd.DataFrame  # period, discount_factor
    plants: pd.DataFrame  # plant, status, variant (blank unless pinned): one row for every plant
    variants: pd.DataFrame  # plant, variant, fixed_cost: one row for every variant, closures too
    production: pd.DataFrame  # plant, variant, product, period, capacity, unit_cost, min_output
    demand: pd.DataFrame  # customer, product, period, quantity, shortage_cost (NaN: must be met)
    lanes: pd.DataFrame  # plant, customer, product, period, unit_cost
    resources: pd.DataFrame  # resource, limit
    resource_use: pd.DataFrame  # plant, variant, resource, amount
    recipes: pd.DataFrame  # product, material, period, rate
    supply: pd.DataFrame  # source, material, period, capacity, unit_cost
    supply_lanes: pd.DataFrame  # source, plant, material, period, unit_cost

    # The validated tables before spreading: written as Parquet, they are a DATA folder for the same case.
    inputs: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # For the manifest: each file read, with its SHA-256 and how it was read. JSON values only.
    files: list[dict[str, Any]] = field(default_factory=list)

    @property
    def kinds(self) -> dict[str, pd.CategoricalDtype]:
        """The shared categories of each kind of name."""
        frames = (self.lanes, self.variants, self.supply, self.resources)
        return {name: kind for frame in frames for name, kind in frame.dtypes.items() if kind == "category"}

    @property
    def names(self) -> dict[str, list[str]]:
        return {name: kind.categories.tolist() for name, kind in self.kinds.items()}
