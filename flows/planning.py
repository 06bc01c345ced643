"""The Prefect flows: validate, then the loop, with every job as a task run."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from prefect import flow, get_run_logger
from prefect.runtime import flow_run
from prefect.states import Cancelled
from prefect.task_runners import ThreadPoolTaskRunner

from ..pipeline.config import config_beside, read_settings
from ..pipeline.dodged_minimums import is_about_plan
from ..pipeline.loop.monitor import Monitor
from ..pipeline.loop.stages import Job, Stages
from ..pipeline.opening import open_case
from ..pipeline.progress_text import describe_iteration
from ..pipeline.publishing import PublishError
from ..pipeline.resuming import Resumption, resumption
from ..pipeline.running import NewRun, Order, Run, run_plainly
from ..pipeline.solving import pool_size
from ..schemas.unused import not_used
from ..tasks.stages import PrefectStages
from .artifacts import Pages, run_pages
from .cancelling import until_cancelled
from .outages import Errand, unattended
from .parameters import Overrides, PathOrUrl
from .passwords import discreet


class NoPlanError(Exception):
    """The case is infeasible, or the run stopped before it had a plan. The run folder is written."""


@dataclass
class Handover:
    """What a command and its flow run pass each other, being too large or too live for parameters."""

    monitor: Monitor
    order: Order | None = None
    errand: Errand | None = None
    run: Run | None = None
    pages: Pages = field(default_factory=dict)


_handover: ContextVar[Handover] = ContextVar("handover")


@discreet
@flow(name="sectorplan", persist_result=False, retries=0)
def plan(
    data: PathOrUrl,
    out: PathOrUrl = "runs",
    config: PathOrUrl | None = None,
    settings: Overrides | None = None,  # type: ignore[valid-type]
) -> dict[str, Any]:
    """Plan the tables in `data`, write a new run folder under `out`, and return its summary.

    Args:
        data: A folder of tables, or a workbook: a path or a URL.
        out: The parent of the run folders: a path or a URL.
        config: A YAML file of settings. Unless given, sectorplan.yaml beside the tables, if it is there.
        settings: Settings that beat the file.
    """

    def validate() -> Order:
        with shared.monitor.timing("read"):
            chosen = read_settings(config or config_beside(data), settings.given() if settings else {})  # type: ignore[attr-defined]
            case = open_case(data, chosen)
        for warning in case.warnings:
            get_run_logger().warning(warning)
        if case.unused:
            get_run_logger().info(not_used(case.unused))
        return NewRun(case, chosen, out, data)

    with _working() as shared:
        with _stages(1, shared.monitor) as stages:
            [order] = stages("validate", [Job("validate the tables", lambda: shared.order or validate())])
        run = _carry_out(order, shared)
    return _ending(run, shared.monitor)


@discreet
@flow(name="sectorplan-resume", persist_result=False, retries=0)
def resume(
    run_dir: PathOrUrl, time_limit: float | None = None, max_iterations: int | None = None
) -> dict[str, Any]:
    """Go on with a run from its last whole iteration, and return its summary.

    Args:
        run_dir: The run's folder: a path or a URL.
        time_limit: More seconds for the loop.
        max_iterations: The total number of iterations.
    """
    with _working() as shared, ExitStack() as held:
        limits = {"time_limit": time_limit, "max_iterations": max_iterations}
        order = shared.order or held.enter_context(resumption(run_dir, shared.monitor, **limits))
        run = _carry_out(order, shared)
    return _ending(run, shared.monitor)


def run_as_flow(order: NewRun | Resumption, monitor: Monitor) -> Run:
    """A flow run or subflow run for an order that is ready. It returns even with no plan, or no server."""
    errand = Errand(monitor)
    shared = Handover(monitor, order, errand)

    def call_flow() -> None:
        _handover.set(shared)
        with suppress(NoPlanError, PublishError):
            if isinstance(order, Resumption):
                resume(str(order.run.folder))
            else:
                named = plan.with_options(flow_run_name=_literal(order.scenario)) if order.scenario else plan
                asked: Any = order.settings.model_dump(
                    mode="json", exclude_unset=True, exclude={"input", "scenarios"}
                )
                named(order.data or "", str(order.out), settings=asked)

    errand.attend(call_flow)
    return shared.run or run_plainly(order, monitor)


def _literal(name: str) -> str:
    """Prefect takes a run's name as a format string."""
    return name.replace("{", "{{").replace("}", "}}")


@contextmanager
def _working() -> Iterator[Handover]:
    """Nothing within this needs the server. The artifacts are stored after it."""
    log = get_run_logger()
    shared = _handover.get(Handover(Monitor(log.info, lambda step: log.info(describe_iteration(step)))))
    with (shared.errand.working if shared.errand else unattended)(shared.pages):
        yield shared


@contextmanager
def _stages(threads: int, monitor: Monitor) -> Iterator[Stages]:
    with ThreadPoolTaskRunner[Any](max_workers=threads) as runner, monitor.stopping_on_error():
        yield PrefectStages(runner)


def _carry_out(order: Order, shared: Handover) -> Run:
    def work() -> Run:
        with _stages(pool_size(order.settings), shared.monitor) as stages:
            run = shared.run = order.carry_out(stages, shared.monitor, flow_run.id)
        get_run_logger().info("%s", run.manifest.summary())
        if not shared.order:  # A command prints them itself.
            for warning in filter(is_about_plan, run.manifest.warnings):
                get_run_logger().warning(warning)
        shared.pages.update(run_pages(run))
        return run

    return until_cancelled(work, shared.monitor)


def _ending(run: Run, monitor: Monitor) -> Any:
    if run.outcome.stop_reason == "interrupted":
        return Cancelled(message=f"Interrupted. To go on: sectorplan resume {run.manifest.run_dir}")
    if run.outcome.total_cost is None:
        causes = " ".join(cause.message for cause in run.outcome.causes)
        raise NoPlanError(
            f"{run.outcome.status}: {causes or run.outcome.stop_reason} ({run.manifest.run_dir})"
        )
    if failure := monitor.unpublished.get(str(run.manifest.run_dir)):
        raise PublishError(failure)
    return run.manifest.summary()
