"""`add`: numbers that the user keeps in several places, added up on their keys."""

import math
from dataclasses import replace

import numpy as np

from ...schemas.catalog import Column, TableSpec
from ...schemas.input_settings import Source
from ...schemas.problems import counted
from ...schemas.table import Findings, Table
from ..cells.numbers import warn_of_netting


def part_spec(spec: TableSpec, source: Source) -> TableSpec:
    """Any of the table's keys, and the numbers that the part names, or else the cost. It may be a rebate."""
    keys = (replace(spec[key], required=False, may_be_blank=False, is_wildcard=False) for key in spec.keys)
    numbers = [name for name in spec.numbers if name in source.named_columns] or [
        spec.cost or spec.numbers[0]
    ]
    return TableSpec(spec.name, (*keys, *(Column(name, "number", low=-math.inf) for name in numbers)))


def drop_later_keys(part: Table, table: Table, findings: Findings) -> None:
    """Before whole networks these columns were ignored, and parts that have them must still open."""
    for key in ("mode", "future", "leg"):
        if key in part.frame and key not in table.frame:
            part.frame = part.frame.drop(columns=key)
            findings.warnings.append(
                part.origin.warning(f"The {key} is ignored, as {table.origin} has none.")
            )


def add_part(table: Table, part: Table, missing: str, findings: Findings) -> None:
    """Add to each row the numbers in the part's row with the same keys."""
    keys, numbers = part.keys, [name for name in part.spec.numbers if name in part.frame]
    what = "cost" if numbers == [table.spec.cost] else " or ".join(numbers)
    if finer := [key for key in keys if key not in table.frame or table.frame[key].isna().any()]:
        message = (
            f"This part is given by {finer[0]}, but not every row of {table.origin} names one. "
            "Make the most detailed file the table itself, and add the others to it."
        )
        findings.problems.append(part.origin.problem(message, column=finer[0]))
        return
    # Shared categories let the join work on codes.
    theirs = {key: part.frame[key].cat.set_categories(table.frame[key].cat.categories) for key in keys}
    amounts = part.frame[numbers].assign(**theirs, _every=0, _position=np.arange(len(part.frame)))
    found = table.frame[keys].assign(_every=0).merge(amounts, on=[*keys, "_every"], how="left")
    absent = found["_position"].isna().to_numpy()
    if missing == "error":
        advice = "Add it, or set missing: zero for that part in the config."
        findings.problems += table.faults(
            absent,
            None,
            "a part missing",
            lambda row: f"{part.origin} has no {what} for {table.key_of(row)}. {advice}",
        )
    if unused := len(part.frame) - found["_position"].nunique():
        message = f"Left out {counted(unused, what)} with no row in {table.origin} to be added to."
        findings.warnings.append(part.origin.warning(message))
    for name in numbers:
        if table.spec[name].low == 0:
            terms = part.frame[name].to_numpy()
            warn_of_netting(part, name, terms < 0, terms, findings.warnings)
        _add_column(table, table.spec[name], found[name].to_numpy(), absent)


def _add_column(table: Table, column: Column, amounts: np.ndarray, absent: np.ndarray) -> None:
    """A blank that means no limit, or no shortage, stays a blank."""
    is_open = column.may_be_blank and column.default != 0
    if column.name not in table.frame:
        table.frame[column.name] = np.where(absent, np.nan if is_open else 0.0, amounts)
        return
    own = table.frame[column.name]
    own = own.fillna(0) if column.may_be_blank and not is_open else own
    table.frame[column.name] = own + np.where(absent, 0.0, amounts)
