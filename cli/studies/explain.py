"""`sectorplan explain`: a plant's variants side by side."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from ..common import options


def explain(
    run_dir: options.RunDir,
    plant: Annotated[str, typer.Argument(metavar="PLANT", help="The plant's name.")],
    time_limit: Annotated[
        float,
        typer.Option(
            metavar="S", min=0, help="Seconds to plan with each variant forced. 0: stored figures only."
        ),
    ] = 5,
    workers: options.Workers = None,
    as_json: options.AsJson = False,
) -> None:
    """Show what forcing each variant of a plant would cost.

    Says which figures are exact, and which are bounds or estimates. The run is not changed.
    """
    from ..common.quick_start import quick_imports
    from ..common.session import Session, run_session

    def work(session: Session) -> int:
        with quick_imports():
            from ...pipeline.studies.explaining import force_each, stored_explanation
            from ...schemas.settings import parse_settings
            from ...store.stored import StoredRun
            from .explanation import print_explanation

        settings = parse_settings({"time_limit": time_limit or 1, "gap": 1e-9, "workers": workers})
        run = StoredRun(run_dir)
        explanation = stored_explanation(run, plant)
        if time_limit:
            with session.planning(with_prefect=False):
                force_each(explanation, run, settings, session.monitor)
        session.display.close()
        if as_json:
            print(json.dumps(asdict(explanation)))
        else:
            print_explanation(explanation)
        return 0

    raise typer.Exit(run_session(work, as_json))
