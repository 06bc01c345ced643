"""The Prefect flows: validate, then the loop, with every job as a task run."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from prefect import flow, get_run_logger
from prefect.exceptions import CancelledRun
from prefect.runtime import flow_run
from prefect.states import Cancelled
from prefect.task_runners import ThreadPoolTaskRunner

from ..pipeline.config import config_beside, read_settings
from ..pipeline.monitor import Monitor
from ..pipeline.resuming import Resumption, resumption
from ..pipeline.running import NewRun, Order, Run, pool_size
from ..pipeline.stages import Job, Stages
from ..pipeline.wording import describe_iteration
from ..tables import read_case
from ..tables.places import without_secrets
from ..tasks.stages import PrefectStages
from .artifacts import publish
from .cancelling import until_cancelled
from .parameters import Overrides, PathOrUrl
from .server import ServerError


class NoPlanError(Exception):
    """The case is infeasible, or the run stopped before it had a plan. The run folder is written."""


@dataclass
class Handover:
    """What a caller and its flow run pass each other, being too large or too live for parameters."""

    monitor: Monitor
    order: Order | None = None
    accepted: bool = False
    run: Run | None = None


_handover: ContextVar[Handover] = ContextVar("handover")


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
    shared, log = _take_over(), get_run_logger()

    def validate() -> Order:
        with shared.monitor.timing("read"):
            chosen = read_settings(config or config_beside(data), settings.given() if settings else {})  # type: ignore[attr-defined]
            case = read_case(data, chosen.input)
        for warning in case.warnings:
            log.warning(warning)
        return NewRun(case, chosen, out, data)

    with _stages(1, shared.monitor) as stages:
        [order] = stages("validate", [Job("validate the tables", lambda: shared.order or validate())])
    return _carry_out(order, shared)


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
    shared = _take_over()
    if shared.order:
        return _carry_out(shared.order, shared)
    with resumption(run_dir, shared.monitor, time_limit=time_limit, max_iterations=max_iterations) as order:
        return _carry_out(order, shared)


def run_as_flow(order: NewRun | Resumption, monitor: Monitor) -> Run:
    """A flow run, or a subflow run, for an order that is ready. It returns even with no plan."""
    shared = Handover(monitor, order)
    token = _handover.set(shared)
    try:
        if isinstance(order, Resumption):
            resume(str(order.run.folder))
        else:
            named = plan.with_options(flow_run_name=_literal(order.scenario)) if order.scenario else plan
            asked: Any = order.settings.model_dump(
                mode="json", exclude_unset=True, exclude={"input", "scenarios"}
            )
            named(order.data or "", str(order.out), settings=asked)
    except (NoPlanError, CancelledRun):
        if shared.run is None:
            raise
    except Exception as error:
        cause = without_secrets(str(error))
        if not shared.accepted:
            raise ServerError(f"The Prefect server did not accept the flow run: {cause}") from error
        if shared.run is None:
            raise
        monitor.note(f"Warning: the run is written, but Prefect did not record its end: {cause}")
    finally:
        _handover.reset(token)
    assert shared.run
    return shared.run


def _literal(name: str) -> str:
    """Prefect takes a run's name as a format string."""
    return name.replace("{", "{{").replace("}", "}}")


def _take_over() -> Handover:
    log = get_run_logger()
    shared = _handover.get(Handover(Monitor(log.info, lambda step: log.info(describe_iteration(step)))))
    shared.accepted = True
    return shared


@contextmanager
def _stages(threads: int, monitor: Monitor) -> Iterator[Stages]:
    with ThreadPoolTaskRunner[Any](max_workers=threads) as runner, monitor.stopping_on_error():
        yield PrefectStages(runner)


def _carry_out(order: Order, shared: Handover) -> Any:
    monitor, log = shared.monitor, get_run_logger()

    def work() -> Run:
        with _stages(pool_size(order.settings), monitor) as stages:
            run = shared.run = order.carry_out(stages, monitor, flow_run.id)
        log.info("%s", run.manifest.summary())
        publish(run, monitor.note)
        return run

    run = until_cancelled(work, monitor)
    if run.outcome.stop_reason == "interrupted":
        return Cancelled(message=f"Interrupted. To go on: sectorplan resume {run.manifest.run_dir}")
    if run.outcome.total_cost is None:
        causes = " ".join(cause.message for cause in run.outcome.causes)
        raise NoPlanError(
            f"{run.outcome.status}: {causes or run.outcome.stop_reason} ({run.manifest.run_dir})"
        )
    return run.manifest.summary()
