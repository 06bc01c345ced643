"""One run, with or without Prefect: compile, loop, audit, write."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from typing import Protocol

from ..audit.plan import AuditError, audit
from ..locations.database import absolute, require_driver
from ..locations.paths import Location, locate
from ..schemas.case import Case
from ..schemas.manifest import Manifest
from ..schemas.outcome import Iteration, Outcome, Start
from ..schemas.settings import Settings
from ..solver.entry import compile_kernels, path_of
from ..store.files import parquet_files
from ..store.stored import StoredRun
from ..store.writing import RunWriter
from .loop.iterating import run_loop
from .loop.stages import Job, PlainStages, Stages
from .measures import with_measures_table
from .monitor import Monitor
from .opening import require_method_for
from .provenance import other_processors, working_with
from .publishing import publish_run
from .twin_names import with_twin_names_first
from .warm_start import start_of, warm_files


@dataclass(frozen=True)
class Run:
    manifest: Manifest
    outcome: Outcome
    case: Case | None = None  # if it is at hand


class Order(Protocol):
    """A run to do: a new one, or a stored one to resume."""

    @property
    def settings(self) -> Settings: ...

    def carry_out(self, stages: Stages, monitor: Monitor, flow_run_id: str | None) -> Run: ...


@dataclass(frozen=True)
class NewRun:
    case: Case
    settings: Settings
    out: Location
    data: str | None = None  # where the case was read from
    scenario: str | None = None

    def __post_init__(self) -> None:
        require_method_for(self.case, self.settings)
        if self.settings.publish:
            require_driver(self.settings.publish)

    def carry_out(self, stages: Stages, monitor: Monitor, flow_run_id: str | None) -> Run:
        def create() -> RunWriter:
            out = locate(self.out)
            warm, files = warm_files(self.settings.warm_start, out, monitor.note)
            origin = {
                "data": self.data and absolute(self.data),
                "scenario": self.scenario,
                "warm_start": warm,
            }
            return RunWriter.create(
                out,
                self.case,
                files,
                **origin,
                **working_with(self.settings, flow_run_id, monitor.processors),
            )

        with ready(self.case, self.settings, stages, monitor) as stages:
            with monitor.timing("write_inputs"):
                [writer] = stages("write", [Job("write the inputs", create)])
            with closing(writer):
                return run_into(writer, self.case, self.settings, stages, monitor)


def run_plainly(order: Order, monitor: Monitor) -> Run:
    with plain_stages(order.settings, monitor) as stages:
        return order.carry_out(stages, monitor, None)


def pool_size(settings: Settings) -> int:
    """With Dask a thread only waits for its job, so there is one for every job that a stage may have."""
    return 256 if settings.dask else settings.threads


@contextmanager
def plain_stages(settings: Settings, monitor: Monitor) -> Iterator[Stages]:
    with ThreadPoolExecutor(pool_size(settings)) as pool, monitor.stopping_on_error():
        yield PlainStages(pool)


def load_kernels(case: Case, monitor: Monitor) -> None:
    notice = "Compiling the solver. This takes up to half a minute, once; later runs start at once."
    with monitor.timing("compile"):
        compile_kernels(path_of(case), lambda: monitor.note(notice))


@contextmanager
def ready(case: Case, settings: Settings, stages: Stages, monitor: Monitor) -> Iterator[Stages]:
    """The stages, with the kernels loaded, and sending jobs to the cluster if the settings name one."""
    load_kernels(case, monitor)
    with ExitStack() as stack:
        if settings.dask:
            from .cluster.client import cluster_stages

            with monitor.timing("connect"):
                stages = stack.enter_context(cluster_stages(path_of(case), settings, stages, monitor))
        yield stages


def audited_outcome(
    case: Case,
    settings: Settings,
    stages: Stages,
    monitor: Monitor,
    record: Callable[[Iteration], None],
    start: Start,
) -> Outcome:
    """No plan leaves here without passing the audit."""
    outcome = run_loop(case, settings, stages, record, monitor.stop, start)
    if (cost := outcome.total_cost) is not None:
        with monitor.timing("audit"):
            [faults] = stages("audit", [Job("audit the plan", lambda: audit(case, outcome.plan, cost))])
        if faults:
            raise AuditError(faults)
    return with_twin_names_first(case, with_measures_table(case, outcome))


def run_into(
    writer: RunWriter,
    case: Case,
    settings: Settings,
    stages: Stages,
    monitor: Monitor,
    checkpoint: bytes | None = None,
) -> Run:
    def record(iteration: Iteration) -> None:
        writer.record(iteration)
        monitor.progress(iteration)

    try:
        begun = writer.manifest
        start = start_of(begun.warm_start, begun.carried, StoredRun(writer.folder, begun).read)
        start = replace(start, checkpoint=checkpoint, seconds=begun.resumed_at)
        outcome = audited_outcome(case, settings, stages, monitor, record, start)
        if settings.report.against_average and case.has_futures and outcome.plan:
            from .studies.average_future import with_average_plan  # It plans by way of this module.

            outcome = with_average_plan(case, outcome, settings, monitor)
        stages("write", [Job("write the plan", lambda: _write_result(writer, case, outcome, monitor))])
    except BaseException as error:
        writer.fail(error)
        error.add_note(f"The run so far is kept. To go on: sectorplan resume {writer.folder}")
        raise
    if settings.publish and outcome.stop_reason != "interrupted":
        publish_run(writer.manifest, settings.publish, stages, monitor)
    return Run(writer.manifest, outcome, case)


def _write_result(writer: RunWriter, case: Case, outcome: Outcome, monitor: Monitor) -> None:
    with monitor.timing("write_plan"):
        writer.write(parquet_files("plan", outcome.plan) | parquet_files("evidence", outcome.evidence))
    ending = writer.ending(outcome)
    with monitor.timing("report"):
        try:
            from ..report.files import report_files

            files = report_files(StoredRun(writer.folder, writer.draft(**ending), case))
        except Exception as error:  # The plan matters more than its presentation.
            files, ending["error"] = {}, f"The report could not be made: {type(error).__name__}: {error}"
            monitor.note(f"Warning: {ending['error']}")
        writer.write(files)
    others = other_processors(monitor.processors)
    writer.finish(**ending, times=monitor.times | outcome.phase_seconds, other_processors=others)
    monitor.times.clear()  # The monitor may serve another run.
