"""From a node's relaxation to a plan: take the variants that it favours, and anneal their assignment."""

import numpy as np
from scipy.sparse import csr_matrix

from ...common.arrays import Array
from ...common.clock import Clock
from ..model.groups import reduced_costs
from ..model.packing import Packing
from ..sourcing.annealing import Annealed, Choices, annealed
from .dual import CLOSED, OPEN, PackingDual


def favoured_status(packing: Packing, dual: PackingDual) -> Array:
    """A weighed node's choice at its best prices. Of two variants of one plant, the larger stays."""
    favoured = dual.variants[dual.relaxed.variants["favoured"] > 0]
    favoured = favoured[np.argsort(-packing.room[favoured], kind="stable")]
    status = np.full_like(dual.node.status, CLOSED)
    status[favoured[np.unique(packing.plant[favoured], return_index=True)[1]]] = OPEN
    return status


def annealed_plan(packing: Packing, dual: PackingDual, tries: int, seed: int, clock: Clock) -> Annealed:
    """For a weighed node whose variants are all open. It may use any of their links, in the node or not."""
    links, choices = choices_of(packing, dual)
    share = np.zeros(len(packing.cost))
    share[dual.links] = dual.relaxed.share
    share[dual.settled] = 1.0
    most_used_first = np.lexsort((choices.reduced_cost, -share[links], choices.group))
    start = most_used_first[np.searchsorted(choices.group, np.arange(packing.groups))]
    found = annealed(choices, start, tries, seed, clock)
    return Annealed(found.cost + packing.fixed_cost[dual.variants].sum(), links[found.links], found.work)


def choices_of(packing: Packing, dual: PackingDual) -> tuple[Array, Choices]:
    """The links of the dual's variants, group by group, with reduced costs at the knapsacks' rents."""
    chosen, rent = dual.variants, dual.relaxed.variants["rent"]
    place = np.full(len(packing.option), -1)
    place[chosen] = np.arange(len(chosen))
    links = np.flatnonzero(place[packing.variant] >= 0)
    links = links[np.argsort(packing.group[links], kind="stable")]
    group, cost, weight = packing.group[links], packing.cost[links], packing.weight[links]
    plant = place[packing.variant[links]]
    reduced_cost = reduced_costs(cost + rent[plant] * weight, group)
    loads = csr_matrix((weight, plant, np.arange(len(links) + 1)), (len(links), len(chosen)))
    return links, Choices(group, plant, cost, reduced_cost, loads, packing.room[chosen], rent)
