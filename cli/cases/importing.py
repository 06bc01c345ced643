"""`sectorplan import`: files of other formats, to tables."""

from pathlib import Path
from typing import Annotated

import typer

from ...schemas.problems import counted
from ..terminal.input_messages import exit_on_problems


def orlib(
    file: Annotated[
        Path, typer.Argument(help="An OR-Library capacitated warehouse file, such as cap41.txt.")
    ],
    out: Annotated[Path, typer.Argument(help="The folder to write the tables in.")],
    capacity: Annotated[
        float | None, typer.Option(help="Every warehouse's capacity, in place of what the file says.")
    ] = None,
) -> None:
    """Turn an OR-Library capacitated warehouse file into tables."""
    from ...tables.formats.new_files import csv_files, write_new_files
    from ...tables.formats.orlib import read_orlib

    with exit_on_problems():
        tables = read_orlib(file, capacity)
        write_new_files(out, csv_files(tables))
    plants, customers = (
        counted(len(tables["production"]), "plant"),
        counted(len(tables["demand"]), "customer"),
    )
    print(f"Wrote {plants} and {customers} in {out}.")
