"""The loop, written once: fan out the transport problems, collect, select, write, repeat."""

import threading
import time
from collections.abc import Callable

from ...schemas.case import Case
from ...schemas.outcome import Iteration, Outcome, Start
from ...schemas.settings import Settings
from ...solver.entry import solver_for
from ...solver.methods.method import Collected, Method
from . import checkpoint
from .dispatch import Dispatcher
from .recording import Recorder, outcome
from .stages import Stages
from .timekeeping import Timekeeper

FRESH = Start()


def iterate(
    method: Method, opening: Collected | None, jobs: Dispatcher, keeper: Timekeeper, recorder: Recorder
) -> None:
    """`opening` is what the last transport stage collected, when a run is resumed."""
    opening = opening or jobs.collect(method, jobs.fan_out(method, keeper.clock), keeper.clock)
    while not keeper.stop_reason(method):
        jobs.select(method, keeper.for_selecting())
        with keeper.routing():
            routed = jobs.fan_out(method, keeper.clock)
            closing = jobs.collect(method, routed, keeper.clock)
        jobs.write(method, recorder, opening, closing)
        opening = closing


def run_loop(
    case: Case,
    settings: Settings,
    stages: Stages,
    record: Callable[[Iteration], None],
    stop: threading.Event,
    start: Start = FRESH,
) -> Outcome:
    began = time.perf_counter()
    solver = solver_for(case)
    model = solver.build_model(case)
    jobs = Dispatcher(model, stages, start.replay, time.perf_counter() - began)
    keeper = Timekeeper(settings, start, stop)
    if start.checkpoint:
        method, opening = checkpoint.load(start.checkpoint, model, settings)
        jobs.iteration = method.iteration
    else:
        method, opening = solver.new_method(model, settings, start), None
    iterate(method, opening, jobs, keeper, Recorder(record, keeper.clock))
    reason, seconds = keeper.stopped_for, keeper.clock.elapsed()
    method.keep_earlier(start)
    method.drop_idle_plants()
    return outcome(method, reason, seconds, jobs.seconds)
