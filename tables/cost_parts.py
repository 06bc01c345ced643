"""A cost that the user keeps in several files, added up."""

import math
from dataclasses import replace

import numpy as np

from ..schemas.catalog import Column, TableSpec
from ..schemas.problems import counted
from ..schemas.table import Findings, Table


def part_spec(spec: TableSpec) -> TableSpec:
    """A part has any of the table's keys, and its cost may be a rebate."""
    keys = (replace(spec[key], required=False, may_be_blank=False) for key in spec.keys)
    return TableSpec(spec.name, (*keys, Column(str(spec.cost), "number", low=-math.inf)))


def add_part(table: Table, part: Table, missing: str, findings: Findings) -> None:
    """Add to each row the cost in the part's row with the same keys."""
    cost, keys = str(table.spec.cost), part.keys
    if finer := [key for key in keys if key not in table.frame or table.frame[key].isna().any()]:
        message = (
            f"This part is given by {finer[0]}, but not every row of {table.origin.file} names one. "
            "Make the most detailed file the table itself, and add the others to it."
        )
        findings.problems.append(part.origin.problem(message, column=finer[0]))
        return
    # Shared categories let the join work on codes.
    theirs = {key: part.frame[key].cat.set_categories(table.frame[key].cat.categories) for key in keys}
    amounts = part.frame[[cost]].assign(**theirs, _every=0, _position=np.arange(len(part.frame)))
    found = table.frame[keys].assign(_every=0).merge(amounts, on=[*keys, "_every"], how="left")
    absent = found["_position"].isna().to_numpy()
    if missing == "error":
        where = part.origin.file + (f", sheet {part.origin.sheet!r}" if part.origin.sheet else "")
        advice = "Add it, or set missing: zero for that part in the config."
        findings.problems += table.faults(
            absent,
            None,
            "a part missing",
            lambda row: f"{where} has no cost for {table.key_of(row)}. {advice}",
        )
    if unused := len(part.frame) - found["_position"].nunique():
        message = f"Left out {counted(unused, 'cost')} with no row in {table.origin.file} to be added to."
        findings.warnings.append(part.origin.warning(message))
    table.frame[cost] = table.frame.get(cost, 0.0) + np.where(absent, 0.0, found[cost])
