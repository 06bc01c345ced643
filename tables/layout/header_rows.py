"""Which row of a sheet is the header, and whether a row beside it belongs to it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import isnan

import pandas as pd

from ...schemas.catalog import TableSpec
from ...schemas.input_settings import Source
from ..cells.bad_cell import BadCell
from ..cells.identifiers import identifier
from ..cells.number_text import read_number
from ..cells.periods import is_calendar_name
from ..formats.sheet import Sheet, refuse
from .headings import letter_position, loose, name_counter, recognised_headings, wanted_headings

HEAD_ROWS = 50
FIGURE = re.compile(r"-?[\d ]+([.,]\d+)?")
# What a row of units has under a column of names.
NO_UNIT = re.compile(
    r"[-\u2013\u2014]|\(.*\)|\[.*\]|(units?|uom|name|id|code|text|year|month):?", re.IGNORECASE
)
Row = dict[int, str]


@dataclass
class Header:
    rows: list[int]
    headings: Row
    groups: Row = field(default_factory=dict)
    units: Row = field(default_factory=dict)


def find_header(sheet: Sheet, cells: pd.DataFrame, spec: TableSpec, source: Source) -> Header:
    """`cells` are the sheet's rows that are not empty."""
    number = source.header_row
    if number is None:
        number = _header_row(sheet, cells, spec, source)
        number = number if _is_header(sheet, _row(cells, number), number, spec, source) else 0
    if number == 0:
        return Header([], dict.fromkeys(cells.columns, ""))
    if number not in cells.index:
        refuse(sheet.origin, f"Row {number} is empty, but the config gives it as the header_row.")
    known = recognised_headings(spec, source)
    above, row, below = (_row(cells, number + step) for step in (-1, 0, 1))
    if below and _continues(row, below, known, spec) and not _bad_cell(cells, number + 1):
        header = _joined(row, below, known, [number, number + 1])
    else:
        header = _with_row_above(above, row, known, number)
    for number in header.rows:
        if bad := _bad_cell(cells, number):
            refuse(sheet.origin, bad.complaint, number, bad.text)
    return header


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


def is_figure(text: str) -> bool:
    reading = read_number(text)
    return not (isnan(reading.point) and isnan(reading.comma))


def _texts(row: Iterable[object]) -> list[str]:
    return [identifier(cell) or "" for cell in row]


def _row(cells: pd.DataFrame, number: int) -> Row:
    return dict(zip(cells.columns, _texts(cells.loc[number]), strict=True)) if number in cells.index else {}


def _bad_cell(cells: pd.DataFrame, number: int) -> BadCell | None:
    return next((cell for cell in cells.loc[number] if isinstance(cell, BadCell)), None)


def _header_row(sheet: Sheet, cells: pd.DataFrame, spec: TableSpec, source: Source) -> int:
    head, count_names = cells.head(HEAD_ROWS), name_counter(spec, source)
    rows = {int(number): _texts(row) for number, row in zip(head.index, head.to_numpy(), strict=True)}
    names = {number: count_names(row) for number, row in rows.items()}
    sizes = {number: sum(map(bool, row)) for number, row in rows.items()}
    # A title has one cell. So has the header of a matrix with one column, but not in the first place.
    widest = max(sizes.values())
    first_column = min(row.index(next(filter(None, row), "")) for row in rows.values())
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
            setting = source.setting("header_row")
            message = (
                f"This looks like data, but lies above the header in row {best}. Move it, or set {setting}."
            )
            refuse(sheet.origin, message, number)
    return best


