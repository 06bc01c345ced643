"""`sectorplan diff`: what changed between two runs."""

import json
from typing import Annotated

import typer

from ..common import options


def diff(
    run_a: Annotated[str, typer.Argument(metavar="RUN_A", help="A run's folder: a path or a URL.")],
    run_b: Annotated[str, typer.Argument(metavar="RUN_B", help="The run to compare with it.")],
    as_json: options.AsJson = False,
) -> None:
    """Show what changed from one run to another.

    Compares the inputs, settings, selection, flows and cost.
    """
    from ..common.session import Session, run_session

    def work(session: Session) -> int:
        from ...store.comparing import compare_runs
        from ...store.stored import StoredRun

        found = compare_runs(StoredRun(run_a), StoredRun(run_b))
        session.display.close()
        if as_json:
            print(json.dumps(found))
        else:
            from .differences import print_differences

            print_differences(found)
        return 0

    raise typer.Exit(run_session(work, as_json))
