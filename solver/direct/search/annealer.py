"""One search for cheap selections: it keeps the compiled annealer's state between iterations."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...common.arrays import TOLERANCE, Array, ratio
from ...common.candidates import Candidate, Costed
from ...machine_code.simd import WIDTH
from ..model.arrays import Limits, Model, block_sums
from ..model.materials import material_costs
from ..routing.transport_kernel import new_tableau
from . import anneal_kernel, cuts_kernel, move_kernel
from .penalties import dearest_delivery, dearest_output, shortage_penalties, usual_price

ROUTED = 1 << 16  # block costs remembered
KEYS = 2**62  # the random numbers whose exclusive-or names a block's offers
NO_CUT = -1e38  # near the least single

# What is broken is weighed, in multiples of its usual price: lightly at first, so that the walk can cross it.
FIRST_WEIGHT, MOST_WEIGHT = 0.1, 1e6
RISE, FALL = 1.05, 0.95  # of a weight in one spell; quicker swings give dearer plans
HEAD_START = 0.2  # a weight rises as if it were this much more, so that one near 0 recovers
HASTE = 4  # weights move this much faster until the walk has met a plan
MOST_SPELLS = 10  # that one long move may count for


def new_memory(model: Model, random: np.random.Generator) -> cuts_kernel.Memory:
    market, cuts = model.market, cuts_kernel.CUTS
    blocks, offers, demands = len(market.blocks), len(market.offers), len(market.quantity)
    widest = int((market.blocks["end"] - market.blocks["start"]).max(initial=0)) + WIDTH
    return cuts_kernel.Memory(
        blocks=np.zeros(blocks, cuts_kernel.BLOCK_STATE),
        sites=np.zeros(len(market.sites), cuts_kernel.SITE_STATE),
        offer_key=random.integers(1, KEYS, offers),
        routed=np.zeros(0, cuts_kernel.RESULT),
        worth=np.zeros((offers, cuts), np.float32),
        **{name: np.zeros(blocks, cuts_kernel.RESULT) for name in ("now", "trial")},
        **{name: np.zeros((blocks, cuts), np.float32) for name in ("constant", "level", "trial_level")},
        **{name: np.zeros(offers) for name in ("unit_cost", "offer_price", "offer_worth")},
        **{name: np.zeros(demands) for name in ("penalty", "price", "trial_price")},
        **{name: np.zeros(widest) for name in ("gain", "quantity")},
    )


def new_walker(model: Model, random: np.random.Generator) -> move_kernel.Walker:
    plants, blocks = len(model.market.plants), len(model.market.blocks)
    walk = np.zeros(1, move_kernel.WALK)
    walk["random"] = random.integers(KEYS)
    return move_kernel.Walker(
        walk=walk,
        choice=model.market.plants["start"].copy(),
        elite=np.zeros((anneal_kernel.ELITE, plants), np.int64),
        elite_cost=np.full(anneal_kernel.ELITE, np.inf),
        limits=np.zeros(0, move_kernel.LIMIT_STATE),
        touched=np.zeros(blocks, np.int64),
        change=np.zeros(move_kernel.LONGEST_CHAIN, np.int64),
        pool=np.zeros(0, np.int64),
        pool_start=np.zeros(plants + blocks + 1, np.int64),
    )


def raise_weights(state: Array, broken: Array, spells: float) -> None:
    weight, base = state["weight"], state["base"][broken]
    raised = (weight[broken] + HEAD_START * base) * RISE**spells - HEAD_START * base
    weight[broken] = np.minimum(raised, MOST_WEIGHT * base)


class Annealer:
    def __init__(self, model: Model, seed: np.random.SeedSequence) -> None:
        random = np.random.default_rng(seed)
        self.memory = new_memory(model, random)
        self.block_key = random.integers(1, KEYS, len(model.market.blocks))
        self.walker = new_walker(model, random)
        self.limits = Limits(np.zeros((len(model.allowed), 0)), np.zeros(0))
        self.rent = np.full(len(model.materials.supplies), np.nan)
        self.promise = np.zeros(len(model.allowed), int)  # each option's chances to be drawn
        self.dearest = dearest_delivery(model)
        self.level = usual_price(model, self.dearest)
        self.usual_cost = float(self.level @ block_sums(model, model.market.quantity)) or 1.0
        self.memory.blocks["base"], self.memory.blocks["weight"] = self.level, FIRST_WEIGHT * self.level

    @property
    def walk(self) -> Any:
        return self.walker.walk[0]

    @contextmanager
    def working(self, model: Model) -> Iterator[None]:
        """The model and the large tables are held for one job only, and are never saved or sent."""
        blocks, small = model.market.blocks, self.memory
        suppliers = int((blocks["site_end"] - blocks["site_start"]).max(initial=0)) + 1
        self.model, self.tableau = model, new_tableau(suppliers, len(small.gain))
        self.memory = small._replace(routed=np.zeros(ROUTED, cuts_kernel.RESULT))
        self.fill_pool(self.promise)
        yield
        self.memory, self.walker = small, self.walker._replace(pool=np.zeros(0, np.int64))
        del self.model, self.tableau

    def set_limits(self, limits: Limits) -> None:
        """Limits are only ever added, and those already known keep their weights."""
        state = np.zeros(len(limits.limit), move_kernel.LIMIT_STATE)
        cost_of_a_plant = self.usual_cost / max(len(self.walker.choice), 1)
        state["base"] = ratio(cost_of_a_plant, abs(limits.use).max(0, initial=0))
        state["weight"] = FIRST_WEIGHT * state["base"]
        state[: len(self.walker.limits)] = self.walker.limits
        self.limits, self.walker = limits, self.walker._replace(limits=state)

    def take_elite(self) -> list[Costed]:
        """The best selections met since the last call, with their costs at the set rents."""
        walker, supplies = self.walker, self.model.materials.supplies
        rents = (self.rent * supplies["capacity"]).sum() if self.walk["found"] else 0.0
        elite = zip(walker.elite_cost, walker.elite, strict=True)
        found = [
            (float(cost - rents), Candidate(selection.copy())) for cost, selection in elite if cost < np.inf
        ]
        walker.elite_cost[:], self.walk["best"] = np.inf, np.inf
        return found

    def reprice(self, rent: Array, strictness: float) -> None:
        """Set material rents, and the penalties that follow from them."""
        offers = self.model.market.offers
        self.rent, material_cost = rent, material_costs(self.model, rent)[offers["site"]]
        self.memory.unit_cost[:] = offers["unit_cost"] + material_cost
        dearest = self.dearest + dearest_output(self.model, material_cost)
        self.set_penalties(np.maximum(dearest, self.level) * strictness)
        self.forget_costs()

    def set_penalties(self, dearest: Array) -> None:
        """Demand is firm where its penalty only stands in for a dearer shortage."""
        market, memory = self.model.market, self.memory
        memory.penalty[:] = shortage_penalties(self.model, dearest)
        firm = market.quantity * (market.shortage_cost > memory.penalty)
        memory.blocks["firm"] = block_sums(self.model, firm) * (1 - TOLERANCE)

    def forget_costs(self) -> None:
        self.memory.routed["key"], self.memory.constant[:], self.memory.worth[:] = 0, NO_CUT, 0

    def set_lasting_cuts(self, v: Array) -> None:
        """Each block's first cut is at the bound's prices."""
        memory = self.memory
        memory.price[:] = np.minimum(v, memory.penalty)
        memory.sites["priced"] = -1
        following = np.maximum(memory.blocks["next_cut"], 1)
        memory.blocks["next_cut"] = 0
        for block in range(len(memory.blocks)):
            self.walk["work"] += cuts_kernel.add_cut(self.model.market, block, memory.price, memory)
        memory.blocks["next_cut"] = following

    def fill_pool(self, promise: Array) -> None:
        """Each option is `promise` times in its plant's range, and in that of each block where it offers."""
        market, self.promise = self.model.market, promise
        by_block = np.argsort(market.offers["block"], kind="stable")
        option = np.r_[np.arange(len(promise)), market.offers["option"][by_block]]
        owner = np.r_[market.options["plant"], len(market.plants) + market.offers["block"][by_block]]
        starts = np.searchsorted(np.repeat(owner, promise[option]), np.arange(len(self.walker.pool_start)))
        self.walker = self.walker._replace(pool=np.repeat(option, promise[option]), pool_start=starts)

    def place(self, selection: Array) -> None:
        """Stand at a selection. The next call to `run` routes it."""
        market, memory = self.model.market, self.memory
        self.walker.choice[:] = selection
        memory.sites["offer"] = offer = self.model.chosen_offers(selection)
        key = self.block_key.copy()
        np.bitwise_xor.at(key, market.sites["block"][offer >= 0], memory.offer_key[offer[offer >= 0]])
        memory.trial["key"] = key
        self.walker.touched[:] = np.arange(len(key))
        self.walk["touched"], self.walk["best"] = len(key), np.inf

    def run(self, temperature: float, work: int) -> None:
        """Walk for one spell."""
        walk, before = self.walk, self.walk["work"]
        walk["temperature"] = temperature
        anneal_kernel.anneal(self.model.market, self.limits, self.memory, self.walker, self.tableau, work)
        # In a large case one move can outlast many spells of this length, and counts for as many.
        spells = min((walk["work"] - before) / work, MOST_SPELLS) if work else 1.0
        self.adjust_weights(spells if walk["found"] else spells * HASTE)

    def adjust_weights(self, spells: float) -> None:
        """Raise the weights of what is broken, or lower them all if nothing is."""
        blocks, limits = self.memory.blocks, self.walker.limits
        short, over = self.memory.now["unmet"] > 0, limits["used"] > self.limits.limit
        if short.any() or over.any():
            raise_weights(blocks, short, spells)
            raise_weights(limits, over, spells)
        else:
            blocks["weight"] *= FALL**spells
            limits["weight"] *= FALL**spells
