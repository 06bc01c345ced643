"""One run, with or without Prefect: compile, loop, audit, write."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..schemas.case import Case
from ..schemas.manifest import Manifest
from ..schemas.outcome import Iteration, Outcome
from ..schemas.settings import Settings
from ..solver.compiling import compile_kernels
from ..store.writing import RunWriter
from .audit import AuditError, audit
from .loop import run_loop
from .stages import Job, PlainStages, Stages


@dataclass
class Monitor:
    """The caller's side of a run: it hears of progress, can set `stop`, and keeps the phases' times."""

    note: Callable[[str], None] = lambda message: None
    progress: Callable[[Iteration], None] = lambda iteration: None
    stop: threading.Event = field(default_factory=threading.Event)
    times: dict[str, float] = field(default_factory=dict)

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.times[phase] = self.times.get(phase, 0.0) + time.perf_counter() - start


@dataclass(frozen=True)
class Run:
    manifest: Manifest
    outcome: Outcome


def load_kernels(monitor: Monitor) -> None:
    notice = "Compiling the solver. This takes up to half a minute, once; later runs start at once."
    with monitor.timing("compile"):
        compile_kernels(lambda: monitor.note(notice))


@contextmanager
def plain_stages(settings: Settings, monitor: Monitor) -> Iterator[Stages]:
    with ThreadPoolExecutor(settings.threads) as pool, stopping_on_error(monitor):
        yield PlainStages(pool)


@contextmanager
def stopping_on_error(monitor: Monitor) -> Iterator[None]:
    """A pool waits for its jobs when it closes, so after an error or Ctrl-C they must be told to end."""
    try:
        yield
    except BaseException:
        monitor.stop.set()
        raise


def audited_outcome(
    case: Case, settings: Settings, stages: Stages, monitor: Monitor, record: Callable[[Iteration], None]
) -> Outcome:
    """No plan leaves here without passing the audit."""
    load_kernels(monitor)
    outcome = run_loop(case, settings, stages, record, monitor.stop)
    if (cost := outcome.total_cost) is not None:
        with monitor.timing("audit"):
            [faults] = stages("audit", [Job("audit the plan", lambda: audit(case, outcome.plan, cost))])
        if faults:
            raise AuditError(faults)
    return outcome


def run_to_folder(
    case: Case,
    settings: Settings,
    stages: Stages,
    monitor: Monitor,
    out: Path,
    flow_run_id: str | None = None,
) -> Run:
    with monitor.timing("write_inputs"):
        writer = RunWriter(out, case, settings, flow_run_id)

    def record(iteration: Iteration) -> None:
        writer.record(iteration)
        monitor.progress(iteration)

    try:
        outcome = audited_outcome(case, settings, stages, monitor, record)
        with monitor.timing("write_plan"):
            stages("write", [Job("write the plan", lambda: writer.write_tables("plan", outcome.plan))])
        return Run(writer.finish(outcome, monitor.times | outcome.phase_seconds), outcome)
    except BaseException as error:
        with suppress(OSError):  # On a full disk this write fails too, and the first error is the news.
            writer.fail(error)
        raise
