"""Rows on the selection alone: the case's own, and cuts that every routable selection meets."""

from dataclasses import dataclass

import numpy as np

from .arrays import LIMITS, TOLERANCE, Array, Form

MENDING_WORK = 5e7  # cells of the rules that one mending may look at
CHANGE_WORK = 1000  # what Python adds to each change, counted in cells
LEAST_MENDED = 1e-9  # of what is broken: a change that mends less only shows rounding
ROUNDING = 1e-14  # relative: what adding up a rule's terms may be out by
ALIKE_DIGITS = 9  # rules that agree to so many decimals are one rule


@dataclass(frozen=True)
class Rules:
    """use @ z <= limit"""

    use: Array  # [rule, option]
    limit: Array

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


def routed_rows(form: Form) -> Array:
    """A mask. The other rows hold of the selection alone."""
    return form.has_columns() | form.is_row("demand")


def own_rules(form: Form) -> Rules:
    """Resources, and limits on what only variants have, with the tolerance's slack."""
    rows = np.flatnonzero(~routed_rows(form) & form.is_row(*LIMITS))
    use = form.use.tocsr()[rows].toarray()
    limit = np.r_[form.high[rows], -form.low[rows]]
    return Rules(np.r_[use, -use], limit + TOLERANCE * abs(limit))[np.isfinite(limit)]


def undominated(form: Form) -> Array:
    """Doing nothing is never better than a variant that costs nothing and commits to nothing."""
    options = form.options
    owned = form.owner >= 0
    committed = np.bincount(form.owner[owned], form.lower[owned], len(options.plant)) > 0
    counted = abs(form.use[~form.is_row("shared_capacity")]).sum(0).A1 > 0
    free = options.allowed & (options.variant >= 0) & (options.fixed_cost <= 0) & ~committed & ~counted
    allowed = options.allowed.copy()
    allowed[options.first[options.plant[free]]] = False
    return allowed


def excluding(form: Form, selection: Array) -> Rules:
    return Rules(form.chosen(selection)[None], np.array([form.plants - 1.0]))


def mend(form: Form, start: Array, rules: Rules, cost: Array, allowed: Array) -> Array:
    """Make the changes that mend most for their cost, until the rules hold or no change helps."""
    selection = start.copy()
    plant = form.options.plant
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
