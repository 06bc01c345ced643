"""The root node's Lagrangian bound. Each iteration raises it a little: first by prices, then with cuts."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.candidates import Prices
from ..common.clock import Clock
from ..common.rules import Rules
from .dual import Dual, Node, Relaxation, StepRule, Survey
from .rounding_cuts import rounding_cuts

ROUND = 10  # passes between looks at the clock
LONG_PASS = 5e7  # steps
AIM = 0.05  # of the cost: how far above the bound the steps aim

# The step size is quick to shrink at first. Later it is patient, with a longer memory of subgradients.
COLD = StepRule(step_size=0.01, patience=3, growth=1.3)
WARM = COLD._replace(step_size=0.002)  # from an earlier run's prices
QUICK_ROUNDS = 12
LATE_PATIENCE, LATE_GROWTH = 10, 1.5
FADING, LEAST_BLEND = 0.93, 0.03  # of a new subgradient's weight, each round
CUT_STEP_SIZE, CUT_BLEND = 0.001, 0.09  # after new cuts, whose prices begin at 0

# An ascent is judged by the share that its last few rounds gained.
WINDOW = 8
SLOWING = 1e-3  # the options' shares are now steady enough to cut on
LEVEL_WITH_CUTS = 3e-4  # branching now gains more
LEAST_ROUNDS = 12  # between cuts

CUT_ROUNDS, NEW_CUTS = 6, 16  # times that cuts are added, and the most each time
WORTHWHILE = 5e-4  # of the bound: after cuts that gained less, no more are added


class Root:
    """A job replaces its arrays and never changes them, so a shallow copy is safe beside that job."""

    def __init__(self, relaxation: Relaxation, node: Node, warm_price: Array | None) -> None:
        """`warm_price` is NaN where an earlier run had none."""
        if warm_price is not None:
            node = replace(node, price=np.where(np.isnan(warm_price), node.price, warm_price))
        self.relaxation, self.node = relaxation, node
        self.uncut = node  # before any cuts: what the stored prices prove
        self.suggested: list[Prices] = []
        self.cutoff = np.inf
        self.rule = COLD if warm_price is None else WARM
        self.momentum: tuple[Array, Array] | None = None  # the ascent's progress and direction
        self.history: list[float] = []  # the bound after each round since the last cuts

        self.cuts = self.covers = Rules.none(len(node.allowed))
        self.cut_rounds = 0
        self.steady = False  # it has slowed down once
        self.found_no_cuts = False  # at the last look
        self.settled = self.is_rescued = False

        self.survey = Survey(0.0, np.zeros(len(node.allowed)), np.zeros(len(node.allowed)), node.price)
        self.work, self.pass_work, self.passes, self.seconds = 0, 0, 0, 0.0

    def suggest(self, prices: Prices | None, cutoff: float) -> None:
        """For the next ascent: an incumbent's or a linear program's prices, and a bound that is enough."""
        self.cutoff = cutoff
        if prices is not None:
            self.suggested = [*self.suggested, prices]

    def rescue(self, prices: Prices) -> None:
        """Ascend again, from a linear program's prices that prove far more."""
        self.suggest(prices, self.cutoff)
        self.settled, self.is_rescued = False, True

    def ascend(
        self, rules: Rules, work: float, model: Any, clock: Clock, rounds: int = 1, longest: float = np.inf
    ) -> "Root":
        """For this much work and at least so many rounds, but no more work than `longest`."""
        started = time.perf_counter()
        if not self.passes:
            self.covers, self.work = self.relaxation.covers(model)
        dual, least_passes = self.resumed(model), self.passes + ROUND * rounds
        while not self.settled and (dual.work < work or self.passes < least_passes) and not clock.expired():
            self.ascend_round(dual, lambda: dual.work >= longest or clock.expired())
            self.cut_or_settle(dual, rules)
            if dual.work >= longest:
                break
        self.keep_findings(dual)
        self.work += dual.work
        self.seconds += time.perf_counter() - started
        return self

    def resumed(self, model: Any) -> Dual:
        dual = self.relaxation.dual(model)
        dual.price_cuts(self.cuts)
        for prices in self.suggested:
            self.try_prices(dual, dual.prices_from(prices, self.node.price))
        self.suggested = []
        dual.start(self.node, self.rule)
        before = dual.work
        dual.ascend(1, 0.0)
        self.pass_work = dual.work - before
        if self.momentum is not None:
            dual.volume.progress[:], dual.volume.direction[:] = self.momentum
            dual.choice.share[:] = self.node.share
        return dual

    def try_prices(self, dual: Dual, price: Array) -> None:
        """Begin afresh from them if they prove more. An ascent stalls where a few prices dwarf the rest."""
        if self.node.bound == -np.inf:
            dual.weigh(self.node)
            self.keep_node(dual)
        dual.weigh(replace(self.node, price=price))
        if dual.bound > self.node.bound:
            self.cuts, self.cut_rounds, self.found_no_cuts = self.cuts[:0], 0, False
            dual.price_cuts(self.cuts)
            self.keep_node(dual)
            self.rule, self.momentum, self.history = WARM, None, []
            self.settled = self.node.bound >= self.cutoff

    def ascend_round(self, dual: Dual, must_stop: Callable[[], bool]) -> None:
        """In a vast case one pass is long enough to stop after."""
        target = dual.bound + AIM * max(dual.scale, abs(dual.bound))
        at_once = 1 if self.pass_work > LONG_PASS else ROUND
        for _ in range(0, ROUND if dual.bound < np.inf else 0, at_once):
            dual.ascend(at_once, target)
            if at_once < ROUND and must_stop():
                break
        self.passes += ROUND
        self.history.append(dual.bound)
        self.keep_node(dual)
        progress = dual.progress
        progress["blend"] = max(progress["blend"] * FADING, LEAST_BLEND)
        if len(self.history) == QUICK_ROUNDS:
            progress["patience"], progress["growth"] = LATE_PATIENCE, LATE_GROWTH

    def keep_node(self, dual: Dual) -> None:
        price, share = dual.volume.centre.copy(), dual.choice.share.copy()
        self.node = replace(self.node, bound=dual.bound, price=price, share=share)
        if not self.cut_rounds:
            self.uncut = self.node

    def cut_or_settle(self, dual: Dual, rules: Rules) -> None:
        if self.node.bound >= self.cutoff:
            self.settled = True
        elif self.gains_less_than(LEVEL_WITH_CUTS if self.cut_rounds else self.relaxation.level):
            self.add_cuts(dual, rules)
            self.settled = self.found_no_cuts
        elif self.gains_less_than(SLOWING) and not self.found_no_cuts:
            self.add_cuts(dual, rules)

    def gains_less_than(self, share: float) -> bool:
        recent = self.history[-WINDOW:]
        is_slow = recent[-1] - recent[0] <= share * abs(recent[-1])
        least_rounds = LEAST_ROUNDS + (0 if self.cut_rounds else WINDOW)
        return len(self.history) >= (least_rounds if is_slow else self.relaxation.most_rounds)

    def add_cuts(self, dual: Dual, rules: Rules) -> None:
        gained = self.history[-1] - self.history[0]
        worthwhile = not self.cut_rounds or gained > WORTHWHILE * abs(self.history[-1])
        room = min(NEW_CUTS, dual.cut_room - len(self.cuts)) * (worthwhile and self.cut_rounds < CUT_ROUNDS)
        sources = self.covers + rules + self.cuts if room else self.cuts[:0]
        cuts = rounding_cuts(dual.options, sources, self.node.share, room)
        self.steady, self.found_no_cuts = True, not len(cuts)
        if len(cuts):
            self.cuts += cuts
            self.cut_rounds += 1
            self.history = []
            dual.price_cuts(self.cuts)
            dual.progress["step_size"], dual.progress["blend"] = CUT_STEP_SIZE, CUT_BLEND

    def keep_findings(self, dual: Dual) -> None:
        self.keep_node(dual)
        self.momentum = dual.volume.progress.copy(), dual.volume.direction.copy()
        if self.node.bound < np.inf:
            self.survey = dual.survey(self.node)
