"""Changes that make a harder shape of a synthetic case. `tight+dear_sites` is `tight` after `dear_sites`."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from .synthetic import Tables


def budget(tables: Tables) -> Tables:
    """Cash for half of what the largest variants would cost."""
    variants = tables["variants"]
    limit = round(variants.groupby("plant")["fixed_cost"].max().sum() / 2)
    return {
        "resources": pd.DataFrame({"resource": ["cash"], "limit": limit}),
        "resource_use": variants.rename(columns={"fixed_cost": "amount"}).assign(resource="cash"),
    }


def dear_sites(tables: Tables) -> Tables:
    """Fixed costs that dwarf the freight."""
    return {"variants": tables["variants"].assign(fixed_cost=1000 * tables["variants"]["fixed_cost"])}


def service(tables: Tables) -> Tables:
    """Dear depots of any size, and a service level that most customers' nearest depot just meets."""
    lanes = tables["lanes"].assign(km=(50 * tables["lanes"]["unit_cost"]).round(1))
    near = lanes.groupby("customer")["km"].min().quantile(0.97)
    return dear_sites(tables) | {
        "lanes": lanes,
        "service": pd.DataFrame({"max_km": [near], "share": 0.85}),
        "capacities": tables["capacities"].assign(capacity=30 * tables["capacities"]["capacity"]),
    }


VARIATIONS: dict[str, Callable[[Tables], Tables]] = {
    change.__name__: change for change in (budget, dear_sites, service)
}


def vary(folder: Path, name: str) -> None:
    tables = {file.stem: pd.read_csv(file) for file in folder.glob("*.csv")}
    for table, changed in VARIATIONS[name](tables).items():
        changed.to_csv(folder / f"{table}.csv", index=False)
