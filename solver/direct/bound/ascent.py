"""The lower bound: prices for demands, supplies and limits, raised by the compiled ascent."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...machine_code.simd import WIDTH
from ..model.arrays import TOLERANCE, Array, Limits, Model
from ..model.sums import block_sums, hard_demand, ratio
from . import ascent_kernel, relaxation_state

Ascend = Callable[[int, float, float], float]  # (passes, target, cutoff) -> the bound

# How readily a supply's rent and a limit's price move, beside the demands' prices. Each touches many
# plants at once, so a full step would overshoot.
SUPPLY_MOBILITY, LIMIT_MOBILITY = 0.1, 0.3
SMALLEST_SUPPLY = 20  # a supply counts as at least one part in this many of the need, or its rent leaps
FIRST_MARGIN = 0.05  # of a block's usual price: how far prices may rise before its shortlists are renewed
FIRST_BLEND = 0.3  # the most that a new slope counts in the direction
DECAY = 0.66  # of the stride, when patience runs out


class Pace(NamedTuple):
    """How an ascent sets its stride: the share of the way to its target that a step aims for."""

    stride: float
    patience: int  # passes with no gain before the stride shortens
    growth: float  # of the stride, after a gain


STANDING = Pace(0.0, 1, 1.0)  # for the bound at given prices


@dataclass(frozen=True)
class Node:
    """A set of selections, and what is known of it."""

    bound: float
    allowed: Array  # [option]
    least_open: int
    most_open: int
    price: Array  # where its ascent starts


def fewest_plants(model: Model, allowed: Array) -> int:
    """No selection covers every block's hard demand with fewer plants than this."""
    market, offers = model.market, model.market.offers
    capacity = np.zeros(len(market.gates))
    np.maximum.at(capacity, offers["gate"], offers["capacity"] * allowed[offers["option"]])
    fewest = 0
    for block, hard in zip(market.blocks, hard_demand(model), strict=True):
        covered = np.cumsum(np.sort(capacity[block["gate_start"] : block["gate_end"]])[::-1])
        fewest = max(fewest, int(np.searchsorted(covered, hard * (1 - TOLERANCE))) + int(hard > 0))
    return fewest


def price_metric(model: Model, level: Array, scale: float) -> Array:
    """For each price, its usual size over that of its slope. `level` is each block's usual price."""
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


def new_ascent(model: Model, metric: Array, highest_charge: Array) -> ascent_kernel.Ascent:
    climb = np.zeros(1, ascent_kernel.CLIMB)
    climb["dropped"] = np.inf
    highest_rent = np.full(len(model.materials.supplies), np.inf)
    return ascent_kernel.Ascent(
        climb=climb,
        metric=metric,
        highest=np.r_[model.market.shortage_cost, highest_rent, highest_charge],
        **{name: np.zeros(len(metric)) for name in ("centre", "trial", "slope", "direction")},
        **{name: np.zeros(len(model.allowed)) for name in ("share", "regret")},
    )


def new_relaxation(model: Model, level: Array, room: Array) -> relaxation_state.Relaxation:
    """`room` is the longest that each gate's shortlist can be. The lists themselves come with each job."""
    market, needs = model.market, len(model.materials.needs)
    shortlists = np.zeros(len(room), relaxation_state.SHORTLIST)
    shortlists["start"] = np.cumsum(room) - room
    editions = np.zeros(len(level), relaxation_state.EDITION)
    editions["margin"] = FIRST_MARGIN * level
    return relaxation_state.Relaxation(
        tally=np.zeros(1, relaxation_state.TALLY),
        plants=np.zeros(len(market.plants), relaxation_state.PLANT_STATE),
        offers=np.zeros(len(market.offers), relaxation_state.OFFER_STATE),
        ranking=np.arange(len(market.plants)),
        counted=model.count.counted.copy(),
        shortlists=shortlists,
        editions=editions,
        ceiling=np.full(len(market.quantity), -np.inf),
        need_price=np.zeros(needs),
        need_supply=np.zeros(needs, np.int64),
        listed_demand=np.zeros(0, np.uint32),
        **{name: np.zeros(0) for name in ("listed_cost", "listed_quantity", "listed_gain")},
        **{name: np.zeros(len(market.options), bool) for name in ("allowed", "exact")},
        **{name: np.zeros(len(market.options)) for name in ("worth", "base")},
    )


class Bound:
    """The state of one ascent. `v` gives the usual size of each block's prices."""

    def __init__(self, model: Model, v: Array) -> None:
        market, limits = model.market, model.limits
        value, volume = block_sums(model, v * market.quantity), block_sums(model, market.quantity)
        self.scale = float(value.sum() or abs(market.options["fixed_cost"]).sum() or 1.0)
        level = ratio(np.where(value > 0, value, self.scale / max(len(value), 1)), volume)
        # A limit that no selection can reach has no price, and stays out of the arithmetic.
        reach = np.maximum(limits.use, 0).sum(0)
        self.limits = Limits(limits.use, np.minimum(limits.limit, 2 * reach))
        highest_charge = np.where(limits.limit > reach, 0, np.inf)
        highest_charge[list(model.count.steps)] = 0  # the relaxation keeps to these itself
        self.ascent = new_ascent(model, price_metric(model, level, self.scale), highest_charge)
        room = market.gates["lane_end"] - market.gates["lane_start"] + WIDTH
        self.room, self.state = int(room.sum()), new_relaxation(model, level, room)

    @property
    def climb(self) -> Any:
        return self.ascent.climb[0]

    @property
    def work(self) -> int:
        return int(self.state.tally[0]["work"])

    def start(self, node: Node, pace: Pace) -> None:
        self.state.allowed[:] = node.allowed
        self.ascent.centre[:] = np.minimum(node.price, self.ascent.highest)
        tally, climb = self.state.tally[0], self.climb
        tally["least_open"], tally["most_open"] = node.least_open, node.most_open
        climb["stride"], climb["patience"], climb["growth"] = pace
        climb["passes"], climb["blend"], climb["decay"] = 0, FIRST_BLEND, DECAY

    def climber(self, model: Model) -> Ascend:
        """The shortlists are large, so they last for one job only, and are never saved or sent."""
        cost, quantity, gain = np.zeros((3, self.room))
        state = self.state._replace(
            listed_demand=np.empty(self.room, np.uint32),
            listed_cost=cost,
            listed_quantity=quantity,
            listed_gain=gain,
        )
        state.shortlists["edition"] = -1

        def ascend(passes: int, target: float, cutoff: float) -> float:
            climb = self.climb
            climb["target"], climb["cutoff"] = target, cutoff
            ascent_kernel.ascend(model.market, model.materials, self.limits, state, self.ascent, passes)
            return float(climb["bound"])

        return ascend
