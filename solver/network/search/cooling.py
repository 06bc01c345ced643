"""Simulated annealing as a primal heuristic: ever longer coolings, from a dive and the incumbent in turn."""

from dataclasses import replace

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Candidate, Prices
from ...common.clock import Clock
from ...common.rules import Rules
from ...methods.parts import Heuristic, Standing
from ..bound.dual import NetworkDual
from ..model.building import Model
from .dive import dive, prices_for, rounded
from .walker import Guide, Walker

HOT, COLD = 0.4, 0.04  # a cooling's first and last temperatures, in units of the gap for each plant at work
# The gap, as a share of the usual cost, is held between these. The last is a guess for when there is no plan.
LEAST_GAP, MOST_GAP, GUESSED_GAP = 1e-4, 0.15, 0.02
LONGEST = 1e9  # steps in one cooling: past this, a fresh dive gains more
ELITE = 10  # selections kept from one job
MOST_MENDINGS = 60  # of one fresh selection
FRESH_WORK = 1_000_000  # steps that Python takes over a fresh selection


class Searcher(Heuristic):
    def __init__(self, seed: np.random.SeedSequence, first_length: float) -> None:
        self.entropy = seed.generate_state(2).tolist()
        self.spent = self.jobs = self.coolings = 0
        self.granted = 0.0  # the work of all its jobs
        self.length = first_length / 2  # of this cooling, in steps
        self.begun = -np.inf  # the work at its start
        self.standing: Candidate | None = None
        self.found: list[tuple[float, Candidate]] = []  # in the last job, cheapest first
        self.learnt: Rules | None = None

    @property
    def work(self) -> int:
        return self.spent

    def guide(self, standing: Standing, model: Model) -> Guide:
        root, best = standing.root, standing.incumbent
        start, cost = (Candidate(best.selection, best.prices), best.cost) if best else (None, np.inf)
        prices = Prices.cold(root.survey.row_prices)
        return Guide(root, prices, start, cost, model.undominated, standing.rules + root.covers)

    def search(self, guide: Guide, work: float, model: Model, clock: Clock) -> "Searcher":
        self.jobs += 1
        self.found = []
        # In a large case one dive can outlast a job. What it overran comes off the next ones.
        self.granted += work
        work = self.granted - self.spent
        if work <= 0:
            return self
        walker = Walker(model, guide, np.random.default_rng([*self.entropy, self.jobs]), clock)
        self.rescale(walker)
        if self.standing and self.spent - self.begun < self.length:
            walker.place(self.standing)
        while walker.work < work and not clock.expired():
            cooled = (self.spent + walker.work - self.begun) / self.length
            if cooled >= 1 or not walker.is_placed:
                self.reheat(walker)
            elif walker.step(walker.unit * HOT * (COLD / HOT) ** cooled):
                self.keep(walker)
        self.standing = walker.candidate if walker.is_placed else None
        self.spent += walker.work
        self.learnt = walker.learnt
        return self

    def best_known(self, guide: Guide) -> tuple[float, Candidate | None]:
        return min([(guide.cost, guide.best), *self.found[:1]], key=lambda pair: pair[0])

    def rescale(self, walker: Walker) -> None:
        root, usual = walker.guide.root, walker.model.space.usual_cost
        cost, best = self.best_known(walker.guide)
        gap = np.clip((cost - root.node.bound) / usual, LEAST_GAP, MOST_GAP) if best else GUESSED_GAP
        at_work = (root.node.share * walker.model.form.options.works).sum()
        walker.favour(gap * usual / max(at_work, 1))

    def reheat(self, walker: Walker) -> None:
        _, best = self.best_known(walker.guide)
        walker.cost = np.inf
        if best is None or self.coolings % 2 == 1 or self.jobs == 1:
            self.enter(walker, self.fresh_selection(walker))
        if best and not walker.is_placed:
            walker.place(best)
        self.rescale(walker)
        self.begun = self.spent + walker.work
        self.length = min(2 * self.length, LONGEST)
        self.coolings += 1

    def fresh_selection(self, walker: Walker) -> Array:
        """A dive, or while the bound is still rough, the options that it chose most often."""
        root, allowed = walker.guide.root, walker.guide.allowed
        walker.spent += FRESH_WORK
        if not root.steady:
            return rounded(walker.model.form, root.node.share, allowed)
        dual = NetworkDual(walker.model)
        dual.price_cuts(root.cuts)
        selection = dive(dual, replace(root.node, allowed=allowed), walker.random, walker.clock)
        walker.spent += dual.work
        return selection

    def enter(self, walker: Walker, selection: Array) -> None:
        """Mend the selection until it can be routed, for as long as each failure teaches a new rule."""
        dual = NetworkDual(walker.model)
        for _ in range(MOST_MENDINGS):
            selection = walker.mended(selection)
            if walker.clock.expired() or not walker.model.rules.hold(selection):
                break
            known = len(walker.learnt)
            if walker.place(Candidate(selection, prices_for(dual, walker.guide.root.uncut, selection))):
                self.keep(walker)
            if walker.is_placed or len(walker.learnt) == known:
                break
        walker.spent += dual.work

    def keep(self, walker: Walker) -> None:
        if len(self.found) < ELITE or walker.cost < self.found[-1][0]:
            candidate = walker.candidate
            others = [pair for pair in self.found if (pair[1].selection != candidate.selection).any()]
            self.found = sorted([*others, (walker.cost, candidate)], key=lambda pair: pair[0])[:ELITE]
