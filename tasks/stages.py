"""Each stage of the loop as a thin Prefect task."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar, get_args

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run
from prefect.states import State
from prefect.task_runners import ThreadPoolTaskRunner

from ..locations.paths import is_passing
from ..pipeline.loop.stages import Job, Stage

T = TypeVar("T")
RETRY_SECONDS = [5.0, 30.0, 120.0]

submitted: Counter[str] = Counter()  # task runs of this process, by flow run


class _Work(Generic[T]):
    """A job and its result. Prefect walks dataclasses and containers, but leaves a plain object alone."""

    result: T

    def __init__(self, run: Callable[[], T]) -> None:
        self.run = run


def _perform(name: str, work: _Work[Any]) -> None:
    work.result = work.run()


def _may_pass(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_passing(state.data)


def _task(stage: Stage) -> Task[..., None]:
    """Jobs that use files or a database are retried. The others change the solver's arrays in place."""
    uses_storage = stage in ("validate", "write", "publish")
    return Task(
        _perform,
        name=stage,
        description=f"The {stage} stage of sectorplan.",
        task_run_name="{name}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_SECONDS) if uses_storage else 0,
        retry_delay_seconds=RETRY_SECONDS,
        retry_condition_fn=_may_pass,
    )


_TASKS = {stage: _task(stage) for stage in get_args(Stage)}


class PrefectStages:
    """Runs every job as a task run of the current flow run."""

    def __init__(self, runner: ThreadPoolTaskRunner[Any]) -> None:
        self.runner = runner

    def __call__(self, stage: Stage, jobs: Sequence[Job[T]]) -> list[T]:
        works = [_Work(job.run) for job in jobs]
        futures = [
            self.runner.submit(_TASKS[stage], {"name": job.name, "work": work})
            for job, work in zip(jobs, works, strict=True)
        ]
        submitted[flow_run.id] += len(futures)
        for future in futures:
            future.result()
        return [work.result for work in works]
