"""The certified method: a bound, searches for plans, and branching, sharing counted work."""

from functools import partial

import numpy as np

from ...schemas.outcome import Cause, Start, relative_gap
from ...schemas.settings import Settings
from ..causes import fewest
from ..clock import Clock, OutOfTime
from ..method import Collected, Search
from .bound.forest import Forest
from .bound.goal import Goal
from .bound.root_bound import Root
from .bound.subtree import Subtree
from .direct_method import DirectMethod, Router, collected
from .infeasibility.diagnosis import plain_causes
from .model.arrays import Array, Model
from .model.sums import by_option
from .routing.largest_outputs import first_routing
from .routing.pieces import blocks_of, route_each
from .routing.plan import Piece, Plan, Routing
from .search.cooling_schedule import CoolingSchedule
from .search.guide import make_guide
from .selection.choice import Choice, any_plan
from .selection.failure_rows import rows_against
from .selection.mending import neighbours
from .selection.rows import Row, first_rows, limit_rows, supply_rows

# Steps in an iteration, which doubles each time. A step is a nanosecond or two.
FIRST_WORK, FIRST_OFFER_WORK = 2e7, 3000  # the second is for each offer
MOST_WORK = 2.4e9  # for two searches: a few seconds, so that a run shows progress and can be resumed
MOST_DOUBLINGS = 20
ROOT_SHARE = 0.5  # of the work, until the root's bound has settled
STALE = 4  # the searches are stale once their work is this many times what it was at their last gain
GAIN = 1e-6  # relative: a plan that is cheaper by less is no gain
MOST_LIMITS = 200  # rows that the searches keep to; each slows every move
PATIENT_ITERATIONS, FALLBACK_NODES = 2, 100  # with no plan after these, an integer program helps
GUESSES = 4  # selections routed in an iteration, when the search's costs are not exact
SMALL, NEIGHBOURS = 20_000, 5  # plants x demands, below which this many runners-up are routed
Opening = tuple[list[Cause], Root, CoolingSchedule]


def undominated(model: Model) -> Array:
    """Doing nothing is never better than a variant that costs nothing and commits to nothing."""
    options = model.market.options
    committed = by_option(model, model.market.offers["min_output"]) > 0
    free = (options["fixed_cost"] <= 0) & ~committed & (model.limits.use <= 0).all(1)
    plants = options["plant"][free & model.allowed & (options["variant"] >= 0)]
    allowed = model.allowed.copy()
    allowed[model.market.plants["start"][plants]] = False
    return allowed


def route_first(selections: list[Array], parts: list[Piece], model: Model, clock: Clock) -> list[Routing]:
    return [*route_each(selections, parts, model, clock), first_routing(model, blocks_of(model, parts))]


