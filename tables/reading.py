"""Read clean tables into a Case."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ..schemas.case import Case
from ..schemas.catalog import TABLES
from ..schemas.input_settings import InputSettings
from ..schemas.problems import InputError, Problem
from .assembly import build_case


def read_case(data: str | Path | Mapping[str, pd.DataFrame], settings: InputSettings | None = None) -> Case:
    inputs = {}
    for name, spec in TABLES.items():
        if isinstance(data, Mapping):
            frame = data.get(name)
        elif (path := Path(data, f"{name}.csv")).exists():
            frame = pd.read_csv(
                path, dtype=dict.fromkeys(spec.keys, "category"), keep_default_na=False, na_values=[""]
            )
        else:
            frame = pd.read_parquet(path) if (path := path.with_suffix(".parquet")).exists() else None
        if frame is not None:
            columns = [column for column in spec.names if column in frame]
            inputs[name] = pd.DataFrame(
                {
                    c: frame[c].astype(float)
                    if c in spec.numbers
                    else frame[c].astype(str).astype("category")
                    for c in columns
                }
            )
    if missing := [name for name in ("production", "demand") if name not in inputs]:
        raise InputError(Problem(f"The {name} table is missing.") for name in missing)
    return build_case(inputs, (settings or InputSettings()).limits)
