"""The bound before any branching. Each iteration raises it a little: first by prices, then with cuts."""

import time
from dataclasses import replace

import numpy as np

from ...clock import Clock
from ..form.arrays import Array
from ..form.rules import Rules
from ..model import Model
from .ascent import Climber, Node, Pace, whole_node
from .building import MOST_CUTS
from .covers import cover_rays
from .cuts import Cutter
from .rounding import rounding_cuts

ROUND = 10  # passes
AIM = 0.05  # of the cost: how far above the bound the steps aim

# A climb is quick to shorten its stride at first. Later it is patient, with a longer memory of slopes.
COLD = Pace(stride=0.01, patience=3, growth=1.3)
WARM = replace(COLD, stride=0.002)  # from an earlier run's prices
QUICK_ROUNDS = 12
LATE_PATIENCE, LATE_GROWTH = 10, 1.5
FADING, LEAST_BLEND = 0.93, 0.03  # of a new slope's weight, each round
CUT_STRIDE, CUT_BLEND = 0.001, 0.09  # after new cuts, whose prices begin at 0

# A climb is judged by the share that its last few rounds gained.
WINDOW = 8
SLOWING = 1e-3  # the options' shares are now steady enough to cut on
LEVEL, LEVEL_WITH_CUTS = 1e-4, 3e-4  # branching now gains more
LEAST_ROUNDS, MOST_ROUNDS = 12, 200  # between cuts

CUT_ROUNDS, NEW_CUTS = 6, 16  # times that cuts are added, and the most each time
WORTHWHILE = 5e-4  # of the bound: after cuts that gained less, no more are added


class Root:
    def __init__(self, model: Model, warm_price: Array | None) -> None:
        node = whole_node(model, model.first_prices)
        if warm_price is not None:
            node = replace(node, price=np.where(np.isnan(warm_price), node.price, warm_price))
        self.node: Node = node
        self.plain = node  # before any cuts: what the stored prices prove
        self.pace = COLD if warm_price is None else WARM
        self.momentum: tuple[Array, Array] | None = None  # the climb's record and direction
        self.history: list[float] = []  # the bound after each round since the last cuts

        self.cuts = self.covers = model.rules[:0]
        self.cut_rounds = 0
        self.steady = False  # it has slowed down once
        self.uncut = False  # the last look for cuts found none
        self.settled = False

        self.share, self.regret, self.worth = np.zeros((3, len(node.allowed)))
        self.constant = 0.0  # any selection costs at least this plus the `worth` of its options
        self.routing_prices = model.first_prices
        self.work, self.passes, self.seconds = 0, 0, 0.0

    def climb(self, rules: Rules, work: float, least_rounds: int, model: Model, clock: Clock) -> "Root":
        started = time.perf_counter()
        if not self.passes:
            self.find_covers(model)
        climber = self.resumed(model)
        least_passes = self.passes + ROUND * least_rounds
        while (
            not self.settled and (climber.work < work or self.passes < least_passes) and not clock.expired()
        ):
            self.climb_round(climber)
            self.cut_or_settle(climber, rules)
        self.keep_findings(climber)
        self.work += climber.work
        self.seconds += time.perf_counter() - started
        return self

    def find_covers(self, model: Model) -> None:
        cutter = Cutter(model)
        self.covers = sum(map(cutter.rule_from, cover_rays(model.form)), model.rules[:0])
        self.work += cutter.work

    def resumed(self, model: Model) -> Climber:
        climber = Climber(model, self.cuts)
        climber.start(self.node, self.pace)
        climber.ascend(1, 0.0)
        if self.momentum is not None:
            climber.ascent.climb[:], climber.ascent.direction[:] = self.momentum
            climber.ascent.share[:] = self.share
        return climber

    def climb_round(self, climber: Climber) -> None:
        climb = climber.climb
        bound = float(climb["bound"])
        if bound < np.inf:
            bound = climber.ascend(ROUND, bound + AIM * max(climber.model.space.usual_cost, abs(bound)))
        self.passes += ROUND
        self.history.append(bound)
        self.node = replace(self.node, bound=bound, price=climber.ascent.centre.copy())
        if not self.cut_rounds:
            self.plain = self.node

        climb["blend"] = max(climb["blend"] * FADING, LEAST_BLEND)
        if len(self.history) == QUICK_ROUNDS:
            climb["patience"], climb["growth"] = LATE_PATIENCE, LATE_GROWTH

    def cut_or_settle(self, climber: Climber, rules: Rules) -> None:
        if self.node.bound == np.inf:
            self.settled = True
        elif self.gains_less_than(LEVEL_WITH_CUTS if self.cut_rounds else LEVEL):
            self.add_cuts(climber, rules)
            self.settled = self.uncut
        elif self.gains_less_than(SLOWING) and not self.uncut:
            self.add_cuts(climber, rules)

    def gains_less_than(self, share: float) -> bool:
        recent = self.history[-WINDOW:]
        is_slow = recent[-1] - recent[0] <= share * abs(recent[-1])
        least_rounds = LEAST_ROUNDS + (0 if self.cut_rounds else WINDOW)
        return len(self.history) >= (least_rounds if is_slow else MOST_ROUNDS)

    def add_cuts(self, climber: Climber, rules: Rules) -> None:
        gained = self.history[-1] - self.history[0]
        worthwhile = not self.cut_rounds or gained > WORTHWHILE * abs(self.history[-1])
        room = min(NEW_CUTS, MOST_CUTS - len(self.cuts)) if worthwhile and self.cut_rounds < CUT_ROUNDS else 0
        cuts = rounding_cuts(climber.model.form, self.covers + rules + self.cuts, climber.ascent.share, room)
        self.steady, self.uncut = True, not len(cuts)
        if len(cuts):
            self.cuts += cuts
            self.cut_rounds += 1
            self.history = []
            climber.price_cuts(self.cuts)
            climber.climb["stride"], climber.climb["blend"] = CUT_STRIDE, CUT_BLEND

    def keep_findings(self, climber: Climber) -> None:
        ascent = climber.ascent
        self.momentum = ascent.climb.copy(), ascent.direction.copy()
        self.share = ascent.share.copy()
        if self.passes and self.node.bound < np.inf:
            self.constant, self.worth = climber.weigh(self.node)
            self.regret, self.routing_prices = ascent.regret, climber.routing_prices()