def _is_header(sheet: Sheet, row: Row, number: int, spec: TableSpec, source: Source) -> bool:
    """Columns that are all picked by letter need no headings. A figure in one shows that they have none."""
    wanted = wanted_headings(spec, source)
    picked = [(name, letter_position(heading)) for name in source.columns for heading in wanted[name]]
    if not picked or source.across or name_counter(spec, source)(list(row.values())):
        return True
    cells = [(name, row[at]) for name, at in picked if at is not None and at in row]
    if len(cells) < len(picked) or (spec.body and spec.body not in source.named_columns):
        return True
    figures = [text for name, text in cells if name in spec.numbers and is_figure(text)]
    setting = f"Set {source.setting('header_row')} to"
    if any(map(is_calendar_name, figures)):
        refuse(
            sheet.origin, f"Is this the header? {setting} {number} if it is, or 0 if there is none.", number
        )
    if figures:
        sheet.warnings.append(sheet.origin.warning(f"Row {number} is read as data. {setting} 0 to confirm."))
    elif not any(name in spec.numbers for name, _ in cells):
        message = f"Row {number} is read as the header. {setting} {number} to confirm, or 0 if it is data."
        sheet.warnings.append(sheet.origin.warning(message))
    return not figures


def _groups(upper: Row, lower: Row) -> Row:
    """The upper heading of each column, where one that is followed by blanks stands over those too."""
    groups, heading = {}, ""
    for position, text in upper.items():
        groups[position] = heading = text or (heading if lower[position] else "")
    return groups


def _spanning(upper: Row, lower: Row) -> set[int]:
    """The columns that share their upper heading with a neighbour."""
    groups = _groups(upper, lower)
    pairs = [(at, at + 1) for at in groups if groups[at] and groups[at] == groups.get(at + 1)]
    return {at for pair in pairs if all(lower[at] for at in pair) for at in pair}


def _continues(upper: Row, lower: Row, known: dict[str, str], spec: TableSpec) -> bool:
    """Whether the lower row holds more headings, or units. A row of data would name its keys."""
    spanning = _spanning(upper, lower)
    ours = {
        at: known[loose(text)] for at, text in upper.items() if loose(text) in known and at not in spanning
    }
    numbers = [at for at, name in ours.items() if name in spec.numbers]
    if any(is_figure(lower[at]) for at in numbers):
        return False
    has_figures = any(is_figure(text) and not is_calendar_name(text) for text in lower.values())
    # The lower row may complete a heading. But Depot under Plant is the name of a plant.
    is_named = [
        at
        for at, text in lower.items()
        if text and (known.get(loose(text)) or known.get(loose(upper[at] + text))) not in (None, ours.get(at))
    ]
    keys = [at for at in ours if at not in numbers] or [next(at for at in upper if upper[at] or lower[at])]
    for at in keys:
        is_corner = spanning and not upper[at] and not has_figures
        if not (lower[at] in ("", upper[at]) or NO_UNIT.fullmatch(lower[at]) or at in is_named or is_corner):
            return False
    if spanning:
        return True
    body = numbers or [at for at in upper if at not in keys and spec.numbers]
    is_text = not any(is_figure(lower[at]) for at in body)
    return is_text and (any(lower[at] for at in body) or bool(is_named))


def _joined(upper: Row, lower: Row, known: dict[str, str], rows: list[int]) -> Header:
    header, spanning = Header(rows, {}, _groups(upper, lower)), _spanning(upper, lower)
    for at, below in lower.items():
        whole = f"{header.groups[at]} {below}".strip()
        options = [whole, below, *([] if at in spanning else [upper[at]])]
        usual = (below or upper[at]) if spanning else (upper[at] or below)
        heading = header.headings[at] = next((text for text in options if loose(text) in known), usual)
        if below and heading == upper[at] != below:
            header.units[at] = below
    return header


def _with_row_above(above: Row, row: Row, known: dict[str, str], number: int) -> Header:
    """The row above is most often a title. It counts where it completes a heading that is looked for."""
    if not above:
        return Header([number], row)
    header = Header([number], dict(row), _groups(above, row))
    present, is_title = set(map(loose, row.values())), sum(map(bool, above.values())) < 2
    for at, text in row.items():
        whole = f"{header.groups[at]} {text}".strip()
        if loose(whole) in known and loose(whole) not in present and (text or not is_title):
            header.headings[at], header.rows = whole, [number - 1, number]
    return header
