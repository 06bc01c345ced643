"""One `sectorplan run`, from the request to the exit code."""

import gc
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..schemas.problems import InputError
from .config import load_settings
from .problems import print_problems, print_warnings
from .progress import Progress, show_progress
from .signals import Interrupted, Signals
from .summary import print_json, print_summary

if TYPE_CHECKING:
    from ..pipeline.running import Run
    from ..schemas.settings import Settings

EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "no_plan": 4}

# Libraries read these as they are imported. What the user has set stays.
_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",  # The workers are the only parallelism.
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "DO_NOT_TRACK": "1",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",  # The command prints its own progress and errors.
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL": "WARNING",  # Or each task run logs that it finished.
}


@dataclass(frozen=True)
class Request:
    data: Path
    out: Path
    config: Path | None
    flags: dict[str, Any]
    with_prefect: bool
    as_json: bool


def run_session(request: Request) -> int:
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    signals = Signals()
    try:
        settings = load_settings(request.config, request.data, **request.flags)
        with show_progress(signals.stop) as progress:
            run = _run(request, settings, signals, progress)
    except InputError as error:
        print_warnings(error.warnings)
        print_problems(error.problems)
        return _end_with_no_run(request, 2, [problem.to_json() for problem in error.problems])
    except (Interrupted, Exception) as error:
        # A library may wrap Interrupted in an error of its own, so ask the signals.
        if signals.exit_code and not signals.deferred:
            print("Interrupted before planning began. Nothing is written.", file=sys.stderr)
            return _end_with_no_run(request, signals.exit_code)
        message = _describe_failure(error)
        print(message, file=sys.stderr)
        return _end_with_no_run(request, 1, [{"message": message}])

    if request.as_json:
        print_json(
            run.manifest.summary(), run.manifest.problems if run.outcome.status == "infeasible" else None
        )
    else:
        print_summary(run)
    return signals.exit_code or EXIT_CODES[run.outcome.status]


def _run(request: Request, settings: "Settings", signals: Signals, progress: Progress) -> "Run":
    with _without_collector():
        import pyarrow

        from ..pipeline.running import Monitor, load_kernels, plain_stages, run_to_folder
        from ..store.writing import prepare_parent
        from ..tables import read_case

    pyarrow.set_cpu_count(settings.threads)
    pyarrow.set_io_thread_count(settings.threads)
    monitor = Monitor(progress.note, progress.iteration, signals.stop)
    progress.doing("Reading the tables")
    with monitor.timing("read"):
        case = read_case(request.data, settings.input)
    for warning in case.warnings:
        progress.note(f"Warning: {warning}")
    prepare_parent(request.out)

    progress.doing("Starting")
    if not request.with_prefect:
        with _without_collector():
            load_kernels(monitor)
        signals.defer()
        progress.doing("Planning")
        with plain_stages(settings, monitor) as stages:
            return run_to_folder(case, settings, stages, monitor, request.out)

    with _without_collector():
        from ..flows.launching import prefect_api, run_flow
        from ..flows.planning import Handover

    shared = Handover(monitor, case)
    with prefect_api(shared):
        signals.defer()
        progress.doing("Planning")
        run = run_flow(shared, data=request.data, out=request.out, config=request.config, settings=settings)
        progress.doing("Waiting for Prefect to record the run")
    return run


@contextmanager
def _without_collector() -> Iterator[None]:
    """Imports make a million objects that live to the end. Sweeping them again and again is wasted time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _describe_failure(error: BaseException) -> str:
    from ..pipeline.audit import AuditError

    if isinstance(error, AuditError):
        return f"Error: {error}"
    if isinstance(error, OSError):
        return f"Error: {error.strerror or error}" + (f": {error.filename}" if error.filename else "")
    if isinstance(error, MemoryError):
        return "Error: the machine ran out of memory."
    traceback.print_exception(error)  # A bug of ours: whoever reports it needs the place.
    return f"Error: sectorplan failed with {type(error).__name__}: {error}"


def _end_with_no_run(request: Request, code: int, problems: list[dict[str, Any]] | None = None) -> int:
    if request.as_json:
        print_json({}, problems)
    return code
