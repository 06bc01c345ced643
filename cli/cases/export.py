"""`sectorplan export`."""

import json
import sys
from dataclasses import asdict
from typing import Annotated

import typer

from ...schemas.problems import counted
from ...schemas.unused import not_used
from ..common import options
from ..terminal.input_messages import exit_on_problems, print_warnings
from ..terminal.text import printable


def export(
    data: options.Data,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Ends in .mps or .lp: a path or a URL.")],
    config: options.Config = None,
    strong: Annotated[
        bool, typer.Option("--strong", help="Add a row for each lane: a larger model with a tighter bound.")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Write the whole model as one MIP, for another solver.

    FILE.names.csv says what each of its names stands for. Only an earlier export is replaced.
    """
    from ...locations.paths import locate
    from ...pipeline.exporting import export_model, require_exportable
    from ...tables import read_case
    from ..common.config import load_settings

    with exit_on_problems(as_json):
        require_exportable(locate(file))  # before a long read
        settings = load_settings(config, data)
        case = read_case(data, settings.input, settings.sourcing)
        print_warnings(case.warnings)
        if case.unused:
            print(printable(not_used(case.unused)), file=sys.stderr)
        done = export_model(case, locate(file), strong)
    if as_json:
        print(json.dumps(asdict(done)))
        return
    size = f"{counted(done.columns, 'column')} ({done.binaries:,} binary) and {counted(done.rows, 'row')}"
    print(printable(f"Wrote {size} in {done.model}."))
    print(printable(f"What their names stand for is in {done.names}."))
