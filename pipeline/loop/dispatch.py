"""Hands the loop's work to the stages, timing each stage and keeping each job's tape."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...solver.common.clock import Clock, Tape
from ...solver.methods.method import Collected, Method
from .recording import Recorder
from .stages import Job, Portable, Stage, Stages, T


def taped(work: Callable[[Any, Clock], T], model: Any, clock: Clock) -> tuple[T, Tape]:
    return work(model, clock), clock.tape


def title(method: Method) -> str:
    """The first transport stage, before any selection, counts as part of iteration 1."""
    return f"iteration {max(method.iteration, 1):03}"


class Dispatcher:
    def __init__(
        self, model: Any, stages: Stages, replay: list[dict[str, Any]] | None, model_seconds: float
    ) -> None:
        self.model, self.stages, self.replay = model, stages, replay
        self.seconds = {"model": model_seconds} | dict.fromkeys(
            ("transport", "collect", "select", "write"), 0.0
        )
        self.iteration = 0  # those ended
        self.tapes: list[Tape] = []  # of this iteration's jobs, in order

    def fan_out(self, method: Method, clock: Clock) -> list[Any]:
        verb = "transport" if method.iteration else "first transport"
        works = [(f"{title(method)}: {verb} {label}", work) for label, work in method.transports()]
        return self.anywhere("transport", works, clock)

    def collect(self, method: Method, routed: list[Any], clock: Clock) -> Collected:
        name = f"{title(method)}: collect coefficients"
        return self.here("collect", name, partial(method.collect, routed), clock)

    def select(self, method: Method, clock: Clock) -> None:
        searches = method.searches()
        works = [(f"{title(method)}: select, {search.label}", search.work) for search in searches]
        for search, result in zip(searches, self.anywhere("select", works, clock), strict=True):
            search.keep(result)
        method.propose()

    def write(self, method: Method, recorder: Recorder, opening: Collected, closing: Collected) -> None:
        write = partial(recorder.write, method, opening, closing, self.end_iteration())
        self.timed("write", [Job(f"{title(method)}: write", write)])

    def anywhere(
        self, stage: Stage, works: Sequence[tuple[str, Callable[[Any, Clock], T]]], clock: Clock
    ) -> list[T]:
        """Run named work side by side, on this machine or others."""
        jobs = [
            Job(name, Portable(self.model, self.own_clock(clock, place), partial(taped, work)))
            for place, (name, work) in enumerate(works, len(self.tapes))
        ]
        results = self.timed(stage, jobs)
        self.tapes += [tape for _, tape in results]
        return [result for result, _ in results]

    def here(self, stage: Stage, name: str, work: Callable[[Clock], T], clock: Clock) -> T:
        own = self.own_clock(clock, len(self.tapes))
        self.tapes.append(own.tape)
        return self.timed(stage, [Job(name, partial(work, own))])[0]

    def timed(self, stage: Stage, jobs: Sequence[Job[T]]) -> list[T]:
        started = time.perf_counter()
        results = self.stages(stage, jobs)
        self.seconds[stage] += time.perf_counter() - started
        return results

    def own_clock(self, clock: Clock, place: int) -> Clock:
        if self.replay is None:
            return replace(clock, tape=Tape())
        cuts = self.replay[self.iteration].get("cuts", {}) if self.iteration < len(self.replay) else {}
        return replace(clock, tape=Tape(**cuts.get(str(place), {}), playing=True))

    def end_iteration(self) -> dict[str, Any]:
        """Where the clock cut in, by each job's place in the iteration. Empty if the iteration is whole."""
        tapes, self.tapes, self.iteration = self.tapes, [], self.iteration + 1
        return {
            str(place): {"flips": tape.flips, "answers": tape.answers, "bounds": tape.bounds}
            for place, tape in enumerate(tapes)
            if tape.flips or tape.answers
        }
