"""The whole problem as one MIP: what a planner would write instead. It imports nothing of sectorplan.

It reads only the clean CSV that make_case writes.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import scipy.sparse as sp

from .synthetic import Tables

VARIANT, BLOCK = ["plant", "variant"], ["product", "period"]
LANE, SUPPLY_LANE = ["plant", "customer", *BLOCK], ["source", "plant", "material", "period"]
Term = tuple[pd.DataFrame, float | pd.Series]


def load(folder: Path, only_lanes: pd.DataFrame | None = None) -> Tables:
    """The tables, spread over products and periods, with every unit cost discounted."""
    text = dict.fromkeys([*VARIANT, *LANE, *SUPPLY_LANE, "resource"], str)
    tables = {
        file.stem: pd.read_csv(file, dtype=text, keep_default_na=False, na_values=[""])
        for file in folder.glob("*.csv")
    }
    named = tables["demand"].period.unique() if "period" in tables["demand"] else ["all"]
    periods = tables.get("periods", pd.DataFrame({"period": named, "discount_factor": 1.0}))
    if only_lanes is not None:
        keys = [key for key in LANE if key in tables["lanes"]]
        tables["lanes"] = tables["lanes"].merge(only_lanes[keys].drop_duplicates())

    def by_period(name: str, **defaults: float) -> pd.DataFrame:
        table = tables[name].assign(**{k: v for k, v in defaults.items() if k not in tables[name]})
        table = table.merge(periods, how="inner" if "period" in table else "cross")
        for cost in {"unit_cost", "shortage_cost"} & set(table):
            table[cost] *= table.discount_factor
        return table.drop(columns="discount_factor")

    tables["production"] = by_period("production", unit_cost=0.0, min_output=0.0)
    tables["demand"] = by_period("demand", shortage_cost=np.nan)
    makers = tables["production"][["plant", *BLOCK]].drop_duplicates()
    tables["lanes"] = by_period("lanes").merge(makers).merge(tables["demand"].drop(columns="shortage_cost"))
    if only_lanes is not None:
        tables["lanes"] = tables["lanes"].merge(only_lanes[LANE])
    if "recipes" in tables:
        tables["recipes"], tables["supply"] = by_period("recipes"), by_period("supply", unit_cost=0.0)
        lanes = by_period("supply_lanes").merge(tables["supply"].rename(columns={"unit_cost": "price"}))
        tables["supply_lanes"] = lanes.assign(unit_cost=lanes.unit_cost + lanes.price)
    return tables


@dataclass(frozen=True)
class Rows:
    name: str
    matrix: sp.coo_matrix
    lower: np.ndarray
    upper: np.ndarray


class Model:
    """Columns come first, `selection` being the binary ones. A family of rows is a sum of terms by key."""

    def __init__(self) -> None:
        self.columns: Tables = {}
        self.rows: list[Rows] = []
        self.size = 0

    def add(self, name: str, table: pd.DataFrame, cost: str, upper: float | pd.Series) -> pd.DataFrame:
        self.columns[name] = table.assign(
            col=self.size + np.arange(len(table)), cost=table[cost], upper=upper
        )
        self.size += len(table)
        return self.columns[name]

    def require(
        self,
        name: str,
        keys: list[str],
        terms: list[Term],
        sense: Literal["<", "=", ">"],
        limit: Term | None = None,
    ) -> None:
        parts = [table[[*keys, "col"]].assign(factor=factor, limit=0.0) for table, factor in terms]
        if limit is not None:
            parts.append(limit[0][keys].assign(col=0, factor=0.0, limit=limit[1]))
        entries = pd.concat(parts, ignore_index=True)
        row = entries.groupby(keys, sort=False).ngroup().to_numpy()
        side = np.bincount(row, entries.limit.astype(float))
        matrix = sp.coo_matrix((entries.factor.astype(float), (row, entries.col)), (len(side), self.size))
        free = np.full(len(side), np.inf)
        self.rows.append(Rows(name, matrix, -free if sense == "<" else side, free if sense == ">" else side))

    def vector(self, field: Literal["cost", "upper"]) -> np.ndarray:
        return np.concatenate([table[field].to_numpy(float) for table in self.columns.values()])

    def all_rows(self) -> Rows:
        matrix = sp.vstack([rows.matrix for rows in self.rows]).tocsr()
        matrix.eliminate_zeros()
        lower = np.concatenate([rows.lower for rows in self.rows])
        return Rows("all", matrix.tocoo(), lower, np.concatenate([rows.upper for rows in self.rows]))


def build(tables: Tables, strong: bool = False) -> Model:
    """The strong form adds a row for each lane, tying it to the plant's choice."""
    model, demand, production = Model(), tables["demand"], tables["production"]
    priced = demand.dropna(subset="shortage_cost")
    chosen = model.add("selection", tables["variants"], "fixed_cost", 1.0)
    made = model.add("production", production, "unit_cost", production.capacity)
    shipped = model.add("shipments", tables["lanes"], "unit_cost", tables["lanes"].quantity)
    unmet = model.add("shortages", priced, "shortage_cost", priced.quantity)
    if "recipes" in tables:
        delivered = model.add("deliveries", tables["supply_lanes"], "unit_cost", np.inf)
        need, stock = made.merge(tables["recipes"], on=BLOCK), (tables["supply"], tables["supply"].capacity)
        model.require("material", ["plant", "material", "period"], [(delivered, 1), (need, -need.rate)], "=")
        model.require("supply", ["source", "material", "period"], [(delivered, 1)], "<", stock)

    offered, wanted = production.merge(chosen[[*VARIANT, "col"]]), (demand, demand.quantity)
    model.require("demand", ["customer", *BLOCK], [(shipped, 1), (unmet, 1)], "=", wanted)
    model.require("shipped", ["plant", *BLOCK], [(shipped, 1), (made, -1)], "<")
    model.require("capacity", VARIANT + BLOCK, [(made, 1), (offered, -offered.capacity)], "<")
    model.require("min_output", VARIANT + BLOCK, [(made, 1), (offered, -offered.min_output)], ">")
    model.require("cover", BLOCK, [(offered, offered.capacity), (unmet, 1)], ">", wanted)
    model.require("one variant", ["plant"], [(chosen, 1)], "<", (chosen.drop_duplicates("plant"), 1))
    if "plants" in tables:
        ruled = tables["plants"].query("status != 'optional'")
        count = (ruled.status == "required").astype(float)
        model.require("status", ["plant"], [(chosen.merge(ruled[["plant"]]), 1)], "=", (ruled, count))
    if "resources" in tables:
        use, limits = tables["resource_use"].merge(chosen[[*VARIANT, "col"]]), tables["resources"]
        model.require("resource", ["resource"], [(use, use.amount)], "<", (limits, limits.limit))
    if strong:
        link = shipped[[*LANE, "quantity"]].merge(offered)
        model.require("link", LANE, [(shipped, 1), (link, -np.minimum(link.quantity, link.capacity))], "<")
    return model
