"""The loop, written once: fan out the transport problems, collect, select, write, repeat."""

import math
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from ..schemas.case import Case
from ..schemas.outcome import Iteration, Outcome, Start, Status, StopReason, relative_gap
from ..schemas.settings import Settings
from ..solver.certified import Certified
from ..solver.classic import Classic
from ..solver.clock import Clock
from ..solver.method import Collected, Method
from ..solver.model import build_model
from . import checkpoint
from .dispatch import Dispatcher
from .evidence import evidence_tables
from .fan_out import transport_stage
from .frames import iteration_tables, plan_tables
from .stages import Job, Stages
from .starting import keep_earlier, warm_start

METHODS: dict[str, type[Method]] = {"certified": Certified, "classic": Classic}
FRESH = Start()


def run_loop(
    case: Case,
    settings: Settings,
    stages: Stages,
    record: Callable[[Iteration], None],
    stop: threading.Event,
    start: Start = FRESH,
) -> Outcome:
    began = time.perf_counter()
    model = build_model(case)
    run = Dispatcher(model, stages, start.replay, time.perf_counter() - began)
    limit = settings.time_limit if start.replay is None else Clock.limit
    clock = Clock(limit, stop, time.perf_counter() - start.seconds)

    def write(opening: Collected, closing: Collected, cuts: dict[str, Any]) -> None:
        plan = closing.plan
        costs = plan.cost if plan else math.inf, method.best_cost, method.lower_bound
        schemes = {key: value for key, value in opening.details.items() if key == "schemes"}
        details = closing.details | schemes | ({"cuts": cuts} if cuts else {})
        state = None if cuts else checkpoint.dump(method, closing)
        tables, (cost, best, bound) = iteration_tables(model, opening, plan), map(known, costs)
        record(Iteration(method.iteration, clock.elapsed(), cost, best, bound, tables, details, state))

    if start.checkpoint:
        method, opening = checkpoint.load(start.checkpoint, model, settings)
        run.iteration = method.iteration
    else:
        method = METHODS[settings.method](model, settings, warm_start(model, start))
        opening = transport_stage(run, method, "iteration 001", "first transport", clock)
    reserve = 0.0  # the time that routing a selection takes
    while not (reason := stop_reason(method, start, clock.sooner(reserve))):
        searches, name = method.searches(), f"iteration {method.iteration:03}"
        works = [(f"{name}: select, {search.label}", search.work) for search in searches]
        for search, result in zip(
            searches, run.anywhere("select", works, clock.sooner(reserve)), strict=True
        ):
            search.keep(result)
        selected_at = clock.elapsed()
        method.propose()
        closing = transport_stage(run, method, name, "transport", clock)
        reserve = min(clock.elapsed() - selected_at, settings.time_limit / 4)
        run.timed("write", [Job(f"{name}: write", partial(write, opening, closing, run.end_iteration()))])
        opening = closing
    seconds = clock.elapsed()
    keep_earlier(method, start)
    return outcome(method, reason, seconds, run.seconds)


def stop_reason(method: Method, start: Start, clock: Clock) -> StopReason | None:
    most = method.settings.max_iterations if start.replay is None else len(start.replay)
    if method.finished:
        return method.finished
    if clock.stop.is_set():
        return "interrupted"
    if clock.remaining() <= 0:
        return "time_limit"
    return "max_iterations" if most is not None and method.iteration >= most else None


def outcome(method: Method, reason: StopReason, seconds: float, phases: dict[str, float]) -> Outcome:
    cost, bound = known(method.best_cost), None if reason == "infeasible" else known(method.lower_bound)
    status: Status = "infeasible" if reason == "infeasible" else "no_plan"
    if method.best:
        gap = relative_gap(cost, bound)
        proved = isinstance(method, Certified) and gap is not None and gap <= method.settings.gap
        status = "optimal" if proved else "feasible"
    plan = plan_tables(method.model, method.best) if method.best else {}
    price_bound = known(method.root.node.bound) if method.root and bound is not None else None
    evidence = evidence_tables(method) if price_bound is not None else {}
    return Outcome(
        status,
        reason,
        cost,
        bound,
        method.iteration,
        seconds,
        plan,
        method.causes,
        phases,
        evidence,
        price_bound,
    )


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
