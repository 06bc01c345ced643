"""Synthetic cases: small ones typed as text, and seeded ones that mix every feature."""

from io import StringIO
from itertools import product as cross

import numpy as np
import pandas as pd

COLUMNS = {
    "periods": "period discount_factor",
    "plants": "plant status variant",
    "variants": "plant variant fixed_cost",
    "production": "plant variant product period capacity unit_cost min_output",
    "demand": "customer product period quantity shortage_cost",
    "lanes": "plant customer product period unit_cost",
    "resources": "resource limit",
    "resource_use": "plant variant resource amount",
    "recipes": "product material period rate",
    "supply": "source material period capacity unit_cost",
    "supply_lanes": "source plant material period unit_cost",
}


def typed(**texts):
    """Tables from CSV in which a space ends a row."""
    return {name: pd.read_csv(StringIO("\n".join(text.split()))) for name, text in texts.items()}


class Maker:
    """Each case first draws its own style, so that features meet in every combination."""

    def __init__(self, seed, most_plants, outputs, materials):
        self.random = random = np.random.default_rng(seed)
        self.rows = {name: [] for name in COLUMNS}
        self.plants, self.customers = (
            self.names("plant", most_plants // 3, most_plants),
            self.names("town", 1, most_plants),
        )
        self.products, self.periods = self.names("good", 1, 3), self.names("year", 1, 2)
        self.digits, self.zeros = self.pick(0, 0, 2), self.pick(0, 0, 0.15)  # whole numbers make ties
        self.outputs = outputs or self.pick("fixed", "flexible", "interval", "mixed")
        self.lane_share, self.priced = self.pick(1, 1, 0.8, 0.55), self.pick(0, 0, 0.5, 0.8, 1)
        self.blocks = [
            b for i, b in enumerate(cross(self.products, self.periods)) if not i or self.chance(0.85)
        ]
        self.size = 12 * len(self.customers) / len(self.plants) * self.pick(1.5, 2.5, 4)
        self.rows["periods"] = [(t, self.pick(1, 0.9, 0.5)) for t in self.periods]
        self.add_plants()
        self.add_customers()
        if self.chance(0.4):
            self.add_resources()
        if random.random() < 0.45 if materials is None else materials:
            self.add_materials()

    def names(self, word, least, most):
        return [f"{word}{number}" for number in range(self.random.integers(least, most + 1))]

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def chance(self, share):
        return self.random.random() < share

    def number(self, low, high):
        return 0.0 if self.chance(self.zeros) else round(self.random.uniform(low, high), self.digits)

    def add_plants(self):
        ruled, fixed_cost = self.chance(0.4), self.pick(0, 30, 150, 150)
        for plant in self.plants:
            variants = self.names("size", 1, 3)
            for variant in variants:
                self.rows["variants"].append((plant, variant, self.number(-0.1 * fixed_cost, fixed_cost)))
                for block in [b for b in self.blocks if self.chance(0.8)] or self.blocks[:1]:
                    capacity, cost = self.number(0.3 * self.size, self.size), self.number(0, 6)
                    shares = {"fixed": 1, "flexible": 0, "interval": 0.5, "mixed": self.pick(0, 0.25, 1)}
                    offer = capacity, cost, capacity * shares[self.outputs]
                    self.rows["production"].append((plant, variant, *block, *offer))
            if self.chance(0.15):
                variants.append("closure")
                self.rows["variants"].append((plant, "closure", self.number(-40, 20)))
            status = (
                self.pick("optional", "optional", "optional", "required", "closed") if ruled else "optional"
            )
            pinned = self.pick(*variants) if ruled and status != "closed" and self.chance(0.2) else None
            self.rows["plants"].append((plant, status, pinned))

    def add_customers(self):
        for block in self.blocks:
            for customer in [c for c in self.customers if self.chance(0.9)] or self.customers[:1]:
                price = self.number(2, 40) if self.chance(self.priced) else np.nan
                self.rows["demand"].append((customer, *block, self.number(1, 12), price))
        self.add_lanes("lanes", self.plants, sorted({row[0] for row in self.rows["demand"]}), self.products)

    def add_lanes(self, table, starts, ends, items):
        for index, (start, end) in enumerate(cross(starts, ends)):
            if not index or self.chance(self.lane_share):
                self.rows[table].append((start, end, None, None, self.number(0, 8)))
            if self.chance(0.2):
                item, period = self.pick(*items), self.pick(*self.periods)
                scope = self.pick((item, None), (None, period), (item, period))
                self.rows[table].append((start, end, *scope, self.number(0, 8)))

    def add_resources(self):
        for resource in self.names("fund", 1, 2):
            self.rows["resources"].append((resource, self.number(0, 5 * len(self.plants))))
            for plant, variant, _ in self.rows["variants"]:
                self.rows["resource_use"].append((plant, variant, resource, self.number(-2, 9)))

    def add_materials(self):
        materials, sources = self.names("ore", 1, 2), self.names("mine", 1, 3)
        plenty = self.pick(0.8, 1.5, 3) * 12 * len(self.customers) * len(self.products) / len(sources)
        for material in materials:
            for block in [b for b in self.blocks if self.chance(0.7)] or self.blocks[:1]:
                self.rows["recipes"].append((block[0], material, block[1], self.pick(0.3, 0.5, 1, 2)))
            for source, period in cross(sources, self.periods):
                stock = self.number(0.4 * plenty, plenty), self.number(0, 3)
                self.rows["supply"].append((source, material, period, *stock))
        self.add_lanes("supply_lanes", sources, self.plants, materials)


def random_case(seed, most_plants=6, outputs=None, materials=None):
    made = Maker(seed, most_plants, outputs, materials).rows
    return {name: pd.DataFrame(own, columns=COLUMNS[name].split()) for name, own in made.items() if own}
