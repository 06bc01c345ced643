"""The certified method: a bound, searches for plans, and branching, sharing counted work."""

from functools import partial

import numpy as np

from ..schemas.outcome import Cause, relative_gap
from ..schemas.settings import Settings
from .choosing import Choice, any_plan
from .clock import Clock, OutOfTime
from .diagnosis import fewest, plain_causes
from .first import first_routing
from .forest import Forest
from .guide import make_guide
from .kernels.network import Array
from .method import Collected, Method, Plan, Router, Search, Warm
from .model import Model
from .root import Root
from .routing import Piece, Routing, blocks_of, route_each
from .rows import Row, cuts_for, first_rows, resource_rows, supply_rows
from .searcher import Searcher
from .selection import neighbours

FIRST_WORK, MOST_WORK = 2e7, 2.4e9  # steps in an iteration; a step is a nanosecond or two
MOST_LIMITS = 200
SMALL, NEIGHBOURS = 20_000, 5  # plants x demands; selections
Opening = tuple[list[Cause], Root, Searcher]


def undominated(model: Model) -> Array:
    """Doing nothing is never better than a variant that costs nothing and commits to nothing."""
    options, offers = model.network.options, model.network.offers
    committed = np.bincount(offers["option"], offers["min_output"], len(options)) > 0
    free = (options["fixed_cost"] <= 0) & ~committed & (model.limits.use <= 0).all(1)
    allowed = model.allowed.copy()
    allowed[model.network.plants["start"][options["plant"][free & allowed & (options["variant"] >= 0)]]] = (
        False
    )
    return allowed


def route_first(selections: list[Array], parts: list[Piece], model: Model, clock: Clock) -> list[Routing]:
    return [*route_each(selections, parts, model, clock), first_routing(model, blocks_of(model, parts))]


def open_search(
    root: Root,
    searcher: Searcher,
    limits: list[Row],
    best: Plan | None,
    start: Array | None,
    work: float,
    model: Model,
    clock: Clock,
) -> Opening:
    """The first search needs prices, so here alone it waits for the bound."""
    causes = fewest(plain_causes(model))
    if not causes:
        root.climb(work, 4, model, clock)
        searcher.search(make_guide(model, root, limits, best, start), work / 2, model, clock)
    return causes, root, searcher


