"""`sectorplan run`."""

import typer

from ..common import options


def run(
    data: options.Data,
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
    no_prefect: options.NoPrefect = False,
    as_json: options.AsJson = False,
) -> None:
    """Plan a case and write a run folder.

    Exits 0 with a plan, 2 on bad input, 3 if no plan exists, 4 if none was found in time, and 130 or 143
    when interrupted.
    """
    from ...locations.paths import locate
    from ..common.config import load_settings
    from ..common.quick_start import quick_imports
    from ..common.session import Session, run_session

    def work(session: Session) -> int:
        locate(out)  # A URL that cannot be used is refused before the tables are read.
        limits = {"time_limit": time_limit, "gap": gap, "max_iterations": max_iterations}
        settings = load_settings(
            config,
            data,
            **limits,
            method=method,
            seed=seed,
            workers=workers,
            warm_start=warm_start,
            dask=dask,
            publish=publish,
        )
        case = session.read(data, settings)
        with quick_imports():
            from ...pipeline.running import NewRun
            from ...pipeline.warm_start import warm_files
            from ...store.writing import prepare_parent

        # Faults in these are found before a server is started.
        prepare_parent(locate(out))
        warm_files(settings.warm_start, locate(out), lambda message: None)
        return session.carry_out(NewRun(case, settings, out, data), not no_prefect)

    raise typer.Exit(run_session(work, as_json))
