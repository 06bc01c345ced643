"""A stored plan's totals, read without its case. With futures they are expected values."""

import pandas as pd

from .stored import StoredRun


def expected(run: StoredRun, table: pd.DataFrame) -> pd.Series:
    """Each row's quantity, weighted by the probability of its future."""
    if "future" not in table or "inputs/futures.parquet" not in run.manifest.files_written:
        return table["quantity"]
    probability = run.table("inputs/futures").set_index("future")["probability"].rename(index=str)
    return table["quantity"] * table["future"].map(probability).astype(float).fillna(1.0)


def unmet_demand(run: StoredRun) -> float:
    return float(expected(run, run.table("plan/shortages")).sum())


def costs_by_kind(run: StoredRun) -> dict[str, float]:
    return run.table("plan/costs").groupby("kind", sort=False)["discounted"].sum().to_dict()


def measure_totals(run: StoredRun) -> dict[str, float]:
    """Of the measures that `limits` names, over the whole network and horizon."""
    if not {"plan/measures.parquet", "inputs/limits.parquet"} <= set(run.manifest.files_written):
        return {}
    table = run.table("plan/measures")
    totals = expected(run, table).groupby(table["measure"]).sum()
    return {name: float(totals.get(name, 0)) for name in sorted(set(run.table("inputs/limits")["measure"]))}
