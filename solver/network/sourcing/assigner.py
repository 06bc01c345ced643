"""Turning the split searches' selections into plans, and trying the most promising again for longer."""

from dataclasses import dataclass, replace

import numpy as np

from ...clock import Clock
from ..form.arrays import Array
from ..routing.exact import Candidate
from ..routing.router import Prices
from .annealing import annealed
from .diving import Diver, Routing
from .linearising import independent_parts, linearised
from .model import SourcedModel

DEAD_ENDS = 10  # of a dive, and as many again for each try that its selection has had,
MOST_DEAD_ENDS = 110  # up to this
DIVE_EVERY = 3  # One try in so many is a dive alone, which sees every row as it is.
MOST_KEPT = 20  # selections
COLUMN_WORK, LINEARISING_WORK = 150, 5e6  # steps to linearise a routing: for each column, and in all
Costed = tuple[float, Candidate]


@dataclass(frozen=True)
class Prospect:
    split_cost: float
    start: Candidate
    tries: int = 0


class Assigner:
    def __init__(self, seed: list[int]) -> None:
        self.seed, self.jobs = seed, 0
        self.prospects: dict[bytes, Prospect] = {}
        self.found: list[Costed] = []  # in the last job

    def offer(self, offered: list[Costed]) -> None:
        for cost, candidate in offered:
            self.prospects.setdefault(candidate.selection.tobytes(), Prospect(cost, candidate))

    def assign(self, best_cost: float, work: float, model: SourcedModel, clock: Clock) -> "Assigner":
        """The first try may run past the time limit, or the last search would be for nothing."""
        self.jobs += 1
        self.found = []
        diver = Diver(model, clock.with_grace())
        random = np.random.default_rng([*self.seed, self.jobs])
        every_link = np.ones(len(model.groups.group), bool)
        own_clock = clock.with_grace()
        while True:
            key = self.most_promising(best_cost)
            if key is None or diver.work >= work or own_clock.expired():
                return self
            prospect = self.prospects.pop(key)
            selection = prospect.start.selection
            prices = prospect.start.prices or Prices.cold(model.first_prices)
            if not (split := diver.route(selection, every_link, prices, best_cost)):
                continue
            self.prospects[key] = replace(prospect, tries=prospect.tries + 1)
            if found := assignment_for(selection, split, prospect.tries, diver, random, own_clock):
                self.found.append(found)
                best_cost = min(best_cost, found[0])
            own_clock = clock

    def most_promising(self, best_cost: float) -> bytes | None:
        """By how far its split cost is below the best plan, for each try. The hopeless are forgotten."""
        hopeful = [(key, own) for key, own in self.prospects.items() if own.split_cost < best_cost]
        hopeful.sort(key=lambda pair: pair[1].split_cost)
        self.prospects = dict(hopeful[:MOST_KEPT])

        def promise(key: bytes) -> float:
            own = self.prospects[key]
            return (best_cost - own.split_cost if best_cost < np.inf else 1.0) / (1 + own.tries)

        return max(self.prospects, key=promise, default=None)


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
    order = np.lexsort((choices.regret, -volume[links], choices.group))
    chosen = np.zeros(len(links), bool)
    chosen[order[np.unique(choices.group, return_index=True)[1]]] = True
    for own, part in independent_parts(choices):
        if clock.expired():
            break
        found = annealed(part, np.flatnonzero(chosen[own]), tries, int(random.integers(2**62)), clock)
        diver.spent += found.work
        chosen[own] = False
        chosen[own[found.links]] = True
    return links[chosen]
