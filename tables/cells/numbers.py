"""Columns of cells to floats. The decimal mark is settled by what the file's own numbers show."""

from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...schemas.input_settings import Dialect
from ...schemas.problems import counted
from ...schemas.table import ROW, Table, shown
from .bad_cell import BadCell
from .identifiers import distinct
from .number_text import read_number

PLAIN = r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?"
THOUSANDS_OR_DECIMALS = r"-?[1-9][0-9]{0,2}\.[0-9]{3}"
MARK_NAMES = {".": "point", ",": "comma"}


@dataclass
class NumberColumn:
    """The distinct cells of a column, each read under both decimal marks."""

    codes: np.ndarray
    cells: Any
    values: dict[str, np.ndarray]
    blank: np.ndarray
    plain: np.ndarray  # written as a program would write it
    currencies: dict[int, str]

    def only_with(self, mark: str) -> np.ndarray:
        return ~np.isnan(self.values[mark]) & np.isnan(self.values["," if mark == "." else "."])

    @property
    def ambiguous(self) -> np.ndarray:
        return (self.values["."] < self.values[","]) | (self.values["."] > self.values[","])

    @property
    def marks(self) -> set[str]:
        return {mark for mark in MARK_NAMES if self.only_with(mark).any()}


def scan(column: pd.Series, dialect: Dialect) -> NumberColumn:
    if column.dtype.kind in "fiu":
        values = column.to_numpy(dtype=float, na_value=np.nan)
        blank = np.isnan(values)
        return NumberColumn(np.arange(len(values)), values, {".": values, ",": values}, blank, ~blank, {})
    codes, cells = distinct(column)
    if isinstance(cells.dtype, pd.StringDtype):
        texts, point = pa.array(cells, pa.large_string()), np.full(len(cells), np.nan)
    else:
        texts = pa.array([cell if isinstance(cell, str) else None for cell in cells], pa.large_string())
        point = np.array([float(cell) if _is_number(cell) else np.nan for cell in cells])
    blank = np.asarray(pc.is_in(texts, pa.array(dialect.blanks, pa.large_string())))
    plain = _matching(texts, PLAIN) & ~blank
    point[plain] = texts.filter(plain).cast(pa.float64())
    comma = np.where(_matching(texts, r".*\..*"), np.nan, point)
    twofold = plain & _matching(texts, THOUSANDS_OR_DECIMALS)
    comma[twofold] = np.round(point[twofold] * 1000)
    currencies = {}
    dressed = np.asarray(texts.is_valid()) & ~plain & ~blank
    for position, text in zip(
        np.flatnonzero(dressed).tolist(), texts.filter(dressed).to_pylist(), strict=True
    ):
        point[position], comma[position], currency = read_number(text)
        if currency:
            currencies[position] = currency
    return NumberColumn(codes, cells, {".": point, ",": comma}, blank, plain, currencies)


def _matching(texts: pa.Array, pattern: str) -> np.ndarray:
    return np.asarray(pc.match_substring_regex(texts, f"^{pattern}$").fill_null(False))


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool | np.timedelta64)


def decimal_mark(
    column: NumberColumn, in_file: set[str], in_alike: set[str], notes: dict[str, Any]
) -> str | None:
    """The mark that this column uses, or None when its numbers could be read either way.

    `in_file` are the marks that the file's numbers show, and `in_alike` those of files with its delimiter.
    """
    if len(column.marks) > 1:  # the rarer spelling is then reported
        return max(MARK_NAMES, key=lambda mark: column.only_with(mark)[column.codes[column.codes >= 0]].sum())
    if not column.ambiguous.any():
        return min(column.marks, default=".")
    shown_by = column.marks or in_file
    if is_standard(column, notes):
        return None if shown_by == {","} else "."
    if shown_by:
        return min(shown_by) if len(shown_by) == 1 else None
    delimiter = notes.get("delimiter")
    if column.plain[column.ambiguous].all():
        return None if delimiter == ";" or _looks_grouped(column) else "."
    # With no word from the file itself, the delimiter and one other sign must agree.
    if all("," in column.cells[position] for position in np.flatnonzero(column.ambiguous)):
        if delimiter == ";" and in_alike == {","} and not _looks_grouped(column):
            return ","
        if delimiter == "," and _looks_grouped(column):
            return "."
    return None


