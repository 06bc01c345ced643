"""Blank cells in a matrix, where a row that is not there would cost nothing or have no limit."""

from collections.abc import Mapping

import pandas as pd

from ...schemas.names import VARIANT, is_among, named_variants, working_variants
from ...schemas.problems import counted
from ...schemas.table import HEADING, ROW, Findings, Table, first_few

MEANINGS = {"running_costs": "no cost", "resource_use": "no use", "capacities": "no limit"}


def report_blanks(matrix: Table, frames: Mapping[str, pd.DataFrame], findings: Findings) -> None:
    """A blank is harmless where the plant has no such variant, or where another row gives the number."""
    blanks, name = matrix.blanks, matrix.spec.name
    if blanks is None or blanks.empty or name not in frames or "plant" not in blanks:
        return
    keys = [key for key in VARIANT if key in blanks]
    is_harmful = is_among(blanks, working_variants(frames), keys)
    is_harmful &= ~is_among(blanks, frames[name], [key for key in matrix.keys if key in frames[name]])
    if name == "variants" and keys == VARIANT:  # What only a change leads to has no fixed cost.
        is_harmful &= ~is_among(blanks, named_variants(frames, "changes"))
    rows = [row for _, row in blanks[is_harmful].iterrows()]
    if rows and name in MEANINGS:
        cells, first = counted(len(rows), "blank cell"), matrix.key_of(rows[0])
        message = f"Read {cells} as {MEANINGS[name]}, first for {first}."
        findings.warnings.append(matrix.origin.warning(message))
        return
    advice = "A blank is not free: write 0 if it is, or remove the variant from the other tables."
    findings.problems += first_few(
        rows,
        lambda row: matrix.origin.problem(
            f"The fixed_cost of {matrix.key_of(row)} is blank. {advice}", row[ROW], row[HEADING], ""
        ),
        "a blank fixed_cost",
    )
