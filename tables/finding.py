"""Which file, sheet or DataFrame holds each table."""

from collections.abc import Collection
from pathlib import PurePath

from ..schemas.catalog import TABLES
from ..schemas.input_settings import InputSettings, TableSource
from ..schemas.problems import Problem, closest, listed
from ..schemas.table import Findings
from .headers import loose

TABLE_ENDINGS = (".csv", ".tsv", ".parquet", ".xlsx")
# Excel's "Unicode text" and its workbooks with macros. They count when a table has no other file.
SPARE_ENDINGS = (".txt", ".xlsm")
OTHER_ENDINGS = (".xls", ".xlsb", ".ods", ".json", ".gz", ".zip", ".pq", ".feather", ".numbers")
# Lists that planners keep beside a case. Their names happen to be near those of tables.
COMPANIONS = ("products", "sources", "plan")
LOOSE_NAMES = {loose(name): name for name in TABLES}


def find_tables(
    entries: Collection[str], kind: str, settings: InputSettings, mapped: set[str], findings: Findings
) -> dict[str, list[str]]:
    """The entries named after each table. `kind` is "file", "sheet" or "DataFrame".

    `mapped` are the tables that the config places. A name that is only nearly a table's is reported.
    """
    ignored = {name.casefold() for name in settings.ignore}
    stems = {
        entry: _stem(entry) if kind == "file" else entry
        for entry in entries
        if entry.casefold() not in ignored
    }
    placed = {name: _placed_entries(source, kind) for name, source in settings.tables.items()}
    found = {}
    for name in TABLES.keys() - mapped:
        # A file that the config gives to the lanes is not the freight table, even if it is called so.
        lent = {entry for other in placed.keys() - {name} for entry in placed[other]}
        named = [
            entry for entry, stem in stems.items() if is_name(stem, name) and entry.casefold() not in lent
        ]
        if kind == "file":
            named = _with_ending(named, (*TABLE_ENDINGS, "")) or _with_ending(named, SPARE_ENDINGS)
        if named:
            found[name] = named
    taken = {entry.casefold() for named in (*found.values(), *placed.values()) for entry in named}
    for entry, stem in stems.items():
        is_data = kind != "file" or _with_ending(
            [entry], (*TABLE_ENDINGS, *SPARE_ENDINGS, *OTHER_ENDINGS, "")
        )
        if entry.casefold() not in taken and is_data:
            _report_near_name(entry, stem, kind, mapped | found.keys(), findings)
    for name, named in sorted(found.items()):
        if len(named) > 1:
            message = f"More than one {kind} holds the {name} table: {listed(named)}."
            findings.problems.append(Problem(f"{message} Keep one, or list the rest in input.ignore."))
    return found


def _stem(file: str) -> str:
    return PurePath(file).stem


def is_name(stem: str, name: str) -> bool:
    return "(" not in stem and loose(stem) == loose(name)  # "lanes (1)" is a copy, not a unit


def _with_ending(files: list[str], endings: tuple[str, ...]) -> list[str]:
    return [file for file in files if PurePath(file).suffix.lower() in endings]


def _placed_entries(table: TableSource, kind: str) -> set[str]:
    names = (source.file if kind == "file" else source.sheet for source in (table, *table.add))
    return {name.casefold() for name in names if name}


def nearest_table(stem: str) -> str | None:
    """The table that this name may be a slip for, or a numbered copy of."""
    key = loose(stem).rstrip("0123456789")
    return None if key in COMPANIONS else LOOSE_NAMES.get(closest(key, LOOSE_NAMES, 0.8) or "")


def _report_near_name(entry: str, stem: str, kind: str, present: set[str], findings: Findings) -> None:
    name = nearest_table(stem)
    if name is None or name in present:
        # "Supply chain notes" is most likely no table, but "variants_v2" may be.
        inside = max((key for key in LOOSE_NAMES if key in loose(stem)), key=len, default="")
        if name := name or LOOSE_NAMES.get(inside):
            state = f"comes from another {kind}" if name in present else "is absent"
            findings.warnings.append(f"The {kind} {entry!r} is not read, and the {name} table {state}.")
        return
    proper = f"{name} with one of the endings {', '.join(TABLE_ENDINGS)}" if kind == "file" else name
    message = (
        f"The {kind} {entry!r} is not read, and there is no {name} table. Did you mean {name!r}? "
        f"Save it as {proper}, place it in input.tables.{name}, or list it in input.ignore."
    )
    findings.problems.append(
        Problem(message, entry if kind == "file" else None, entry if kind == "sheet" else None)
    )
