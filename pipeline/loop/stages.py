"""How the loop's jobs are run: here on plain threads, in `tasks` as Prefect tasks."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Literal, Protocol, TypeVar

if TYPE_CHECKING:
    from ...solver.common.clock import Clock

T = TypeVar("T")
Stage = Literal["validate", "transport", "collect", "select", "audit", "write", "publish"]


@dataclass(frozen=True)
class Job(Generic[T]):
    name: str  # for a planner to read: "iteration 003: transport cement, 2027"
    run: Callable[[], T]


@dataclass(frozen=True)
class Portable(Generic[T]):
    """A job's `run` that another machine can do: `work` and `clock` pickle without the model."""

    model: Any
    clock: "Clock"
    work: "Callable[[Any, Clock], T]"

    def __call__(self) -> T:
        return self.work(self.model, self.clock)


class Stages(Protocol):
    def __call__(self, stage: Stage, jobs: Sequence[Job[T]]) -> list[T]:
        """Run the jobs side by side, off the main thread, and return their results in order."""


class PlainStages:
    def __init__(self, pool: ThreadPoolExecutor) -> None:
        self.pool = pool

    def __call__(self, stage: Stage, jobs: Sequence[Job[T]]) -> list[T]:
        return list(self.pool.map(lambda job: job.run(), jobs))
