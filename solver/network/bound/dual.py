"""The general form's Lagrangian dual."""

from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.rules import Rules
from ...lagrangian.dual import Dual, Node, StepRule, Survey, new_volume
from ..model.building import Model
from ..model.price_space import selection_metric
from ..model.relaxing import MOST_CUTS
from .relaxation_kernel import ascend

INHERITED = 0.9  # at a node's start, the weight of what its parent had found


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
        self.sweep["dear"] = space.dear
        # A depot sees only the margin between its prices, so each block's also move together.
        volume = new_volume(
            space.metric.copy(), space.lowest, space.highest.copy(), space.block, space.block_metric
        )
        super().__init__(volume, self.state.choice, model.form.options, space.usual_cost)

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
        return np.where(abs(price) < self.model.space.dear, price, self.model.first_prices)
