"""A sheet's cells to a typed table: one row for each key, under our column names."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...schemas.problems import InputError, Problem
from ...schemas.table import HEADING, ROW, Findings, Table, first_few, shown
from ..cells.bad_cell import BadCell
from ..cells.identifiers import read_names
from ..cells.numbers import NumberColumn, complaint, decimal_mark, is_standard, scan, settle, warn_of_netting
from ..formats.grid import ERROR_TEXT, error_cell
from ..formats.sheet import WORKBOOKS
from .column_warnings import warn_about_columns
from .columns import FIRST_CONSTANT, Matched, adopt_synonyms, require_columns
from .cut_numbers import spill_faults
from .headings import ROUTE_ENDS, find_column
from .matrix import Known, Shape, check_labels, find_shape, melt
from .merged_cells import merge_faults
from .picking import wanted_cells

# For each of our columns, the user's heading and cells: several of them when they are to be added up.
# The heading is None for the top and the body of a matrix, where each cell has its own.
Cells = dict[str, list[tuple[str | None, pd.Series]]]
# Where a row that is not there costs nothing, or has no limit.
FREE_IF_BLANK = ("variants", "running_costs", "resource_use", "capacities")


def to_table(matched: Matched, known: Known, marks: set[str], findings: Findings) -> Table:
    """`marks` are the decimal marks seen so far in files with this one's delimiter. It adds its own."""
    shape = _settle_columns(matched, known)
    spec, body = matched.spec, matched.sheet.cells
    unread = {at: name for at, name in matched.others.items() if not (shape and at in shape.labels)}
    matched.unread, matched.is_matrix = unread, bool(shape)
    warn_about_columns(matched, labels := shape.labels if shape else {})
    findings.problems += spill_faults(matched, unread)
    findings.problems += first_few(list(merge_faults(matched, labels)), lambda fault: fault, "merged cells")
    frame, cells = pd.DataFrame(), Cells()
    if shape:
        rows, columns, values = melt(body, shape, keep_blanks=spec.name in FREE_IF_BLANK)
        body = body[sorted(matched.used)].iloc[rows]
        for key, top in shape.tops.items():
            cells[key] = [(None, pd.Series(pd.Categorical([top[at] for at in shape.labels]).take(columns)))]
        frame[HEADING], cells[str(spec.body)] = cells[shape.across][0][1], [(None, values)]
    frame[ROW] = body.index.to_numpy(dtype=np.int32)
    cells |= {name: [(matched.title(at), body[at]) for at in ats] for name, ats in matched.positions.items()}

    table = _empty_table(matched, frame, shape, unread)
    for name in spec.names:
        if name in cells and name not in spec.numbers:
            findings.problems += _add_names(table, name, *cells[name][0])
    numbers = {name: cells[name] for name in spec.numbers if name in cells}
    findings.problems += _add_numbers(table, numbers, matched, marks, findings.warnings)
    if shape:
        is_filled = frame[spec.body].notna() | table.reported(str(spec.body))
        table.frame, table.blanks = (
            frame[is_filled],
            frame[~is_filled] if spec.name in FREE_IF_BLANK else None,
        )
    return table


def _settle_columns(matched: Matched, known: Known) -> Shape | None:
    """Complete `matched.positions`, and give the shape if it is a matrix."""
    shape = find_shape(matched, known) if matched.may_be_matrix else None
    waiting = [
        name
        for name in matched.source.where
        if name not in matched.positions and not find_column(name, matched.header)
    ]
    if shape is None:
        adopt_synonyms(matched, matched.others)
        require_columns(matched)
    else:
        check_labels(matched, shape)
        require_columns(matched, (*shape.tops, matched.spec.body, *shape.side))
        matched.positions |= {key: [position] for key, position in shape.side.items()}
        if (
            shape.across in ROUTE_ENDS.get(matched.spec.name, ())
            and "capacity" not in matched.source.named_columns
        ):
            matched.positions.pop("capacity", None)  # Beside all of a plant's routes, it is the plant's.
    for key in waiting:
        shape = _where_in_shape(matched, shape, key)
    return shape


def _where_in_shape(matched: Matched, shape: Shape | None, key: str) -> Shape | None:
    sheet, values = matched.sheet, matched.source.where[key]
    if shape and key in shape.tops:
        kept = wanted_cells(sheet, pd.Series([shape.tops[key][at] for at in shape.labels]), key, values)
        dropped = {at for at, is_kept in zip(shape.labels, kept, strict=True) if not is_kept}
        matched.elsewhere |= dropped
        return replace(shape, labels={at: label for at, label in shape.labels.items() if at not in dropped})
    if key not in matched.positions:
        raise InputError([matched.problem("`where` names this column, but it is missing.", key)])
    matched.keep_rows(wanted_cells(sheet, sheet.cells[matched.positions[key][0]], key, values))
    return shape


