"""What the loop asks of a method.

A method hands out work and keeps what comes back. Work is a function of the model and the clock, and holds
neither, so it can be sent to another machine.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..schemas.outcome import Cause, Start, StopReason
from ..schemas.settings import Settings
from .clock import Clock

ALTERNATIVES = 10  # selections that a run keeps: its plan, and the runners-up
Tables = dict[str, pd.DataFrame]
Work = Callable[[Any, Clock], Any]  # (model, clock) -> result


class Search(NamedTuple):
    label: str  # for a planner to read
    work: Work
    keep: Callable[[Any], None]  # takes the work's result


@dataclass(frozen=True)
class Collected:
    """What one transport stage found."""

    coefficients: Any  # its shipments, `mu` and `v`, in the method's own form
    selection: np.ndarray | None = None  # the cheapest that it routed: an option for each plant
    cost: float = np.inf
    details: dict[str, Any] = field(default_factory=dict)


class Method(ABC):
    """The loop runs `transports()`, calls `collect`, runs `searches()`, calls `propose`, and repeats."""

    proves = True  # whether a closed gap makes its plan `optimal`

    def __init__(self, model: Any, settings: Settings) -> None:
        self.model, self.settings = model, settings
        self.iteration = 0
        self.cheapest: dict[bytes, float] = {}  # the few cheapest selections met
        self.lower_bound = -np.inf
        self.finished: StopReason | None = None
        self.causes: list[Cause] = []

    @property
    @abstractmethod
    def best_cost(self) -> float:
        """Infinite while there is no plan."""

    @property
    @abstractmethod
    def price_bound(self) -> float:
        """The part of the lower bound that the prices in `evidence_tables` prove alone."""

    @abstractmethod
    def transports(self) -> list[tuple[str, Work]]:
        """Labelled jobs that route the candidates, and need nothing of each other."""

    @abstractmethod
    def collect(self, routed: list[Any], clock: Clock) -> Collected:
        """Put the jobs' results together, and keep the best plan."""

    @abstractmethod
    def searches(self) -> list[Search]:
        """Begin an iteration: the jobs that look for selections and raise the bound."""

    @abstractmethod
    def propose(self) -> None:
        """Turn what the searches found into the candidates that the next transport stage routes."""

    @abstractmethod
    def keep_earlier(self, start: Start) -> None:
        """A resumed run never ends behind what an iteration that was cut short had reached."""

    @abstractmethod
    def iteration_tables(self, opening: Collected, closing: Collected) -> Tables: ...

    @abstractmethod
    def plan_tables(self) -> Tables: ...

    @abstractmethod
    def evidence_tables(self) -> Tables: ...

    def remember(self, costed: list[tuple[float, np.ndarray]]) -> None:
        known = self.cheapest | {selection.tobytes(): cost for cost, selection in costed if cost < np.inf}
        self.cheapest = dict(sorted(known.items(), key=lambda pair: pair[1])[:ALTERNATIVES])

    def keep_causes(self, causes: list[Cause]) -> None:
        if causes and self.best_cost == np.inf:
            self.causes, self.finished = causes, "infeasible"
