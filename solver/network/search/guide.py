"""What the searches are told before each iteration."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from ..bound.root import Root
from ..form.arrays import Array
from ..form.rules import Rules, undominated
from ..model import Model
from ..routing.exact import Candidate, Plan
from ..routing.router import Prices


@dataclass(frozen=True)
class Guide:
    root: Root
    first_prices: Prices
    best: Candidate | None
    cost: float  # of the best plan: infinite while there is none
    allowed: Array
    rules: Rules


def make_guide(model: Model, root: Root, rules: Rules, best: Plan | None) -> Guide:
    """With a copy of the root, which another job may go on raising."""
    start, cost = (Candidate(best.selection, best.prices), best.cost) if best else (None, np.inf)
    prices = Prices.cold(root.routing_prices)
    return Guide(copy(root), prices, start, cost, undominated(model.form), rules + root.covers)
