"""`sectorplan run`: its arguments."""

from pathlib import Path
from typing import Annotated, Literal

import typer


def run(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A folder of tables, or a workbook.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The parent of the run folders.")] = Path("runs"),
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Settings in YAML.  [default: sectorplan.yaml beside the tables]"),
    ] = None,
    method: Annotated[
        Literal["certified", "classic"] | None, typer.Option(help="How to plan.  [default: certified]")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for the loop.  [default: 60]")
    ] = None,
    gap: Annotated[
        float | None, typer.Option(metavar="G", help="The relative gap to prove.  [default: 0.0001]")
    ] = None,
    max_iterations: Annotated[int | None, typer.Option(metavar="N", help="Stop after N iterations.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Seed of the search.  [default: 0]")] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads to work on.  [default: every core]")
    ] = None,
    no_prefect: Annotated[
        bool, typer.Option("--no-prefect", help="Run the same loop without Prefect.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")] = False,
) -> None:
    """Plan a case and write a run folder.

    Exits 0 with a plan, 2 on bad input, 3 if no plan exists, 4 if none was found in time, and 130 or 143
    when interrupted.
    """
    from .session import Request, run_session

    flags = {
        "method": method,
        "time_limit": time_limit,
        "gap": gap,
        "max_iterations": max_iterations,
        "seed": seed,
        "workers": workers,
    }
    raise typer.Exit(run_session(Request(data, out, config, flags, not no_prefect, as_json)))
