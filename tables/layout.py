"""Where the table lies in a sheet: its header, and the rows that are data."""

import re
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from ..schemas.catalog import TableSpec
from ..schemas.input_settings import Source
from ..schemas.problems import counted
from ..schemas.table import Findings, first_few
from .headers import find_heading, loose, name_counter
from .identifiers import identifier
from .sheet import BadCell, Sheet, refuse

HEAD_ROWS = 50
FOOTNOTE = re.compile(r"[#*].*|.*:\s.*|(\S+\s+){3,}.*", re.DOTALL)
FIGURE = re.compile(r"-?[\d ]+([.,]\d+)?")
SAVED_INDEX = re.compile(r"Unnamed: \d+|__index_level_\d+__")


def trim_to_table(sheet: Sheet, spec: TableSpec, source: Source, findings: Findings) -> Sheet:
    """The sheet with its header split off, and without titles, footnotes, and empty rows and columns."""
    filled = sheet.cells.notna().to_numpy(dtype=bool).any(axis=1)
    cells = sheet.cells if filled.all() else sheet.cells[filled]
    header, notes = sheet.header, dict(sheet.notes)
    if header is None:
        if cells.empty:
            refuse(sheet.origin, "There is no table here: every cell is empty.")
        row = notes["header_row"] = source.header_row or _header_row(sheet, cells, spec, source)
        if row not in cells.index:
            refuse(sheet.origin, f"Row {row} is empty, but the config gives it as the header_row.")
        headings = cells.loc[row].tolist()
        if bad := next((cell for cell in headings if isinstance(cell, BadCell)), None):
            refuse(sheet.origin, bad.complaint, row, bad.text)
        header = dict(enumerate(_texts(headings)))
        cells = cells.loc[row + 1 :]
        if footnotes := _footnotes(cells, header):
            notes["footnote_rows"] = footnotes
            cells = cells.drop(footnotes)
            message = f"Left out the notes below the table, from row {footnotes[0]}."
            findings.warnings.append(sheet.origin.warning(message))
        if sheet.widths is not None:
            cells = _check_widths(sheet, cells, int(sheet.widths[row]), findings)

    ignored = {position for name in source.ignore_columns for position in find_heading(name, header)}
    header = {
        position: "" if SAVED_INDEX.fullmatch(heading) else heading
        for position, heading in header.items()
        if position not in ignored and (heading or (position in cells and cells[position].notna().any()))
    }
    return replace(sheet, cells=cells[list(header)], header=header, notes=notes)


def likely_tables(sheets: list[Sheet], spec: TableSpec, source: Source) -> list[Sheet]:
    """The sheets with this table's header, or else those that hold figures beside names, as a matrix does."""
    count_names = name_counter(spec, source)
    heads = [
        (sheet, [_texts(row) for row in sheet.cells.dropna(how="all").head(HEAD_ROWS).to_numpy()])
        for sheet in sheets
    ]
    headed = [sheet for sheet, rows in heads if any(count_names(row) >= len(spec.required) for row in rows)]
    return headed or [
        sheet for sheet, rows in heads if any(FIGURE.fullmatch(cell) for row in rows for cell in row[1:])
    ]


def _texts(row: Iterable[object]) -> list[str]:
    return [identifier(cell) or "" for cell in row]


def _header_row(sheet: Sheet, cells: pd.DataFrame, spec: TableSpec, source: Source) -> int:
    head, count_names = cells.head(HEAD_ROWS), name_counter(spec, source)
    rows = {int(number): _texts(row) for number, row in zip(head.index, head.to_numpy(), strict=True)}
    names = {number: count_names(row) for number, row in rows.items()}
    sizes = {number: sum(map(bool, row)) for number, row in rows.items()}
    # A title has one cell. So has the header of a matrix with one column, but not in the first place.
    widest, first_column = (
        max(sizes.values()),
        min(row.index(next(filter(None, row), "")) for row in rows.values()),
    )
    candidates = [
        number
        for number, row in rows.items()
        if sizes[number] > 1 or (widest == 2 and not row[first_column]) or names[number] >= len(spec.required)
    ] or list(rows)
    best = max(candidates, key=lambda number: (names[number], sizes[number] if names[number] else 0))

    numbers = [
        position for position, heading in enumerate(rows[best]) if loose(heading) in map(loose, spec.numbers)
    ]
    for number, row in rows.items():
        is_data = number < best and sizes[number] >= sizes[best] and not row[first_column].endswith(":")
        if is_data and any(FIGURE.fullmatch(row[position]) for position in numbers):
            setting = f"input.tables.{spec.name}.header_row"
            message = (
                f"This looks like data, but lies above the header in row {best}. Move it, or set {setting}."
            )
            refuse(sheet.origin, message, number)
    return best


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
