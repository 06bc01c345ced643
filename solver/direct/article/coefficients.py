"""The article's coefficients: location rents `mu` and customer prices `v`, in freight alone."""

from typing import Literal

import numpy as np

from ...common.arrays import Array
from ..routing.transport import Flow, least_rents

Scheme = Literal["simplified", "general"]


def article_coefficients(freight: Array, flow: Flow) -> tuple[Array, Array, Scheme]:
    """`freight` has a row for every plant that could make the product, and `flow` counts those rows."""
    plants, customers = freight.shape
    used, served = np.isin(np.arange(plants), flow.supplier), np.isin(np.arange(customers), flow.customer)
    mu, v = np.zeros(plants), np.zeros(customers)
    among_used = Flow((np.cumsum(used) - 1)[flow.supplier], flow.customer, flow.amount, flow.unmet)
    mu[used] = least_rents(freight[used], among_used, np.zeros(used.sum()))
    v[flow.customer] = mu[flow.supplier] + freight[flow.supplier, flow.customer]

    linked = np.isfinite(freight[:, served]).any(1)
    idle = linked & ~used
    mu[idle] = (v[served] - freight[idle][:, served]).max(1, initial=-np.inf)  # (12)
    if linked.any():
        least = mu[linked].min()  # (13)
        mu[linked] -= least
        v[served] -= least
    nearest = (mu[:, None] + freight[:, ~served]).min(0, initial=np.inf)
    v[~served] = np.where(np.isinf(nearest), 0.0, nearest)
    return mu, v, "simplified" if connects_all(flow) else "general"


def connects_all(flow: Flow) -> bool:
    """Whether shared customers link every plant in use, so that the equations alone fix `mu`."""
    reached, count = flow.supplier == flow.supplier.min(initial=np.iinfo(int).max), 0
    while reached.sum() > count:
        count = reached.sum()
        reached = np.isin(flow.supplier, flow.supplier[np.isin(flow.customer, flow.customer[reached])])
    return bool(reached.all())
