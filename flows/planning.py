"""The Prefect flow: validate, then the loop, with every job as a task run."""

from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger
from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from ..pipeline.config import config_beside, read_settings
from ..pipeline.running import Monitor, Run, run_to_folder, stopping_on_error
from ..pipeline.stages import Job
from ..pipeline.wording import describe_iteration
from ..schemas.case import Case
from ..schemas.settings import Settings
from ..tables import read_case
from ..tasks.stages import PrefectStages


class NoPlanError(Exception):
    """The case is infeasible, or the run stopped before it had a plan. The run folder is written."""


@dataclass
class Handover:
    """What the command and its flow run pass each other, being too large or too live for parameters."""

    monitor: Monitor
    case: Case | None = None
    flow_run_id: str | None = None
    stages: PrefectStages | None = None
    run: Run | None = None


handover: ContextVar[Handover] = ContextVar("handover")


@flow(name="sectorplan", persist_result=False, retries=0)
def plan(
    data: Path, out: Path = Path("runs"), config: Path | None = None, settings: Settings | None = None
) -> dict[str, Any]:
    """Plan the tables in `data`, write a new run folder under `out`, and return its summary.

    Args:
        data: A folder of tables, or a workbook.
        out: The parent of the run folders.
        config: A YAML file of settings. Unless given, sectorplan.yaml beside the tables, if it is there.
        settings: Settings that beat the file.
    """
    log = get_run_logger()
    shared = handover.get(Handover(Monitor(log.info, lambda step: log.info(describe_iteration(step)))))
    shared.flow_run_id = flow_run.id
    overrides = settings.model_dump(exclude_unset=True) if settings else {}
    chosen = read_settings(config or config_beside(data), overrides)

    def validate() -> Case:
        with shared.monitor.timing("read"):
            return shared.case or read_case(data, chosen.input)

    with ThreadPoolTaskRunner[Any](max_workers=chosen.threads) as runner, stopping_on_error(shared.monitor):
        stages = shared.stages = PrefectStages(runner)
        [case] = stages("validate", [Job("validate the tables", validate)])
        for warning in case.warnings:
            log.warning(warning)
        run = shared.run = run_to_folder(case, chosen, stages, shared.monitor, out, shared.flow_run_id)

    log.info("%s", run.manifest.summary())
    if run.outcome.total_cost is None:
        causes = " ".join(cause.message for cause in run.outcome.causes)
        raise NoPlanError(
            f"{run.outcome.status}: {causes or run.outcome.stop_reason} ({run.manifest.run_dir})"
        )
    return run.manifest.summary()
