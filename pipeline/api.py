"""Plan from Python: DataFrames in, DataFrames out, and no Prefect."""

import logging
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

import pandas as pd

from ..locations.paths import AnyPath, Location, locate
from ..schemas.case import Case
from ..schemas.manifest import Carried
from ..schemas.outcome import Iteration
from ..schemas.settings import Settings
from ..store.history import History
from ..store.writing import prepare_parent
from .config import config_beside, read_settings
from .dodged_minimums import with_plan_warnings
from .loop.monitor import Monitor
from .opening import open_case
from .progress_text import describe_iteration
from .publishing import PublishError
from .result import Result, result_of
from .running import NewRun, run_plainly
from .solving import audited_outcome, plain_stages, ready
from .warm_start import start_of, warm_files

Data = Mapping[str, pd.DataFrame] | str | os.PathLike[str]
GivenSettings = Settings | Mapping[str, Any] | str | os.PathLike[str] | None
_log = logging.getLogger("sectorplan")


def solve(
    data: Data,
    settings: GivenSettings = None,
    *,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
    **overrides: Any,
) -> Result:
    """Plan a case given as DataFrames by table name, or as a folder, a workbook or a database's URL.

    `settings` is a Settings, a mapping, or the path of a YAML file, and keywords such as `time_limit=10`
    beat it. With `out`, a run folder with its report is written under that path or URL. `progress` prints
    cost and bound as they move. Raises InputError, with every problem, if the input is not valid.
    """
    chosen = _settings(data, settings, overrides)
    case = open_case(data, chosen)
    with _printing_progress() if progress else nullcontext(lambda step: None) as show:
        monitor = Monitor(note=_log.warning, progress=show)
        if out is None:
            return _solve_in_memory(case, chosen, monitor)
        prepare_parent(locate(out))
        source = os.fspath(data) if isinstance(data, str | os.PathLike) else None
        run = run_plainly(NewRun(case, chosen, out, source), monitor)
    if failure := monitor.unpublished.get(str(run.manifest.run_dir)):
        raise PublishError(failure)
    return Result.open(str(run.manifest.run_dir))


def _settings(data: Data, settings: GivenSettings, overrides: dict[str, Any]) -> Settings:
    config: Location | None = config_beside(data) if isinstance(data, str | os.PathLike) else None
    if isinstance(settings, Settings):
        overrides = settings.model_dump(exclude_unset=True) | overrides
    elif isinstance(settings, Mapping):
        overrides = {**settings, **overrides}
    elif settings is not None:
        config = settings
    return read_settings(config, overrides)


def _solve_in_memory(case: Case, settings: Settings, monitor: Monitor) -> Result:
    history = History()

    def record(step: Iteration) -> None:
        history.add(step)
        monitor.progress(step)

    if settings.publish:
        _log.warning("Nothing is published, since only a run folder can be. Give `out` to write one.")
    warm, files = warm_files(settings.warm_start, AnyPath("runs"), _log.info)
    start = start_of(warm, Carried(), files.__getitem__)
    with plain_stages(settings, monitor) as threads, ready(case, settings, threads, monitor) as stages:
        outcome = audited_outcome(case, settings, stages, monitor, record, start)
    return result_of(outcome, with_plan_warnings(case.warnings, case, outcome.plan), history.frame())


@contextmanager
def _printing_progress() -> Iterator[Callable[[Iteration], None]]:
    """One line that is written over, in a notebook or a terminal, and otherwise a line each time."""
    live, width = "ipykernel" in sys.modules or sys.stdout.isatty(), 0

    def show(step: Iteration) -> None:
        nonlocal width
        line = describe_iteration(step)
        width = max(width, len(line))
        print(f"\r{line:{width}}" if live else line, end="" if live else "\n", flush=True)

    try:
        yield show
    finally:
        if live and width:
            print()
