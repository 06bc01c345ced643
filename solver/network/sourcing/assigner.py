"""A primal heuristic for single sourcing: it assigns the customers under each promising selection."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Candidate, Costed, Prices
from ...common.clock import Clock
from ...common.rules import Rules
from ...methods.parts import Heuristic, Standing
from ..model.building import Model
from ..search.cooling import Searcher
from ..search.walker import Guide
from .annealing import annealed
from .diving import Diver, Routing
from .linearising import independent_parts, linearised

ASSIGNING = 0.15  # work beside the split problem's, as a share of that
DEAD_ENDS = 10  # of a dive, and as many again for each try that its selection has had,
MOST_DEAD_ENDS = 110  # up to this
DIVE_EVERY = 3  # One try in so many is a dive alone, which sees every row as it is.
MOST_KEPT = 20  # selections
COLUMN_WORK, LINEARISING_WORK = 150, 5e6  # steps to linearise a routing: for each column, and in all


@dataclass(frozen=True)
class Prospect:
    split_cost: float
    start: Candidate
    tries: int = 0


class Assigner(Heuristic):
    """It follows a search of the split problem in the same job, so that what that finds is soon a plan."""

    def __init__(self, searcher: Searcher, seed: list[int], searches: int) -> None:
        self.searcher, self.seed, self.searches, self.jobs = searcher, seed, searches, 0
        self.prospects: dict[bytes, Prospect] = {}
        self.found = []

    @property
    def work(self) -> int:
        return self.searcher.work

    @property
    def learnt(self) -> Rules | None:
        return self.searcher.learnt

    def guide(self, standing: Standing, model: Model) -> tuple[Guide, float]:
        return self.searcher.guide(standing, model), ASSIGNING * standing.work / self.searches

    def search(self, guide: tuple[Guide, float], work: float, model: Model, clock: Clock) -> "Assigner":
        self.offer(self.searcher.search(guide[0], work, model, clock).found)
        return self.assign(guide[0].cost, guide[1], model, clock)

    def offer(self, offered: list[Costed]) -> None:
        for cost, candidate in offered:
            self.prospects.setdefault(candidate.selection.tobytes(), Prospect(cost, candidate))

    def assign(self, incumbent_cost: float, work: float, model: Model, clock: Clock) -> "Assigner":
        """The first try may run past the time limit, or the last search would be for nothing."""
        self.jobs += 1
        self.found = []
        diver = Diver(model, clock.with_grace())
        random = np.random.default_rng([*self.seed, self.jobs])
        every_link = np.ones(len(model.groups.group), bool)
        sizes, own_clock = model.form.option_sizes(), clock.with_grace()
        while True:
            key = self.most_promising(incumbent_cost, sizes)
            if key is None or diver.work >= work or own_clock.expired():
                return self
            prospect = self.prospects.pop(key)
            selection = prospect.start.selection
            prices = prospect.start.prices or Prices.cold(model.first_prices)
            if not (split := diver.route(selection, every_link, prices, incumbent_cost)):
                continue
            self.prospects[key] = replace(prospect, tries=prospect.tries + 1)
            if found := assignment_for(selection, split, prospect.tries, diver, random, own_clock):
                self.found.append(found)
                incumbent_cost = min(incumbent_cost, found[0])
            own_clock = clock

    def most_promising(self, incumbent_cost: float, sizes: Array) -> bytes | None:
        """By what it could gain for each try, or with no plan yet by its room. The hopeless are forgotten."""
        hopeful = [(key, own) for key, own in self.prospects.items() if own.split_cost < incumbent_cost]
        has_plan = incumbent_cost < np.inf
        hopeful.sort(
            key=lambda pair: pair[1].split_cost if has_plan else -sizes[pair[1].start.selection].sum()
        )
        self.prospects = dict(hopeful[:MOST_KEPT])
        promise = {
            key: (incumbent_cost - own.split_cost if has_plan else 1 / rank) / (1 + own.tries)
            for rank, (key, own) in enumerate(self.prospects.items(), 1)
        }
        return max(promise, key=promise.__getitem__, default=None)


def assignment_for(
    selection: Array, split: Routing, tries: int, diver: Diver, random: np.random.Generator, clock: Clock
) -> Costed | None:
    """Anneal, and dive if that fails. The second try is the first dive alone, and later dives are shaken."""
    groups = diver.groups
    if tries % DIVE_EVERY != 1:
        links = annealed_links(selection, split, tries, diver, random, clock)
        chosen = np.bincount(links, minlength=len(groups.group)) > 0
        if routing := diver.route(selection, chosen, split.prices, np.inf):
            return routing.cost, Candidate(selection, routing.prices, groups.barred(links))
    dead_ends = min(DEAD_ENDS * (1 + tries), MOST_DEAD_ENDS)
    return diver.dive(selection, split.prices, dead_ends, random if tries > 1 else None, clock)


def annealed_links(
    selection: Array, split: Routing, tries: int, diver: Diver, random: np.random.Generator, clock: Clock
) -> Array:
    """From each group's main link in the split routing."""
    model = diver.model
    volume = diver.groups.volumes(split.columns, split.amounts)
    links, choices = linearised(model, selection, split)
    diver.spent += int(LINEARISING_WORK + COLUMN_WORK * len(model.form.cost))
    order = np.lexsort((choices.reduced_cost, -volume[links], choices.group))
    chosen = np.zeros(len(links), bool)
    chosen[order[np.unique(choices.group, return_index=True)[1]]] = True
    for own, part in independent_parts(choices):
        if clock.expired():
            break
        found = annealed(
            part, np.flatnonzero(chosen[own]), tries, int(random.integers(2**62)), clock, insist=True
        )
        diver.spent += found.work
        chosen[own] = False
        chosen[own[found.links]] = True
    return links[chosen]
