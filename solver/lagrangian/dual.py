"""The Lagrangian dual: the best bound that prices can give on a set of selections."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..common.arrays import ROUNDING, Array, records, spans
from ..common.candidates import Prices
from ..common.options import Labels, Options
from ..common.rules import Rules
from .choice_kernel import COUNT, PLANT, SUMMARY, Choice
from .volume_kernel import PROGRESS, Volume


class StepRule(NamedTuple):
    step_size: float  # the share of the way to the target that a step tries to go
    patience: int  # passes with no gain before the step size shrinks
    growth: float  # of the step size, after a gain along the direction
    blend: float = 0.3  # the most weight that a new subgradient gets
    averaged: int = 1  # the first so many get at least their plain average


STANDING = StepRule(0.0, 1, 1.0)  # for the bound at given prices


@dataclass(frozen=True)
class Node:
    """A set of selections, and what is known of it."""

    bound: float
    allowed: Array  # [option]
    counts: Array  # [least or most, count]
    price: Array  # where its ascent starts
    share: Array  # [option]: how often the relaxation chose it there


class Survey(NamedTuple):
    """The relaxation at a node's prices. A selection costs at least `constant` plus its options' `worth`."""

    constant: float
    worth: Array
    reduced_cost: Array
    row_prices: Array  # to begin a routing from


def new_volume(metric: Array, lowest: Array, highest: Array, *blocks: Array) -> Volume:
    """`blocks`, if there are any, are each price's block and each block's metric."""
    block, block_metric = blocks or (np.zeros(0, np.uint32), np.zeros(0))
    return Volume(
        progress=np.zeros(1, PROGRESS),
        **{name: np.zeros(len(metric)) for name in ("centre", "trial", "subgradient", "direction")},
        lowest=lowest,
        highest=highest,
        metric=metric,
        block=block,
        block_metric=block_metric,
        block_push=np.zeros(len(block_metric)),
    )


class Counts(NamedTuple):
    """Cardinality constraints. Each plant is in one, and is open if it takes a counted option."""

    of_plant: Array
    counted: Array  # [option]
    ends: Array  # [least or most, count]


def new_choice(options: Options, counts: Counts) -> Choice:
    plants, size = len(options.first), counts.ends.shape[1]
    return Choice(
        records(SUMMARY, 1, fixed=np.inf),
        records(PLANT, plants, count=counts.of_plant, **spans(options.plant, plants)),
        records(COUNT, size, **spans(np.sort(counts.of_plant), size)),
        np.argsort(counts.of_plant, kind="stable"),
        options.allowed.copy(),
        counts.counted.copy(),
        *np.zeros((3, len(options))),
    )


class Ascent(ABC):
    """A run of the volume algorithm. It lasts for one job, and is never saved or sent."""

    def __init__(self, volume: Volume) -> None:
        self.volume = volume
        self.progress: Any = volume.progress[0]

    @abstractmethod
    def run(self, passes: int) -> None:
        """The path's `ascend` kernel."""

    @property
    def bound(self) -> float:
        return float(self.progress["bound"])

    def restart(self, price: Array, rule: StepRule) -> None:
        volume, progress = self.volume, self.progress
        np.clip(price, volume.lowest, volume.highest, out=volume.centre)
        progress["passes"], progress["failures"], progress["bound"] = 0, 0, -np.inf
        for name, value in rule._asdict().items():
            progress[name] = value

    def ascend(self, passes: int, target: float, cutoff: float = np.inf) -> float:
        self.progress["target"], self.progress["cutoff"] = target, cutoff
        self.run(passes)
        return self.bound


class Dual(Ascent):
    """An ascent in which each plant takes its best option. `scale` is a rough total cost."""

    cut_room = 0  # how many cuts it can price

    def __init__(self, volume: Volume, choice: Choice, options: Options, scale: float) -> None:
        super().__init__(volume)
        self.choice, self.options, self.scale = choice, options, scale

    @property
    def work(self) -> int:
        return int(self.choice.summary[0]["work"])

    def price_cuts(self, cuts: Rules) -> None:
        """Only a dual with `cut_room` is given any."""

    @abstractmethod
    def prices_from(self, prices: Prices, present: Array) -> Array:
        """Its own prices from a routing's or a program's, with the `present` ones for any that those lack."""

    def start(self, node: Node, rule: StepRule) -> None:
        self.choice.allowed[:], self.choice.plants["idle"] = node.allowed, False
        self.choice.counts["least"], self.choice.counts["most"] = node.counts
        self.restart(node.price, rule)

    def start_below(self, node: Node, rule: StepRule, inherited: float, cutoff: float = np.inf) -> float:
        """Go on from a parent's top, where its subgradients averaged out to about 0. Returns the bound."""
        self.start(node, rule)
        self.ascend(1, 0.0, cutoff)
        plant, share = self.options.plant, self.choice.share
        self.volume.direction[:] *= 1 - inherited
        kept = inherited * node.share * self.choice.allowed
        share[:] = kept + share * (1 - np.bincount(plant, kept))[plant]
        return self.bound

    def weigh(self, node: Node) -> tuple[float, Array]:
        """A Benders cut: any selection costs at least this constant plus these worths of its options."""
        self.start(node, STANDING)
        bound, worth = self.ascend(1, 0.0), self.choice.worth * node.allowed
        return bound - worth[self.choice.plants["chosen"]].sum(), worth

    def survey(self, node: Node) -> Survey:
        return Survey(*self.weigh(node), self.choice.reduced_cost.copy(), node.price)

    def variants_table(self, names: Labels, worth: Array, lower_bound: float) -> pd.DataFrame:
        """After `weigh`: each option's coefficient, and a bound on the plans that choose it."""
        allowed = np.flatnonzero(self.options.allowed)
        forced = self.bound + self.choice.reduced_cost[allowed] * (1 - ROUNDING)
        return self.options.table(names, allowed).assign(
            coefficient=worth[allowed], bound=np.maximum(forced, lower_bound)
        )


class Relaxation(ABC):
    """What a path relaxes. It is small, and travels with the jobs."""

    level: float  # The root's ascent ends when a few rounds gain less than this share,
    most_rounds: int  # or after so many.

    @abstractmethod
    def dual(self, model: Any) -> Dual: ...

    def covers(self, model: Any) -> tuple[Rules, int]:
        """Rules that every plan meets, to round into cuts, and the work of finding them."""
        return Rules.none(len(model.options)), 0
