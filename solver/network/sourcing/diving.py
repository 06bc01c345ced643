"""From a selection's split routing to an assignment: tie split groups to one plant, and route again."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Candidate, Prices
from ...common.clock import Clock
from ..model.building import Model
from ..search.trial import Trial

NEAREST = 10  # lanes for each demand: twice the searches', since tied groups push others further out
CRUMB = 1e-9  # of a usual demand: less on a link is rounding
AT_ONCE = 4  # one in so many of the split groups is tied in each round
LINK_WORK, ROUND_WORK = 25, 100_000  # steps that a round costs in Python: for each link, and in all


@dataclass(frozen=True)
class Routing:
    """By the search's own quick routing, so not yet checked."""

    cost: float
    prices: Prices
    columns: Array
    amounts: Array


class Diver:
    """Lasts for one job."""

    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.groups = model, model.groups
        self.trial = Trial(model, clock, NEAREST)
        self.spent = 0  # work beside the trial's own

    @property
    def work(self) -> int:
        return self.trial.work + self.spent

    def route(self, selection: Array, links: Array, start: Prices, cutoff: float) -> Routing | None:
        """On the links in this mask. None unless it costs less than the cutoff."""
        self.trial.request.usable[:] = np.append(links, True)[self.groups.link]
        self.spent += ROUND_WORK + LINK_WORK * len(links)
        cost = self.trial.cost(selection, start, cutoff)
        if cost >= cutoff:
            return None
        columns, amounts = zip(*(router.amounts() for router in self.trial.routers), strict=True)
        return Routing(cost, self.trial.prices(start), np.concatenate(columns), np.concatenate(amounts))

    def dive(
        self,
        selection: Array,
        start: Prices,
        dead_ends: int,
        random: np.random.Generator | None,
        clock: Clock,
    ) -> tuple[float, Candidate] | None:
        """Depth first, to the first assignment. Large groups come first, unless `random` shakes them."""
        groups = self.groups
        waiting = [(self.model.form.options.works[selection][groups.plant], start)]
        while waiting and dead_ends >= 0 and not clock.expired():
            links, prices = waiting.pop()
            if not (routing := self.route(selection, links, prices, np.inf)):
                dead_ends -= 1
                continue
            volume = groups.volumes(routing.columns, routing.amounts)
            leading = groups.best(np.where(links, volume, -1.0))
            split = leading[np.bincount(groups.group, volume > CRUMB) > 1]
            if not len(split):
                return routing.cost, Candidate(selection, routing.prices, groups.barred(leading))
            size = volume[split] * (random.random(len(split)) if random else 1)
            split = split[np.argsort(-size, kind="stable")]
            waiting += [(left, routing.prices) for left in self.branches(links, split)]
        return None

    def branches(self, links: Array, split: Array) -> list[Array]:
        """The boldest comes last: bar the largest split group's main link, tie it there, or tie several."""
        without = links.copy()
        without[split[0]] = False
        counts = sorted({1, max(len(split) // AT_ONCE, 1)})
        return [without, *(self.tied(links, split[:count]) for count in counts)]

    def tied(self, links: Array, chosen: Array) -> Array:
        left = links & ~np.isin(self.groups.group, self.groups.group[chosen])
        left[chosen] = True
        return left
