"""Plants that cost nothing, and that a plan leaves out because choosing them brings a minimum."""

import numpy as np
import pandas as pd

from ..schemas.case import Case, measure_column
from ..schemas.catalog import ABILITIES
from ..schemas.names import VARIANT, is_among
from ..schemas.problems import listed

OPENING = "Free, but left out:"
MINIMUMS = {"min_stock": "storage", "min_output": "production"}


def is_about_plan(warning: str) -> bool:
    return warning.startswith(OPENING)


def with_plan_warnings(warnings: list[str], case: Case, plan: dict[str, pd.DataFrame]) -> list[str]:
    """Those about an earlier plan of the same run give way."""
    kept = [warning for warning in warnings if not is_about_plan(warning)]
    if not plan or not (dodged := _dodged(case, plan)):
        return kept
    plants = sorted({plant for names in dodged.values() for plant in names})
    return [
        *kept,
        f"{OPENING} {listed(plants)}. A plant that is not chosen escapes its {' and '.join(dodged)}. If that "
        "must hold, give the plant the status `required` in the plants table.",
    ]


def _dodged(case: Case, plan: dict[str, pd.DataFrame]) -> dict[str, list[str]]:
    """The plants, by the minimum that they escape."""
    tables = {column: getattr(case, table) for column, table in MINIMUMS.items()}
    bound = {column: rows.loc[rows[column] > 0, VARIANT].drop_duplicates() for column, rows in tables.items()}
    if all(rows.empty for rows in bound.values()):
        return {}
    optional = case.plants.loc[case.plants["status"] == "optional", "plant"]
    left_out = optional[~optional.isin(plan["selection"]["plant"].tolist())]
    free = case.variants[case.variants["plant"].isin(left_out) & (case.variants["fixed_cost"] <= 0)]
    free = free[
        is_among(free, pd.concat([getattr(case, name)[VARIANT].drop_duplicates() for name in ABILITIES]))
    ]
    free = free[_has_room(case, plan, free)]
    # One that could have a variant with no minimum is left out only because it is not needed.
    unbound = free.loc[~is_among(free, pd.concat(bound.values())), "plant"]
    free = free[~free["plant"].isin(unbound)]
    found = {column: free.loc[is_among(free, rows), "plant"].tolist() for column, rows in bound.items()}
    return {column: plants for column, plants in found.items() if plants}


def _has_room(case: Case, plan: dict[str, pd.DataFrame], variants: pd.DataFrame) -> np.ndarray:
    """Whether each could join the selection within every budget and limit, and at no price."""
    fits, use = np.ones(len(variants), dtype=bool), case.resource_use
    for resource, limit in case.resources[["resource", "limit"]].to_numpy():
        own = use[use["resource"] == resource]
        left = limit - own.loc[is_among(own, plan["selection"]), "amount"].sum()
        fits &= ~is_among(variants, own[own["amount"] > max(left, 0)])
    for row in case.limits[case.limits["period"].isna()].itertuples():
        if (column := measure_column(row.measure)) in variants:
            used = plan["measures"][plan["measures"]["measure"] == row.measure]
            futures = used["future"] if "future" in used else np.zeros(len(used))
            left = row.maximum - max(used["quantity"].groupby(futures, observed=True).sum(), default=0.0)
            fits &= (variants[column] <= (0 if row.price else max(left, 0))).to_numpy()
    return fits
