"""`sectorplan check`: read and validate the tables, without planning."""

import json

import typer

from ..schemas.problems import InputError, Problem, counted
from . import options
from .problems import print_problems, print_warnings

COUNTED_KINDS = ("plant", "customer", "product", "period")


def check(data: options.Data, config: options.Config = None, as_json: options.AsJson = False) -> None:
    """List every fault in the tables, without planning."""
    from ..tables import read_case
    from .config import load_settings

    try:
        case = read_case(data, load_settings(config, data).input)
    except InputError as error:
        print_warnings(error.warnings)
        print_problems(error.problems)
        if as_json:
            _print_json(error.problems, error.warnings, {})
        raise typer.Exit(2) from None

    print_warnings(case.warnings)
    rows = {name: len(frame) for name, frame in case.inputs.items()}
    if as_json:
        _print_json([], case.warnings, rows)
        return
    for name, count in rows.items():
        print(f"{name:<14}{counted(count, 'row')}")
    sizes = [counted(len(case.lanes[kind].cat.categories), kind) for kind in COUNTED_KINDS]
    print(f"No problems: {', '.join(sizes)}, {counted(len(case.lanes), 'lane')}.")


def _print_json(problems: list[Problem], warnings: list[str], rows: dict[str, int]) -> None:
    faults = [problem.to_json() for problem in problems]
    print(json.dumps({"valid": not problems, "problems": faults, "warnings": warnings, "tables": rows}))