class Certified(Method):
    root: Root

    def __init__(self, model: Model, settings: Settings, warm: Warm) -> None:
        super().__init__(model, settings, warm)
        self.least_work = FIRST_WORK + 3000 * len(model.network.offers)
        self.searchers = [
            Searcher(
                model, np.random.SeedSequence([settings.seed, number]), self.least_work / (1 + (not number))
            )
            for number in range(settings.searches)
        ]
        self.forest = Forest(settings.searches, settings.gap)
        self.limits: list[Row] = resource_rows(model) + supply_rows(model)
        self.fallback = Choice()  # from the integer program, while the searches have no plan
        self.seen: set[bytes] = set()
        self.improved_at = 0
        self.counted = {"steps": 0.0, "passes": 0.0, "bound_seconds": 0.0}

    def router(self) -> Router:
        return partial(route_each if self.iteration else route_first, self.candidates)

    def collect(self, routings: list[Routing], clock: Clock) -> Collected:
        before, plans = self.best_cost, self.cost_candidates(routings)
        if not self.iteration:
            self.coefficients = routings[-1]
            self.root = Root(self.model, undominated(self.model), routings[-1].v, self.warm.price)
            return Collected(self.coefficients)
        if before - self.best_cost > 1e-6 * abs(self.best_cost):
            self.improved_at = sum(searcher.work for searcher in self.searchers)
        if plans and plans[0].cost < np.inf:
            self.coefficients = plans[0].routing
        self.learn_limits(plans, clock)
        bound = max(self.root.node.bound, self.forest.lower_bound())
        if bound < np.inf:
            self.lower_bound = min(max(self.lower_bound, bound), self.best_cost)
        gap = relative_gap(self.best_cost, self.lower_bound) if self.best else None
        if gap is not None and gap <= self.settings.gap:
            self.finished = "gap_proved"
        return Collected(self.coefficients, plans[0] if plans else None, self.count_work())

    def learn_limits(self, plans: list[Plan], clock: Clock) -> None:
        """A selection that could not be routed gives rows that keep the searches from its like."""
        for plan in plans:
            if plan.routing.failed and len(self.limits) < MOST_LIMITS and not clock.expired():
                try:
                    cuts = cuts_for(self.model, plan.selection, plan.routing, clock)
                except OutOfTime:
                    return
                self.limits += [row for row in cuts if row.kind != "excluded"]

    def count_work(self) -> dict[str, float]:
        """What this iteration did."""
        root, trees, before = self.root, self.forest.subtrees, self.counted
        self.counted = {
            "steps": root.bound.work + sum(s.work for s in self.searchers) + sum(t.work for t in trees),
            "passes": int(root.bound.climb["passes"]) + sum(tree.passes for tree in trees),
            "bound_seconds": root.seconds + sum(tree.seconds for tree in trees),
        }
        done = {name: count - before[name] for name, count in self.counted.items()}
        return done | {"steps": int(done["steps"]), "nodes": sum(tree.nodes for tree in trees)}

    def searches(self) -> list[Search]:
        self.iteration += 1
        count, root, start = self.settings.searches, self.root, self.warm.selection
        work = min(self.least_work * 2 ** min(self.iteration - 1, 20), MOST_WORK * max(count / 2, 1))
        if self.iteration == 1:
            opening = partial(open_search, root, self.searchers[0], self.limits, self.best, start, work)
            return [Search("bound and first search", opening, self.keep_opening)]
        found, share = [], 0.0
        if not root.settled:
            share = 0.5
            found.append(
                Search("bound", partial(root.climb, work * share, 1), partial(setattr, self, "root"))
            )
        elif self.best:
            stale = sum(searcher.work for searcher in self.searchers) > 4 * self.improved_at
            share = self.forest.share(self.lower_bound, self.best_cost, stale)
            self.forest.deal(self.model, root, self.best_cost)
            for index, tree in enumerate(self.forest.subtrees):
                keep = partial(self.forest.subtrees.__setitem__, index)
                found.append(
                    Search(f"subtree {index + 1}", partial(tree.explore, work * share / count), keep)
                )
        if not self.best and (self.iteration > 2 or root.settled):
            nodes = 100 * 2 ** min(self.iteration, 20)
            found.append(
                Search("any plan at all", partial(any_plan, self.fallback.rows, nodes), self.keep_fallback)
            )
        guide = make_guide(self.model, root, self.limits, self.best, start)
        for index, searcher in enumerate(self.searchers):
            search = partial(searcher.search, guide, work * (1 - share) / count)
            found.append(Search(f"search {index + 1}", search, partial(self.searchers.__setitem__, index)))
        return found

    def keep_opening(self, opening: Opening) -> None:
        causes, self.root, self.searchers[0] = opening
        self.keep_causes(causes)

    def keep_fallback(self, choice: Choice) -> None:
        self.fallback = choice
        self.keep_causes(choice.causes)

    def propose(self) -> None:
        chosen = self.forest.cheaper_than(self.best_cost)
        if not self.best and self.fallback.selection is not None:
            chosen.append(self.fallback.selection)
        found = sorted((pair for s in self.searchers for pair in s.found), key=lambda pair: pair[0])
        # The search prices materials at fixed rents, so its costs are only a guess when there are some.
        guessed = len(self.model.materials.stocks) > 0
        wanted = len(chosen) + (4 if guessed else 1)
        if not guessed and np.isinf(self.model.network.shortage_cost).all():
            self.remember(found)  # exact here; with priced shortage the search may go short needlessly
        for cost, selection in found:
            if len(chosen) < wanted and cost < self.best_cost and selection.tobytes() not in self.seen:
                self.seen.add(selection.tobytes())
                chosen.append(selection)
        if self.iteration == 1 and chosen and len(self.model.network.quantity) * len(chosen[0]) < SMALL:
            # A small case can be proved before the searches have met any runners-up.
            regret = self.root.bound.ascent.regret
            chosen += neighbours(self.model, chosen[0], first_rows(self.model), regret, NEIGHBOURS)
        self.candidates = chosen or ([found[0][1] if found else self.best.selection] if self.best else [])
