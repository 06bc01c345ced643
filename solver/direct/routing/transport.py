"""One transport problem, solved exactly, with the least prices that support its shipments."""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import TOLERANCE, Array
from ..model.arrays import NEGLIGIBLE
from .rents_kernel import raise_rents
from .transport_kernel import Tableau, new_tableau, solve_transport


@dataclass(frozen=True)
class Flow:
    supplier: Array  # one entry for each shipment
    customer: Array
    amount: Array
    unmet: Array  # [customer]

    def load(self, suppliers: int) -> Array:
        return np.bincount(self.supplier, self.amount, suppliers).astype(float)


@dataclass(frozen=True)
class Transport:
    freight: Array  # [supplier, customer]; infinite with no lane
    capacity: Array
    min_output: Array  # paid for whether shipped or not
    unit_cost: Array
    quantity: Array
    shortage_cost: Array  # infinite where demand must be met

    def solve(self) -> Flow | None:
        """The cheapest shipments, or None if hard demand cannot be met even within the tolerance."""
        if (flow := self.solve_strictly()) is not None:
            return flow
        return replace(self, capacity=self.capacity * (1 + TOLERANCE)).solve_strictly()

    def solve_strictly(self) -> Flow | None:
        size = len(self.capacity)
        tableau = new_tableau(size + 1, len(self.quantity))
        cost = tableau.cost[:, : len(self.quantity)]
        cost[:size], cost[size] = self.freight, self.ranked_shortage_cost()
        suppliers = tableau.suppliers[: size + 1]
        capacity = suppliers["capacity"]
        capacity[:size], capacity[size] = self.capacity, np.inf  # the last supplier ships the shortage
        suppliers["min_output"][:size], suppliers["unit_cost"][:size] = self.min_output, self.unit_cost
        if solve_transport(tableau, size + 1, np.ascontiguousarray(self.quantity)) < 0:
            return None
        return self.flow_in(tableau)

    def flow_in(self, tableau: Tableau) -> Flow:
        size = len(self.capacity)
        supplier = np.repeat(np.arange(size + 1), tableau.suppliers["count"][: size + 1])
        slot = np.arange(len(supplier)) - np.searchsorted(supplier, supplier)
        customer, amount = tableau.member[supplier, slot].astype(np.int64), tableau.amount[supplier, slot]
        real = amount > NEGLIGIBLE * self.quantity[customer]
        shipped, short = real & (supplier < size), real & (supplier == size)
        unmet = np.bincount(customer[short], amount[short], len(self.quantity)).astype(float)
        return Flow(supplier[shipped], customer[shipped], amount[shipped], unmet)

    def ranked_shortage_cost(self) -> Array:
        """Shortage costs with each vast gap narrowed, so that 1e15 does not swallow a freight of 1.

        A gap wider than any chain of re-routings only ranks the customers, so the shipments stay the same.
        """
        priced = np.isfinite(self.shortage_cost)
        if not priced.any():
            return self.shortage_cost
        dearest = self.freight.max(initial=0, where=np.isfinite(self.freight)) + self.unit_cost.max(initial=0)
        levels, level = np.unique(self.shortage_cost[priced], return_inverse=True)
        gaps = np.minimum(np.diff(levels, prepend=0), (len(self.capacity) + 2) * dearest or 1.0)
        ranked = self.shortage_cost.copy()
        ranked[priced] = np.cumsum(gaps)[level]
        return ranked

    def supplier_prices(self, flow: Flow) -> Array:
        """The least marginal costs that fit the shipments."""
        beyond_minimum = flow.load(len(self.capacity)) > self.min_output * (1 + NEGLIGIBLE)
        floor = self.unit_cost * beyond_minimum
        if (short := flow.unmet > 0).any():
            floor = np.maximum(floor, (self.shortage_cost[short] - self.freight[:, short]).max(1))
        return least_rents(self.freight, flow, floor)

    def prices(self, flow: Flow) -> tuple[Array, Array]:
        """Each supplier's marginal cost, and each customer's."""
        own, load = self.supplier_prices(flow), flow.load(len(self.capacity))
        # An idle supplier would have to make a first unit. The price of one at work is tied to its shipments.
        idle = (load == 0) & (self.min_output == 0)
        asked = np.where(self.capacity > 0, np.maximum(own, self.unit_cost * idle), np.inf)
        price = (self.freight + asked[:, None]).min(0, initial=np.inf)
        price = np.minimum(price, self.shortage_cost)
        price[flow.customer] = own[flow.supplier] + self.freight[flow.supplier, flow.customer]
        price[np.isinf(price)] = 0.0
        return np.maximum(own, (price - self.freight).max(1, initial=0)), price


def least_rents(freight: Array, flow: Flow, floor: Array) -> Array:
    """The least rents, at or above `floor`, at which no customer would rather buy elsewhere."""
    rent = floor.copy()
    raise_rents(
        np.ascontiguousarray(freight), flow.supplier, flow.customer, np.empty((len(rent), len(rent))), rent
    )
    return rent
