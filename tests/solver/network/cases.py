"""Seeded synthetic networks that mix every table."""

import random
from collections import defaultdict
from itertools import product as cross

import pandas as pd

# Each case draws some of these, so that they meet in every combination.
FEATURES = (
    *("depots", "modes", "route capacities", "freight", "shared", "storage", "opening stock", "components"),
    *("materials", "limits", "service", "sourcing", "futures", "changes", "running costs", "resources"),
    *("rules", "floors", "shortage", "wildcards"),
)
NO_LIMIT = 1e12


class Maker:
    def __init__(self, seed, needed):
        self.random, self.rows = random.Random(seed), defaultdict(list)
        share = self.pick(0.15, 0.35, 0.35, 0.6)
        self.has = {feature for feature in FEATURES if self.chance(share)} | set(needed)
        self.has |= {"depots"} if self.chance(0.4) else set()
        self.has |= {"shortage"} if len(self.has) > 6 and self.chance(0.6) else set()  # or few have a plan
        self.makers, self.customers = self.names("mill", 2, 3), self.names("town", 2, 4)
        self.depots = self.names("hub", 1, 3) if "depots" in self.has else []
        self.sheds = self.names("shed", 0, 1) if {"storage", "opening stock"} <= self.has else []
        self.plants = self.makers + self.depots + self.sheds
        self.products = self.names("good", 1 + ("components" in self.has), 2 + ("components" in self.has))
        self.periods = self.names("year", 1 + bool(self.has & {"storage", "changes"}), 3)
        self.futures = self.names("world", 2, 2) if "futures" in self.has else []
        self.variants = {plant: ["small", "large"][: self.pick(1, 2)] for plant in self.plants}
        self.digits, self.zeros = self.pick(0, 0, 2), self.pick(0, 0, 0.15)  # whole numbers make ties
        self.linked = self.pick(1, 1, 1, 0.85, 0.7)  # the share of routes that exist
        self.size = 12 * len(self.customers)  # about the demand for one product in one period

    def pick(self, *options):
        return self.random.choice(options)

    def chance(self, probability):
        return self.random.random() < probability

    def names(self, word, least, most):
        return [f"{word}{number}" for number in range(self.random.randint(least, most))]

    def number(self, low, high):
        return round(self.random.uniform(low, high), self.digits)

    def cost(self, high):
        return 0.0 if self.chance(self.zeros) else self.number(1, high)

    def maybe(self, probability, value):
        return value if self.chance(probability) else None

    def add(self, table, keys, numbers, wildcards=("product", "period", "future")):
        """A row for all, and perhaps some more specific ones. Each names more, so no two are rivals."""
        self.rows[table].append(keys | numbers())
        names = {"product": self.products, "period": self.periods, "future": self.futures}
        narrower = [key for key in wildcards if names[key] and key not in keys]
        self.random.shuffle(narrower)
        for key in narrower:
            if not self.chance(0.35 if "wildcards" in self.has or key == "future" else 0):
                break
            keys = keys | {key: self.pick(*names[key])}
            if self.chance(0.1):  # Then there is nothing for the others.
                self.rows[table].pop()
            self.rows[table].append(keys | numbers())

    def measures(self, *names):
        return {name: self.maybe(0.9, self.cost(3)) for name in names}

    def each_variant(self, plants, by_name):
        pairs = [{"plant": plant, "variant": name} for plant in plants for name in self.variants[plant]]
        return pairs if by_name else [{"plant": plant} for plant in plants]

    def add_abilities(self):
        for keys, product in cross(self.each_variant(self.makers, True), self.products):
            if product == self.products[0] or self.chance(0.85):
                self.add("production", keys | {"product": product}, self.output, ["future"])
        hubs = self.depots + [plant for plant in self.makers if self.depots and self.chance(0.3)]
        for keys in self.each_variant(hubs, True):
            self.add("handling", keys, lambda: self.room(2) | self.measures("hours", "co2"))
        if "storage" in self.has:
            stores = [plant for plant in self.makers + self.depots if self.chance(0.6)] + self.sheds
            for keys in self.each_variant(stores, bool(self.sheds) or self.chance(0.5)):
                self.add("storage", keys, self.store)
        if "opening stock" in self.has:
            for plant in (plant for plant in self.plants if plant in self.sheds or self.chance(0.5)):
                self.add("opening_stock", {"plant": plant}, lambda: {"quantity": self.cost(30)}, ["product"])
        if "shared" in self.has:
            self.add_shared_capacities()

    def output(self):
        capacity = self.number(0.4, 1.6) * self.size * (3 if "components" in self.has else 1)
        least = self.pick(0, 0.3, 1) * capacity if "floors" in self.has else 0
        capacity = NO_LIMIT if self.chance(0.08) else capacity
        own = {"capacity": capacity, "min_output": least, "unit_cost": self.cost(9)}
        return own | {"hours": self.number(1, 2)} | self.measures("co2")

    def room(self, most):
        return {"capacity": self.maybe(0.6, self.number(0.6, most) * self.size), "unit_cost": self.cost(3)}

    def store(self):
        return self.room(1) | {"min_stock": self.maybe(0.3, self.number(1, 8))} | self.measures("hours")

    def add_shared_capacities(self):
        scale = self.size * len(self.products) * (2 if "components" in self.has else 1)
        for keys in self.each_variant(self.makers + self.depots, self.chance(0.7)):
            for measure in self.pick(["hours"], [None], ["hours", "units"], []):
                self.rows["capacities"].append(
                    keys | {"measure": measure, "capacity": self.number(0.6, 2) * scale}
                )
                if self.chance(0.3):
                    when = self.pick({"period": self.periods[-1]}, *({"future": f} for f in self.futures))
                    self.rows["capacities"].append(
                        self.rows["capacities"][-1] | when | {"capacity": self.cost(scale)}
                    )
                for row in self.rows["production"]:
                    if keys.items() <= row.items() and self.chance(0.5):
                        row["capacity"] = None

    def add_demand(self):
        wanted = self.products[:2] if "components" in self.has and self.chance(0.5) else self.products

        def demand():
            priced = "shortage" in self.has and self.chance(0.85)
            return {"quantity": self.cost(24), "shortage_cost": self.cost(90) if priced else None}

        for customer, product, period in cross(self.customers, self.products, self.periods):
            keys = {"customer": customer, "product": product, "period": period}
            self.add("demand", keys, demand if product in wanted else lambda: {"quantity": 0}, ["future"])
        rules = (
            ("split", None, "single", "single", "single_per_product") if "sourcing" in self.has else [None]
        )
        self.rows["customers"] = [
            {"customer": c, "sourcing": self.pick(*rules)} | self.place() for c in self.customers
        ]

    def place(self):
        if "freight" not in self.has:
            return {}
        return {"latitude": self.random.uniform(50, 52), "longitude": self.random.uniform(10, 13)}

    def route(self, dearest):
        capacity = self.maybe(0.4 * ("route capacities" in self.has), self.cost(dearest * 3))
        km = self.maybe(0.5 if "freight" in self.has else 1, self.pick(50, 100, 100, 200, 300))
        return {"unit_cost": self.cost(dearest), "capacity": capacity, "km": km} | self.measures("co2")

    def add_routes(self):
        modes = [None, "rail"] if "modes" in self.has else [None]
        share = self.linked * (0.3 if "freight" in self.has else 1)
        for plant, customer, mode in cross(self.plants, self.customers, modes):
            if not self.rows["lanes"] or self.chance(share * (0.4 if mode else 1)):
                dearest = 25 if self.depots and plant in self.makers else 8
                keys = {"plant": plant, "customer": customer, "mode": mode}
                self.add("lanes", keys, lambda dearest=dearest: self.route(dearest) | self.measures("tolls"))
        hubs = sorted({row["plant"] for row in self.rows["handling"]})
        for origin, destination, mode in cross(self.plants, hubs, modes):  # Hubs send to each other: loops.
            if self.chance(share * (0.1 if origin == destination else 0.5 if mode else 1)):
                keys = {"origin": origin, "destination": destination, "mode": mode}
                self.add("transfers", keys, lambda: self.route(8))
        if "freight" in self.has:
            for leg, mode in cross((None, "direct", "inbound", "between", "outbound"), modes):
                if self.chance(0.7):
                    self.add("freight", {"leg": leg, "mode": mode}, self.rate)

    def rate(self):
        per_km = {"cost_per_km": self.random.uniform(0.01, 0.1), "co2": self.random.uniform(0, 0.02)}
        return per_km | {"max_km": self.maybe(0.3, self.number(100, 250))}

    def add_ingredients(self):
        if "components" in self.has:
            for whole, part in ((0, 1), (1, 2), (0, 2)):
                if part < len(self.products) and (part == 1 or self.chance(0.6)):
                    keys = {"product": self.products[whole], "component": self.products[part]}
                    self.add("components", keys, lambda: {"rate": self.pick(0, 0.5, 1, 1, 2)})
        if "materials" in self.has:
            self.add("recipes", {"material": "ore"}, lambda: {"rate": self.pick(0, 0.5, 1, 2)})
            most = self.size * len(self.products) * 3
            for source in self.names("pit", 1, 2):
                supply = {
                    "capacity": self.pick(NO_LIMIT, self.number(most / 3, most)),
                    "unit_cost": self.cost(4),
                }
                keys = {"source": source, "material": "ore"}
                self.add("supply", keys, lambda supply=supply: supply | self.measures("co2"), ["future"])
                for plant in (plant for plant in self.makers if self.chance(self.linked)):
                    self.add(
                        "supply_lanes",
                        {"source": source, "plant": plant},
                        lambda: {"unit_cost": self.cost(4)} | self.measures("co2"),
                        ["period", "future"],
                    )

    def add_variants(self):
        for plant in self.plants:
            listed = list(self.variants[plant])
            if "changes" in self.has and self.chance(0.6):
                listed = self.add_changes(plant, listed)
            for name in listed + ["shut"] * self.chance(0.15):
                cost = (
                    self.number(-100, 50)
                    if name == "shut"
                    else self.cost(150 if plant in self.depots else 500)
                )
                own = {"fixed_cost": cost, "jobs": self.cost(9), "co2": self.maybe(0.5, self.cost(50))}
                self.rows["variants"].append({"plant": plant, "variant": name} | own)
            pin = self.pick(*listed or [None])
            rule = self.pick({}, {}, {"status": "required"}, {"status": "closed"}, {"variant": pin})
            self.rows["plants"].append(
                {"plant": plant} | (rule if "rules" in self.has else {}) | self.place()
            )
        if "running costs" in self.has:
            for keys in self.each_variant(self.plants, self.chance(0.6)):
                self.add("running_costs", keys, lambda: {"cost": self.cost(80)}, ["period", "future"])
        if "resources" in self.has:
            self.rows["resources"].append(
                {"resource": "capital", "limit": self.number(2, 5) * len(self.plants)}
            )
            for keys in self.each_variant(self.plants, self.chance(0.7)):
                self.rows["resource_use"].append(keys | {"resource": "capital", "amount": self.number(-2, 9)})

    def add_changes(self, plant, names):
        """Returns the variants to list. The others are reached only by their changes."""
        first, last = names[0], names[-1]
        switches = self.pick(
            [(None, last)], [(first, None)], [(first, last), (first, None)], [(None, first), (None, last)]
        )
        for previous, variant in dict.fromkeys(switches):
            keys = {"plant": plant, "previous": previous, "variant": variant}
            self.add("changes", keys, lambda: {"cost": self.number(-50, 400)}, ["period"])
        starts, ends = ({switch[side] for switch in switches} for side in (0, 1))
        return [name for name in names if name in starts or name not in ends or self.chance(0.3)]

    def add_limits(self):
        moved = self.size * len(self.products)
        typical = {
            "co2": 5 * moved,
            "hours": 2.5 * moved,
            "units": 2 * moved,
            "km": 180 * moved,
            "tolls": 2 * moved,
        }
        for measure in self.random.sample([*typical, "co2", "sites", "sites", "jobs"], self.pick(1, 2, 3)):
            if any(row["measure"] == measure for row in self.rows["limits"]):
                continue
            if measure not in typical:
                most = self.random.randint(2, len(self.plants)) * (6 if measure == "jobs" else 1)
                bounds = self.pick(
                    {"maximum": most}, {"minimum": most}, {"minimum": most - 1, "maximum": most}
                )
                self.rows["limits"].append(
                    {"measure": measure, "price": self.maybe(0.3, self.cost(40))} | bounds
                )
                continue
            for period in self.pick([None], [None], self.periods[-1:], [None, self.periods[0]]):
                level = typical[measure] * (1 if period else len(self.periods))
                row = {
                    "measure": measure,
                    "period": period,
                    "maximum": self.maybe(0.8, self.random.uniform(0.7, 1.4) * level),
                }
                row["minimum"] = self.maybe(0.6 * (measure == "tolls"), self.random.uniform(0.2, 0.7) * level)
                self.rows["limits"].append(
                    row | {"price": self.maybe(0.4, self.cost(3) * moved / typical[measure])}
                )

    def add_service(self):
        for max_km in self.pick([100], [200], [100, 200]):
            self.add("service", {"max_km": max_km}, lambda: {"share": self.pick(0, 0.3, 0.5, 0.6, 0.8, 1)})

    def tables(self):
        factors = self.pick((1, 1, 1), (1, 0.9, 0.8), (1, 0.5, 0.25), (1, 0.9, 0.8), (1, 0, 1))
        self.rows["periods"] = [
            {"period": name, "discount_factor": factors[n]} for n, name in enumerate(self.periods)
        ]
        chances = self.pick((0.5, 0.5), (0.9, 0.1), (0.25, 0.75))
        self.rows["futures"] = [
            {"future": name, "probability": chances[n]} for n, name in enumerate(self.futures)
        ]
        for step in (
            self.add_abilities,
            self.add_demand,
            self.add_routes,
            self.add_ingredients,
            self.add_variants,
        ):
            step()
        if "limits" in self.has:
            self.add_limits()
        if "service" in self.has:
            self.add_service()
        return {name: pd.DataFrame(rows) for name, rows in self.rows.items() if rows}


def random_case(seed, *needed):
    """`needed` are features that the case must have."""
    return Maker(seed, needed).tables()


def in_other_units(tables, goods, money, measures):
    """The same case with every quantity, every cost and every measure of the user's own multiplied."""
    factors = dict.fromkeys(["capacity", "min_output", "min_stock", "quantity"], goods)
    factors |= dict.fromkeys(["unit_cost", "shortage_cost", "cost_per_km"], money / goods)
    factors |= dict.fromkeys(["fixed_cost", "cost"], money)
    changed = {}
    for name, table in tables.items():
        own = factors | dict.fromkeys(
            ["hours", "co2", "tolls", "jobs"], measures / (1 if name == "variants" else goods)
        )
        if "measure" in table:
            unit = (
                table["measure"]
                .fillna("units")
                .map({"units": goods, "km": goods, "sites": 1.0})
                .fillna(measures)
            )
            own = dict.fromkeys(["capacity", "minimum", "maximum"], unit) | {"price": money / unit}
        changed[name] = table.assign(**{c: table[c].astype(float) * own[c] for c in own.keys() & set(table)})
    return changed
