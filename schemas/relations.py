"""Faults that lie between tables. A table that could not be read is left out of them."""

from collections.abc import Mapping
from collections.abc import Set as AbstractSet

import numpy as np
import pandas as pd

from .names import all_variants, case_names, names_in, producing_variants
from .problems import Problem, did_you_mean, listed
from .table import Table

Tables = Mapping[str, Table]
VARIANT = ["plant", "variant"]


def missing_tables(present: AbstractSet[str]) -> list[Problem]:
    problems = [
        Problem(f"The {name} table is missing.") for name in ("production", "demand") if name not in present
    ]
    if "lanes" not in present and "freight" not in present:
        problems.append(Problem("The lanes table is missing, and there is no freight table to stand in."))
    elif "lanes" not in present:
        problems += [
            Problem(f"Lanes from freight need coordinates, but the {name} table is missing.")
            for name in ("plants", "customers")
            if name not in present
        ]
    if "resource_use" in present and "resources" not in present:
        problems.append(Problem("The resources table is missing: it gives the limits for resource_use."))
    return problems


def relation_faults(tables: Tables, unreadable: AbstractSet[str]) -> list[Problem]:
    frames = {name: table.frame for name, table in tables.items()}
    problems = []
    if "production" in tables:
        problems += _unknown_plants(tables, case_names(frames, "plant"))
        problems += _free_variants(tables)
        if "variants" not in unreadable:
            problems += _unknown_variants(tables, all_variants(frames))
        if "demand" in tables:
            problems += _product_columns(tables)
    if "resources" in tables and "resource_use" in tables:
        known = case_names(frames, "resource")
        problems += _unknown(tables["resource_use"], "resource", known, "is not in the resources table.")
    if "periods" in tables or ("demand" in tables and "periods" not in unreadable):
        where = "the periods table." if "periods" in tables else "demand, and there is no periods table."
        known = case_names(frames, "period")
        for table in tables.values():
            problems += _unknown(table, "period", known, f"is not in {where}")
    return problems


def _unknown(
    table: Table, kind: str, known: list[str], complaint: str, among: pd.Series | bool = True
) -> list[Problem]:
    if not (strangers := set(names_in(table.frame, kind)).difference(known)):
        return []
    return table.faults(
        table.frame[kind].isin(strangers) & among,
        kind,
        f"an unknown {kind}",
        lambda row: f"Unknown {kind}: it {complaint}{did_you_mean(row[kind], known)}",
    )


def _unknown_plants(tables: Tables, plants: list[str]) -> list[Problem]:
    problems, complaint = [], "has no row in production."
    for name in ("variants", "resource_use"):
        if name in tables:
            problems += _unknown(tables[name], "plant", plants, complaint)
    if "plants" in tables:
        # A list of sites with coordinates may well be longer than the case. A rule must find its plant.
        rules = tables["plants"].frame.reindex(columns=["status", "variant"])
        ruled = rules["status"].isin(["required", "closed"]) | rules["variant"].notna()
        problems += _unknown(tables["plants"], "plant", plants, complaint, ruled)
    return problems


def _is_among(frame: pd.DataFrame, pairs: pd.DataFrame) -> np.ndarray:
    ours, theirs = (zip(*(table[key].tolist() for key in VARIANT), strict=True) for table in (frame, pairs))
    known = set(theirs)
    return np.array([pair in known for pair in ours], dtype=bool)


def _unknown_variants(tables: Tables, variants: pd.DataFrame) -> list[Problem]:
    def explain(row: pd.Series) -> str:
        own = list(variants.loc[variants["plant"] == row["plant"], "variant"])
        return (
            f"Unknown variant: plant {row['plant']!r} has {listed(own)}.{did_you_mean(row['variant'], own)}"
        )

    problems = []
    for name in ("plants", "resource_use"):
        if name in tables and "variant" in (frame := tables[name].frame):
            named = frame["plant"].isin(variants["plant"]) & frame["variant"].notna()
            problems += tables[name].faults(
                named & ~_is_among(frame, variants), "variant", "an unknown variant", explain
            )
    return problems


def _free_variants(tables: Tables) -> list[Problem]:
    """A misspelt variant would be a closure, and would leave the real one without its fixed cost."""
    if "variants" not in tables or "variant" not in (frame := tables["variants"].frame):
        return []
    producing = producing_variants(tables["production"].frame)
    unlisted = producing[~_is_among(producing, frame)]

    def explain(row: pd.Series) -> str:
        free = list(unlisted.loc[unlisted["plant"] == row["plant"], "variant"])
        return (
            f"This variant has no production rows, so it is a closure, while {listed(free)} of plant "
            f"{row['plant']!r} has no fixed cost and would be free. Correct the name, or list every variant."
            + did_you_mean(row["variant"], free)
        )

    closures = frame["variant"].notna() & ~_is_among(frame, producing)
    suspect = closures & frame["plant"].isin(unlisted["plant"])
    return tables["variants"].faults(suspect, "variant", "a closure beside an unlisted variant", explain)


def _product_columns(tables: Tables) -> list[Problem]:
    for has, lacks in (("production", "demand"), ("demand", "production")):
        if "product" in tables[has].frame and "product" not in tables[lacks].frame:
            message = f"There is no product column, but {has} has one. Give it to both tables or to neither."
            return [tables[lacks].origin.problem(message, column="product")]
    if "product" in tables["demand"].frame:
        return []
    known = case_names({}, "product")
    complaint = "is named here, but production and demand have no product column."
    return [problem for table in tables.values() for problem in _unknown(table, "product", known, complaint)]
