"""Rows on the selection alone: a case's own side constraints, and cuts that every plan meets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import ROUNDING, Array
from .options import Options
from .programs import Program, sparse

MENDING_WORK = 5e7  # cells of the rules that one mending may look at
CHANGE_WORK = 1000  # what Python adds to each change, counted in cells
LEAST_MENDED = 1e-9  # of what is broken: a change that mends less only shows rounding
DEAREST = 1e100  # stands in for an infinite cost, so that costs can be subtracted
TRIED_FOR_EACH = 2  # changes tried for each neighbour wanted, since some cannot be mended
ALIKE_DIGITS = 9  # rules that agree to so many decimals are one rule


@dataclass(frozen=True)
class Rules:
    """use @ z <= limit"""

    use: Array  # [rule, option]
    limit: Array

    @staticmethod
    def none(options: int) -> "Rules":
        return Rules(np.zeros((0, options)), np.zeros(0))

    def __len__(self) -> int:
        return len(self.limit)

    def __add__(self, other: "Rules") -> "Rules":
        return Rules(np.r_[self.use, other.use], np.r_[self.limit, other.limit])

    def __getitem__(self, which: slice | Array) -> "Rules":
        return Rules(self.use[which], self.limit[which])

    def broken(self, selection: Array) -> Array:
        use = self.use[:, selection]
        return use.sum(1) > self.limit + ROUNDING * abs(use).sum(1)

    def hold(self, selection: Array) -> bool:
        return not self.broken(selection).any()

    def without_repeats(self) -> "Rules":
        _, first = np.unique(np.c_[self.use, self.limit].round(ALIKE_DIGITS), axis=0, return_index=True)
        return self[np.sort(first)]

    def sizes(self) -> Array:
        """[rule]: its largest entry, or 1 if it has none."""
        size = abs(self.use).max(1, initial=0)
        return np.where(size > 0, size, 1.0)


def excluding(options: Options, selection: Array) -> Rules:
    """A no-good cut."""
    return Rules(options.chosen(selection)[None], np.array([len(selection) - 1.0]))


def mend(options: Options, start: Array, rules: Rules, cost: Array, allowed: Array) -> Array:
    """Greedy repair: make the changes that mend most for their cost, while any helps."""
    selection, plant, cost = start.copy(), options.plant, np.minimum(cost, DEAREST)
    use, size = rules.use.T, rules.sizes()
    for _ in range(int(MENDING_WORK / (use.size + CHANGE_WORK)) + 1):
        excess = use[selection].sum(0) - rules.limit
        broken = (np.maximum(excess, 0) / size).sum()
        after = np.maximum(excess + use - use[selection[plant]], 0) / size
        mended = np.where(allowed, broken - after.sum(1), 0)
        helpful = np.flatnonzero(mended > LEAST_MENDED * broken)
        if not len(helpful):
            break
        option = helpful[np.argmin((cost - cost[selection[plant]])[helpful] / mended[helpful])]
        selection[plant[option]] = option
    return selection


def neighbours(options: Options, selection: Array, rules: Rules, cost: Array, count: int) -> list[Array]:
    """Selections that make one of the cheapest changes, and mend what it breaks at other plants."""
    plant, found = options.plant, {}
    others = np.setdiff1d(np.flatnonzero(options.allowed), selection)
    for option in others[np.argsort(cost[others], kind="stable")][: TRIED_FOR_EACH * count]:
        changed = np.where(np.arange(len(selection)) == plant[option], option, selection)
        mended = mend(options, changed, rules, cost, options.allowed & (plant != plant[option]))
        if rules.hold(mended):
            found[mended.tobytes()] = mended
    return list(found.values())[:count]


@dataclass(frozen=True)
class Slack:
    """Lets a rule be missed, by up to `most`, at a cost for each unit."""

    row: int
    cost: float
    most: float = np.inf


def selection_program(options: Options, rules: Rules, cost: Array, slacks: Sequence[Slack] = ()) -> Program:
    """An option for each plant, within the rules. Each is scaled to a largest entry of 1."""
    use, plants = rules.use * options.allowed, len(options.first)
    size = abs(use).max(1, initial=0)
    size = np.where(size > 0, size, np.where(rules.limit != 0, abs(rules.limit), 1.0))
    (row, column), missed = np.nonzero(use), np.array([slack.row for slack in slacks], int)
    matrix = sparse(
        (len(rules) + plants, len(cost) + len(slacks)),
        (row, column, use[row, column] / size[row]),
        (missed, len(cost) + np.arange(len(slacks)), -1.0),
        (len(rules) + options.plant, np.arange(len(cost)), 1.0),
    )
    return Program(
        np.r_[cost * options.allowed, [slack.cost for slack in slacks] * size[missed]],
        np.r_[options.allowed, [slack.most for slack in slacks] / size[missed]],
        matrix,
        np.r_[np.full(len(rules), -np.inf), np.ones(plants)],
        np.r_[np.minimum(rules.limit / size, plants + 1), np.ones(plants)],  # No selection uses as much.
    )
