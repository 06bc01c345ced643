"""Benders cuts: what one routing says of every other selection, by its prices or by its Farkas ray."""

from dataclasses import replace

import numpy as np

from ...common.arrays import Array
from ...common.rules import Rules, excluding
from ...lagrangian.rounding_cuts import EASED
from ..form.first_prices import block_numbers, shortage_costs
from ..model.building import Model
from .dual import NetworkDual, padded, whole_node

ROUTE_WORK, ROW_WORK, CALL_WORK = 30, 50, 50_000  # steps that Python takes to complete a set of prices


class Benders:
    """Lasts for one job. `charged` is 1 for an optimality cut, and 0 for a ray, which leaves costs out."""

    def __init__(self, model: Model) -> None:
        form = model.form
        self.model, self.form = model, form
        self.dual = NetworkDual(model)
        self.node = whole_node(model, np.zeros(0))
        self.work = 0

        first_owned = form.columns["production"].start
        owned = form.matrix[:, first_owned:].tocoo()
        self.owned_row, self.owner = owned.row, form.owner[first_owned + owned.col]

        self.transfers = form.columns["transfers"].span
        self.routes = form.matrix[:, self.transfers].T.tocsr()
        self.origin = self.routes.indices[self.routes.indptr[:-1]]
        self.receipt = self.routes.indices[self.routes.indptr[:-1] + 1]

        self.is_site = form.is_row("balance")
        self.is_plants_own = form.is_row("balance", "receipt", "shared_capacity")
        self.may_go_short = np.isfinite(shortage_costs(form))
        self.block = block_numbers(form, "balance")

    def is_on(self, selection: Array) -> Array:
        on = ~self.is_plants_own
        on[self.owned_row[self.form.options.chosen(selection)[self.owner] > 0]] = True
        return on

    def margins(self, price: Array, on: Array, charged: float) -> Array:
        """[transfer]: by how much it undercuts what its destination pays, or would pay if it were open."""
        delivered = charged * self.form.cost[self.transfers] - self.routes @ price + price[self.receipt]
        offered = np.full(len(price), np.inf)
        np.minimum.at(offered, self.receipt[on[self.origin]], delivered[on[self.origin]])
        paid = np.where(on | np.isinf(offered), price, offered)
        return np.maximum(paid[self.receipt] - delivered, 0)

    def completed(self, price: Array, on: Array, charged: float) -> Array:
        """A routing prices only what is on. A closed site must ask enough to undercut no open one.

        An open one can undercut only by a route that is full, whose margin is its capacity's rent.
        """
        price = np.where(self.is_site, np.maximum(price, 0), price * on)
        margin = self.margins(price, on, charged)
        closed = ~on[self.origin]
        raised = np.zeros(len(price))
        np.maximum.at(raised, self.origin[closed], margin[closed])
        rents = (margin * ~closed)[self.model.relaxed.capped - self.transfers.start]
        self.work += ROUTE_WORK * len(self.origin) + ROW_WORK * len(price) + CALL_WORK
        return padded(self.model, np.r_[price + raised, -rents])

    def weigh(self, price: Array, charged: float) -> tuple[float, Array]:
        before = self.dual.work
        self.dual.sweep["charged"] = charged
        constant, worth = self.dual.weigh(replace(self.node, price=price))
        self.work += self.dual.work - before
        return constant, worth

    def feasibility_cut(self, ray: Array) -> Rules:
        """With no costs, no selection that can be routed has a bound above 0."""
        ray = padded(self.model, ray)
        optional = np.flatnonzero(self.may_go_short)
        ray[optional] = np.minimum(ray[optional], 0)
        constant, worth = self.weigh(ray, 0.0)
        return tightened(self.model, worth, -constant)

    def ruling_out(self, selection: Array, ray: Array) -> Rules:
        """A rule that this selection breaks, and that no routable one does."""
        on, sites = self.is_on(selection), self.form.rows["balance"].span
        dearest = np.zeros(self.block.max(initial=0) + 1)
        np.maximum.at(dearest, self.block, ray[sites])
        filled = ray.copy()
        filled[sites] = np.where(on[sites], ray[sites], dearest[self.block])
        rule = self.feasibility_cut(self.completed(filled, on, 0.0))
        return excluding(self.form.options, selection) if rule.hold(selection) else rule


def tightened(model: Model, use: Array, limit: float) -> Rules:
    """Coefficient tightening: each plant gives something over its worst option, and at most all."""
    options = model.form.options
    worst = np.maximum.reduceat(np.where(options.allowed, use, -np.inf), options.first) if len(use) else use
    needed = worst.sum() - limit
    gives = (worst[options.plant] - use) * options.allowed
    if not 0 < needed < np.inf:
        return Rules(np.zeros((0, len(use))), np.zeros(0))
    return Rules(-np.minimum(gives / needed, 1.0)[None], np.array([EASED - 1.0]))
