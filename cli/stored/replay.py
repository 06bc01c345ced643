"""`sectorplan replay`."""

import json

import typer

from ..common import options
from ..terminal.text import printable

_NO_VERDICT = (
    "So the run may well be sound. Replay it with what it had, or check its plan with `sectorplan verify`."
)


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
    from ...schemas.problems import counted
    from ..common.quick_start import quick_imports
    from ..common.session import Session, run_session

    def work(session: Session) -> int:
        with quick_imports():
            from ...pipeline.loop.provenance import changes_since
            from ...pipeline.replaying import replay_run
            from ...store.stored import StoredRun

        run = StoredRun(run_dir)
        changes = list(changes_since(run.manifest))
        with session.planning(with_prefect=False):
            differences = replay_run(run, session.monitor, workers)
        matches = None if session.monitor.stop.is_set() else not differences
        if matches is None:
            differences = ["The replay was interrupted, so nothing is concluded."]
        elif differences and changes:
            differences += [*changes, _NO_VERDICT]
        if as_json:
            problems = [{"message": difference} for difference in differences]
            print(
                json.dumps(
                    run.manifest.summary()
                    | {
                        "run_dir": str(run.folder),
                        "matches": matches,
                        "problems": problems,
                        "changes": changes,
                    }
                )
            )
        elif matches:
            iterations = counted(run.manifest.iterations or 0, "iteration")
            print(f"The replay matches: {iterations}, with the same status, plan, cost and bound.")
            for change in changes:
                print(f"  {printable(change)}")
        else:
            print(
                *(["The replay does not match:"] if matches is False else []),
                *map(printable, differences),
                sep="\n  ",
            )
        return 0 if matches else 1

    raise typer.Exit(run_session(work, as_json))
