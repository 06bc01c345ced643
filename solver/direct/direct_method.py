"""What the two methods share on the fast path: routing candidates, and keeping the best as a plan."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from ...schemas.outcome import Start
from ...schemas.settings import Settings
from ..clock import Clock
from ..method import Collected, Method, Tables, Work
from .bound.root_bound import Root
from .model.arrays import Array, Model
from .results import evidence, plan_tables
from .results.earlier_run import nearest_selection, warm_start
from .routing.batches import batches, label
from .routing.pieces import pieces, route
from .routing.plan import Piece, Plan, Routing, total_cost

Router = Callable[[list[Piece], Model, Clock], list[Routing]]


class DirectMethod(Method):
    model: Model

    def __init__(self, model: Model, settings: Settings, start: Start) -> None:
        super().__init__(model, settings)
        self.warm, self.parts = warm_start(model, start), pieces(model)
        self.candidates: list[Array] = [] if self.warm.selection is None else [self.warm.selection]
        self.best: Plan | None = None
        self.root: Root | None = None

    @property
    def best_cost(self) -> float:
        return self.best.cost if self.best else np.inf

    @property
    def price_bound(self) -> float:
        return self.root.proof(self.model).bound if self.root else -np.inf

    @abstractmethod
    def router(self) -> Router:
        """Routes some pieces for each candidate, and then for whatever else the method needs."""

    @abstractmethod
    def learn(self, routings: list[Routing], clock: Clock) -> Collected:
        """Take in the whole routings, in the router's order."""

    def pieces(self) -> list[Piece]:
        if self.candidates:
            return self.parts
        occasions = [] if self.iteration else self.model.market.blocks["occasion"].tolist()
        return [Piece("product", block, occasion) for block, occasion in enumerate(occasions)]

    def transports(self) -> list[tuple[str, Work]]:
        router = self.router()
        return [(label(self.model, b), partial(router, b)) for b in batches(self.model, self.pieces())]

    def collect(self, routed: list[list[Routing]], clock: Clock) -> Collected:
        parts = routed or [self.router()([], self.model, Clock())]
        return self.learn([reduce(Routing.add, shares) for shares in zip(*parts, strict=True)], clock)

    def cost_candidates(self, routings: list[Routing]) -> list[Plan]:
        """The routed candidates, cheapest first. Keeps the best plan."""
        pairs = zip(self.candidates, routings, strict=False)
        plans = [Plan(s, routing, total_cost(self.model, s, routing)) for s, routing in pairs]
        plans.sort(key=lambda plan: plan.cost)
        if plans and plans[0].cost < self.best_cost:
            self.best = plans[0]
        self.remember([(plan.cost, plan.selection) for plan in plans])
        return plans

    def keep_root(self, root: Root) -> None:
        self.root = root

    def keep_earlier(self, start: Start) -> None:
        model, table = self.model, start.earlier_selection
        selection = None if table is None else nearest_selection(model, table)
        if selection is not None and not (self.best and np.array_equal(selection, self.best.selection)):
            self.candidates = [selection]
            self.cost_candidates([route(model, selection, self.parts, Clock())])
        if start.earlier_bound is not None:
            self.lower_bound = max(self.lower_bound, start.earlier_bound)
        self.lower_bound = min(self.lower_bound, self.best_cost)

    def iteration_tables(self, opening: Collected, closing: Collected) -> Tables:
        return plan_tables.iteration_tables(self.model, opening.coefficients, closing.selection)

    def plan_tables(self) -> Tables:
        assert self.best is not None
        price = self.root.proof(self.model).price if self.root else np.zeros(len(self.model.limit_names))
        charges = price[len(price) - len(self.model.limit_names) :]
        return plan_tables.plan_tables(self.model, self.best, charges)

    def evidence_tables(self) -> Tables:
        assert self.root is not None
        tables = evidence.bound_tables(self.model, self.root, self.lower_bound)
        return tables | {"alternatives": evidence.alternatives_table(self.model, self.best, self.cheapest)}


def collected(coefficients: Routing, plans: list[Plan], details: dict) -> Collected:
    """With the cheapest of the routed candidates, if there were any."""
    if not plans:
        return Collected(coefficients, details=details)
    return Collected(coefficients, plans[0].selection, plans[0].cost, details)
