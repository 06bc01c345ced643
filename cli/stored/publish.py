"""`sectorplan publish`."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from ..common import options
from ..terminal.input_messages import exit_on_problems
from ..terminal.text import print_columns, printable


def publish(
    run_dir: options.RunDir,
    url: Annotated[
        str,
        typer.Argument(metavar="URL", help="A database, such as sqlite:///plans.db or postgresql://host/db."),
    ],
    as_json: options.AsJson = False,
) -> None:
    """Write a finished run and its plan's tables to a database.

    All of it is written or none, and publishing it again changes nothing. Exits 1 if the database does not
    answer, and 2 if it refuses or the run cannot be used.
    """
    from ...store import publishing
    from ...store.stored import StoredRun

    with exit_on_problems(as_json):
        done = publishing.publish(StoredRun(run_dir), url)
    if as_json:
        print(json.dumps(asdict(done)))
    elif done.rows:
        print(printable(f"Published to {done.url} as the run {done.run}. Rows:"))
        print_columns([[printable(table), f"{rows:,}"] for table, rows in done.rows.items()], "<>", "  ")
    else:
        print(printable(f"The run {done.run} is already in {done.url}. Nothing is changed."))
