"""Hold a certified run against an optimum found elsewhere, and its bound against `verify`'s."""

import numpy as np
from sectorplan.audit.bound import price_bound

from ..direct.checks import check_certified, read


def check_network(tables, best, **settings):
    """`best` is the optimum, or None if there is no plan."""
    case = read(tables)
    outcome = check_certified(case, best, **settings).outcome
    if best is not None:
        check_price_bound(case, outcome, best)
    return outcome


def check_price_bound(case, outcome, best):
    """The stored multipliers prove the claimed price bound, and no others prove more than the optimum."""
    stored, random = outcome.evidence["multipliers"], np.random.default_rng(0)
    bound, size = price_bound(case, stored)
    assert outcome.price_bound - 1e-9 * size <= bound <= best + 1e-9 * size
    for spread in (0.003, 0.3):
        shaken = stored.assign(price=stored.price * random.normal(1, spread, len(stored)))
        bound, size = price_bound(case, shaken)
        assert bound <= best + 1e-9 * size
