"""`sectorplan serve`."""

import os
import re
import sys
from typing import Annotated

import typer

from . import options
from .problems import exit_on_problems
from .text import printable


def serve(
    data: options.Data,
    cron: Annotated[
        str | None, typer.Option(metavar="TEXT", help="When to run: '0 2 * * *' is 02:00 daily.")
    ] = None,
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="The schedule's time zone.")] = "UTC",
    name: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The deployment's name.  [default: that of DATA]")
    ] = None,
    out: options.Out = "runs",
    config: options.Config = None,
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = None,
    max_iterations: options.MaxIterations = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    warm_start: options.WarmStart = None,
    dask: options.Dask = None,
) -> None:
    """Serve a Prefect deployment that plans DATA on a schedule.

    Each run reads the tables and the config afresh. Needs a running Prefect server, at PREFECT_API_URL.
    """
    from ..pipeline.warming import LATEST
    from ..store.writing import prepare_parent
    from ..tables.places import locate
    from .config import load_settings
    from .session import ENVIRONMENT

    for variable, value in ENVIRONMENT.items():
        os.environ.setdefault(variable, value)

    def absolute(location: str) -> str:
        """Prefect may start a run in another working folder."""
        return str(locate(location).absolute())

    def note(message: str) -> None:
        print(printable(message), file=sys.stderr, flush=True)

    with exit_on_problems():
        flags = {
            "method": method,
            "time_limit": time_limit,
            "gap": gap,
            "max_iterations": max_iterations,
            "seed": seed,
            "workers": workers,
            "dask": dask,
        }
        flags["warm_start"] = warm_start if warm_start in (None, LATEST) else absolute(str(warm_start))
        load_settings(config, data, **flags)
        place = locate(data).absolute()
        if not place.exists():
            note(f"Warning: {place} does not exist. Runs will fail until it does.")

        from ..flows.serving import schedule_of, serve_plan

        schedule = None if cron is None else schedule_of(cron, timezone)
        prepare_parent(locate(out))
        parameters = {
            "data": str(place),
            "out": absolute(out),
            "config": config and absolute(config),
            "settings": {key: flag for key, flag in flags.items() if flag is not None},
        }
        serve_plan(name or re.sub(r"[^\w-]+", "-", place.name) or "plan", schedule, parameters, note)
