"""What routing gives: shipments and prices, and with a selection, a plan and its cost."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Candidate, Prices
from ..model.arrays import Model

DIGITS = 40  # kept of a cost: enough to drop only what LEAST_DISCOUNT adds


class Piece(NamedTuple):
    kind: Literal["product", "material", "occasion"]
    item: int  # the block, or the material
    occasion: int


@dataclass
class Routing:
    """Shipments and prices. A piece fills in its own part and leaves zeros elsewhere, so routings add up."""

    offer: Array  # [site]: the chosen offer, or -1
    made: Array  # [site]
    mu: Array  # [site]
    unmet: Array  # [demand]
    v: Array  # [demand]
    rent: Array  # [supply]
    shipments: dict[int, tuple[Array, ...]] = field(default_factory=dict)  # site, demand, amount, freight
    deliveries: dict[tuple[int, int], tuple[Array, ...]] = field(default_factory=dict)  # lane, amount
    failed: list[Piece] = field(default_factory=list)
    schemes: dict[int, str] = field(default_factory=dict)  # by block, for the article's coefficients

    @classmethod
    def empty(cls, model: Model, offer: Array) -> "Routing":
        sites, demands = len(offer), len(model.customer)
        sizes = sites, sites, demands, demands, len(model.materials.supplies)
        made, mu, unmet, v, rent = (np.zeros(size) for size in sizes)
        return cls(offer, made, mu, unmet, v, rent)

    def add(self, other: "Routing") -> "Routing":
        for name in ("made", "mu", "unmet", "v", "rent"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self.shipments |= other.shipments
        self.deliveries |= other.deliveries
        self.failed += other.failed
        self.schemes |= other.schemes
        return self

    def shipped(self) -> list[Array]:
        return joined([self.shipments[key] for key in sorted(self.shipments)], [int, int, float, float])

    def delivered(self) -> list[Array]:
        return joined([self.deliveries[key] for key in sorted(self.deliveries)], [int, float])


@dataclass(frozen=True)
class Plan:
    selection: Array  # an option for each plant
    routing: Routing
    cost: float = np.inf

    @property
    def again(self) -> Candidate:
        return Candidate(self.selection, Prices.cold(np.r_[self.routing.v, self.routing.rent]))


def joined(parts: list[tuple[Array, ...]], kinds: list[type]) -> list[Array]:
    return [np.concatenate([np.zeros(0, kind), *(p[i] for p in parts)]) for i, kind in enumerate(kinds)]


def total_cost(model: Model, selection: Array, routing: Routing) -> float:
    """Infinite unless the selection is a plan."""
    if routing.failed or not model.within_limits(selection):
        return np.inf
    market, working, short = model.market, routing.offer >= 0, routing.unmet > 0
    (_, _, shipped, freight), (lane, delivered) = routing.shipped(), routing.delivered()
    total = float(
        market.options["fixed_cost"][selection].sum()
        + (market.offers["unit_cost"][routing.offer[working]] * routing.made[working]).sum()
        + (shipped * freight).sum()
        + (delivered * model.materials.lanes["cost"][lane]).sum()
        + (routing.unmet[short] * market.shortage_cost[short]).sum()
    )
    return round(total, DIGITS)
