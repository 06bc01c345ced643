"""Plan from Python: DataFrames in, DataFrames out, no files and no Prefect."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..schemas.manifest import Carried
from ..schemas.outcome import Cause, Status, StopReason
from ..schemas.settings import Settings
from ..store.history import History
from ..tables import read_case
from ..tables.places import Location, Place
from .config import config_beside, read_settings
from .monitor import Monitor
from .running import audited_outcome, plain_stages, ready
from .warming import start_of, warm_files


@dataclass(frozen=True)
class Result:
    status: Status
    stop_reason: StopReason
    total_cost: float | None
    lower_bound: float | None
    gap: float | None
    iterations: int
    seconds: float
    causes: list[Cause]
    warnings: list[str]
    plan: dict[str, pd.DataFrame] = field(repr=False)  # the tables of a run's plan/; empty with no plan
    history: pd.DataFrame = field(repr=False)


def solve(
    data: Mapping[str, pd.DataFrame] | str | os.PathLike[str],
    settings: Settings | Mapping[str, Any] | str | os.PathLike[str] | None = None,
    **overrides: Any,
) -> Result:
    """Plan a case given as DataFrames by table name, or as the path of a folder or workbook.

    `settings` is a Settings, a mapping, or the path of a YAML file, and keywords such as `time_limit=10`
    beat it. Raises InputError, with every problem, if the tables or the settings are not valid.
    """
    config: Location | None = config_beside(data) if isinstance(data, str | os.PathLike) else None
    if isinstance(settings, Settings):
        overrides = settings.model_dump(exclude_unset=True) | overrides
    elif isinstance(settings, Mapping):
        overrides = {**settings, **overrides}
    elif settings is not None:
        config = settings
    chosen = read_settings(config, overrides)
    case = read_case(data, chosen.input)

    monitor, history = Monitor(note=logging.getLogger("sectorplan").warning), History()
    warm, files = warm_files(chosen.warm_start, Place("runs"), logging.getLogger("sectorplan").info)
    start = start_of(warm, Carried(), files.__getitem__)
    with plain_stages(chosen, monitor) as threads, ready(chosen, threads, monitor) as stages:
        outcome = audited_outcome(case, chosen, stages, monitor, history.add, start)
    return Result(
        status=outcome.status,
        stop_reason=outcome.stop_reason,
        total_cost=outcome.total_cost,
        lower_bound=outcome.lower_bound,
        gap=outcome.gap,
        iterations=outcome.iterations,
        seconds=outcome.seconds,
        causes=outcome.causes,
        warnings=case.warnings,
        plan={name: _with_plain_text(table) for name, table in outcome.plan.items()},
        history=history.frame(),
    )


def _with_plain_text(table: pd.DataFrame) -> pd.DataFrame:
    """The same dtypes as the run folder's files give."""
    return table.astype(dict.fromkeys(table.select_dtypes("category").columns, "str"))
