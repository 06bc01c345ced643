"""Simulated annealing as a primal heuristic: ever longer coolings, each from the incumbent."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Candidate
from ...common.clock import Clock
from ...common.rules import mend
from ...methods.parts import Heuristic, Standing
from ..model.arrays import Limits, Model
from ..selection.rows import as_rules, first_rows
from .annealer import Annealer

# A cooling's first and last temperatures, in units of the gap for each open plant.
USUAL = 0.6, 0.1  # hotter loses the plan, and colder is frozen
# A wide gap comes of outputs that fit demand badly. The ridges between plans are then high, and a short
# cooling freezes before it has crossed them.
WARM, WIDE_GAP, SHORT = (1.0, 0.25), 0.05, 1e9  # then a share of the usual cost, and steps
SPELL, LONGEST = 5e5, 4e9  # the most steps at one temperature, and in one cooling
LEAST_SPELLS = 200  # in a cooling, so that the weights have time to follow
# The gap, as a share of the usual cost, is held between these. The last is a guess for when there is no plan.
LEAST_GAP, MOST_GAP, GUESSED_GAP = 1e-4, 0.15, 0.03

FAVOUR = 15  # extra chances to be drawn, for an option with no reduced cost
FADING, FADED = 4, 50  # they fall by e to this power for each unit of reduced cost, up to this power

STRICTER, STRICTEST = 4, 1e6  # how penalties grow when they prove too mild
SAME_UNMET = 1 + 1e-6


@dataclass(frozen=True)
class Guide:
    start: Array  # a selection
    gap: float  # infinite unless `start` is a plan
    unmet: float  # by that plan
    v: Array
    reduced_cost: Array  # [option]
    allowed: Array
    rents: list[Array]  # taken in turn
    limits: Limits

    @property
    def has_plan(self) -> bool:
        return self.gap < np.inf


class CoolingSchedule(Heuristic):
    def __init__(
        self, model: Model, seed: np.random.SeedSequence, first_length: float, start: Array | None = None
    ) -> None:
        self.start = start
        self.annealer, self.length = Annealer(model, seed), first_length / 2
        self.begun, self.coolings, self.unit, self.strictness = -np.inf, 0, 0.0, 1.0
        self.hot, self.cold = USUAL
        self.rent: Array | None = None
        self.found = []
        # It prices materials at fixed rents, and with priced shortage it may go short needlessly.
        self.is_exact = not len(model.materials.supplies) and bool(np.isinf(model.market.shortage_cost).all())

    @property
    def work(self) -> int:
        return int(self.annealer.walk["work"])

    def guide(self, standing: Standing, model: Model) -> Guide:
        """With no plan, mend `start`, or else the options that the bound chose most often."""
        node, best, demands = standing.root.node, standing.incumbent, len(model.customer)
        reduced_cost, rules = standing.root.survey.reduced_cost, standing.rules
        rents = [node.price[demands : demands + len(model.materials.supplies)]]
        if best:
            start, rents = best.selection, [*rents, (rents[0] + best.routing.rent) / 2, best.routing.rent]
        else:
            start = (
                model.options.likeliest((node.share + 1) * node.allowed) if self.start is None else self.start
            )
            start = mend(
                model.options, start, as_rules(model, first_rows(model)), reduced_cost, model.allowed
            )
        limits = Limits(rules.use.T.copy(), rules.limit)
        gap, unmet = (best.cost - node.bound, best.routing.unmet.sum()) if best else (np.inf, np.inf)
        return Guide(start, gap, unmet, node.price[:demands], reduced_cost, node.allowed, rents, limits)

    def search(self, guide: Guide, work: float, model: Model, clock: Clock) -> "CoolingSchedule":
        annealer, until = self.annealer, self.work + work
        self.found = []
        with annealer.working(model):
            while self.work < until and not clock.expired():
                if self.work - self.begun >= self.length:
                    self.found += annealer.take_elite()
                    self.reheat(guide, model)
                cooled = (self.work - self.begun) / self.length
                temperature = self.unit * self.hot * (self.cold / self.hot) ** cooled
                annealer.run(temperature, int(min(self.length / LEAST_SPELLS, SPELL)))
            self.found += annealer.take_elite()
        if not self.found and not guide.has_plan and clock.expired():  # Its start may be a plan as it is.
            self.found = [(np.inf, Candidate(guide.start))]
        return self

    def reheat(self, guide: Guide, model: Model) -> None:
        annealer = self.annealer
        annealer.set_limits(guide.limits)
        self.take_next_rents(guide)
        self.unit = self.unit_of_temperature(guide, model)
        annealer.set_lasting_cuts(guide.v)
        annealer.fill_pool(self.promise(guide))
        self.begun, self.coolings = self.work, self.coolings + 1
        self.length = min(self.length * 2, LONGEST)
        is_wide = guide.has_plan and guide.gap > WIDE_GAP * annealer.usual_cost
        self.hot, self.cold = WARM if is_wide and self.length < SHORT else USUAL
        annealer.place(guide.start)
        annealer.run(0.0, 0)
        if self.goes_short_needlessly(guide) and self.strictness < STRICTEST:
            self.strictness, self.rent = self.strictness * STRICTER, None

    def take_next_rents(self, guide: Guide) -> None:
        rent = guide.rents[self.coolings % len(guide.rents)]
        if self.rent is None or not np.array_equal(rent, self.rent):
            self.annealer.reprice(rent, self.strictness)
        self.rent = rent

    def unit_of_temperature(self, guide: Guide, model: Model) -> float:
        """The gap for each open plant."""
        usual = self.annealer.usual_cost
        gap = (
            np.clip(guide.gap, LEAST_GAP * usual, MOST_GAP * usual) if guide.has_plan else GUESSED_GAP * usual
        )
        opened = (model.market.options["variant"][guide.start] >= 0).sum()
        return gap / max(opened, 1)

    def promise(self, guide: Guide) -> Array:
        """[option]: its chances to be drawn."""
        favour = FAVOUR * np.exp(-np.clip(guide.reduced_cost / self.unit * FADING, 0, FADED))
        return (1 + np.round(favour).astype(int)) * guide.allowed

    def goes_short_needlessly(self, guide: Guide) -> bool:
        """Whether, standing at a plan, it leaves more unmet than the plan does."""
        now = self.annealer.memory.now
        short = np.isinf(now["extra"]).any() or now["unmet"].sum() > guide.unmet * SAME_UNMET
        return guide.has_plan and bool(short)
