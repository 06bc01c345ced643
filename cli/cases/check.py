"""`sectorplan check`: read and validate the tables, without planning."""

import json
from dataclasses import asdict
from typing import Any

import typer

from ...schemas.problems import InputError, Problem, counted, in_order
from ...schemas.unused import Unused, not_used
from ..common import options
from ..terminal.input_messages import print_problems, print_warnings
from ..terminal.text import print_wrapped

COUNTED_KINDS = ("plant", "customer", "product", "period")
NO_PLAN = "No plan can exist."
ROLES = {"add": "adding ", "for_each": "for each of "}


def check(data: options.Data, config: options.Config = None, as_json: options.AsJson = False) -> None:
    """Show how each table is read, and list every fault, without planning."""
    from ...audit.obstacles import obstacles
    from ...pipeline.opening import open_case
    from ..common.config import load_settings

    try:
        case = open_case(data, load_settings(config, data))
    except InputError as error:
        if as_json:
            _print_json(error.problems, error.warnings, error.files)
        else:
            _print_tables({}, error.files)
        print_warnings(error.warnings)
        print_problems(error.problems)
        raise typer.Exit(2) from None

    rows, no_plan = {name: len(frame) for name, frame in case.inputs.items()}, obstacles(case)
    if as_json:
        warnings = case.warnings + [f"{NO_PLAN} {reason}" for reason in no_plan]
        print_warnings(warnings)
        found = {"periods": case.names["period"], "not_used": list(map(asdict, case.unused))}
        _print_json([], warnings, case.files, tables=rows, no_plan=no_plan, **found)
        return
    _print_tables(rows, case.files, case.unused)
    if periods := in_order(case.names["period"]):
        print_wrapped(f"Periods, in order: {periods}")
    if others := [each for each in case.unused if each.kind != "column"]:
        print_wrapped(not_used(others))
    print(end="", flush=True)
    print_warnings(case.warnings)
    sizes = [counted(len(case.lanes[kind].cat.categories), kind) for kind in COUNTED_KINDS]
    verdict = "The tables are valid" if no_plan else "No problems"
    print(f"{verdict}: {', '.join(sizes)}, {counted(len(case.lanes), 'lane')}.")
    for reason in no_plan:
        print_wrapped(f"{NO_PLAN} {reason}")


def _print_json(
    problems: list[Problem], warnings: list[str], files: list[dict[str, Any]], **found: Any
) -> None:
    faults = [problem.to_json() for problem in problems]
    report = {"valid": not problems, "problems": faults, "warnings": warnings, "tables": {}}
    print(json.dumps(report | {"files_read": files, "periods": [], "not_used": [], "no_plan": []} | found))


def _print_tables(
    rows: dict[str, int], files: list[dict[str, Any]], unused: list[Unused] | None = None
) -> None:
    """Beside faults it is not known what is `unused`, and every column that a table passes over is shown."""
    from ...schemas.table import Origin

    for file in files if unused is not None else ():
        origin = str(Origin(file.get("folder", file["path"]), file["sheet"]))
        file["ignored_columns"] = [u.name for u in unused or () if (u.kind, u.within) == ("column", origin)]
    for name in dict.fromkeys(file["table"] for file in files):
        print(f"{name:<14}{counted(rows[name], 'row') if name in rows else ''}".rstrip(), flush=True)
        # The parts of a Parquet folder are read as one.
        for place, *details in dict.fromkeys(_lines(file) for file in files if file["table"] == name):
            print_wrapped(place, "  ")
            for detail in details:
                print_wrapped(detail, "    ")
    print(end="", flush=True)


def _lines(file: dict[str, Any]) -> tuple[str, ...]:
    place = [
        file.get("folder", file["path"]),
        file["sheet"] and f"sheet {file['sheet']!r}",
        file.get("range"),
    ]
    header = f", header in row {file['header_row']}" if "header_row" in file else ""
    used = [
        (ours if ours == theirs else f"{ours} = {theirs!r}")
        + (f" * {file['scale'][ours]:g}" if ours in file["scale"] else "")
        for ours, theirs in file["columns"].items()
    ]
    used += [f"{file[top]} across the top" for top in ("above", "across") if top in file]
    used += [f"{ours} always {value}" for ours, value in file.get("constants", {}).items()]
    rules = [f"where {name} is {' or '.join(values)}" for name, values in file.get("where", {}).items()]
    rules += [f"{prefix!r} before each {name}" for name, prefix in file.get("prefix", {}).items()]
    rules += [
        text for key, text in (("repeats", "repeats summed"), ("symmetric", "both ways")) if key in file
    ]
    lists = {"used": used, "ignored": [repr(name) for name in file["ignored_columns"] if name], "rows": rules}
    return (
        f"{ROLES.get(file.get('role', ''), 'from ')}{', '.join(filter(None, place))}: "
        f"{counted(file['rows'], 'row')}{header}",
        *(f"{label}: {', '.join(items)}" for label, items in lists.items() if items),
    )
