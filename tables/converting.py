"""A sheet's cells to a typed table: one row for each key, under our column names."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from ..schemas.problems import Problem
from ..schemas.table import HEADING, ROW, Findings, Table, first_few, shown
from .columns import Matched, column_warnings, require_columns
from .identifiers import read_names
from .matrix import Known, check_labels, find_shape, melt
from .numbers import NumberColumn, complaint, decimal_mark, is_standard, scan, settle
from .sheet import BadCell

# For each of our columns, the user's heading and cells: several of them when they are to be added up.
# The heading is None for the top and the body of a matrix, where each cell has its own.
Cells = dict[str, list[tuple[str | None, pd.Series]]]


def to_table(matched: Matched, known: Known, marks: set[str], findings: Findings) -> Table:
    """`marks` are the decimal marks seen so far in files with this one's delimiter. It adds its own."""
    sheet, spec, source = matched.sheet, matched.spec, matched.source
    shape = find_shape(matched, known) if matched.may_be_matrix else None
    body, positions, unread = sheet.cells, matched.positions, matched.others
    frame, cells, notes = pd.DataFrame(), Cells(), dict(sheet.notes)
    if shape:
        check_labels(matched, shape)
        require_columns(matched, (shape.across, spec.measure, *shape.side))
        positions = positions | {key: [position] for key, position in shape.side.items()}
        unread = {
            at: name
            for at, name in unread.items()
            if at not in shape.labels and at not in shape.side.values()
        }
        rows, frame[HEADING], values = melt(body, shape)
        body = body[sorted({position for found in positions.values() for position in found})].iloc[rows]
        cells = {shape.across: [(None, frame[HEADING])], str(spec.measure): [(None, values)]}
        notes["across"] = shape.across
        findings.warnings += [
            sheet.origin.warning(f"The column {name!r} holds text, and is ignored.")
            for name in unread.values()
            if name
        ]
    else:
        require_columns(matched)
    findings.warnings += column_warnings(matched, unread)
    frame[ROW] = body.index.to_numpy(dtype=np.int32)
    cells |= {name: [(matched.header[at], body[at]) for at in found] for name, found in positions.items()}

    headings = {
        name: " + ".join(matched.header[at] for at in found) or name for name, found in positions.items()
    }
    notes |= {"columns": headings, "ignored_columns": list(unread.values()), "scale": source.scale}
    table = Table(spec, frame, sheet.origin, headings, notes)
    for name in spec.names:
        if name in cells and name not in spec.numbers:
            findings.problems += _add_names(table, name, *cells[name][0])
    numbers = {name: cells[name] for name in spec.numbers if name in cells}
    findings.problems += _add_numbers(table, numbers, matched, marks, findings.warnings)
    if shape:  # cells that input.blanks has emptied
        table.frame = frame[frame[spec.measure].notna() | table.reported(str(spec.measure))]
    return table


def _problem(table: Table, row: int, heading: str | None, value: str, message: str) -> Problem:
    column = table.frame[HEADING].iloc[row] if heading is None else heading
    return table.origin.problem(message, table.frame[ROW].iloc[row], column, value)


def _add_names(table: Table, name: str, heading: str | None, cells: pd.Series) -> list[Problem]:
    bad = np.zeros(len(cells), dtype=bool)
    if cells.dtype == object:
        bad = np.array([isinstance(cell, BadCell) for cell in cells], dtype=bool)
    table.frame[name] = read_names(name, cells.mask(bad) if bad.any() else cells)
    table.mark_reported(name, bad)

    def describe(row: int) -> Problem:
        return _problem(table, row, heading, cells.iloc[row].text, cells.iloc[row].complaint)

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
                describe = partial(_number_fault, table, heading, column, mark, kind)
                yield from first_few(np.flatnonzero(mask), describe, kind)
            terms.append(values)
        yield from _blank_terms(table, name, [heading for heading, _ in parts], terms)
        with np.errstate(over="ignore", invalid="ignore"):
            table.frame[name] = sum(terms) * source.scale.get(name, 1.0)
    for name in sorted(source.scale.keys() - scans.keys()):
        yield matched.problem(f"{matched.setting('scale')} names this column, but it is missing.", name)


def _number_fault(
    table: Table, heading: str | None, column: NumberColumn, mark: str | None, kind: str, row: int
) -> Problem:
    return _problem(table, row, heading, *complaint(column, row, mark, kind))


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
