"""The fast path's Lagrangian dual: prices for demands, supplies and limits."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, ratio, records
from ...common.candidates import Prices
from ...lagrangian.dual import Counts, Dual, Relaxation, new_choice, new_volume
from ...machine_code.simd import WIDTH
from ..model.arrays import Limits, Model, block_sums
from .relaxation_kernel import ascend
from .shortlist_kernel import EDITION, OFFER_STATE, SHORTLIST, Scratch

# How readily a supply's rent and a limit's price move, beside the demands' prices. Each touches many
# plants at once, so a full step would overshoot.
SUPPLY_MOBILITY, LIMIT_MOBILITY = 0.1, 0.3
SMALLEST_SUPPLY = 20  # a supply counts as at least one part in this many of the need, or its rent leaps
FIRST_MARGIN = 0.05  # of a block's usual price: how far prices may rise before its shortlists are renewed


def price_metric(model: Model, level: Array, scale: float) -> Array:
    """For each price, its usual size over that of its subgradient. `level` is each block's usual price."""
    market, materials, occasions = model.market, model.materials, len(model.discount)
    by_demand = np.repeat(level, market.blocks["end"] - market.blocks["start"])
    needed = (materials.rate * block_sums(model, market.quantity)[:, None]).sum(0)
    need = needed[materials.supplies["material"]] / occasions
    supply_size = np.clip(materials.supplies["capacity"], need / SMALLEST_SUPPLY, need)
    options_each = max(len(market.options) / max(len(market.plants), 1), 1)
    limit_size = abs(model.limits.use).sum(0) / options_each
    return np.r_[
        ratio(by_demand, market.quantity),
        ratio(SUPPLY_MOBILITY * scale / occasions, need * supply_size),
        ratio(LIMIT_MOBILITY * scale, limit_size**2),
    ]


def new_scratch(model: Model, level: Array) -> Scratch:
    market, needs, count = model.market, len(model.materials.needs), model.count
    room = (
        market.sites["lane_end"] - market.sites["lane_start"] + WIDTH
    )  # the longest that a shortlist can be
    counts = Counts(np.zeros(len(market.plants), int), count.counted, np.array([[count.least], [count.most]]))
    return Scratch(
        choice=new_choice(model.options, counts),
        exact=np.zeros(len(market.options), bool),
        base=np.zeros(len(market.options)),
        offers=np.zeros(len(market.offers), OFFER_STATE),
        shortlists=records(SHORTLIST, len(room), start=np.cumsum(room) - room, edition=-1),
        editions=records(EDITION, len(level), margin=FIRST_MARGIN * level),
        ceiling=np.full(len(market.quantity), -np.inf),
        listed_demand=np.empty(room.sum(), np.uint32),
        **{name: np.zeros(room.sum()) for name in ("listed_cost", "listed_quantity", "listed_gain")},
        need_price=np.zeros(needs),
        need_supply=np.zeros(needs, np.int64),
    )


class DirectDual(Dual):
    """`v` gives the usual size of each block's prices."""

    def __init__(self, model: Model, v: Array) -> None:
        market, limits = model.market, model.limits
        value, volume = block_sums(model, v * market.quantity), block_sums(model, market.quantity)
        scale = float(value.sum() or abs(market.options["fixed_cost"]).sum() or 1.0)
        level = ratio(np.where(value > 0, value, scale / max(len(value), 1)), volume)
        # A limit that no selection can reach has no price, and stays out of the arithmetic.
        reach = np.maximum(limits.use, 0).sum(0)
        self.model, self.limits = model, Limits(limits.use, np.minimum(limits.limit, 2 * reach))
        highest_charge = np.where(limits.limit > reach, 0, np.inf)
        highest_charge[list(model.count.steps)] = 0  # the relaxation keeps to these itself
        highest = np.r_[market.shortage_cost, np.full(len(model.materials.supplies), np.inf), highest_charge]
        self.state = new_scratch(model, level)
        prices = new_volume(price_metric(model, level, scale), np.zeros(len(highest)), highest)
        super().__init__(prices, self.state.choice, model.options, scale)

    def prices_from(self, prices: Prices, present: Array) -> Array:
        return np.r_[prices.price, present[len(prices.price) :]]

    def run(self, passes: int) -> None:
        ascend(self.model.market, self.model.materials, self.limits, self.state, self.volume, passes)


@dataclass(frozen=True)
class DirectRelaxation(Relaxation):
    v: Array
    level, most_rounds = 5e-5, 150

    def dual(self, model: Model) -> Dual:
        return DirectDual(model, self.v)
