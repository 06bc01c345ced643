"""Write a case's whole model for another solver, with the table of its names beside it."""

from dataclasses import dataclass

import pandas as pd

from ..locations.paths import AnyPath
from ..schemas.case import Case
from ..schemas.problems import InputError, Problem
from ..solver.exporting.formats import MARK, WRITERS
from ..solver.exporting.named_program import named_program
from ..solver.exporting.steps import with_steps

NAMES_HEADER = b"name,role,kind"
# How a spreadsheet's formula begins. Apostrophes before it count too, so that the one we add can be told.
FORMULA = "'*[-=+@\uff0d\uff1d\uff0b\uff20]"
SIGNED_NUMBER = r"-[0-9]+(\.[0-9]+)?"


@dataclass(frozen=True)
class Exported:
    model: str
    names: str
    columns: int
    binaries: int
    rows: int


def names_beside(file: AnyPath) -> AnyPath:
    return file.parent / f"{file.name}.names.csv"


def require_exportable(file: AnyPath) -> None:
    """Only an earlier export is ever replaced."""
    if file.suffix not in WRITERS:
        raise InputError(
            [Problem("The file's name must end in .mps or .lp, which says its format.", str(file))]
        )
    starts = {file: (f"* {MARK}".encode(), f"\\ {MARK}".encode()), names_beside(file): (NAMES_HEADER,)}
    taken = [path for path, ours in starts.items() if path.exists() and not starts_with(path, ours)]
    if taken:
        text = "Is already there, and sectorplan export did not write it. Remove it, or choose another name."
        raise InputError(Problem(text, str(path)) for path in taken)


def starts_with(path: AnyPath, starts: tuple[bytes, ...]) -> bool:
    return path.is_file() and path.read().startswith(starts)


def without_formulas(cells: pd.Series) -> pd.Series:
    """An apostrophe makes a spreadsheet show a name such as =1+1, and not run it."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells
    names = cells.astype("str")
    return names.mask(names.str.match(FORMULA) & ~names.str.fullmatch(SIGNED_NUMBER), "'" + names)


def export_model(case: Case, file: AnyPath, strong: bool) -> Exported:
    require_exportable(file)
    program, names = with_steps(named_program(case, strong)), names_beside(file)
    model = WRITERS[file.suffix](program)
    table = program.name_table().apply(without_formulas).to_csv(index=False, lineterminator="\n").encode()
    if names.exists():
        names.remove()  # A failure must not leave a new model with an old one's names.
    file.write(model)
    names.write(table)
    return Exported(str(file), str(names), len(program.cost), program.binaries, len(program.limit))
