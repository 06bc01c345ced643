"""What the loop asks of a method, and what the two methods share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..schemas.outcome import Cause, StopReason
from ..schemas.settings import Settings
from .clock import Clock, OutOfTime
from .diagnosis import explain
from .kernels.network import Array
from .model import Model
from .routing import Piece, Routing, pieces, route_piece, total_cost
from .rows import Row

Search = tuple[str, Callable[[], None]]  # a label for a planner, and the work


@dataclass(frozen=True)
class Plan:
    selection: Array  # an option for each plant
    routing: Routing
    cost: float


@dataclass(frozen=True)
class Collected:
    """What one transport stage found."""

    coefficients: Routing  # its shipments, `mu` and `v`
    plan: Plan | None = None  # the selection that it routed
    details: dict[str, Any] = field(default_factory=dict)


class Method(ABC):
    """The loop calls `route` for each of `pieces()`, `collect`, each of `searches()`, `propose`, and repeats."""

    def __init__(self, model: Model, settings: Settings, clock: Clock) -> None:
        self.model, self.settings, self.clock = model, settings, clock
        self.parts = pieces(model)
        self.candidates: list[tuple[Array, Routing]] = []
        self.best: Plan | None = None
        self.lower_bound = -np.inf
        self.finished: StopReason | None = None
        self.causes: list[Cause] = []

    @property
    def best_cost(self) -> float:
        return self.best.cost if self.best else np.inf

    @abstractmethod
    def pieces(self) -> list[Piece]: ...

    @abstractmethod
    def route(self, piece: Piece) -> None: ...

    @abstractmethod
    def collect(self) -> Collected: ...

    @abstractmethod
    def searches(self, clock: Clock) -> list[Search]: ...

    @abstractmethod
    def propose(self) -> None:
        """Turn what the searches found into the candidates that the next transport stage routes."""

    def nominate(self, selections: list[Array]) -> None:
        self.candidates = [(s, Routing.empty(self.model, self.model.chosen_offers(s))) for s in selections]

    def route_candidates(self, piece: Piece) -> None:
        for rank, (_, routing) in enumerate(self.candidates):
            try:
                route_piece(self.model, piece, routing, self.clock if rank else self.clock.with_grace())
            except OutOfTime:
                routing.failed.append(piece)

    def cost_candidates(self) -> list[Plan]:
        """The routed candidates, cheapest first. Keeps the best plan."""
        plans = [Plan(s, routing, total_cost(self.model, s, routing)) for s, routing in self.candidates]
        plans.sort(key=lambda plan: plan.cost)
        if plans and plans[0].cost < self.best_cost:
            self.best = plans[0]
        return plans

    def declare_infeasible(self, rows: list[Row]) -> None:
        self.causes, self.finished = explain(self.model, rows, self.clock.with_grace()), "infeasible"
