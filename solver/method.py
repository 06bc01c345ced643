"""What the loop asks of a method, and what the two methods share.

A method hands out work and keeps what comes back. Work is a function of the model and the clock, and holds
neither, so it can be sent to another machine.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..schemas.outcome import Cause, StopReason
from ..schemas.settings import Settings
from .clock import Clock
from .kernels.network import Array
from .model import Model
from .root import Root
from .routing import Piece, Routing, pieces, total_cost

ALTERNATIVES = 10
Router = Callable[[list[Piece], Model, Clock], list[Routing]]


class Search(NamedTuple):
    label: str  # for a planner to read
    work: Callable[[Model, Clock], Any]
    keep: Callable[[Any], None]  # takes the work's result


class Warm(NamedTuple):
    """What an earlier run ended with."""

    selection: Array | None = None
    price: Array | None = None  # NaN where it had none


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
    """The loop runs `router()` on `pieces()`, calls `collect`, runs `searches()`, calls `propose`."""

    def __init__(self, model: Model, settings: Settings, warm: Warm) -> None:
        self.model, self.settings, self.warm = model, settings, warm
        self.parts = pieces(model)
        self.iteration = 0
        self.candidates: list[Array] = [] if warm.selection is None else [warm.selection]
        self.best: Plan | None = None
        self.cheapest: dict[bytes, float] = {}  # the few cheapest selections met
        self.root: Root | None = None
        self.lower_bound = -np.inf
        self.finished: StopReason | None = None
        self.causes: list[Cause] = []

    @property
    def best_cost(self) -> float:
        return self.best.cost if self.best else np.inf

    @abstractmethod
    def router(self) -> Router:
        """Routes some pieces for each candidate, and then for whatever else the method needs."""

    @abstractmethod
    def collect(self, routings: list[Routing], clock: Clock) -> Collected: ...

    @abstractmethod
    def searches(self) -> list[Search]: ...

    @abstractmethod
    def propose(self) -> None:
        """Turn what the searches found into the candidates that the next transport stage routes."""

    def pieces(self) -> list[Piece]:
        if self.candidates:
            return self.parts
        periods = [] if self.iteration else self.model.network.blocks["period"].tolist()
        return [Piece("product", block, period) for block, period in enumerate(periods)]

    def cost_candidates(self, routings: list[Routing]) -> list[Plan]:
        """The routed candidates, cheapest first. Keeps the best plan."""
        pairs = zip(self.candidates, routings, strict=False)
        plans = [Plan(s, routing, total_cost(self.model, s, routing)) for s, routing in pairs]
        plans.sort(key=lambda plan: plan.cost)
        if plans and plans[0].cost < self.best_cost:
            self.best = plans[0]
        self.remember([(plan.cost, plan.selection) for plan in plans])
        return plans

    def remember(self, costed: list[tuple[float, Array]]) -> None:
        known = self.cheapest | {selection.tobytes(): cost for cost, selection in costed if cost < np.inf}
        self.cheapest = dict(sorted(known.items(), key=lambda pair: pair[1])[:ALTERNATIVES])

    def keep_causes(self, causes: list[Cause]) -> None:
        if causes and not self.best:
            self.causes, self.finished = causes, "infeasible"