def _empty_table(matched: Matched, frame: pd.DataFrame, shape: Shape | None, unread: dict[int, str]) -> Table:
    """The table, with all that is known before its cells are read."""
    source, notes = matched.source, dict(matched.sheet.notes)
    headings = {
        name: " + ".join(matched.header[at] for at in found) or name
        for name, found in matched.positions.items()
        if found[0] < FIRST_CONSTANT
    }
    ignored = [*unread.values(), *notes.pop("ignored_columns", ())]
    notes |= {"columns": headings, "ignored_columns": ignored, "scale": source.scale}
    if shape:
        notes |= {"across": shape.across} | ({"above": next(iter(shape.above))} if shape.above else {})
    settings = source.model_dump(
        mode="json", include={"query", "constants", "prefix", "where", "repeats", "symmetric"}
    )
    notes |= {name: value for name, value in settings.items() if value}
    constants = {name: f"constants.{name}" for name in source.constants}
    return Table(matched.spec, frame, matched.sheet.origin, headings | constants, notes)


def _problem(table: Table, row: int, heading: str | None, value: str, message: str) -> Problem:
    column = table.frame[HEADING].iloc[row] if heading is None else heading
    return table.origin.problem(message, table.frame[ROW].iloc[row], column, value)


def _add_names(table: Table, name: str, heading: str | None, cells: pd.Series) -> list[Problem]:
    bad = np.zeros(len(cells), dtype=bool)
    if cells.dtype == object:
        bad = np.array([isinstance(cell, BadCell) for cell in cells], dtype=bool)
    names = read_names(name, cells.mask(bad) if bad.any() else cells)
    is_exported = table.notes["format"] in ("text", *WORKBOOKS)  # where an error may have become its text
    if is_exported and (errors := list(filter(ERROR_TEXT.fullmatch, names.categories))):
        bad, names = bad | names.isin(errors), names.remove_categories(errors)
    table.frame[name] = names
    table.mark_reported(name, bad)

    def describe(row: int) -> Problem:
        cell = cell if isinstance(cell := cells.iloc[row], BadCell) else error_cell(cell)
        return _problem(table, row, heading, cell.text, cell.complaint)

    return first_few(np.flatnonzero(bad), describe, "no usable value")


def _add_numbers(
    table: Table, cells: Cells, matched: Matched, marks: set[str], warnings: list[str]
) -> Iterator[Problem]:
    source = matched.source
    scans = {
        name: [(heading, scan(column, source)) for heading, column in parts] for name, parts in cells.items()
    }
    in_file = {mark for parts in scans.values() for _, column in parts for mark in column.marks}
    marks |= in_file
    for name, parts in scans.items():
        terms = []
        for heading, column in parts:
            mark = source.decimal or decimal_mark(column, in_file, marks, table.notes)
            is_inferred = mark and not (source.decimal or in_file or is_standard(column, table.notes))
            if is_inferred and column.ambiguous.any():
                first = column.ambiguous.argmax()
                reading = f"Read {column.cells[first]!r} as {shown(column.values[str(mark)][first])}."
                warnings.append(table.origin.warning(f"{reading} If that is wrong, set input.decimal."))
            values, faults = settle(column, mark)
            table.notes.setdefault("decimal", {})[heading or name] = mark
            for kind, mask in faults.items():
                table.mark_reported(name, mask)
                describe = partial(_number_fault, table, name, heading, column, mark, kind)
                yield from first_few(np.flatnonzero(mask), describe, kind)
            terms.append(values)
        yield from _blank_terms(table, name, [heading for heading, _ in parts], terms)
        with np.errstate(over="ignore", invalid="ignore"):
            table.frame[name] = sum(terms) * source.scale.get(name, 1.0)
        if len(terms) > 1 and table.spec[name].low == 0:
            least = np.min(terms, axis=0)
            warn_of_netting(table, name, least < 0, least, warnings)
    for name in sorted(source.scale.keys() - scans.keys() - matched.guests.keys()):
        yield matched.problem(f"{matched.setting('scale')} names this column, but it is missing.", name)


def _number_fault(
    table: Table, name: str, heading: str | None, column: NumberColumn, mark: str | None, kind: str, row: int
) -> Problem:
    takes_blanks = table.spec[name].may_be_blank or heading is None  # In a matrix, a blank is no row.
    return _problem(table, row, heading, *complaint(column, row, mark, kind, takes_blanks))


def _blank_terms(
    table: Table, name: str, headings: list[str | None], terms: list[np.ndarray]
) -> Iterator[Problem]:
    """A sum with some terms blank is a fault in those cells. With all of them blank, it is a blank."""
    blank = np.isnan(terms)
    partly = blank.any(axis=0) & ~blank.all(axis=0) & ~table.reported(name)
    message = f"This part of the {name} is blank. Write 0 if there is none."
    for heading, mask in zip(headings, blank & partly, strict=True):
        describe = partial(_problem, table, heading=heading, value="", message=message)
        yield from first_few(np.flatnonzero(mask), describe, "a blank part")
    table.mark_reported(name, partly)
