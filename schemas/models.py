"""The pandera model of each table, and the faults that one table can have by itself."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

from .catalog import STATUSES, Column, TableSpec
from .problems import Problem, did_you_mean
from .table import ROW, Table, shown


@cache
def model(spec: TableSpec) -> pa.DataFrameSchema:
    """Each check's `error` is the sentence that the user reads, and its `name` is what a count calls it."""
    columns = {
        column.name: pa.Column(
            float if column.kind == "number" else "category",
            checks=_checks(spec, column),
            required=column.required,
            nullable=True,  # blanks have a check of their own, which says what to do about them
        )
        for column in spec.columns
    }
    return pa.DataFrameSchema(columns, name=spec.name)


def _check(holds: Any, name: str, error: str) -> pa.Check:
    return pa.Check(holds, name=name, error=error, ignore_na=False, n_failure_cases=1)


def _checks(spec: TableSpec, column: Column) -> list[pa.Check]:
    name, checks = column.name, []
    if not column.may_be_blank:
        advice = "Fill it in, or remove the row."
        if name == "unit_cost":
            advice = "A blank is not free: write 0 if it is, or remove the row."
        checks.append(_check(pd.Series.notna, f"a blank {name}", f"The {name} is blank. {advice}"))
    if column.kind == "number":
        advice = " For no limit, write a large number such as 1e12." if name in ("capacity", "limit") else ""
        checks.append(_check(lambda x: ~np.isinf(x), "an infinite number", f"Must be finite.{advice}"))
        rule = "not be negative" if column.low == 0 else f"lie between {column.low:g} and {column.high:g}"
        checks.append(
            _check(
                lambda x: ~((x < column.low) | (x > column.high)) | np.isinf(x),
                "a number out of range",
                f"The {name} must {rule}.",
            )
        )
    if (spec.name, name) == ("plants", "status"):
        error = "The status must be optional, required or closed."
        checks.append(_check(lambda x: x.isin(STATUSES) | x.isna(), "an unknown status", error))
    return checks


def table_faults(table: Table) -> list[Problem]:
    return [*_cell_faults(table), *_row_faults(table), *_repeated_keys(table), *_rival_rows(table)]


def _cell_faults(table: Table) -> list[Problem]:
    try:
        model(table.spec).validate(table.frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        return [problem for error in errors.schema_errors for problem in _failed_check(table, error)]
    return []


def _failed_check(table: Table, error: Any) -> list[Problem]:
    column, check = error.schema.name, error.check

    def explain(row: pd.Series) -> str:
        return check.error + (did_you_mean(row[column], STATUSES) if column == "status" else "")

    return table.faults(~error.check_output.to_numpy() & ~table.reported(column), column, check.name, explain)


def _row_faults(table: Table) -> list[Problem]:
    frame, problems = table.frame, []
    if "min_output" in frame:
        problems += table.faults(
            frame["min_output"] > frame["capacity"].clip(lower=0),
            "min_output",
            "min_output over capacity",
            lambda row: f"The min_output is more than the capacity, {shown(row['capacity'])}.",
        )
    if "status" in frame and "variant" in frame:
        problems += table.faults(
            (frame["status"] == "closed") & frame["variant"].notna(),
            "variant",
            "a variant for a closed plant",
            lambda row: f"Plant {row['plant']!r} is closed, so no variant of it can be chosen.",
        )
    for given, other in (("latitude", "longitude"), ("longitude", "latitude")):
        if given in frame:
            lacking = (frame[other].isna() & ~table.reported(other)) if other in frame else True
            message = f"There is a {given} but no {other}."
            problems += table.faults(frame[given].notna() & lacking, given, "one coordinate", message)
    return problems


def _repeated_keys(table: Table) -> list[Problem]:
    frame, keys = table.frame, table.keys
    repeated = frame.duplicated(keys) if keys else np.arange(len(frame)) > 0

    if not repeated.any():
        return []
    named = frame[[key for key in keys if key not in table.spec.wildcards]].notna().all(axis=1)

    def explain(row: pd.Series) -> str:
        same = np.ones(len(frame), dtype=bool)
        for key in keys:
            same &= (frame[key].isna() if pd.isna(row[key]) else frame[key] == row[key]).to_numpy()
        first = table.row_name(frame[ROW].iloc[same.argmax()])
        return f"Repeated key: {first} and {table.row_name(row[ROW])} are both for {table.key_of(row)}."

    return table.faults(repeated & named, None, "a repeated key", explain)


def _rival_rows(table: Table) -> list[Problem]:
    """A row for one product in every period, against a row for every product in one period."""
    frame, keys = table.frame, table.keys
    wildcards = [key for key in keys if key in table.spec.wildcards]
    if len(wildcards) < 2:
        return []
    one, other = wildcards
    has_one, has_other = frame[one].notna(), frame[other].notna()
    if not ((has_one & ~has_other).any() and (has_other & ~has_one).any()):
        return []
    frame = frame.assign(_position=np.arange(len(frame)), _every=0)
    shared = [key for key in keys if key not in wildcards] + ["_every"]
    left, right = (
        frame[has_one & ~has_other].drop(columns=other),
        frame[has_other & ~has_one].drop(columns=one),
    )
    meetings = left.merge(right, on=shared, suffixes=("", "_rival"))
    numbers = [name for name in table.spec.numbers if name in frame]
    ours, theirs = (
        meetings[[name + end for name in numbers]].fillna(-1).to_numpy() for end in ("", "_rival")
    )
    meetings = meetings[(ours != theirs).any(axis=1)].merge(frame[keys], on=keys, how="left", indicator=True)
    clashes = meetings[meetings["_merge"] == "left_only"].drop_duplicates("_position")

    def explain(row: pd.Series) -> str:
        clash = clashes[clashes[ROW] == row[ROW]].iloc[0]
        rows = f"{table.row_name(clash[ROW])} and {table.row_name(clash[f'{ROW}_rival'])}"
        return (
            f"Equally specific rows disagree: {rows} both hold for {table.key_of(clash)}. Add a row for it."
        )

    return table.faults(frame["_position"].isin(clashes["_position"]), None, "a rival row", explain)
