"""What the plants choose among. An option is a variant or nothing, and a selection has one for each plant."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .arrays import Array

Labels = dict[str, pd.Index]  # the names of each kind of thing, by their codes


@dataclass(frozen=True)
class Options:
    """Plant by plant. Nothing is always a plant's first option."""

    plant: Array
    variant: Array  # -1 for nothing
    fixed_cost: Array  # with the price of its measures
    measure_cost: Array  # that price alone
    allowed: Array  # by the plant's status and pin
    works: Array  # whether it can make, receive or hold anything
    first: Array  # [plant]: its first option

    def __len__(self) -> int:
        return len(self.plant)

    def chosen(self, selection: Array) -> Array:
        """z: 1 for each option of the selection."""
        z = np.zeros(len(self))
        z[selection] = 1.0
        return z

    def likeliest(self, share: Array) -> Array:
        """The selection of each plant's option with the largest share."""
        return np.lexsort((-share, self.plant))[self.first]

    def built(self, selection: Array) -> Array:
        """Those that are variants."""
        return selection[self.variant[selection] >= 0]

    def saving(self, selection: Array, other: Array) -> float:
        return float((self.fixed_cost[selection] - self.fixed_cost[other]).sum())

    def choices(self, allowed: Array) -> Array:
        """[option]: how many of its plant's options are allowed."""
        return np.bincount(self.plant, allowed)[self.plant]

    def undominated(self, commits: Array) -> Array:
        """Dominance: nothing is never better than a variant that costs nothing and commits to nothing."""
        free = self.allowed & (self.variant >= 0) & (self.fixed_cost <= 0) & ~commits
        allowed = self.allowed.copy()
        allowed[self.first[self.plant[free]]] = False
        return allowed

    def table(self, names: Labels, options: Array) -> pd.DataFrame:
        """`plant` and `variant` by name. An option of -1 is a row of blanks."""
        codes = {kind: np.append(getattr(self, kind), -1)[options] for kind in ("plant", "variant")}
        return pd.DataFrame({kind: spelt(names[kind], own) for kind, own in codes.items()})

    def matching(self, names: Labels, table: pd.DataFrame) -> Array:
        """An earlier selection. A plant whose variant is gone or forbidden takes its first option left."""
        was_chosen = matches(self.table(names, np.arange(len(self))), table, ["plant", "variant"]) >= 0
        return self.likeliest(self.allowed * (1.0 + was_chosen))


def allowed_by_status(variant: Array, status: Array, pinned: Array) -> Array:
    """Each is by option. `pinned` is the variant that its plant must take, or -1."""
    by_status = np.where(variant < 0, status != "required", status != "closed")
    return by_status & ((pinned < 0) | (pinned == variant))


def spelt(names: pd.Index, codes: Array) -> pd.api.extensions.ExtensionArray:
    """A code of -1 is blank."""
    return names.astype("str").array.take(codes, allow_fill=True)


def matches(table: pd.DataFrame, other: pd.DataFrame, keys: list[str]) -> Array:
    """For each line, the position of the other table's line with the same names, or -1."""
    theirs = other.reindex(columns=keys).astype("str")
    theirs = theirs.assign(position=np.arange(len(other))).drop_duplicates(keys)
    return table[keys].astype("str").merge(theirs, "left", on=keys)["position"].fillna(-1).to_numpy(int)


def selection_table(options: Options, names: Labels, selection: Array | None) -> pd.DataFrame:
    return options.table(names, np.zeros(0, int) if selection is None else options.built(selection))
