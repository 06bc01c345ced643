"""Which file, sheet or DataFrame holds each table."""

from collections.abc import Collection
from pathlib import PurePath

from ..schemas.catalog import TABLES
from ..schemas.input_settings import InputSettings
from ..schemas.problems import Problem, closest, listed
from ..schemas.table import Findings
from .headers import loose

TABLE_ENDINGS = (".csv", ".tsv", ".parquet", ".xlsx")
# Excel's "Unicode text" and its workbooks with macros. They count when a table has no other file.
SPARE_ENDINGS = (".txt", ".xlsm")
OTHER_ENDINGS = (".xls", ".xlsb", ".ods", ".json", ".gz", ".zip", ".pq", ".feather", ".numbers")
# Lists that planners keep beside a case. Their names happen to be near those of tables.
COMPANIONS = ("products", "sources", "plan")


def find_tables(
    entries: Collection[str], kind: str, settings: InputSettings, mapped: set[str], findings: Findings
) -> dict[str, list[str]]:
    """The entries named after each table. `kind` is "file", "sheet" or "DataFrame".

    `mapped` are the tables that the config places. A name that is only nearly a table's is reported.
    """
    placed = {
        getattr(source, "file" if kind == "file" else "sheet")
        for table in settings.tables.values()
        for source in (table, *table.add)
    }
    passed_over = {name.casefold() for name in (*settings.ignore, *filter(None, placed))}
    stems = {
        entry: _stem(entry) if kind == "file" else entry
        for entry in entries
        if entry.casefold() not in passed_over
    }
    found = {}
    for name in TABLES.keys() - mapped:
        named = [entry for entry, stem in stems.items() if _is_name(stem, name)]
        if kind == "file":
            named = _with_ending(named, (*TABLE_ENDINGS, "")) or _with_ending(named, SPARE_ENDINGS)
        if named:
            found[name] = named
    taken = {entry for named in found.values() for entry in named}
    for entry, stem in stems.items():
        is_data = kind != "file" or _with_ending(
            [entry], (*TABLE_ENDINGS, *SPARE_ENDINGS, *OTHER_ENDINGS, "")
        )
        if entry not in taken and is_data and (name := _nearest_table(stem)):
            _report_near_name(entry, kind, name, name in found or name in mapped, findings)
    findings.problems += [
        Problem(
            f"More than one {kind} holds the {name} table: {listed(named)}. Keep one, or list the rest in input.ignore."
        )
        for name, named in sorted(found.items())
        if len(named) > 1
    ]
    return found


def _stem(file: str) -> str:
    return PurePath(file).stem


def _is_name(stem: str, name: str) -> bool:
    return "(" not in stem and loose(stem) == loose(name)  # "lanes (1)" is a copy, not a unit


def _with_ending(files: list[str], endings: tuple[str, ...]) -> list[str]:
    return [file for file in files if PurePath(file).suffix.lower() in endings]


def _nearest_table(stem: str) -> str | None:
    key = loose(stem)
    if key in COMPANIONS:
        return None
    names = {loose(name): name for name in TABLES}
    inside = max((name for name in names if name in key), key=len, default=None)
    return names.get(closest(key, names, 0.8) or inside or "")


def _report_near_name(entry: str, kind: str, name: str, is_present: bool, findings: Findings) -> None:
    if is_present:
        findings.warnings.append(
            f"The {kind} {entry!r} is not read: the {name} table comes from another {kind}."
        )
        return
    proper = f"{name} with one of the endings {', '.join(TABLE_ENDINGS)}" if kind == "file" else name
    message = (
        f"The {kind} {entry!r} is not read, and there is no {name} table. Did you mean {name!r}? "
        f"Save it as {proper}, place it in input.tables.{name}, or list it in input.ignore."
    )
    findings.problems.append(
        Problem(message, entry if kind == "file" else None, entry if kind == "sheet" else None)
    )
