"""Write a case's whole model for another solver, with the table of its names beside it."""

from dataclasses import dataclass

from ..locations.paths import AnyPath
from ..schemas.case import Case
from ..schemas.problems import InputError, Problem
from ..solver.exporting.formats import MARK, WRITERS
from ..solver.exporting.named_program import named_program

NAMES_HEADER = b"name,role,kind"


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


def export_model(case: Case, file: AnyPath, strong: bool) -> Exported:
    require_exportable(file)
    program, names = named_program(case, strong), names_beside(file)
    model = WRITERS[file.suffix](program)
    table = program.name_table().to_csv(index=False, lineterminator="\n").encode()
    if names.exists():
        names.remove()  # A failure must not leave a new model with an old one's names.
    file.write(model)
    names.write(table)
    return Exported(str(file), str(names), len(program.cost), program.integers, len(program.limit))
