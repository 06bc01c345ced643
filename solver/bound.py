"""The lower bound: prices for demands, stocks and limits, raised by the compiled ascent."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .kernels import ascent, relaxation
from .kernels.network import Array, Limits
from .kernels.simd import WIDTH
from .model import TOLERANCE, Model

Ascend = Callable[[int, float, float], float]  # (passes, target, cutoff) -> the bound


@dataclass(frozen=True)
class Node:
    """A set of selections, and what is known of it."""

    bound: float
    allowed: Array  # [option]
    least_open: int
    most_open: int
    price: Array  # where its ascent starts


def fewest_plants(model: Model, allowed: Array) -> int:
    """No selection covers every block's hard demand with fewer plants than this."""
    network = model.network
    capacity = np.zeros(len(network.sites))
    np.maximum.at(
        capacity, network.offers["site"], network.offers["capacity"] * allowed[network.offers["option"]]
    )
    fewest = 0
    for block, hard in zip(network.blocks, hard_demand(model), strict=True):
        covered = np.cumsum(np.sort(capacity[block["site_start"] : block["site_end"]])[::-1])
        fewest = max(fewest, int(np.searchsorted(covered, hard * (1 - TOLERANCE))) + int(hard > 0))
    return fewest


def block_sums(model: Model, by_demand: Array) -> Array:
    blocks = model.network.blocks
    block = np.repeat(np.arange(len(blocks)), blocks["end"] - blocks["start"])
    return np.bincount(block, by_demand, len(blocks)).astype(float)


def hard_demand(model: Model) -> Array:
    return block_sums(model, model.network.quantity * np.isinf(model.network.shortage_cost))


def ratio(top: Array | float, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros(len(bottom)), where=bottom > 0)


class Bound:
    """The state of one ascent. `v` gives the usual size of each block's prices."""

    def __init__(self, model: Model, v: Array) -> None:
        network, materials = model.network, model.materials
        widths = network.blocks["end"] - network.blocks["start"]
        value, volume = block_sums(model, v * network.quantity), block_sums(model, network.quantity)
        self.scale = float(value.sum() or abs(network.options["fixed_cost"]).sum() or 1.0)
        level = ratio(np.where(value > 0, value, self.scale / max(len(value), 1)), volume)
        # A limit that no selection can reach stays out of the arithmetic.
        most = np.maximum(model.limits.use, 0).sum(0)
        self.limits = Limits(model.limits.use, np.minimum(model.limits.limit, 2 * most))

        need = (materials.rate * volume[:, None]).sum(0)[materials.stocks["material"]] / len(model.discount)
        stock_size = np.clip(materials.stocks["capacity"], need / 20, need)
        limit_size = abs(model.limits.use).sum(0) / max(len(network.options) / max(len(network.plants), 1), 1)
        metric = np.r_[
            ratio(np.repeat(level, widths), network.quantity),
            ratio(0.1 * self.scale / len(model.discount), need * stock_size),
            ratio(0.3 * self.scale, limit_size**2),
        ]
        highest = np.r_[
            network.shortage_cost,
            np.full(len(materials.stocks), np.inf),
            np.where(model.limits.limit > most, 0, np.inf),
        ]
        vectors = (np.zeros(len(metric)) for _ in range(4))
        options = len(network.options)
        centre, trial, slope, direction = vectors
        self.ascent = ascent.Ascent(
            np.zeros(1, ascent.CLIMB),
            centre,
            trial,
            slope,
            direction,
            metric,
            highest,
            *np.zeros((2, options)),
        )
        lanes = network.sites["lane_end"] - network.sites["lane_start"] + WIDTH
        self.room = int(lanes.sum())
        self.state = relaxation.Relaxation(
            np.zeros(1, relaxation.TALLY),
            np.zeros(options, bool),
            np.zeros(options),
            np.zeros(options, bool),
            np.zeros(options),
            np.zeros(len(network.plants), relaxation.PLANT_STATE),
            np.zeros(len(network.offers), relaxation.OFFER_STATE),
            np.zeros(len(lanes), relaxation.SHORTLIST),
            np.zeros(len(widths), relaxation.EDITION),
            np.full(len(v), -np.inf),
            np.zeros(0, np.uint32),
            np.zeros(0),
            np.zeros(0),
            np.zeros(0),
            np.zeros(len(materials.needs)),
            np.zeros(len(materials.needs), np.int64),
        )
        self.state.shortlists["start"] = np.cumsum(lanes) - lanes
        self.state.editions["margin"] = 0.05 * level
        self.climb["dropped"] = np.inf

    @property
    def climb(self) -> Any:
        return self.ascent.climb[0]

    @property
    def work(self) -> int:
        return int(self.state.tally[0]["work"])

    def start(self, node: Node, stride: float, patience: int, growth: float) -> None:
        self.state.allowed[:] = node.allowed
        self.ascent.centre[:] = np.minimum(node.price, self.ascent.highest)
        tally, climb = self.state.tally[0], self.climb
        tally["least_open"], tally["most_open"] = node.least_open, node.most_open
        climb["passes"], climb["stride"], climb["patience"] = 0, stride, patience
        climb["blend"], climb["growth"], climb["decay"] = 0.3, growth, 0.66

    def climber(self, model: Model) -> Ascend:
        """The shortlists are large, so they last for one job only, and are never saved or sent."""
        cost, quantity, gain = np.zeros((3, self.room))
        state = self.state._replace(
            listed_demand=np.empty(self.room, np.uint32),
            listed_cost=cost,
            listed_quantity=quantity,
            listed_gain=gain,
        )
        state.shortlists["edition"] = -1

        def ascend(passes: int, target: float, cutoff: float) -> float:
            climb = self.climb
            climb["target"], climb["cutoff"] = target, cutoff
            ascent.ascend(model.network, model.materials, self.limits, state, self.ascent, passes)
            return float(climb["bound"])

        return ascend
