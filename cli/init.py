"""`sectorplan init`: a small working case to start from."""

import shlex
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .problems import exit_on_problems


class Form(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the case.")],
    form: Annotated[
        Form, typer.Option("--format", help="A CSV file for each table, or one workbook.")
    ] = Form.CSV,
) -> None:
    """Write a small synthetic case with a commented config, to copy and change."""
    from ..tables.starter import starter_files
    from ..tables.writing import write_new_files

    files = starter_files(as_workbook=form is Form.XLSX)
    with exit_on_problems():
        write_new_files(folder, files)
    data = folder / next(iter(files)) if form is Form.XLSX else folder
    print(f"Wrote {', '.join(files)} in {folder}.")
    print(f"Plan it with: sectorplan run {shlex.quote(str(data))}")
