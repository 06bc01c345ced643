"""Rows and columns of totals, told apart from a customer who is really called Total."""

import re
from collections.abc import Sequence

import numpy as np

from ...schemas.catalog import ABILITIES
from ...schemas.input_settings import Source
from ...schemas.names import names_in
from ...schemas.problems import counted
from ...schemas.table import ROW, Findings, Table

WORDS = "(?:grand |sub-? ?)?(?:total[se]?|totaal|suma?|summe|gesamt(?:summe|ergebnis)?|razem|итого|всего)"
# A bare word is taken for a total unless shown otherwise. "Total demand" and "North total" must add up.
BARE_TOTAL = re.compile(rf"{WORDS}\s*:?", re.IGNORECASE)
TOTAL = re.compile(rf"{WORDS}\b|.*\s{WORDS}:?$", re.IGNORECASE)
ROUNDING = 1e-3  # a saved total is the sum of unrounded figures


def drop_totals(tables: Sequence[tuple[Table, Source]], findings: Findings) -> None:
    """Each table comes with its settings. All are needed, since one may vouch for another's name."""
    suspects = [_suspects(table, source.totals) for table, source in tables]
    for (table, source), own in zip(tables, suspects, strict=True):
        setting = source.totals
        if setting == "keep" or table.notes["format"] in ("parquet", "config"):
            continue
        drop = _unnamed_total(table)
        for (key, name), adds_up in own.items():
            rows = (table.frame[key] == name).to_numpy()
            is_real = any(other.get((key, name)) is False for other in suspects if other is not own)
            is_bare = bool(BARE_TOTAL.fullmatch(name))
            if (setting == "drop" and (is_bare or adds_up)) or (adds_up and not is_real):
                drop |= rows
            elif adds_up or (is_bare and adds_up is False and not is_real and _defines_names(table)):
                reason = (
                    "adds up like a total, but another table uses the name"
                    if adds_up
                    else "is not the sum of the others"
                )
                message = (
                    f"Is this a {key} or a total? It {reason}. "
                    f"Set {source.setting('totals')} to keep or drop."
                )
                first = rows & (rows.cumsum() == 1)
                findings.problems += table.faults(first, key, "a total", message)
            elif is_bare or adds_up is None:
                drop |= rows & _lacks_key(table)
        if drop.any():
            rows = sorted(map(int, table.frame.loc[drop, ROW].unique()))
            table.notes["totals_left_out"] = int(drop.sum())
            unit = "cell" if "across" in table.notes else "row"
            message = f"Left out {counted(int(drop.sum()), unit)} of totals, first in row {rows[0]}."
            findings.warnings.append(table.origin.warning(message))
            table.frame = table.frame[~drop]


def _defines_names(table: Table) -> bool:
    """In the other tables an unknown name has a warning or a fault of its own."""
    return table.spec.name in (*ABILITIES, "demand", "supply", "periods", "resources", "recipes", "futures")


def _lacks_key(table: Table) -> np.ndarray:
    return (
        table.frame[[key for key in table.keys if not table.spec[key].may_be_blank]]
        .isna()
        .any(axis=1)
        .to_numpy()
    )


def _suspects(table: Table, setting: str | None) -> dict[tuple[str, str], bool | None]:
    """For each name like "Total": whether its rows add up the others. None if they lack keys anyway."""
    suspects: dict[tuple[str, str], bool | None] = {}
    for key in table.keys:
        for name in filter(TOTAL.match, names_in(table.frame, key)):
            rows = (table.frame[key] == name).to_numpy()
            adds_up = setting != "keep" and _adds_up(table, rows, key)
            is_label = _lacks_key(table)[rows].all() and (adds_up or BARE_TOTAL.fullmatch(name))
            suspects[key, name] = None if is_label else adds_up
    return suspects


def _adds_up(table: Table, rows: np.ndarray, key: str | None) -> bool:
    numbers = [name for name in table.spec.numbers if name in table.frame]
    if not numbers:
        return False
    number, totals = numbers[0], table.frame[rows]
    shared = [other for other in table.keys if other != key and totals[other].notna().all()]
    others = table.frame[~rows].assign(_every=0).groupby([*shared, "_every"], observed=True)[number]
    sums = totals.assign(_every=0).merge(others.sum().rename("_sum").reset_index(), how="left")
    return bool(
        sums[number].any() and np.allclose(sums[number], sums["_sum"].fillna(0), rtol=ROUNDING, atol=0)
    )


def _unnamed_total(table: Table) -> np.ndarray:
    """The last row, if it has no key and holds the sum of the others."""
    rows = table.frame[ROW].to_numpy()
    last = rows == rows.max(initial=0)
    on_top = (table.notes.get("across"), table.notes.get("above"), *table.notes.get("constants", ()))
    side = [key for key in table.keys if key not in on_top]
    is_unnamed = any(not table.spec[key].may_be_blank for key in side) and all(
        table.frame[key].array.isna()[last].all() for key in side
    )
    return last & bool(is_unnamed and last.any() and _adds_up(table, last, None))
