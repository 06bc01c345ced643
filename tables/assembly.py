"""Validated tables to a Case: defaults filled in, names shared, and "all" spread out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..schemas.case import Case
from ..schemas.catalog import BASE, STATUSES, TABLES, TableSpec
from ..schemas.input_settings import Limits
from ..schemas.names import DEFINED_BY, all_variants, case_names, names_in
from .freight import BLOCK, with_freight_lanes
from .periods import in_time_order
from .spreading import count_spread, in_key_order, refuse_too_many, spread

Kinds = dict[str, pd.CategoricalDtype]
VARIANT = ["plant", "variant"]


def build_case(inputs: Mapping[str, pd.DataFrame], limits: Limits) -> Case:
    kinds = _kinds(inputs)
    frames = {name: _complete(spec, inputs.get(name), kinds) for name, spec in TABLES.items()}
    refuse_too_many(count_spread(frames["lanes"], BLOCK), "lanes", limits)
    frames["lanes"] = with_freight_lanes(frames, limits)
    del frames["freight"], frames["customers"]

    if "variant" not in inputs["production"]:
        frames["production"] = frames["production"].fillna({"variant": BASE})
    for name in ("production", "demand", "recipes", "supply", "supply_lanes"):
        keys = TABLES[name].keys
        over = [key for key in keys if key in ("product", "material", "period")]
        refuse_too_many(count_spread(frames[name], over), name, limits)
        frames[name] = spread(frames[name], keys, over)

    variants = all_variants(inputs).astype({key: kinds[key] for key in VARIANT})
    frames["resource_use"] = _for_each_variant(frames["resource_use"], variants)
    costs = _for_each_variant(frames["variants"], variants)
    frames["variants"] = variants.merge(costs, how="left").fillna({"fixed_cost": 0.0})
    frames["periods"] = _for_every("period", frames["periods"], kinds).fillna({"discount_factor": 1.0})
    frames["plants"] = _plant_rules(frames["plants"], kinds)

    tables = {name: in_key_order(frame, TABLES[name].keys) for name, frame in frames.items()}
    return Case(**tables, inputs={name: _stored(name, frame) for name, frame in inputs.items()})


def _kinds(inputs: Mapping[str, pd.DataFrame]) -> Kinds:
    names = {kind: case_names(inputs, kind) for kind in (*DEFINED_BY, "period")}
    if "periods" not in inputs:
        names["period"] = in_time_order(names["period"])
    names["status"] = list(STATUSES)
    return {kind: pd.CategoricalDtype(pd.Index(found, dtype=str)) for kind, found in names.items()}


def _complete(spec: TableSpec, given: pd.DataFrame | None, kinds: Kinds) -> pd.DataFrame:
    """The table with every column, absent keys blank, and without the rows that name anything unknown."""
    given = pd.DataFrame() if given is None else given
    columns: dict[str, Any] = {}
    inside = np.ones(len(given), dtype=bool)
    for column in spec.columns:
        name = column.name
        if column.kind == "number":
            values = given[name].to_numpy() if name in given else np.full(len(given), np.nan)
            columns[name] = np.where(np.isnan(values), column.default, values)
        elif name in given:
            columns[name] = given[name].array.set_categories(kinds[name].categories)
            inside &= columns[name].isna() == given[name].array.isna()
        else:
            columns[name] = pd.Categorical.from_codes(np.full(len(given), -1), dtype=kinds[name])
    frame = pd.DataFrame(columns, copy=False)
    return frame if inside.all() else frame[inside]


def _for_each_variant(frame: pd.DataFrame, variants: pd.DataFrame) -> pd.DataFrame:
    if frame["variant"].notna().all():
        return frame
    return frame.drop(columns="variant").merge(variants)[list(frame.columns)]


def _for_every(kind: str, frame: pd.DataFrame, kinds: Kinds) -> pd.DataFrame:
    everyone = pd.DataFrame({kind: pd.Categorical(kinds[kind].categories, dtype=kinds[kind])})
    return everyone.merge(frame, how="left")


def _plant_rules(listed: pd.DataFrame, kinds: Kinds) -> pd.DataFrame:
    plants = _for_every("plant", listed[["plant", "status", "variant"]], kinds)
    status = plants["status"].fillna("optional").mask(plants["variant"].notna(), "required")
    return plants.assign(status=status.astype(str))


def _stored(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    names = {
        column: frame[column].array.set_categories(pd.Index(used, dtype=str))
        for column in frame.columns.difference(TABLES[name].numbers)
        if len(used := sorted(names_in(frame, column))) < len(frame[column].array.categories)
    }
    keys = [] if name == "periods" else [key for key in TABLES[name].keys if key in frame]
    return in_key_order(frame.assign(**names), keys)
