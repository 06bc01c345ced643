"""The case that a run's settings make of the data, if their method can plan it."""

from collections.abc import Mapping

import pandas as pd

from ..locations.paths import Location
from ..schemas.case import Case
from ..schemas.problems import InputError, Problem
from ..schemas.settings import Settings
from ..tables import read_case


def open_case(data: Location | Mapping[str, pd.DataFrame], settings: Settings) -> Case:
    case = read_case(data, settings.input, settings.sourcing)
    require_method_for(case, settings)
    return case


def require_method_for(case: Case, settings: Settings) -> None:
    if settings.method == "classic" and (beyond := case.network_tables):
        raise InputError(map(_beyond_classic, beyond), case.warnings)


def _beyond_classic(name: str) -> Problem:
    table, _, column = name.partition(".")
    what = f"the {column} column of the {table} table" if column else f"the {table} table"
    if column == "sourcing":
        what = f"single sourcing (the sourcing setting, or {what})"
    return Problem(
        f"The classic method cannot plan {what}. The certified method can: use --method certified."
    )
