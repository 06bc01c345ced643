"""Where to split a node: on whether a plant takes an option, or on the count of a tally."""

from dataclasses import dataclass, replace

import numpy as np

from ..form.arrays import Array
from ..model import Model
from .ascent import Node

UNDECIDED = 0.1  # a count this far from whole is worth a split
HOPE = 1.5  # an untried split is taken to gain so many times what is usual for its stake
LEAST_GAIN, LEAST_MOVE = 0.02, 0.05  # of the usual gain, and of a share, so that no score is 0
LEAST_STAKE = 1e-3  # of a plant's share of the usual cost, for one with no fixed cost


@dataclass(frozen=True)
class Split:
    index: int  # an option, or after them a tally
    share: float  # of the option, or the fraction in the count
    halves: tuple[Node, Node]  # down, then up


def stakes(model: Model) -> Array:
    """For each split, the fixed cost that it is about."""
    options, tally = model.form.options, model.relaxed.plants.plants["tally"]
    own = abs(options.fixed_cost) + LEAST_STAKE * model.space.usual_cost / max(model.form.plants, 1)
    by_plant = np.maximum.reduceat(own, options.first) if len(own) else own
    own = np.where(options.variant < 0, by_plant[options.plant], own / 2)
    return np.r_[own, np.bincount(tally, by_plant) / np.bincount(tally)]


class Splitter:
    """It remembers what each split has gained for each unit of share moved, down and up."""

    def __init__(self, model: Model) -> None:
        self.stake = stakes(model)
        self.gains, self.trials = np.zeros((2, 2, len(self.stake)))

    def choose(self, node: Node, share: Array, model: Model) -> Split:
        """The split that promises most on both sides."""
        state = model.relaxed.plants
        tally = state.plants["tally"][state.options["plant"]]
        counts = np.bincount(tally, share * state.options["counted"], len(state.tallies))
        shares = np.r_[share, counts % 1]
        down, up = self.rates()
        score = down * shares * up * (1 - shares)
        index = int(np.argmax(np.where(open_splits(node, counts, model), score, -np.inf)))
        return Split(index, float(shares[index]), halves(node, index, counts, model.form.options.plant))

    def rates(self) -> Array:
        """[side, split]: the gain to expect for each unit of share moved."""
        tried = self.trials > 0
        rate = self.gains / np.maximum(self.trials, 1)
        least = 1e-9 * self.stake.sum()  # Before any trial, a split is taken to gain its stake.
        for_each_staked = np.maximum(rate.sum(1), least) / ((tried * self.stake).sum(1) + least)
        usual = for_each_staked[:, None] * self.stake
        return np.where(tried, rate, HOPE * usual) + LEAST_GAIN * usual

    def learn(self, split: Split, side: int, gain: float) -> None:
        self.gains[side, split.index] += gain / max(1 - split.share if side else split.share, LEAST_MOVE)
        self.trials[side, split.index] += 1


def open_splits(node: Node, counts: Array, model: Model) -> Array:
    options = model.form.options
    choices = np.bincount(options.plant, node.allowed)[options.plant]
    free = node.allowed & (choices > 1)
    free[options.first[choices[options.first] == 2]] = False  # the same split as its one variant's
    inside = (node.counts[0] < counts) & (counts < node.counts[1])
    return np.r_[free, inside & (abs(counts % 1 - 0.5) < 0.5 - UNDECIDED)]


def halves(node: Node, index: int, counts: Array, plant: Array) -> tuple[Node, Node]:
    if index < len(plant):
        without, only = node.allowed.copy(), node.allowed & (plant != plant[index])
        without[index], only[index] = False, True
        return replace(node, allowed=without), replace(node, allowed=only)
    tally = index - len(plant)
    fewer, more = node.counts.copy(), node.counts.copy()
    fewer[1, tally], more[0, tally] = int(counts[tally]), int(counts[tally]) + 1
    return replace(node, counts=fewer), replace(node, counts=more)
