"""`sectorplan check`: read and validate the tables, without planning."""

import json
from typing import Any

import typer

from ...schemas.problems import InputError, Problem, counted
from ..common import options
from ..terminal.input_messages import print_problems, print_warnings
from ..terminal.text import print_wrapped

COUNTED_KINDS = ("plant", "customer", "product", "period")
ROLES = {"add": "adding ", "for_each": "for each of "}


def check(data: options.Data, config: options.Config = None, as_json: options.AsJson = False) -> None:
    """Show how each table is read, and list every fault, without planning."""
    from ...pipeline.opening import open_case
    from ..common.config import load_settings

    try:
        case = open_case(data, load_settings(config, data))
    except InputError as error:
        if as_json:
            _print_json(error.problems, error.warnings, {}, error.files)
        else:
            _print_tables({}, error.files)
        print_warnings(error.warnings)
        print_problems(error.problems)
        raise typer.Exit(2) from None

    rows = {name: len(frame) for name, frame in case.inputs.items()}
    if as_json:
        print_warnings(case.warnings)
        _print_json([], case.warnings, rows, case.files)
        return
    _print_tables(rows, case.files)
    print_warnings(case.warnings)
    sizes = [counted(len(case.lanes[kind].cat.categories), kind) for kind in COUNTED_KINDS]
    print(f"No problems: {', '.join(sizes)}, {counted(len(case.lanes), 'lane')}.")


def _print_json(
    problems: list[Problem], warnings: list[str], rows: dict[str, int], files: list[dict[str, Any]]
) -> None:
    faults = [problem.to_json() for problem in problems]
    report = {"valid": not problems, "problems": faults, "warnings": warnings, "tables": rows}
    print(json.dumps(report | {"files_read": files}))


def _print_tables(rows: dict[str, int], files: list[dict[str, Any]]) -> None:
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
