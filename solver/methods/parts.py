"""The parts that a path gives the `certified` driver, beside its `Plans` and its `Brancher`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from ...schemas.outcome import Cause
from ..branching.forest import ByProgress, ByStaleness, Forest
from ..common.candidates import Candidate, Costed, Prices
from ..common.clock import Clock
from ..common.rules import Rules
from ..lagrangian.root import Root
from .method import Search
from .plans import Plans, Work

MOST_DOUBLINGS = 20


class Standing(NamedTuple):
    """Where the run stands when an iteration's jobs are made."""

    iteration: int
    work: float  # of the whole iteration
    root: Root
    rules: Rules
    incumbent: Any


class Heuristic(ABC):
    """A primal heuristic. It travels with its job, and keeps its state from one to the next."""

    found: list[Costed]  # in the last job
    is_exact = False  # whether those costs need no routing to be true

    @property
    @abstractmethod
    def work(self) -> int: ...

    @abstractmethod
    def guide(self, standing: Standing, model: Any) -> Any:
        """What a job needs to know of the run. One serves all the searches."""

    @abstractmethod
    def search(self, guide: Any, work: float, model: Any, clock: Clock) -> Self: ...

    def offer(self, found: list[Costed]) -> None:
        """Candidates that are not whole, for a heuristic that can make them so."""
        return None


@dataclass(frozen=True)
class Finding:
    """Of a search for any plan at all."""

    known: Any  # the feasibility cuts so far, in the path's own form
    candidate: Candidate | None = None  # a plan
    impossible: bool = False  # proved
    causes: list[Cause] = field(default_factory=list)
    in_doubt: bool = False  # all that is left, or all of many tries, could be neither routed nor ruled out

    @property
    def is_open(self) -> bool:
        return self.candidate is None and not self.impossible


class Feasibility(ABC):
    """What is known of which selections can be routed. While there is no plan, it looks for one."""

    rules: Rules  # every plan meets them

    @staticmethod
    def evident_causes(model: Any) -> list[Cause]:
        """Those that are quick to see, before any search."""
        return []

    @abstractmethod
    def inquiry(self, standing: Standing, model: Any) -> Work | None:
        """A job that gives a `Finding`, if one is due."""

    @abstractmethod
    def keep(self, finding: Finding) -> None: ...

    @abstractmethod
    def learn(self, plans: list[Any], heuristics: list[Any], model: Any, clock: Clock) -> None:
        """Take feasibility cuts from what could not be routed."""


class Prover(ABC):
    """A bound from outside the tree, which may come with a plan."""

    bound: float = -np.inf
    found: Candidate | None = None
    prices: Prices | None = None  # of a linear program, until the root has been given them

    @abstractmethod
    def jobs(self, standing: Standing, is_alone: bool, model: Any) -> list[Search]:
        """`is_alone`: the tree is exhausted, so nothing else can raise the bound."""

    def take_found(self) -> list[Candidate]:
        found, self.found = self.found, None
        return [found] if found else []


class Budget(NamedTuple):
    """Work is counted in steps of a nanosecond or two. It doubles in each iteration."""

    first: float
    most: float  # for two searches: a few seconds, so that a run shows progress and can be resumed
    stale: float  # the heuristics are stale once their work is this many times what it was at their last gain
    opening: float  # the root's share in the first iteration. The first search gets half as much.
    root: tuple[float, float]  # and its share until it settles: while plans get cheaper, and once stale
    opening_rounds: int = 4  # of the root's ascent, for prices that can guide a first search,
    longest_opening: float = np.inf  # unless they would take more work than this
    least_branching: float = 0.0


@dataclass
class Parts:
    plans: Plans[Any]
    forest: Forest
    sharing: ByProgress | ByStaleness | None  # With none, the trees find the plans, and get all the work.
    heuristics: list[Heuristic]
    feasibility: Feasibility
    budget: Budget
    prover: Prover | None = None
