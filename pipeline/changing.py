"""A case with a scenario's changes. The changed tables are validated again, as the user's own were."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..schemas.case import Case
from ..schemas.catalog import TABLES
from ..schemas.input_settings import InputSettings, Limits
from ..schemas.problems import InputError, Problem, did_you_mean, listed
from ..schemas.scenarios import Scaling, Scenario
from ..tables import read_case
from ..tables.spreading import spread

Rules = Mapping[str, str | None]  # plants, each with the variant that it must take, or None for none


def changed_case(case: Case, scenario: Scenario, limits: Limits, frozen: Rules | None = None) -> Case:
    """`frozen` is a selection to keep. Raises InputError for an unknown name or an invalid result."""
    rules = dict.fromkeys(case.names["plant"]) | dict(frozen) if frozen is not None else {}
    rules |= dict.fromkeys(scenario.close) | scenario.pin
    if faults := list(_unknown_names(case, scenario, rules)):
        raise InputError(map(Problem, faults))

    # Freight comes first, since the lanes that a later change scales are made from it.
    if by_km := [scaling for scaling in scenario.scale if scaling.table == "freight"]:
        case = _with_tables(case, _scaled_tables(case, by_km), limits)
    tables = _scaled_tables(case, [scaling for scaling in scenario.scale if scaling.table != "freight"])
    if scenario.limit:
        resources = tables.get("resources", case.resources)
        given = resources["resource"].astype(str).map(scenario.limit)
        tables["resources"] = resources.assign(limit=given.fillna(resources["limit"]))
    if rules:
        tables["plants"] = with_rules(case, rules).plants.astype({"plant": str})
        if "latitude" in case.inputs.get("plants", ()):
            places = case.inputs["plants"][["plant", "latitude", "longitude"]].astype({"plant": str})
            tables["plants"] = tables["plants"].merge(places, how="left")
    return _with_tables(case, tables, limits) if tables else case


def with_rules(case: Case, rules: Rules) -> Case:
    """For the solver alone: the case's `inputs` stay as they were."""
    plants = case.plants.copy()
    for row, plant in zip(plants.index, plants["plant"], strict=True):
        if plant in rules:
            plants.loc[row, "status"] = "closed" if rules[plant] is None else "required"
            plants.loc[row, "variant"] = rules[plant]
    return replace(case, plants=plants)


def unknown(kind: str, name: str, known: list[str]) -> str:
    hint = did_you_mean(name, known) or (f" It has {listed(known, 8)}." if known else "")
    return f"The case has no {kind} {name!r}.{hint}"


def _unknown_names(case: Case, scenario: Scenario, rules: Rules) -> Iterator[str]:
    named = [("plant", plant) for plant in rules] + [("resource", name) for name in scenario.limit]
    named += [(key, name) for s in scenario.scale for key, names in s.where.items() for name in names]
    names = case.names
    yield from (unknown(kind, name, names[kind]) for kind, name in named if name not in names[kind])
    variants = case.variants.groupby("plant", observed=True)["variant"]
    for plant, variant in rules.items():
        own = variants.get_group(plant).tolist() if variant is not None and plant in names["plant"] else []
        if own and variant not in own:
            yield f"Plant {plant!r} has no variant {variant!r}, only {listed(own, 12)}."


def _scaled_tables(case: Case, scalings: list[Scaling]) -> dict[str, pd.DataFrame]:
    tables: dict[str, pd.DataFrame] = {}
    for scaling in scalings:
        name = scaling.table
        if name not in tables:
            tables[name] = _freight(case) if name == "freight" else getattr(case, name)
        # A row that holds for all periods is written out, if the change is for some of them.
        frame = (
            spread(tables[name], TABLES[name].keys, list(scaling.where)) if scaling.where else tables[name]
        )
        rows = np.ones(len(frame), bool)
        for key, names in scaling.where.items():
            rows &= frame[key].isin(names).to_numpy()
        for column in scaling.columns:
            if not frame[column][rows].any():
                where = " in the rows that `where` names" if scaling.where else ""
                raise InputError([Problem(f"There is no {column} to scale in {name}{where}.")])
            frame = frame.assign(**{column: frame[column] * np.where(rows, scaling.by, 1)})
        tables[name] = frame
    return tables


def _freight(case: Case) -> pd.DataFrame:
    """The table in the form of a Case's own: every column, and no name from outside the case."""
    spec = TABLES["freight"]
    frame = case.inputs.get("freight", pd.DataFrame()).reindex(columns=spec.names)
    for key in spec.keys:
        frame = frame[frame[key].isna() | frame[key].isin(case.names[key])]
        frame = frame.assign(**{key: frame[key].astype(object).astype(case.lanes[key].dtype)})
    return frame


def _with_tables(case: Case, tables: dict[str, pd.DataFrame], limits: Limits) -> Case:
    inputs = dict(case.inputs)
    # The case fills in `all` and `base` where the user has no such column. They must not become names.
    absent = [] if "product" in inputs["production"] else ["product"]
    absent += [] if "periods" in inputs or "period" in inputs["demand"] else ["period"]
    for name, frame in tables.items():
        nameless = ["variant"] if name == "production" and "variant" not in inputs[name] else []
        unused = [] if name == "periods" else absent + nameless
        inputs[name] = frame.drop(columns=unused, errors="ignore").dropna(axis="columns", how="all")
    if "lanes" in tables:
        inputs.pop("freight", None)  # Its lanes are among the changed ones.
    try:
        changed = read_case(inputs, InputSettings(totals="keep", limits=limits))
    except InputError as error:
        # Row numbers would be those of tables that the user has never seen.
        faults = dict.fromkeys(f"After its changes, in {p.file}: {p.message}" for p in error.problems[:3])
        raise InputError(map(Problem, faults)) from None
    return replace(changed, warnings=case.warnings, files=case.files)
