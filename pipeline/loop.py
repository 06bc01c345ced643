"""The loop, written once: fan out the transport problems, collect, select, write, repeat."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial

from ..schemas.case import Case
from ..schemas.outcome import Iteration, Outcome, Status, StopReason
from ..schemas.settings import Settings
from ..solver.certified import Certified
from ..solver.classic import Classic
from ..solver.clock import Clock
from ..solver.method import Collected, Method
from ..solver.model import build_model
from .fan_out import transport_jobs
from .frames import iteration_tables, plan_tables
from .stages import Job, Stage, Stages, T

METHODS: dict[str, type[Method]] = {"certified": Certified, "classic": Classic}


def run_loop(
    case: Case, settings: Settings, stages: Stages, record: Callable[[Iteration], None], stop: threading.Event
) -> Outcome:
    run, started = TimedStages(stages), time.perf_counter()
    model = build_model(case)
    run.seconds["model"] = time.perf_counter() - started
    clock = Clock(settings.time_limit, stop)
    method = METHODS[settings.method](model, settings, clock)

    def transport(name: str, verb: str) -> Collected:
        run("transport", transport_jobs(model, method.pieces(), method.route, f"{name}: {verb}"))
        return run("collect", [Job(f"{name}: collect coefficients", method.collect)])[0]

    def write(number: int, opening: Collected, closing: Collected) -> None:
        plan, tables = closing.plan, iteration_tables(model, opening, closing.plan)
        cost, best, bound = map(
            known, (plan.cost if plan else math.inf, method.best_cost, method.lower_bound)
        )
        details = closing.details | {
            key: opening.details[key] for key in opening.details.keys() & {"schemes"}
        }
        record(Iteration(number, clock.elapsed(), cost, best, bound, tables, details))

    opening = transport("iteration 001", "first transport")
    number, reserve = 0, 0.0  # the reserve is the time that routing a selection takes
    while not (reason := stop_reason(method, number, clock.sooner(reserve))):
        number += 1
        name = f"iteration {number:03}"
        searches = method.searches(clock.sooner(reserve))
        run("select", [Job(f"{name}: select, {label}", search) for label, search in searches])
        selected_at = clock.elapsed()
        method.propose()
        closing = transport(name, "transport")
        reserve = min(clock.elapsed() - selected_at, settings.time_limit / 4)
        run("write", [Job(f"{name}: write", partial(write, number, opening, closing))])
        opening = closing

    seconds, plan = clock.elapsed(), plan_tables(model, method.best) if method.best else {}
    cost, bound = known(method.best_cost), None if reason == "infeasible" else known(method.lower_bound)
    return Outcome(status(method), reason, cost, bound, number, seconds, plan, method.causes, run.seconds)


def stop_reason(method: Method, iterations: int, clock: Clock) -> StopReason | None:
    if method.finished:
        return method.finished
    if clock.stop.is_set():
        return "interrupted"
    if clock.expired():
        return "time_limit"
    return "max_iterations" if iterations == method.settings.max_iterations else None


def status(method: Method) -> Status:
    if method.best:
        return "optimal" if method.finished == "gap_proved" else "feasible"
    return "infeasible" if method.finished == "infeasible" else "no_plan"


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


class TimedStages:
    def __init__(self, stages: Stages) -> None:
        self.stages = stages
        self.seconds = dict.fromkeys(("model", "transport", "collect", "select", "write"), 0.0)

    def __call__(self, stage: Stage, jobs: Sequence[Job[T]]) -> list[T]:
        started = time.perf_counter()
        results = self.stages(stage, jobs)
        self.seconds[stage] += time.perf_counter() - started
        return results
