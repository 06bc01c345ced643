"""`sectorplan replay`."""

import json

import typer

from . import options
from .text import printable


def replay(
    run_dir: options.RunDir,
    workers: options.Workers = None,
    no_prefect: options.NeverPrefect = False,
    as_json: options.AsJson = False,
) -> None:
    """Repeat a run from its folder alone, and say whether it matches.

    It takes about as long as the run did, and writes nothing. Exits 0 if it matches, 1 if not, and 2 if the
    folder is no intact, finished run.
    """
    from ..schemas.problems import counted
    from .session import Session, run_session
    from .starting import quick_imports

    def work(session: Session) -> int:
        with quick_imports():
            from ..pipeline.replaying import replay_run
            from ..store.stored import StoredRun
            from ..store.writing import versions

        run = StoredRun(run_dir)
        with session.planning(with_prefect=False):
            differences = replay_run(run, session.monitor, workers)
        matches = None if session.monitor.stop.is_set() else not differences
        if matches is None:
            differences = ["The replay was interrupted, so nothing is concluded."]
        elif differences:
            then, now = run.manifest.versions, versions()
            differences += [
                f"The run had {name} {then[name]}, and this is {now[name]}."
                for name in now
                if then.get(name, now[name]) != now[name]
            ]
        if as_json:
            problems = [{"message": difference} for difference in differences]
            print(
                json.dumps(
                    run.manifest.summary()
                    | {"run_dir": str(run.folder), "matches": matches, "problems": problems}
                )
            )
        elif matches:
            iterations = counted(run.manifest.iterations or 0, "iteration")
            print(f"The replay matches: {iterations}, with the same status, plan, cost and bound.")
        else:
            print(
                *(["The replay does not match:"] if matches is False else []),
                *map(printable, differences),
                sep="\n  ",
            )
        return 0 if matches else 1

    raise typer.Exit(run_session(work, as_json))
