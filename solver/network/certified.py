"""The certified method on the general form: a bound, searches and branching, sharing counted work."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ...schemas.outcome import Start, relative_gap
from ...schemas.settings import Settings
from ..clock import Clock
from ..method import ALTERNATIVES, Collected, Method, Search, Tables, Work
from .bound.forest import Forest
from .bound.root import Root
from .bound.subtree import Subtree
from .form.arrays import Array, Form
from .infeasibility.any_plan import Finding, option_sizes
from .infeasibility.diagnosis import inquire
from .infeasibility.nearest import Planner
from .model import Model
from .results import evidence, plan_tables
from .routing.batches import batches, label
from .routing.exact import Candidate, InDoubt, Plan, Routed, joined, route, route_each
from .search.cooling import Searcher
from .search.guide import Guide, make_guide

# Steps in an iteration, which doubles each time. A step is a nanosecond or two.
FIRST_WORK, FIRST_COLUMN_WORK = 2e7, 1200  # the second is for each column, so that a large case gets a plan
MOST_WORK = 1.2e9  # for two searches: a few seconds, so that a run shows progress and can be resumed
MOST_DOUBLINGS = 20
OPENING_ROUNDS = 4  # of the bound, at least, before the first search
ROOT_SHARE, STALE_ROOT_SHARE = 0.5, 0.8  # of the work, until the root's bound has settled
STALE = 3  # the searches are stale once their work is this many times what it was at their last gain
GAIN = 1e-6  # relative: a plan that is cheaper by less is no gain
MOST_RULES = 300  # that the searches keep to; each slows every move
ROUTED_COLUMNS = 50_000  # runners-up are routed too, as many as come to this in an iteration


def largest_selection(form: Form) -> Array:
    """Every plant with the option that can do most."""
    return form.likeliest((1 + option_sizes(form)) * form.options.allowed)


def open_search(
    root: Root, searcher: Searcher, best: Plan | None, work: float, inquiry: Work, model: Model, clock: Clock
) -> tuple[Root, Searcher, Finding | None]:
    """The first search needs prices, so here alone it waits for the bound."""
    root.climb(model.rules, work, OPENING_ROUNDS, model, clock)
    if np.isfinite(root.node.bound):
        searcher.search(make_guide(model, root, model.rules, best), work / 2, model, clock)
    return root, searcher, None if best or searcher.found else inquiry(model, clock)


class Certified(Method):
    model: Model
    planner: Planner | None = None  # without one, a case with no plan gets the proof but not the causes

    def __init__(self, model: Model, settings: Settings, start: Start) -> None:
        super().__init__(model, settings)
        form = model.form
        self.least_work = FIRST_WORK + FIRST_COLUMN_WORK * len(form.cost)
        seeds = [np.random.SeedSequence([settings.seed, number]) for number in range(settings.searches)]
        self.searchers = [Searcher(seed, self.least_work / 2) for seed in seeds]
        warm_price = None if start.multipliers is None else evidence.earlier_prices(model, start.multipliers)
        self.root, self.forest = Root(model, warm_price), Forest(settings.searches, settings.gap)
        first = (
            largest_selection(form)
            if start.selection is None
            else evidence.earlier_selection(form, start.selection)
        )
        self.candidates = [Candidate(first)]
        self.best: Plan | None = None
        self.shown: Plan | None = None  # the routing that the iteration's tables show
        self.rules = model.rules
        self.fallback: Candidate | None = None  # from the integer program, while the searches have no plan
        self.inquiries = 0
        self.seen: set[bytes] = set()
        self.improved_at = 0
        self.counted: dict[str, float] = {"steps": 0.0, "passes": 0.0, "bound_seconds": 0.0}

    @property
    def best_cost(self) -> float:
        return self.best.cost if self.best else np.inf

    @property
    def price_bound(self) -> float:
        return evidence.price_bound(self.model, self.root.plain) if self.root.passes else -np.inf

    @property
    def searched(self) -> int:
        return sum(searcher.work for searcher in self.searchers)

    @property
    def most_routed(self) -> int:
        """Selections in an iteration."""
        return int(np.clip(ROUTED_COLUMNS // (len(self.model.form.cost) + 1), 1, ALTERNATIVES))

    def transports(self) -> list[tuple[str, Work]]:
        shares = batches(self.model) if self.candidates else []
        return [(label(self.model, batch), partial(route_each, self.candidates, batch)) for batch in shares]

    def collect(self, routed: list[list[list[Routed]]], clock: Clock) -> Collected:
        plans = [
            joined(self.model, candidate, [piece for job in routed for piece in job[rank]])
            for rank, candidate in enumerate(self.candidates)
        ]
        plans.sort(key=lambda plan: plan.cost)
        self.keep_plans(plans)
        if plans and (plans[0].cost < np.inf or self.shown is None):
            self.shown = plans[0]
        if not self.iteration:
            return Collected(self.shown)
        self.judge()
        selection, cost = (plans[0].selection, plans[0].cost) if plans else (None, np.inf)
        return Collected(self.shown, selection, cost, self.count_work())

    def keep_plans(self, plans: list[Plan]) -> None:
        """`plans` are cheapest first."""
        if plans and plans[0].cost < self.best_cost:
            if self.best_cost - plans[0].cost > GAIN * abs(plans[0].cost):
                self.improved_at = self.searched
            self.best = plans[0]
        if self.iteration:  # the opening selection is no runner-up, only a first plan
            self.remember([(plan.cost, plan.selection) for plan in plans])

    def judge(self) -> None:
        bound = max(self.root.node.bound, self.forest.lower_bound())
        if bound < np.inf:
            self.lower_bound = min(max(self.lower_bound, bound), self.best_cost)
        gap = relative_gap(self.best_cost, self.lower_bound) if self.best else None
        if gap is not None and gap <= self.settings.gap:
            self.finished = "gap_proved"

    def count_work(self) -> dict[str, float]:
        """What this iteration did."""
        root, trees, before = self.root, self.forest.subtrees, self.counted
        self.counted = {
            "steps": root.work + self.searched + sum(tree.work for tree in trees),
            "passes": root.passes + sum(tree.passes for tree in trees),
            "bound_seconds": root.seconds + sum(tree.seconds for tree in trees),
        }
        done = {name: count - before[name] for name, count in self.counted.items()}
        return done | {"steps": int(done["steps"]), "nodes": sum(tree.nodes for tree in trees)}

    def work_in_iteration(self) -> float:
        most = max(MOST_WORK * max(self.settings.searches / 2, 1), self.least_work)
        return min(self.least_work * 2 ** min(self.iteration - 1, MOST_DOUBLINGS), most)

    def searches(self) -> list[Search]:
        self.iteration += 1
        work = self.work_in_iteration()
        if self.iteration == 1:
            opening = partial(open_search, self.root, self.searchers[0], self.best, work / 2, self.inquiry())
            return [Search("bound and first search", opening, self.keep_opening)]
        share, bounding = self.bounding(work)
        return bounding + self.looking_for_any_plan() + self.annealing(work * (1 - share))

    def bounding(self, work: float) -> tuple[float, list[Search]]:
        """The jobs that raise the bound, and their share of the work."""
        stale = self.best is not None and self.searched > STALE * self.improved_at
        if not self.root.settled:
            share = STALE_ROOT_SHARE if stale else ROOT_SHARE
            climb = partial(self.root.climb, self.rules, work * share, 1)
            return share, [Search("bound", climb, self.keep_root)]
        if not self.best:
            return 0.0, []
        share = self.forest.share(self.lower_bound, self.best_cost, stale)
        self.forest.deal(self.model, self.root, self.best_cost)
        each, cuts = work * share / self.settings.searches, self.root.cuts
        return share, [
            Search(
                f"subtree {index + 1}", partial(tree.explore, cuts, each), partial(self.keep_subtree, index)
            )
            for index, tree in enumerate(self.forest.subtrees)
        ]

    def looking_for_any_plan(self) -> list[Search]:
        return [] if self.best else [Search("any plan at all", self.inquiry(), self.keep_finding)]

    def inquiry(self) -> Work:
        cost = np.minimum(self.root.regret, self.model.space.usual_cost)
        return partial(inquire, self.rules, cost, self.inquiries + 1, self.planner)

    def annealing(self, work: float) -> list[Search]:
        if not np.isfinite(self.root.node.bound):
            return []
        guide: Guide = make_guide(self.model, self.root, self.rules, self.best)
        each = work / len(self.searchers)
        return [
            Search(
                f"search {index + 1}",
                partial(searcher.search, guide, each),
                partial(self.keep_searcher, index),
            )
            for index, searcher in enumerate(self.searchers)
        ]

    def keep_opening(self, opening: tuple[Root, Searcher, Finding | None]) -> None:
        self.root, searcher, finding = opening
        if finding:
            self.keep_finding(finding)
        self.keep_searcher(0, searcher)

    def keep_root(self, root: Root) -> None:
        self.root = root

    def keep_subtree(self, index: int, tree: Subtree) -> None:
        self.forest.subtrees[index] = tree

    def keep_searcher(self, index: int, searcher: Searcher) -> None:
        self.searchers[index] = searcher
        if searcher.learnt and len(self.rules) < MOST_RULES:
            self.rules = (self.rules + searcher.learnt).without_repeats()

    def keep_finding(self, finding: Finding) -> None:
        self.rules, self.fallback = finding.rules, finding.candidate
        self.inquiries += 1
        self.keep_causes(finding.causes)

    def propose(self) -> None:
        chosen = self.forest.cheaper_than(self.best_cost)
        if not self.best and self.fallback:
            chosen.append(self.fallback)
        found = sorted((pair for s in self.searchers for pair in s.found), key=lambda pair: pair[0])
        fresh = [candidate for _, candidate in found if candidate.selection.tobytes() not in self.seen]
        chosen += fresh[: self.most_routed]
        self.seen |= {candidate.selection.tobytes() for candidate in chosen}
        self.route_next(chosen)

    def route_next(self, chosen: list[Candidate]) -> None:
        """Every iteration routes something if it can, so that it has prices to show."""
        self.candidates = chosen
        if self.best and not chosen:
            self.candidates = [replace(self.best.candidate, prices=self.best.prices)]

    def keep_earlier(self, start: Start) -> None:
        if start.earlier_selection is not None:
            selection = evidence.earlier_selection(self.model.form, start.earlier_selection)
            if not (self.best and np.array_equal(selection, self.best.selection)):
                with suppress(InDoubt):  # The run still has its own best plan.
                    self.keep_plans([route(self.model, Candidate(selection), Clock())])
        if start.earlier_bound is not None:
            self.lower_bound = max(self.lower_bound, start.earlier_bound)
        self.lower_bound = min(self.lower_bound, self.best_cost)

    def iteration_tables(self, opening: Collected, closing: Collected) -> Tables:
        return plan_tables.iteration_tables(self.model.form, opening.coefficients, closing.selection)

    def plan_tables(self) -> Tables:
        assert self.best is not None
        return plan_tables.plan_tables(self.model.form, self.best)

    def evidence_tables(self) -> Tables:
        ranked = {self.best.selection.tobytes(): self.best.cost} | self.cheapest if self.best else {}
        costed = [(max(cost, self.best_cost), np.frombuffer(key, np.int64)) for key, cost in ranked.items()]
        alternatives = evidence.alternatives_table(self.model.form, costed[:ALTERNATIVES])
        return evidence.bound_tables(self.model, self.root.plain, self.lower_bound) | {
            "alternatives": alternatives
        }
