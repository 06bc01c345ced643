"""The steps from DATA to a Case. Faults are gathered along the way, and raised together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import pyarrow as pa

from ..schemas.case import Case
from ..schemas.catalog import TABLES, TableSpec
from ..schemas.cautions import cautions
from ..schemas.input_settings import CostPart, InputSettings, Source, TableSource
from ..schemas.models import table_faults
from ..schemas.names import names_in
from ..schemas.problems import InputError, Problem
from ..schemas.relations import missing_tables, relation_faults
from ..schemas.table import Findings, Table
from .assembly import build_case
from .columns import Matched, match_columns
from .converting import to_table
from .cost_parts import add_part, part_spec
from .finding import find_tables
from .layout import trim_to_table
from .loading import WORKBOOK_ENDINGS, Loader
from .periods import align_periods
from .places import Location
from .totals import drop_totals

NEED_ROWS = ("production", "demand", "periods")


@dataclass
class Read:
    """A table, or one part of its cost, with the settings that it was read by."""

    table: Table
    source: Source


def read_case(data: Location | Mapping[str, pd.DataFrame], settings: InputSettings | None = None) -> Case:
    """Read and check a folder of tables, a workbook, or DataFrames by table name.

    Raises `InputError` with every fault found.
    """
    settings, findings = settings or InputSettings(), Findings()
    loader = Loader(data, settings.limits)
    sources, present = _sources(loader, settings, findings)
    reads = _read_all(loader, sources, findings)
    pa.default_memory_pool().release_unused()  # the text of a large file is no longer needed
    drop_totals([(read.table, read.source.totals) for read in reads], findings)
    align_periods([(read.table, read.source.date_order) for read in reads], findings)
    tables = _checked_tables(reads, findings)
    findings.problems += relation_faults(tables, unreadable=present - tables.keys())
    if findings.problems:
        raise InputError(findings.problems, findings.warnings)

    findings.warnings += loader.unread_sheets([read.table.origin for read in reads])
    case = build_case({name: table.frame[table.columns] for name, table in tables.items()}, settings.limits)
    return replace(case, warnings=findings.warnings + cautions(tables, case), files=_files(loader, reads))


@contextmanager
def _gathering(findings: Findings) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        findings.problems += error.problems


def _sources(
    loader: Loader, settings: InputSettings, findings: Findings
) -> tuple[list[tuple[TableSpec, Source]], set[str]]:
    """What to read, and the tables that the data has, readable or not."""
    placed = {name for name, source in settings.tables.items() if loader.is_placed(source)}
    found = find_tables(loader.entries, loader.kind, settings, placed, findings)
    sources = []
    for name, spec in TABLES.items():
        source = settings.tables.get(name, TableSource())
        if name in placed or len(found.get(name, ())) == 1:
            main = source if name in placed else loader.place(source, found[name][0])
            sources.append((spec, settings.inherit(main)))
            for part in source.add:
                # A part that names no file lies in the table's own.
                own = {"file": main.file, "sheet": part.sheet or main.sheet}
                sources.append(
                    (part_spec(spec), settings.inherit(part if part.file else part.model_copy(update=own)))
                )
        elif name in settings.tables and name not in found and name not in ("production", "demand"):
            findings.problems.append(
                Problem(f"The config describes the {name} table, but the data has none.")
            )
    present = placed | found.keys()
    findings.problems += missing_tables(present)
    if not present and (
        books := [entry for entry in loader.entries if entry.lower().endswith(WORKBOOK_ENDINGS)]
    ):
        findings.problems.append(
            Problem("If the tables are sheets of this workbook, give its path, not the folder's.", books[0])
        )
    return sources, present


def _read_all(loader: Loader, sources: list[tuple[TableSpec, Source]], findings: Findings) -> list[Read]:
    """Long tables come first: the names in them show what runs across a matrix."""
    reads: dict[int, Read] = {}
    matrices: dict[int, Matched] = {}
    known: dict[str, set[str]] = defaultdict(set)
    marks: dict[str | None, set[str]] = defaultdict(set)

    def convert(number: int, matched: Matched) -> None:
        table = to_table(matched, known, marks[matched.sheet.notes.get("delimiter")], findings)
        reads[number] = Read(table, matched.source)
        for key in table.keys:
            known[key].update(names_in(table.frame, key))

    for number, (spec, source) in enumerate(sources):
        with _gathering(findings):
            sheet = trim_to_table(loader.load(spec, source), spec, source, findings)
            findings.warnings += sheet.warnings
            matched = match_columns(sheet, spec, source)
            if matched.may_be_matrix:
                matrices[number] = matched
            else:
                convert(number, matched)
    known["variant"] |= _shared_headings(list(matrices.values()))
    for number in sorted(matrices, key=lambda number: not matrices[number].source.across):
        with _gathering(findings):
            convert(number, matrices[number])
    return [reads[number] for number in sorted(reads)]


def _shared_headings(matrices: list[Matched]) -> set[str]:
    """Headings that both `production` and `variants` have across the top can only be variants."""
    tops = [
        set(matched.others.values())
        for matched in matrices
        if matched.spec.name in ("production", "variants")
    ]
    shared = set.intersection(*tops) - {""} if len(tops) > 1 else set()
    return shared if len(shared) > 1 else set()


def _checked_tables(reads: list[Read], findings: Findings) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for read in reads:
        table, name = read.table, read.table.spec.name
        if isinstance(read.source, CostPart):
            faults = table_faults(table)
            findings.problems += faults
            if name in tables and not faults:
                add_part(tables[name], table, read.source.missing, findings)
        elif table.frame.empty and name in NEED_ROWS:
            findings.problems.append(table.origin.problem(f"The {name} table has no rows."))
        else:
            tables[name] = table
            if table.frame.empty:
                findings.warnings.append(table.origin.warning(f"The {name} table has no rows."))
    findings.problems += [problem for table in tables.values() for problem in table_faults(table)]
    return tables


def _files(loader: Loader, reads: list[Read]) -> list[dict[str, Any]]:
    return [
        {
            **file,
            "table": read.table.spec.name,
            "sheet": read.table.origin.sheet,
            "rows": len(read.table.frame),
            **read.table.notes,
        }
        for read in reads
        for file in loader.fingerprints(read.table.origin)
    ]
