"""A sheet cut down to its table: the header, and the rows that are data."""

import re
from dataclasses import replace

import pandas as pd

from ...schemas.catalog import TableSpec
from ...schemas.input_settings import Source
from ...schemas.problems import counted
from ...schemas.table import Findings, first_few
from ..formats.sheet import EmptyError, Sheet
from .header_rows import HEAD_ROWS, find_header
from .headings import find_column

FOOTNOTE = re.compile(r"[#*].*|.*:\s.*|(\S+\s+){3,}.*", re.DOTALL)
SAVED_INDEX = re.compile(r"Unnamed: \d+|__index_level_\d+__")


def trim_to_table(sheet: Sheet, spec: TableSpec, source: Source, findings: Findings) -> Sheet:
    """The sheet with its header split off, and without titles, footnotes, and empty rows and columns."""
    filled = sheet.cells.notna().to_numpy(dtype=bool).any(axis=1)
    if not (filled.all() or source.rows):
        sheet = replace(sheet, cells=sheet.cells[filled])
    if sheet.header is None:
        sheet = _split_header(sheet, spec, source, findings)
    cells, header, ignored = sheet.cells, sheet.header or {}, set()
    if not (header or source.rows):
        raise EmptyError([sheet.origin.problem("There is no table here: it has no columns.")])
    for name in source.ignore_columns:
        ignored.update(found := find_column(name, header))
        if not found:
            sheet.warnings.append(sheet.origin.warning(f"There is no column {name!r} to ignore."))
    notes = sheet.notes | {"ignored_columns": [header[at] for at in sorted(ignored)]}
    header = {
        position: "" if SAVED_INDEX.fullmatch(heading) else heading
        for position, heading in header.items()
        if position not in ignored and (heading or (position in cells and cells[position].notna().any()))
    }
    return replace(sheet, cells=cells[list(header)], header=header, notes=notes, ignored=ignored)


def _split_header(sheet: Sheet, spec: TableSpec, source: Source, findings: Findings) -> Sheet:
    cells, notes = sheet.cells, dict(sheet.notes)
    if cells.empty:
        raise EmptyError([sheet.origin.problem("There is no table here: every cell is empty.")])
    header = find_header(sheet, cells, spec, source)
    if header.rows:
        notes["header_row"], cells = header.rows[0], cells.loc[header.rows[-1] + 1 :]
    if len(header.rows) > 1:
        notes["units_row" if header.units else "second_header_row"] = header.rows[1]
    if footnotes := _footnotes(cells, header.headings):
        notes["footnote_rows"] = footnotes
        cells = cells.drop(footnotes)
        message = f"Left out the notes below the table, from row {footnotes[0]}."
        findings.warnings.append(sheet.origin.warning(message))
    if sheet.widths is not None and header.rows:
        cells = _check_widths(sheet, cells, int(sheet.widths[header.rows].max()), findings)
    return replace(
        sheet, cells=cells, header=header.headings, notes=notes, groups=header.groups, units=header.units
    )


def _footnotes(cells: pd.DataFrame, header: dict[int, str]) -> list[int]:
    """Lone sentences at the end that an empty row sets apart from the table, or that begin with #."""
    if sum(map(bool, header.values())) < 2:
        return []
    notes: dict[int, str] = {}
    for number in cells.index[: -HEAD_ROWS - 1 : -1]:
        texts = cells.loc[number].dropna()
        if len(texts) > 1 or not FOOTNOTE.fullmatch(str(texts.iloc[0])):
            break
        notes[number] = str(texts.iloc[0])
    apart = [
        number for number, text in notes.items() if number - 1 not in cells.index or text.startswith("#")
    ]
    return sorted(int(number) for number in notes if apart and number >= min(apart))


def _check_widths(sheet: Sheet, cells: pd.DataFrame, width: int, findings: Findings) -> pd.DataFrame:
    assert sheet.widths is not None
    if (sheet.widths.to_numpy() == width).all():
        return cells
    widths = sheet.widths.loc[cells.index]
    too_long = cells.iloc[:, width:].notna().any(axis=1)
    if widths.nunique() > 1:  # a delimiter at the end of every row is only a habit of the program
        too_long |= widths > max(width, widths.min())

    def describe(row: int) -> str:
        return (
            f"The row has too many cells: {widths[row]}, and the header has {width}. "
            f"Put quotation marks around any name or number that holds {sheet.notes['delimiter']!r}."
        )

    rows = cells.index[too_long]
    findings.problems += first_few(
        rows, lambda row: sheet.origin.problem(describe(row), row), "too many cells"
    )
    if len(short := widths.index[widths < width]):
        message = f"Fewer cells than the header in {counted(len(short), 'row')}, first in row {short[0]}."
        findings.warnings.append(sheet.origin.warning(f"{message} The last cells are read as blank."))
    return cells.loc[~too_long, : width - 1]
