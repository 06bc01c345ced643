"""The fast path's methods: `classic`, and the `certified` driver with this path's parts."""

import numpy as np

from ...schemas.outcome import Start
from ...schemas.settings import Settings
from ..branching.forest import ByProgress, Forest
from ..branching.tree import Goal
from ..methods.certified import Certified
from ..methods.method import Method
from ..methods.parts import Budget, Heuristic, Parts
from .bound.brancher import DirectBrancher
from .classic import Classic
from .infeasibility.any_plan import DirectFeasibility
from .model.arrays import Model
from .plans import DirectPlans
from .search.cooling_schedule import CoolingSchedule

FIRST_WORK, FIRST_OFFER_WORK = 2e7, 3000  # steps in the first iteration: in all, and for each offer


def new_method(model: Model, settings: Settings, start: Start) -> Method:
    plans = DirectPlans(model, start)
    if settings.method == "classic":
        return Classic(model, settings, plans)
    first = FIRST_WORK + FIRST_OFFER_WORK * len(model.market.offers)
    numbers = range(settings.searches)
    heuristics: list[Heuristic] = [
        # The first one's first cooling is half as long, since it shares its iteration with the bound.
        CoolingSchedule(
            model,
            np.random.SeedSequence([settings.seed, number]),
            first if number else first / 2,
            plans.warm_selection,
        )
        for number in numbers
    ]
    parts = Parts(
        plans=plans,
        forest=Forest([DirectBrancher() for _ in numbers], Goal(settings.gap, model.whole_costs)),
        sharing=ByProgress(),
        heuristics=heuristics,
        feasibility=DirectFeasibility(model),
        budget=Budget(first, most=2.4e9, stale=4, opening=1.0, root=(0.5, 0.5), longest_opening=2.5e8),
    )
    return Certified(model, settings, parts)
