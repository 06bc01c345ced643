"""The general form's Lagrangian dual, and the completion of a routing's prices into prices for it."""

from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Prices
from ...common.rules import Rules
from ...lagrangian.dual import Dual, Node, StepRule, Survey, new_volume
from ..model.building import Model
from ..model.price_space import selection_metric
from ..model.relaxing import MOST_CUTS
from ..routing.loading_kernel import OFF
from .relaxation_kernel import ascend

DEARER = 100  # times the dearest price: what a receipt that nothing feeds is charged, at least
INHERITED = 0.9  # at a node's start, the weight of what its parent had found
ROUTE_WORK, ROW_WORK, CALL_WORK = 30, 50, 50_000  # steps that Python takes to complete a set of prices


class Completion:
    """A routing prices only the rows that its selection switches on, and a bound needs prices for all."""

    def __init__(self, model: Model) -> None:
        form = model.form
        self.model, self.form, self.work = model, form, 0

        first_owned = form.columns["production"].start
        owned = form.matrix[:, first_owned:].tocoo()
        self.owned_row, self.owner = owned.row, form.owner[first_owned + owned.col]

        self.transfers = form.columns["transfers"].span
        self.routes = form.matrix[:, self.transfers].T.tocsr()
        self.origin = self.routes.indices[self.routes.indptr[:-1]]
        self.receipt = self.routes.indices[self.routes.indptr[:-1] + 1]

        self.is_site = form.is_row("balance")
        self.is_plants_own = form.is_row("balance", "receipt", "shared_capacity")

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
        """A closed site must ask enough to undercut no open one.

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


def padded(model: Model, price: Array) -> Array:
    """The prices that follow these, such as the cuts', are 0."""
    return np.r_[price, np.zeros(len(model.space.metric) - len(price))]


def whole_node(model: Model, price: Array) -> Node:
    """Every selection that the case allows. Prices that are not given are 0."""
    options = model.form.options
    return Node(
        -np.inf, options.allowed, model.relaxed.counts.ends, padded(model, price), np.zeros(len(options))
    )


class NetworkDual(Dual):
    cut_room = MOST_CUTS

    def __init__(self, model: Model) -> None:
        space = model.space
        self.model, self.state = model, model.relaxed.fresh_subproblems()
        self.sweep: Any = self.state.sweep[0]
        self.sweep["usual"] = space.usual_cost / model.form.times
        # A depot sees only the margin between its prices, so each block's also move together.
        volume = new_volume(
            space.metric.copy(), space.lowest, space.highest.copy(), space.block, space.block_metric
        )
        super().__init__(volume, self.state.choice, model.form.options, space.usual_cost)

    @cached_property
    def completion(self) -> Completion:
        return Completion(self.model)

    def prices_from(self, prices: Prices, present: Array) -> Array:
        return self.completion.completed(prices.price, prices.basis != OFF, 1.0)

    def run(self, passes: int) -> None:
        ascend(self.model.relaxed.lanes, self.state, self.volume, passes)

    def price_cuts(self, cuts: Rules) -> None:
        first = len(self.state.high) - MOST_CUTS
        places, self.sweep["cuts"] = slice(first, first + len(cuts)), len(cuts)
        self.state.cut_use[: len(cuts)], self.state.high[places] = cuts.use, cuts.limit
        total = self.scale / max(len(cuts), 1) ** 0.5
        self.volume.metric[places] = selection_metric(abs(cuts.use).sum(1), total, self.model.form)

    def start(self, node: Node, rule: StepRule) -> None:
        self.volume.highest[:] = self.model.space.ceiling(self.model.form, node.allowed)
        super().start(node, rule)
        self.volume.centre[self.volume.metric == 0] = 0.0
        self.sweep["dear"] = max(self.model.space.dear, DEARER * self.volume.centre.max(initial=0))

    def survey(self, node: Node) -> Survey:
        return super().survey(node)._replace(row_prices=self.routing_prices())

    def row_prices(self) -> Array:
        """After `weigh`: a price for each of the form's rows, with the rents that it held inside."""
        price, pools = self.volume.centre[: len(self.model.form.low)].copy(), self.state.pools
        price[pools["row"][pools["row"] >= 0]] = -pools["rent"][pools["row"] >= 0]
        return price

    def routing_prices(self) -> Array:
        """The same, with each site at its best option's own price."""
        price, offers = self.row_prices(), self.state.offers
        offers = offers[self.choice.allowed[offers["option"]] & (offers["outflow"] == 0)]
        offers = offers[np.argsort(-self.choice.worth[offers["option"]], kind="stable")]
        row = self.state.sites["row"][offers["site"]]
        price[row[row >= 0]] = offers["price"][row >= 0]  # the best option's is written last
        return np.where(abs(price) < self.sweep["dear"], price, self.model.first_prices)
