"""Who must be served by one plant, and by which they can be.

group       demands that one plant must ship alone: a customer's in one period and future, or one of them
link        a group and a plant with a lane to it
assignment  a link for each group
"""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import TOLERANCE, Array
from ..form.arrays import TIME, Form

SLACK = TOLERANCE / 4  # relative, on a capacity: enough for rounding, and within what routing allows


@dataclass(frozen=True)
class Groups:
    """A group that no lane reaches is left out, since it has nothing to choose."""

    lanes: Array  # the shipments to groups
    link: Array  # [shipment], or -1 for one that may be split
    group: Array  # [link], in rising order
    plant: Array  # [link]
    first: Array  # [group]: its first link

    def __len__(self) -> int:
        return len(self.first)

    def best(self, score: Array) -> Array:
        """The assignment to each group's link with the highest score, or of equal ones the first."""
        if not len(score):
            return self.first
        top = np.flatnonzero(score == np.maximum.reduceat(score, self.first)[self.group])
        return top[np.searchsorted(top, self.first)]

    def barred(self, links: Array) -> Array:
        """The shipments that belong to none of these links."""
        kept = np.zeros(len(self.group), bool)
        kept[links] = True
        return self.lanes[~kept[self.link[self.lanes]]]

    def links_left(self, barred: Array) -> Array:
        """Those that still have a shipment."""
        return np.flatnonzero(np.bincount(np.delete(self.link, barred) + 1)[1:])

    def assigns(self, barred: Array) -> bool:
        """Whether no group is left with two plants."""
        return not self or bool((np.diff(self.group[self.links_left(barred)]) > 0).all())

    def volumes(self, columns: Array, amounts: Array) -> Array:
        """[link]: what a routing ships on each."""
        shipped = columns < len(self.link)
        return np.bincount(self.link[columns[shipped]] + 1, amounts[shipped], len(self.group) + 1)[1:]


NO_GROUPS = Groups(*np.zeros((5, 0), int))


def groups_of(form: Form) -> Groups:
    """None at all if no group has two plants to choose from."""
    if (form.sourcing == "split").all():
        return NO_GROUPS
    table = form.columns["shipments"].table
    customer, product, plant = (table[key].to_numpy(np.int64) for key in ("customer", "product", "plant"))
    lanes = np.flatnonzero((form.sourcing != "split")[customer]).astype(np.int32)
    product = np.where((form.sourcing == "single")[customer], 0, product)  # All its products go together.
    codes = [*(table[key].to_numpy(np.int64) for key in TIME), product, customer, plant]
    sizes = [max(len(form.names[key]), 1) for key in (*TIME, "product", "customer", "plant")]
    keys, number = np.unique(np.ravel_multi_index(codes, sizes)[lanes], return_inverse=True)
    group_keys, link_plant = np.divmod(keys, sizes[-1])
    _, first, group = np.unique(group_keys, return_index=True, return_inverse=True)
    link = np.full(len(table), -1, np.int32)
    link[lanes] = number
    return Groups(lanes, link, group, link_plant, first) if len(group) > len(first) else NO_GROUPS


def cheapest_modes(link: Array, demand: Array, cost: Array) -> Array:
    """Among some shipments, the position of the cheapest for each link and demand."""
    order = np.lexsort((cost, demand, link))
    is_first = np.ones(len(order), bool)
    is_first[1:] = (np.diff(link[order]) != 0) | (np.diff(demand[order]) != 0)
    return order[is_first]


def reduced_costs(cost: Array, group: Array) -> Array:
    """For links listed group by group, with none empty: how much dearer each is than its group's cheapest."""
    first = np.searchsorted(group, np.arange(group[-1] + 1))
    return cost - np.minimum.reduceat(cost, first)[group]
