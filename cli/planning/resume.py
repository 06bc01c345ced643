"""`sectorplan resume`."""

from typing import Annotated

import typer

from ..common import options


def resume(
    run_dir: options.RunDir,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="More seconds for the loop.")] = None,
    max_iterations: options.MaxIterations = None,
    workers: options.Workers = None,
    dask: options.Dask = None,
    no_prefect: options.NoPrefect = False,
    as_json: options.AsJson = False,
) -> None:
    """Go on with a run from its last whole iteration.

    With no options, the run finishes what it was asked. It never ends worse than before, and its earlier
    result is kept. Exits as `run` does.
    """
    from ..common.quick_start import quick_imports
    from ..common.session import Session, run_session

    def work(session: Session) -> int:
        with quick_imports():
            from ...pipeline.resuming import resumption

        asked = {"time_limit": time_limit, "max_iterations": max_iterations, "workers": workers, "dask": dask}
        with resumption(run_dir, session.monitor, **asked) as order:
            if reason := order.nothing_to_do:
                session.monitor.note(reason)
                return session.show(order.as_it_stands())
            return session.carry_out(order, not no_prefect)

    raise typer.Exit(run_session(work, as_json))
