"""Each stage of the loop as a thin Prefect task."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar, get_args

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from ..pipeline.stages import Job, Stage

T = TypeVar("T")


class _Work(Generic[T]):
    """A job and its result. Prefect walks dataclasses and containers, but leaves a plain object alone."""

    result: T

    def __init__(self, run: Callable[[], T]) -> None:
        self.run = run


def _perform(name: str, work: _Work[Any]) -> None:
    work.result = work.run()


# Jobs change the solver's arrays in place, so they are neither cached nor retried.
_TASKS = {
    stage: Task(
        _perform,
        name=stage,
        description=f"The {stage} stage of sectorplan.",
        task_run_name="{name}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=0,
    )
    for stage in get_args(Stage)
}


class PrefectStages:
    """Runs every job as a task run of the current flow run."""

    def __init__(self, runner: ThreadPoolTaskRunner[Any]) -> None:
        self.runner = runner
        self.submitted = 0

    def __call__(self, stage: Stage, jobs: Sequence[Job[T]]) -> list[T]:
        works = [_Work(job.run) for job in jobs]
        futures = [
            self.runner.submit(_TASKS[stage], {"name": job.name, "work": work})
            for job, work in zip(jobs, works, strict=True)
        ]
        self.submitted += len(futures)
        for future in futures:
            future.result()
        return [work.result for work in works]
