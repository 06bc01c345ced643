"""One search for cheap selections: it keeps the compiled annealer's state between iterations."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .bound import block_sums, ratio
from .first import full_unit_cost
from .kernels import anneal, cuts
from .kernels.network import Array, Limits
from .kernels.simd import WIDTH
from .kernels.transport import new_table
from .model import TOLERANCE, Model, by_site
from .problems import largest_offers, need_prices

ROUTED = 1 << 16  # block costs remembered
RISE, FALL = 1.05, 0.95  # of a weight in one spell; quicker swings give dearer plans


def dearest_supply(model: Model) -> Array:
    """For each block, what a unit can cost beyond what is paid anyway, leaving out forbidding freights."""
    network, dearest = model.network, np.zeros(len(model.network.blocks))
    offers = network.offers
    np.maximum.at(dearest, offers["block"], offers["unit_cost"] * (offers["min_output"] < offers["capacity"]))
    for index, block in enumerate(network.blocks):
        sites = network.sites[block["site_start"] : block["site_end"]]
        if len(sites):
            freight = network.lane_cost[sites["lane_start"][0] : sites["lane_end"][-1]]
            usual = np.median(freight[:: len(freight) // 1000 + 1]) if len(freight) else 0.0
            dearest[index] += (
                freight.max(initial=0, where=freight <= (1e3 * usual or np.inf)) * block["discount"]
            )
    return dearest


def usual_price(model: Model, dearest: Array) -> Array:
    """For each block, the full cost of a typical unit, untouched by shortage costs."""
    network, offer = model.network, largest_offers(model, np.ones(len(model.allowed), bool))
    cost = full_unit_cost(model, offer) + network.offers["unit_cost"][offer]
    ranges = zip(network.blocks["site_start"], network.blocks["site_end"], strict=True)
    level = np.array([np.median(cost[start:end]) if end > start else 0.0 for start, end in ranges])
    level = np.maximum(level, dearest / 4)
    return np.where(level > 0, level, level.max(initial=0) or 1.0)


class Annealer:
    def __init__(self, model: Model, seed: np.random.SeedSequence) -> None:
        network = model.network
        self.limits = Limits(np.zeros((len(model.allowed), 0)), np.zeros(0))
        blocks, offers, plants = len(network.blocks), len(network.offers), len(network.plants)
        demands = len(network.quantity)
        self.widths = network.blocks["end"] - network.blocks["start"]
        widest = int(self.widths.max(initial=0)) + WIDTH
        random = np.random.default_rng(seed)
        self.rent = np.full(len(model.materials.stocks), np.nan)
        self.memory = cuts.Memory(
            blocks=np.zeros(blocks, cuts.BLOCK_STATE),
            sites=np.zeros(len(network.sites), cuts.SITE_STATE),
            offer_key=random.integers(1, 2**62, offers),
            routed=np.zeros(0, cuts.RESULT),
            worth=np.zeros((offers, cuts.CUTS), np.float32),
            **{name: np.zeros(blocks, cuts.RESULT) for name in ("now", "trial")},
            **{
                name: np.zeros((blocks, cuts.CUTS), np.float32)
                for name in ("constant", "level", "trial_level")
            },
            **{name: np.zeros(offers) for name in ("unit_cost", "offer_price", "offer_worth")},
            **{name: np.zeros(demands) for name in ("penalty", "price", "trial_price")},
            **{name: np.zeros(widest) for name in ("gain", "quantity")},
        )
        self.block_key = random.integers(1, 2**62, blocks)
        self.search = anneal.Search(
            np.zeros(1, anneal.WALK),
            network.plants["start"].copy(),
            np.zeros((anneal.ELITE, plants), np.int64),
            np.full(anneal.ELITE, np.inf),
            np.zeros(0, anneal.LIMIT_STATE),
            np.zeros(blocks, np.int64),
            np.zeros(anneal.LONGEST_CHAIN, np.int64),
            np.zeros(0, np.int64),
            np.zeros(plants + blocks + 1, np.int64),
        )
        self.walk["random"] = random.integers(2**62)
        self.dearest = dearest_supply(model)
        self.level = usual_price(model, self.dearest)
        self.usual_cost = float(self.level @ block_sums(model, network.quantity)) or 1.0
        self.memory.blocks["base"] = self.level
        self.memory.blocks["weight"] = 0.1 * self.level

    @property
    def walk(self) -> Any:
        return self.search.walk[0]

    @contextmanager
    def working(self, model: Model) -> Iterator[None]:
        """The model and the large tables are held for one job only, and are never saved or sent."""
        blocks, small = model.network.blocks, self.memory
        suppliers = int((blocks["site_end"] - blocks["site_start"]).max(initial=0)) + 1
        self.model, self.table = model, new_table(suppliers, len(small.gain))
        self.memory = small._replace(routed=np.zeros(ROUTED, cuts.RESULT))
        yield
        self.memory = small
        del self.model, self.table

    def set_limits(self, limits: Limits) -> None:
        """Limits are only ever added, and those already known keep their weights."""
        state = np.zeros(len(limits.limit), anneal.LIMIT_STATE)
        state["base"] = ratio(
            self.usual_cost / max(len(self.search.choice), 1), abs(limits.use).max(0, initial=0)
        )
        state["weight"] = 0.1 * state["base"]
        state[: len(self.search.limits)] = self.search.limits
        self.limits, self.search = limits, self.search._replace(limits=state)

    def take_elite(self) -> list[tuple[float, Array]]:
        """The best selections met since the last call, with their costs at the set rents."""
        search, stocks = self.search, self.model.materials.stocks
        rents = (self.rent * stocks["capacity"]).sum() if self.walk["found"] else 0.0
        found = [
            (float(c - rents), s.copy())
            for c, s in zip(search.elite_cost, search.elite, strict=True)
            if c < np.inf
        ]
        search.elite_cost[:], self.walk["best"] = np.inf, np.inf
        return found

    def reprice(self, rent: Array, strictness: float = 1.0) -> None:
        """Set material rents and penalties. What was remembered under the old ones is forgotten."""
        network, materials, memory = self.model.network, self.model.materials, self.memory
        self.rent = rent
        material_cost = by_site(network, materials, need_prices(materials, rent))[network.offers["site"]]
        memory.unit_cost[:] = network.offers["unit_cost"] + material_cost
        extra = np.zeros(len(network.blocks))
        flexible = network.offers["min_output"] < network.offers["capacity"]
        np.maximum.at(extra, network.offers["block"], material_cost * flexible)
        dear = np.repeat(np.maximum(self.dearest + extra, self.level) * strictness * 1.001, self.widths)
        priced = np.repeat(block_sums(self.model, np.isfinite(network.shortage_cost)) > 0, self.widths)
        # The stand-ins keep the order of the true costs, so the cheapest demand is still the first to go.
        stand_in = dear * (1 + priced * (1 - ratio(dear, network.shortage_cost)))
        memory.penalty[:] = np.where(network.shortage_cost <= dear, network.shortage_cost, stand_in)
        firm = network.quantity * (network.shortage_cost > memory.penalty)
        memory.blocks["firm"] = block_sums(self.model, firm) * (1 - TOLERANCE)
        memory.routed["key"], memory.constant[:] = 0, -1e38
        memory.worth[:] = 0

    def guide(self, v: Array, promise: Array) -> None:
        """Take the bound's prices as each block's lasting cut, and draw options by their promise."""
        network, memory = self.model.network, self.memory
        memory.price[:] = np.minimum(v, memory.penalty)
        memory.sites["priced"] = -1
        following = np.maximum(memory.blocks["next_cut"], 1)
        memory.blocks["next_cut"] = 0
        for block in range(len(network.blocks)):
            self.walk["work"] += cuts.add_cut(network, block, memory.price, memory)
        memory.blocks["next_cut"] = following
        by_block = np.argsort(network.offers["block"], kind="stable")
        option = np.r_[np.arange(len(promise)), network.offers["option"][by_block]]
        owner = np.r_[network.options["plant"], len(network.plants) + network.offers["block"][by_block]]
        starts = np.searchsorted(np.repeat(owner, promise[option]), np.arange(len(self.search.pool_start)))
        self.search = self.search._replace(pool=np.repeat(option, promise[option]), pool_start=starts)

    def place(self, selection: Array) -> None:
        """Stand at a selection. The next call to `run` routes it."""
        network, memory = self.model.network, self.memory
        self.search.choice[:] = selection
        memory.sites["offer"] = offer = self.model.chosen_offers(selection)
        key = self.block_key.copy()
        np.bitwise_xor.at(key, network.sites["block"][offer >= 0], memory.offer_key[offer[offer >= 0]])
        memory.trial["key"] = key
        self.search.touched[:] = np.arange(len(key))
        self.walk["touched"], self.walk["best"] = len(key), np.inf

    def run(self, temperature: float, work: int) -> None:
        """Walk, then raise the weights of what is broken, or lower them all if nothing is."""
        walk, before = self.walk, self.walk["work"]
        walk["temperature"] = temperature
        anneal.anneal(self.model.network, self.limits, self.memory, self.search, self.table, work)
        # In a large case one move can outlast many spells of this length, and counts for as many.
        spells = min((walk["work"] - before) / work, 10) if work else 1.0
        blocks, limits = self.memory.blocks, self.search.limits
        short, over = self.memory.now["unmet"] > 0, limits["used"] > self.limits.limit
        for state, broken in ((blocks, short), (limits, over)):
            weight, base = state["weight"], state["base"][broken]
            if short.any() or over.any():
                raised = (weight[broken] + 0.2 * base) * RISE**spells - 0.2 * base
                weight[broken] = np.minimum(raised, 1e6 * base)
            else:
                weight *= FALL**spells
