"""A driver's values, to cells that read as the same table would from a file."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import pandas as pd

from ..formats.sheet import Sheet
from ..layout.headings import find_column

DTYPES = {"string": "str", "floating": "float64"}  # Whole numbers may be names, too long for a float.
PADDED = re.compile(r"-?\d+\.\d*[1-9]0+")
TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "on", "1"), True)
TRUTHS |= dict.fromkeys(("false", "f", "no", "n", "off", "0"), False)
BITS = {True: True, False: False, b"\1": True, b"\0": False}  # 1 and 0 are equal to the first two


class PaddedNumber(Decimal):
    """1.5 in a column of two decimal places. As a name it is 1.5, unless the case also has the text 1.50."""

    __slots__ = ("texts",)
    texts: set[str]

    def __str__(self) -> str:
        padded = format(self, "f")
        return padded if padded in self.texts else padded.rstrip("0")


class Cells:
    """For one reading of a case. Names are taken from the cells only when all its tables are loaded."""

    def __init__(self) -> None:
        self._padded_texts: set[str] = set()

    def column(self, values: Sequence[Any], single_precision: bool) -> pd.Series:
        column = pd.Series(values, dtype=object)
        missing = column.isna()
        # NaN is no blank in a database. As text it is a fault in a number, as it is in CSV.
        is_nan = [values[row] is not None for row in column.index[missing]]
        kind = pd.api.types.infer_dtype(column[~missing])
        if kind == "decimal":
            column = pd.Series([self._number(value) for value in values], dtype=object)
        elif single_precision:
            column = column.astype("float32").astype("str").astype("float64")  # 0.1, not 0.10000000149
        if not any(is_nan):
            return column.astype(DTYPES.get(kind, object))
        column = column.astype(object)
        column[column.index[missing][is_nan]] = "NaN"
        return column

    def note_texts(self, sheet: Sheet, settings: Iterable[str]) -> None:
        columns = (column for _, column in sheet.cells.items())
        texts = (
            column.dropna().unique() for column in columns if pd.api.types.infer_dtype(column) == "string"
        )
        for group in (settings, (sheet.header or {}).values(), *texts):
            self._padded_texts.update(filter(PADDED.fullmatch, map(str.strip, group)))

    def _number(self, value: Decimal | None) -> Decimal | None:
        if value is None or not PADDED.fullmatch(str(value)):
            return value
        number = PaddedNumber(value)
        number.texts = self._padded_texts
        return number


def spell_truths(sheet: Sheet, heading: str, wanted: tuple[str, ...]) -> None:
    """Write a column of truth values as `where` does. SQLite and MySQL keep them as 1 and 0."""
    spelling = {TRUTHS.get(text.lower()): text for text in wanted}
    for position in find_column(heading, sheet.header or {}) if None not in spelling else ():
        cells = sheet.cells[position]
        if all(isinstance(cell, int | bytes) and cell in BITS for cell in cells.dropna()):
            sheet.cells[position] = cells.map(
                lambda cell: spelling.get(BITS[cell], cell), na_action="ignore"
            ).astype(object)
