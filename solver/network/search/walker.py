"""A walk among routable selections. Each routing adds a Benders cut, and the cuts guide the next moves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Candidate, Prices
from ...common.clock import Clock
from ...common.rules import Rules, mend
from ...lagrangian.root import Root
from ...machine_code.simd import WIDTH
from ..bound.benders import Benders
from ..model.building import Model
from ..routing.router import EVERY_LANE
from .move_kernel import KNOWN, WALK, Moves, find_move
from .trial import CALL_WORK, Trial

CUTS, RULES = 64, 64  # remembered at a time
REMEMBERED = 1 << 16  # selections
NO_CUT, KEYS = -1e300, 2**62  # a constant that never binds, and the range of the options' random keys
MOST_DRAWN = 20  # times as often as an option with much reduced cost, for one with none
BLEND = 0.5  # the bound's share in the prices of a second cut, which holds up better far from the selection

THINKING = 0.25  # work on finding a move, for each step that routing one takes
TRY_WORK, LEAST_TRIES, MOST_TRIES = 150, 200, 20_000
LOOKING_WORK, MENDING_WORK = 3 * CALL_WORK, 10 * CALL_WORK  # Python's part

# These are in the walker's units.
LEAST_CAUTION, MOST_CAUTION = 1.0, 20.0  # each move's is drawn between them: with less, nearly all moves fail
MENDING_CAUTION = 0.15  # low, since mending may have to change many plants
HEAT = 0.3  # the first temperature of the search for a move
OVERRUN = 0.3  # a trial goes on this far past the threshold, since its prices then make a better cut


@dataclass(frozen=True)
class Guide:
    root: Root
    first_prices: Prices
    best: Candidate | None
    cost: float  # of the incumbent: infinite while there is none
    allowed: Array
    rules: Rules


def whole_vectors(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


def new_moves(model: Model, random: np.random.Generator) -> Moves:
    options = model.form.options
    rules = whole_vectors(RULES + len(model.rules))
    selection, trial, found, changed = np.zeros((4, model.form.plants), np.int64)
    moves = Moves(
        np.zeros(1, WALK),
        selection,
        trial,
        found,
        changed,
        plant=options.plant,
        works=options.works,
        promising=np.zeros(0, np.int64),
        promising_first=np.zeros(0, np.int64),
        option_key=random.integers(1, KEYS, len(options.plant)),
        partners=model.partners,
        worth=np.zeros((len(options.plant), CUTS)),
        constant=np.full(CUTS, NO_CUT),
        use=np.zeros((len(options.plant), rules)),
        limit=np.zeros(rules),
        level=np.zeros(CUTS),
        excess=np.zeros(rules),
        known=np.zeros(REMEMBERED, KNOWN),
    )
    moves.walk["random"] = random.integers(KEYS)
    return moves


class Walker:
    """Lasts for one job. `unit` is the size of a usual difference in cost between neighbours."""

    def __init__(self, model: Model, guide: Guide, random: np.random.Generator, clock: Clock) -> None:
        self.model, self.guide, self.random, self.clock = model, guide, random, clock
        self.trial = Trial(model, clock)
        self.benders = Benders(model)
        self.moves = new_moves(model, random)
        self.walk: Any = self.moves.walk[0]
        self.cuts_made = self.rules_made = self.spent = 0
        self.unit = 1.0
        self.tries = LEAST_TRIES
        self.cost, self.prices = np.inf, guide.first_prices  # of the selection at which it stands
        self.learnt = guide.rules[:0]
        self.add_cut(guide.root.survey.constant, guide.root.survey.worth)
        self.add_rules(guide.rules)

    @property
    def work(self) -> int:
        return int(self.walk["work"]) + self.trial.work + self.benders.work + self.spent

    @property
    def is_placed(self) -> bool:
        return self.cost < np.inf

    @property
    def candidate(self) -> Candidate:
        return Candidate(self.moves.selection.copy(), self.prices)

    def add_cut(self, constant: float, worth: Array) -> None:
        """The first is the bound's own, and stays. The others take turns."""
        place = self.cuts_made if self.cuts_made < CUTS else 1 + self.cuts_made % (CUTS - 1)
        self.moves.constant[place], self.moves.worth[:, place] = constant, worth
        self.cuts_made += 1
        self.walk["cuts"] = whole_vectors(min(self.cuts_made, CUTS))

    def add_rules(self, rules: Rules) -> None:
        """The case's own come first, and stay."""
        own, room = len(self.model.rules), len(self.moves.limit)
        for use, limit in zip(rules.use, rules.limit, strict=True):
            place = self.rules_made if self.rules_made < room else own + self.rules_made % RULES
            size = abs(use).max(initial=0) or 1.0
            self.moves.use[:, place], self.moves.limit[place] = use / size, limit / size
            self.rules_made += 1
        self.walk["rules"] = whole_vectors(min(self.rules_made, room))

    def learn_rule(self, selection: Array, trial: Trial) -> None:
        if trial.blocked is not None:
            rule = self.benders.ruling_out(selection, trial.blocked.ray())
            if rule.limit[0] < 0:  # the other sort only excludes the selection, and may be a trial's mistake
                self.learnt += rule
                self.add_rules(rule)

    def learn_cuts(self, selection: Array, prices: Prices, blends: tuple[float, ...]) -> None:
        completion = self.benders.completion
        price = completion.completed(prices.price, completion.is_on(selection), 1.0)
        for blend in blends:
            self.add_cut(*self.benders.weigh(price + blend * (self.guide.root.uncut.price - price), 1.0))

    def favour(self, unit: float) -> None:
        """Draw an option the more often, the less that the bound reduced costs it."""
        self.unit = unit
        reduced_cost = np.clip(self.guide.root.survey.reduced_cost / unit, 0, MOST_DRAWN)
        times = 1 + np.round((MOST_DRAWN - 1) / (1 + reduced_cost**2))
        promising = np.repeat(np.arange(len(times)), times.astype(int) * self.guide.allowed)
        first = np.searchsorted(self.moves.plant[promising], np.arange(self.model.form.plants + 1))
        self.moves = self.moves._replace(promising=promising, promising_first=first)

    def place(self, start: Candidate) -> bool:
        """Stand at a selection, if it can be routed."""
        prices, trial = start.prices or self.prices, self.trial
        cost = trial.cost(start.selection, prices, np.inf)
        self.learn_rule(start.selection, trial)
        may_lack_a_far_lane = cost == np.inf and self.learnt.hold(start.selection)
        if may_lack_a_far_lane and not self.clock.expired():
            trial = Trial(self.model, self.clock, EVERY_LANE)
            cost = trial.cost(start.selection, prices, np.inf)
            self.spent += trial.work
            self.learn_rule(start.selection, trial)
        if cost < np.inf:
            self.take(start.selection, cost, trial.prices(prices))
        return cost < np.inf

    def mended(self, selection: Array) -> Array:
        """A selection near this one that meets the rules known so far, if one can be found."""
        rules = self.guide.rules + self.learnt
        if rules.hold(selection):
            return selection
        self.moves.selection[:] = selection
        self.spent += MENDING_WORK
        if self.look_around(np.inf, MENDING_CAUTION, MOST_TRIES) and rules.hold(self.moves.found):
            return self.moves.found.copy()
        return mend(
            self.model.form.options, selection, rules, self.guide.root.survey.reduced_cost, self.guide.allowed
        )

    def take(self, selection: Array, cost: float, prices: Prices) -> None:
        self.moves.selection[:] = selection
        self.cost, self.prices = cost, prices
        self.learn_cuts(selection, prices, (0.0, BLEND))

    def look_around(self, threshold: float, caution: float, tries: int) -> bool:
        self.walk["threshold"] = threshold
        self.walk["caution"] = caution * self.unit
        self.walk["temperature"] = HEAT * self.unit
        self.spent += LOOKING_WORK
        return self.model.form.plants > 1 and find_move(self.moves, tries)

    def try_move(self, cutoff: float) -> float:
        """Route the move that was found, and remember what that showed."""
        before = self.trial.work
        cost = self.trial.cost(self.moves.found, self.prices, cutoff)
        self.tries = int(np.clip(THINKING * (self.trial.work - before) / TRY_WORK, LEAST_TRIES, MOST_TRIES))
        key = int(self.walk["found_key"])
        self.moves.known[key % REMEMBERED] = key, cost
        self.learn_rule(self.moves.found, self.trial)
        return cost

    def step(self, temperature: float) -> bool:
        """Try one move. True if it was taken."""
        threshold = self.cost + temperature * self.random.exponential()  # the Metropolis rule
        caution = LEAST_CAUTION * (MOST_CAUTION / LEAST_CAUTION) ** self.random.random()
        if not self.look_around(threshold, caution, self.tries):
            return False
        cost = self.try_move(threshold + OVERRUN * self.unit)
        if cost < threshold:
            self.take(self.moves.found, cost, self.trial.prices(self.prices))
        elif cost < np.inf:
            self.learn_cuts(self.moves.found, self.trial.prices(self.prices), (BLEND / 2,))
        return cost < threshold