def open_search(
    root: Root,
    schedule: CoolingSchedule,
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
        root.open(work, model, clock)
        schedule.search(make_guide(model, root, limits, best, start), work / 2, model, clock)
    return causes, root, schedule


class Certified(DirectMethod):
    root: Root

    def __init__(self, model: Model, settings: Settings, start: Start) -> None:
        super().__init__(model, settings, start)
        self.least_work = FIRST_WORK + FIRST_OFFER_WORK * len(model.market.offers)
        self.schedules = [self.new_schedule(number) for number in range(settings.searches)]
        self.forest = Forest(settings.searches, Goal(settings.gap, model.whole_costs))
        self.limits: list[Row] = limit_rows(model) + supply_rows(model)
        self.fallback = Choice()  # from the integer program, while the searches have no plan
        self.seen: set[bytes] = set()
        self.improved_at = 0
        self.counted = {"steps": 0.0, "passes": 0.0, "bound_seconds": 0.0}

    def new_schedule(self, number: int) -> CoolingSchedule:
        """The first one's first cooling is half as long, since it shares its iteration with the bound."""
        length = self.least_work if number else self.least_work / 2
        return CoolingSchedule(self.model, np.random.SeedSequence([self.settings.seed, number]), length)

    @property
    def searched(self) -> int:
        return sum(schedule.work for schedule in self.schedules)

    def router(self) -> Router:
        return partial(route_each if self.iteration else route_first, self.candidates)

    def learn(self, routings: list[Routing], clock: Clock) -> Collected:
        before, plans = self.best_cost, self.cost_candidates(routings)
        if not self.iteration:
            self.coefficients = routings[-1]
            self.root = Root(self.model, undominated(self.model), routings[-1].v, self.warm.price)
            return Collected(self.coefficients)
        # What branching found itself is no credit to the searches.
        if min(before, self.forest.best_cost()) - self.best_cost > GAIN * abs(self.best_cost):
            self.improved_at = self.searched
        if plans and plans[0].cost < np.inf:
            self.coefficients = plans[0].routing
        self.learn_limits(plans, clock)
        self.judge_gap()
        return collected(self.coefficients, plans, self.count_work())

    def judge_gap(self) -> None:
        bound = self.forest.goal.rounded(max(self.root.node.bound, self.forest.lower_bound()))
        if bound < np.inf:
            self.lower_bound = min(max(self.lower_bound, bound), self.best_cost)
        gap = relative_gap(self.best_cost, self.lower_bound) if self.best else None
        if gap is not None and gap <= self.settings.gap:
            self.finished = "gap_proved"

    def learn_limits(self, plans: list[Plan], clock: Clock) -> None:
        """A selection that could not be routed gives rows that keep the searches from its like."""
        for plan in plans:
            if plan.routing.failed and len(self.limits) < MOST_LIMITS and not clock.expired():
                try:
                    rows = rows_against(self.model, plan.selection, plan.routing, clock)
                except OutOfTime:
                    return
                self.limits += [row for row in rows if row.kind != "excluded"]

    def count_work(self) -> dict[str, float]:
        """What this iteration did."""
        root, trees, before = self.root, self.forest.subtrees, self.counted
        self.counted = {
            "steps": root.bound.work + self.searched + sum(t.work for t in trees),
            "passes": int(root.bound.climb["passes"]) + sum(tree.passes for tree in trees),
            "bound_seconds": root.seconds + sum(tree.seconds for tree in trees),
        }
        done = {name: count - before[name] for name, count in self.counted.items()}
        return done | {"steps": int(done["steps"]), "nodes": sum(tree.nodes for tree in trees)}

    def searches(self) -> list[Search]:
        self.iteration += 1
        work = min(self.doubled(self.least_work / 2), MOST_WORK * max(self.settings.searches / 2, 1))
        if self.iteration == 1:
            state = self.root, self.schedules[0], self.limits, self.best, self.warm.selection
            return [Search("bound and first search", partial(open_search, *state, work), self.keep_opening)]
        share, bounding = self.bounding_jobs(work)
        return bounding + self.fallback_jobs() + self.annealing_jobs(work * (1 - share))

    def doubled(self, amount: float) -> float:
        """Once for each iteration."""
        return amount * 2 ** min(self.iteration, MOST_DOUBLINGS)

    def bounding_jobs(self, work: float) -> tuple[float, list[Search]]:
        """The root's climb, and after it branching, with the share of the work that they take."""
        if not self.root.settled:
            return ROOT_SHARE, [Search("bound", partial(self.root.climb, work * ROOT_SHARE), self.keep_root)]
        if not self.best:
            return 0.0, []
        share = self.forest.share(self.lower_bound, self.best_cost, self.searched > STALE * self.improved_at)
        self.forest.deal(self.model, self.root, self.best_cost)
        each = work * share / len(self.forest.subtrees)
        return share, [
            Search(f"subtree {number + 1}", partial(tree.explore, each), partial(self.keep_subtree, number))
            for number, tree in enumerate(self.forest.subtrees)
        ]

    def fallback_jobs(self) -> list[Search]:
        if self.best or (self.iteration <= PATIENT_ITERATIONS and not self.root.settled):
            return []
        search = partial(any_plan, self.fallback.rows, int(self.doubled(FALLBACK_NODES)))
        return [Search("any plan at all", search, self.keep_fallback)]

    def annealing_jobs(self, work: float) -> list[Search]:
        guide = make_guide(self.model, self.root, self.limits, self.best, self.warm.selection)
        each = work / len(self.schedules)
        return [
            Search(
                f"search {number + 1}", partial(own.search, guide, each), partial(self.keep_schedule, number)
            )
            for number, own in enumerate(self.schedules)
        ]

    def keep_subtree(self, number: int, tree: Subtree) -> None:
        self.forest.subtrees[number] = tree

    def keep_schedule(self, number: int, schedule: CoolingSchedule) -> None:
        self.schedules[number] = schedule

    def keep_opening(self, opening: Opening) -> None:
        causes, self.root, self.schedules[0] = opening
        self.keep_causes(causes)

    def keep_fallback(self, choice: Choice) -> None:
        self.fallback = choice
        self.keep_causes(choice.causes)

    def propose(self) -> None:
        chosen = self.forest.cheaper_than(self.best_cost)
        if not self.best and self.fallback.selection is not None:
            chosen.append(self.fallback.selection)
        found = sorted((pair for own in self.schedules for pair in own.found), key=lambda pair: pair[0])
        chosen += self.worth_routing(found)
        if self.iteration == 1 and chosen:
            chosen += self.runners_up(chosen[0])
        if self.best and not chosen:  # every iteration routes something, so that it has prices to show
            chosen = [found[0][1] if found else self.best.selection]
        self.candidates = chosen

    def worth_routing(self, found: list[tuple[float, Array]]) -> list[Array]:
        """The cheapest of the searches' selections that are new and may beat the best plan."""
        # The search prices materials at fixed rents, so its costs are only a guess when there are some.
        guessed, chosen = len(self.model.materials.supplies) > 0, list[Array]()
        if not guessed and np.isinf(self.model.market.shortage_cost).all():
            self.remember(found)  # exact here; with priced shortage the search may go short needlessly
        for cost, selection in found:
            is_new = selection.tobytes() not in self.seen
            if is_new and cost < self.best_cost and len(chosen) < (GUESSES if guessed else 1):
                self.seen.add(selection.tobytes())
                chosen.append(selection)
        return chosen

    def runners_up(self, selection: Array) -> list[Array]:
        """A small case can be proved before the searches have met any."""
        if len(self.model.market.quantity) * len(selection) >= SMALL:
            return []
        regret = self.root.bound.ascent.regret
        return neighbours(self.model, selection, first_rows(self.model), regret, NEIGHBOURS)
