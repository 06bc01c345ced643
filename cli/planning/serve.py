"""`sectorplan serve`."""

import os
import re
import sys
from typing import Annotated

import typer

from ..common import options
from ..terminal.input_messages import exit_on_problems
from ..terminal.text import printable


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
    publish: options.Publish = None,
) -> None:
    """Serve a Prefect deployment that plans DATA on a schedule.

    Each run reads the tables and the config afresh. Needs a running Prefect server, at PREFECT_API_URL.
    """
    from ...locations.database import absolute, checked_url, is_database, require_driver
    from ...locations.paths import locate
    from ...pipeline.warm_start import LATEST
    from ...store.writing import prepare_parent
    from ..common.config import load_settings
    from ..common.session import ENVIRONMENT

    for variable, value in ENVIRONMENT.items():
        os.environ.setdefault(variable, value)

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
        # Prefect may start a run in another working folder.
        flags["publish"] = publish and checked_url(publish)
        flags["warm_start"] = warm_start if warm_start in (None, LATEST) else absolute(str(warm_start))
        settings = load_settings(config, data, **flags)
        if settings.publish:
            require_driver(settings.publish)
        if is_database(data):
            require_driver(data, writing=False)
        data = absolute(data)
        if not (is_database(data) or locate(data).exists()):
            note(f"Warning: {data} does not exist. Runs will fail until it does.")

        from ...flows.serving import schedule_of, serve_plan

        schedule = None if cron is None else schedule_of(cron, timezone)
        prepare_parent(locate(out))
        parameters = {
            "data": data,
            "out": absolute(out),
            "config": config and absolute(config),
            "settings": {key: flag for key, flag in flags.items() if flag is not None},
        }
        last_part = re.split(r"[/\\]", data.partition("?")[0])[-1]
        serve_plan(name or re.sub(r"[^\w-]+", "-", last_part) or "plan", schedule, parameters, note)