def is_standard(column: NumberColumn, notes: dict[str, Any]) -> bool:
    """Whether the numbers in doubt are a bare 1.234, in a format where that has one meaning."""
    by_program = notes.get("delimiter") == "," or notes["format"] in ("parquet", "DataFrame", "database")
    return by_program and bool(column.plain[column.ambiguous].all())


def _looks_grouped(column: NumberColumn) -> bool:
    """As 850 beside 1,200: whole numbers next to a padded or a far smaller "fraction"."""
    whole = np.abs(column.values["."][column.values["."] == column.values[","]])
    grouped = np.maximum(*(np.abs(values[column.ambiguous]) for values in column.values.values()))
    return len(whole) > 0 and bool((grouped % 10 == 0).any() or whole.max() > grouped.max() / 100)


def settle(column: NumberColumn, mark: str | None) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Each row's value, and for each kind of fault the rows that have it."""
    values = column.values[mark or "."]
    faults = {"a value that is not a number": np.isnan(values) & ~column.blank}
    if mark is None:
        values = np.where(column.ambiguous, np.nan, np.fmax(*column.values.values()))
        faults = {
            "a value that is not a number": np.isnan(values) & ~column.blank & ~column.ambiguous,
            "an ambiguous number": column.ambiguous,
        }
    first = next(iter(column.currencies.values()), "")
    if others := [position for position, currency in column.currencies.items() if currency != first]:
        faults["another currency"] = np.isin(np.arange(len(values)), others)
    rows = {kind: np.append(mask, False)[column.codes] for kind, mask in faults.items() if mask.any()}
    return np.append(values, np.nan)[column.codes], rows


def complaint(
    column: NumberColumn, row: int, mark: str | None, kind: str, takes_blanks: bool
) -> tuple[str, str]:
    """The cell of a faulty row, and what is wrong with it."""
    position = column.codes[row]
    cell = column.cells[position]
    point, comma = (column.values[mark][position] for mark in MARK_NAMES)
    if isinstance(cell, BadCell):
        return cell.text, cell.complaint
    if kind == "another currency":
        first = next(iter(column.currencies.values()))
        return (
            cell,
            f"The column mixes currencies: {first} and {column.currencies[position]}. Convert to one.",
        )
    if kind == "an ambiguous number":
        readings = f"{shown(point)} with a decimal point, or {shown(comma)} with a decimal comma"
        return cell, f'Ambiguous number: it is {readings}. Set input.decimal to "." or "," in the config.'
    if mark and not np.isnan(np.fmax(point, comma)):
        return (
            cell,
            f"Not a number with a decimal {MARK_NAMES[mark]}, which the others or input.decimal call for.",
        )
    if isinstance(cell, str) and not any(map(str.isdigit, cell)):
        advice = "If it stands for a blank, clear the cell or list it in input.blanks."
        return cell, f"Not a number. {advice if takes_blanks else 'Write the number, or remove the row.'}"
    return str(cell), "Not a number."


def warn_of_netting(
    table: Table, name: str, mask: np.ndarray, terms: np.ndarray, warnings: list[str]
) -> None:
    """A negative term may be a return or a rebate, or a slip that the sum hides."""
    if mask.any():
        first = int(mask.argmax())
        message = (
            f"Netted {counted(int(mask.sum()), 'negative number')} into the {name}, first "
            f"{shown(float(terms[first]))} in {table.row_name(table.frame[ROW].iloc[first])}."
        )
        warnings.append(table.origin.warning(message))
