"""The lower bound on a set of selections, raised by the compiled ascent."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..form.arrays import Array
from ..form.rules import Rules
from ..model import Model
from .ascent_kernel import CLIMB, Ascent, ascend
from .building import MOST_CUTS
from .price_space import selection_metric

DECAY = 0.66  # the stride's fall after some failures
INHERITED = 0.9  # at a node's start, the weight of what its parent had found


@dataclass(frozen=True)
class Node:
    """A set of selections, and what is known of it."""

    bound: float
    allowed: Array  # [option]
    counts: Array  # [least or most, tally]
    price: Array  # where its ascent starts


@dataclass(frozen=True)
class Pace:
    stride: float  # the share of the way to the target that a step tries to go
    patience: int  # failures before the stride is shortened
    growth: float
    blend: float = 0.3  # the most weight that a new slope gets


def padded(model: Model, price: Array) -> Array:
    """The prices that follow these, such as the cuts', are 0."""
    return np.r_[price, np.zeros(len(model.space.metric) - len(price))]


def whole_node(model: Model, price: Array) -> Node:
    """Every selection that the case allows. Prices that are not given are 0."""
    tallies = model.relaxed.plants.tallies
    counts = np.array([tallies["least"], tallies["most"]])
    return Node(-np.inf, model.form.options.allowed, counts, padded(model, price))


class Climber:
    """The large arrays of an ascent. It lasts for one job, and is never saved or sent."""

    def __init__(self, model: Model, cuts: Rules | None = None) -> None:
        space, options = model.space, len(model.form.options.plant)
        self.model, self.state = model, model.relaxed.fresh_plants()
        self.sweep: Any = self.state.sweep[0]
        self.sweep["dear"] = space.dear
        centre, trial, slope, direction, highest = np.zeros((5, len(space.metric)))
        self.ascent = Ascent(
            np.zeros(1, CLIMB),
            centre,
            trial,
            slope,
            direction,
            space.metric.copy(),
            space.lowest,
            highest,
            space.block,
            space.block_metric,
            block_push=np.zeros(len(space.block_metric)),
            share=np.zeros(options),
            regret=np.zeros(options),
        )
        self.climb: Any = self.ascent.climb[0]
        self.climb["dropped"] = np.inf
        if cuts is not None:
            self.price_cuts(cuts[:MOST_CUTS])

    @property
    def work(self) -> int:
        return int(self.sweep["work"])

    def price_cuts(self, cuts: Rules) -> None:
        first = len(self.state.high) - MOST_CUTS
        places, self.sweep["cuts"] = slice(first, first + len(cuts)), len(cuts)
        self.state.cut_use[: len(cuts)], self.state.high[places] = cuts.use, cuts.limit
        total = self.model.space.usual_cost / max(len(cuts), 1) ** 0.5
        self.ascent.metric[places] = selection_metric(abs(cuts.use).sum(1), total, self.model.form)

    def start(self, node: Node, pace: Pace) -> None:
        ascent, climb = self.ascent, self.climb
        self.state.allowed[:] = node.allowed
        self.state.tallies["least"], self.state.tallies["most"] = node.counts
        ascent.highest[:] = self.model.space.ceiling(self.model.form, node.allowed)
        np.clip(node.price, ascent.lowest, ascent.highest, out=ascent.centre)
        ascent.centre[ascent.metric == 0] = 0.0
        climb["passes"], climb["stride"], climb["patience"] = 0, pace.stride, pace.patience
        climb["blend"], climb["growth"], climb["decay"] = pace.blend, pace.growth, DECAY

    def start_from(self, node: Node, share: Array, pace: Pace, cutoff: float = np.inf) -> float:
        """Go on from a parent's top, where its slopes averaged out to about 0. Returns the bound there."""
        self.start(node, pace)
        value, ascent = self.ascend(1, 0.0, cutoff), self.ascent
        ascent.direction[:] *= 1 - INHERITED
        kept = INHERITED * share * self.state.allowed
        plant = self.model.form.options.plant
        ascent.share[:] = kept + ascent.share * (1 - np.bincount(plant, kept))[plant]
        return value

    def ascend(self, passes: int, target: float, cutoff: float = np.inf) -> float:
        self.climb["target"], self.climb["cutoff"] = target, cutoff
        ascend(self.model.relaxed.lanes, self.state, self.ascent, passes)
        return float(self.climb["bound"])

    def weigh(self, node: Node) -> tuple[float, Array]:
        """At the node's prices, a selection costs at least `constant` plus the `worth` of its options."""
        self.start(node, Pace(0.0, 1, 1.0))
        bound, worth = self.ascend(1, 0.0), self.state.options["worth"] * node.allowed
        return bound - worth[self.state.plants["chosen"]].sum(), worth

    def routing_prices(self) -> Array:
        """After `weigh`: a price for each of the form's rows, with the plants' own rents and site prices."""
        state, price = self.state, self.ascent.centre[: len(self.model.form.low)].copy()
        pools, offers = state.pools[state.pools["row"] >= 0], state.offers
        price[pools["row"]] = -pools["rent"]
        offers = offers[state.allowed[offers["option"]] & (offers["gate"] == 0)]
        offers = offers[np.argsort(-state.options["worth"][offers["option"]], kind="stable")]
        row = state.sites["row"][offers["site"]]
        price[row[row >= 0]] = offers["price"][row >= 0]  # the best option's is written last
        return np.where(abs(price) < self.model.space.dear, price, self.model.first_prices)
