"""Pseudocost branching: what each split has gained so far, for each unit of share that it moved."""

from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array

LEAST_MOVE = 0.05  # of a share, so that a split of a nearly whole one does not look vastly rewarding
CURIOSITY = 1.5  # an untried split is taken to gain this many times the usual, so that it gets a turn
LEAST_GAIN = 0.02  # of the usual one, so that a side with none does not hide the other's
PRIOR = 1e-9  # of all stakes: before any trial, this makes the usual gain equal to the stake


class Split(NamedTuple):
    subject: int  # what is split on, as its path numbers them
    share: float  # how far the relaxation leans to the upper side
    children: tuple[Any, ...]  # down, then up. A node whose bound is still rising has only itself.


class Pseudocosts:
    def __init__(self, subjects: int) -> None:
        self.gains, self.trials = np.zeros((2, 2, subjects))  # each [side, subject]

    def scores(self, subjects: Array | slice, share: Array, stake: Array) -> Array:
        """The product rule. An untried split is taken to gain in proportion to its stake."""
        trials, prior = self.trials[:, subjects], PRIOR * stake.sum()
        tried, rate = trials > 0, self.gains[:, subjects] / np.maximum(trials, 1)
        usual = (np.maximum(rate.sum(1), prior) / ((tried * stake).sum(1) + prior))[:, None] * stake
        down, up = np.where(tried, rate, CURIOSITY * usual) + LEAST_GAIN * usual
        return down * share * up * (1 - share)

    def learn(self, split: Split, side: int, gain: float) -> None:
        self.gains[side, split.subject] += gain / max(1 - split.share if side else split.share, LEAST_MOVE)
        self.trials[side, split.subject] += 1


def pool(several: list[Pseudocosts]) -> None:
    gains, trials = np.mean([own.gains for own in several], 0), np.mean([own.trials for own in several], 0)
    for own in several:
        own.gains, own.trials = gains.copy(), trials.copy()
