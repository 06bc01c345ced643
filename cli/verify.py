"""`sectorplan verify`."""

from pathlib import Path
from typing import Annotated

import typer


def verify(run_dir: Annotated[Path, typer.Argument(metavar="RUN_DIR", help="A run's folder.")]) -> None:
    """Check that a run is intact and its plan is true.

    Compares every file with its hash, checks the plan against the stored inputs, and costs it again.
    Exits 0 if all is well and 1 if not.
    """
    from ..pipeline.verifying import verify_run
    from .text import printable

    if faults := verify_run(run_dir):
        print(f"{run_dir} is not sound:")
        for fault in faults:
            print(f"  {printable(fault)}")
        raise typer.Exit(1)
    print(f"{run_dir} is sound: every hash matches, and any plan keeps the rules and costs what it says.")
