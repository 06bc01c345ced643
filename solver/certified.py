"""The certified method: a bound, searches for plans, and branching, sharing counted work."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from ..schemas.outcome import relative_gap
from ..schemas.settings import Settings
from .annealer import Annealer, P
from .bound import Bound
from .clock import Clock, OutOfTime
from .diagnosis import plain_causes
from .first import first_routing, full_unit_cost, route_outputs
from .kernels.network import Array, Limits
from .method import Collected, Method, Search
from .model import TOLERANCE, Model
from .root import Root
from .routing import Piece
from .rows import Row, cuts_for, first_rows, resource_rows, supply_rows
from .searcher import Guide, Searcher
from .selection import likeliest, select_integer, select_routable
from .tree import Branch, Subtree, cutoff_for

FIRST_WORK, MOST_WORK = 2e7, 1.2e9  # steps in an iteration; a step is a nanosecond or two


def undominated(model: Model) -> Array:
    """Doing nothing is never better than a variant that costs nothing and commits to nothing."""
    options, offers = model.network.options, model.network.offers
    committed = np.bincount(offers["option"], offers["min_output"], len(options)) > 0
    free = (
        (options["fixed_cost"] <= 0) & ~committed & (model.limits.use <= 0).all(1) & (options["variant"] >= 0)
    )
    allowed = model.allowed.copy()
    allowed[model.network.plants["start"][options["plant"][free & allowed]]] = False
    return allowed


class Certified(Method):
    def __init__(self, model: Model, settings: Settings, clock: Clock) -> None:
        super().__init__(model, settings, clock)
        self.allowed = undominated(model)
        self.coefficients = first_routing(model)
        self.added_cost = full_unit_cost(model, self.coefficients.offer)
        self.iteration = 0
        self.searchers: list[Searcher] = []
        self.subtrees: list[Subtree] = []
        self.limits: list[Row] = resource_rows(model) + supply_rows(model)
        self.rows: list[Row] = []  # for the integer program, made when first needed
        self.routable: list[Array] = []
        self.seen: set[bytes] = set()
        self.tree_history: list[tuple[float, float]] = []  # work, bound
        self.improved_at = self.steps = self.passes = 0
        self.bound_seconds: list[float] = []

    def pieces(self) -> list[Piece]:
        if self.iteration:
            return self.parts if self.candidates else []
        return [
            Piece("product", block, int(t)) for block, t in enumerate(self.model.network.blocks["period"])
        ]

    def route(self, piece: Piece) -> None:
        if self.iteration:
            self.route_candidates(piece)
        else:
            route_outputs(self.model, piece.item, self.coefficients, self.added_cost)

    def collect(self) -> Collected:
        if not self.iteration:
            self.root = Root(self.model, self.allowed, self.coefficients.v)
            return Collected(self.coefficients)
        before = self.best_cost
        plans = self.cost_candidates()
        if before - self.best_cost > 1e-6 * abs(self.best_cost):
            self.improved_at = sum(searcher.work for searcher in self.searchers)
        if plans and plans[0].cost < np.inf:
            self.coefficients = plans[0].routing
        for plan in plans:
            if plan.routing.failed and len(self.limits) < 200 and not self.clock.expired():
                try:
                    cuts = cuts_for(self.model, plan.selection, plan.routing, self.clock)
                except OutOfTime:
                    break
                self.limits += [row for row in cuts if row.kind != "excluded"]
        bound = min((tree.lower_bound() for tree in self.subtrees), default=self.root.node.bound)
        if bound < np.inf:
            self.lower_bound = min(max(self.lower_bound, bound), self.best_cost)
        gap = relative_gap(self.best_cost, self.lower_bound) if self.best else None
        if gap is not None and gap <= self.settings.gap:
            self.finished = "gap_proved"
        return Collected(self.coefficients, plans[0] if plans else None, self.count_work())

    def count_work(self) -> dict[str, float]:
        steps = self.root.bound.work + sum(part.work for part in (*self.searchers, *self.subtrees))
        passes = int(self.root.bound.climb["passes"]) + sum(tree.passes for tree in self.subtrees)
        counts = {"steps": steps - self.steps, "passes": passes - self.passes}
        seconds, self.steps, self.passes, self.bound_seconds = sum(self.bound_seconds), steps, passes, []
        return {**counts, "nodes": sum(tree.nodes for tree in self.subtrees), "bound_seconds": seconds}

    def searches(self, clock: Clock) -> list[Search]:
        self.iteration += 1
        count = self.settings.searches
        least = FIRST_WORK + 3000 * len(self.model.network.offers)
        work = min(least * P("GROWTH", 2) ** min(self.iteration - 1, 20), MOST_WORK * max(count / 2, 1))
        if self.iteration == 1:
            return [("bound and first search", partial(self.open_search, work, clock))]
        found: list[Search] = []
        share = 0.0
        if not self.root.settled:
            share = 0.5
            found.append(("bound", self.timed(partial(self.root.climb, work * share, clock))))
        elif self.best:
            share = self.tree_share()
            self.deal_nodes()
            for number, tree in enumerate(self.subtrees, 1):
                found.append(
                    (f"subtree {number}", self.timed(partial(tree.explore, work * share / count, clock)))
                )
        if not self.best and (self.iteration > 2 or self.root.settled):
            found.append(("any plan at all", partial(self.find_any, clock)))
        while len(self.searchers) < count:
            self.add_searcher(least)
        guide = self.guide()
        for number, searcher in enumerate(self.searchers, 1):
            found.append(
                (f"search {number}", partial(searcher.search, guide, work * (1 - share) / count, clock))
            )
        return found

    def timed(self, work: Callable[[], None]) -> Callable[[], None]:
        def run() -> None:
            started = time.perf_counter()
            work()
            self.bound_seconds.append(time.perf_counter() - started)

        return run

    def open_search(self, work: float, clock: Clock) -> None:
        if plain_causes(self.model):
            return self.declare_infeasible([])
        self.timed(partial(self.root.climb, work, clock, 4))()
        self.add_searcher(work / 2)
        self.searchers[0].search(self.guide(), work / 2, clock)

    def find_any(self, clock: Clock) -> None:
        self.rows = self.rows or first_rows(self.model)
        nodes = 100 * 2 ** min(self.iteration, 20)
        select = partial(
            select_integer, self.model, cost=np.zeros(len(self.allowed)), slacks=[], clock=clock, nodes=nodes
        )
        found = select_routable(self.model, self.rows, select, clock)
        if found.verdict == "infeasible":
            self.declare_infeasible(self.rows)
        self.routable = [] if found.selection is None else [found.selection]

    def add_searcher(self, length: float) -> None:
        seed = np.random.SeedSequence([self.settings.seed, len(self.searchers)])
        self.searchers.append(Searcher(Annealer(self.model, seed), length))

    def guide(self) -> Guide:
        model, node, ascent = self.model, self.root.node, self.root.bound.ascent
        demands, stocks = len(model.customer), len(model.materials.stocks)
        rents = [node.price[demands : demands + stocks]]
        if self.best:
            rents += [(rents[0] + self.best.routing.rent) / 2, self.best.routing.rent]
        start = self.best.selection if self.best else likeliest(model, (ascent.share + 1) * self.allowed)
        usual = self.searchers[0].annealer.usual_cost
        gap = min(self.best_cost - node.bound, 0.15 * usual) if self.best else 0.03 * usual
        unit = max(gap, 1e-4 * usual) / max(np.count_nonzero(model.network.options["variant"][start] >= 0), 1)
        use = np.array([row.use for row in self.limits]).reshape(len(self.limits), len(self.allowed))
        limits = Limits(
            use.T.copy(), np.array([row.limit + TOLERANCE / 2 * abs(row.limit) for row in self.limits])
        )
        regret = ascent.regret.copy()
        return Guide(start, bool(self.best), node.price[:demands], regret, self.allowed, rents, limits, unit)

    def deal_nodes(self) -> None:
        """Share the open nodes out evenly, with all that the subtrees have learnt of branching."""
        if not self.subtrees:
            v = self.root.node.price[: len(self.model.customer)]
            for _ in range(self.settings.searches):
                self.subtrees.append(Subtree(self.model, Bound(self.model, v), self.parts, self.settings.gap))
            self.subtrees[0].open = [Branch(self.root.node, self.root.bound.ascent.share.copy())]
        branches = sorted(branch for tree in self.subtrees for branch in tree.open)
        gains, trials = (
            np.mean([getattr(t, name) for t in self.subtrees], 0) for name in ("gains", "trials")
        )
        for number, tree in enumerate(self.subtrees):
            tree.open, tree.best_cost = branches[number :: len(self.subtrees)], self.best_cost
            tree.gains, tree.trials = gains.copy(), trials.copy()

    def tree_share(self) -> float:
        """Branch most while a proof is in sight, and search most while plans still get cheaper."""
        self.tree_history.append((sum(tree.work for tree in self.subtrees), self.lower_bound))
        if len(self.tree_history) < 3:
            return 0.6
        work, bound = self.tree_history[-1]
        earlier_work, earlier = next((w, b) for w, b in reversed(self.tree_history) if w <= work / 3)
        doublings = np.log2((work + FIRST_WORK) / (earlier_work + FIRST_WORK))
        left = cutoff_for(self.best_cost, self.settings.gap) - bound
        needed = left * doublings / (bound - earlier) if bound > earlier else np.inf
        stale = sum(searcher.work for searcher in self.searchers) > 4 * self.improved_at
        return 0.9 if needed < 8 else 0.6 if needed < 20 and stale else 0.3 if stale or needed < 20 else 0.15

    def propose(self) -> None:
        proved = [(tree.best_cost, tree.found) for tree in self.subtrees if tree.found is not None]
        chosen = [
            s for cost, s in sorted(proved, key=lambda p: p[0])[:1] if cost < self.best_cost
        ] + self.routable
        found = sorted((pair for s in self.searchers for pair in s.found), key=lambda pair: pair[0])
        # The search prices materials at fixed rents, so its order is only a guess when there are some.
        wanted = len(chosen) + (4 if len(self.model.materials.stocks) else 1)
        for cost, selection in found:
            if len(chosen) < wanted and cost < self.best_cost and selection.tobytes() not in self.seen:
                self.seen.add(selection.tobytes())
                chosen.append(selection)
        if not chosen and self.best:
            chosen = [found[0][1] if found and not self.clock.expired() else self.best.selection]
        self.routable = []
        self.nominate(chosen)
