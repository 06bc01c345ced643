"""Pseudocost branching: what each split has gained so far, for each unit of share that it moved."""

from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Array

LEAST_MOVE = 0.05  # of a share, so that a split of a nearly whole one does not look vastly rewarding
CURIOSITY = 1.5  # an untried split is taken to gain this many times the usual, so that it gets a turn
PRIOR = 1e-9  # of all stakes: before any trial, this makes the usual gain equal to the stake


class Split(NamedTuple):
    subject: int  # what is split on, as its path numbers them
    share: float  # how far the relaxation leans to the upper side
    children: tuple[Any, ...]  # down, then up. A node whose bound is still rising has only itself.


class Pseudocosts:
    def __init__(self, subjects: int, style: str) -> None:
        self.gains, self.trials = np.zeros((2, 2, subjects))  # each [side, subject]
        # A share of the usual gain, so that a side with none does not hide the other's.
        self.style, self.least_gain = style, 0.05 if style == "packing" else 0.02

    def scores(self, subjects: Array | slice, share: Array, stake: Array) -> Array:
        """The product rule. An untried split is taken to gain in proportion to its stake."""
        trials = self.trials[:, subjects]
        tried, rate = trials > 0, self.gains[:, subjects] / np.maximum(trials, 1)
        prior, gained, staked = PRIOR * stake.sum(), rate.sum(1), (tried * stake).sum(1)
        if self.style == "direct":
            usual = gained / np.maximum(staked, 1) if tried.any() else np.ones(2)
        else:
            usual = (gained + prior if self.style == "packing" else np.maximum(gained, prior)) / (
                staked + prior
            )
        usual = usual[:, None] * stake
        down, up = np.where(tried, rate, CURIOSITY * usual) + self.least_gain * usual
        return (down * up * share if self.style == "packing" else down * share * up) * (1 - share)

    def learn(self, split: Split, side: int, gain: float) -> None:
        self.gains[side, split.subject] += gain / max(1 - split.share if side else split.share, LEAST_MOVE)
        self.trials[side, split.subject] += 1


def pool(several: list[Pseudocosts]) -> None:
    gains, trials = np.mean([own.gains for own in several], 0), np.mean([own.trials for own in several], 0)
    for own in several:
        own.gains, own.trials = gains.copy(), trials.copy()
