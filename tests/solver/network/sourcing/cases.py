"""Seeded synthetic cases in which whole customers must be packed into plants."""

import numpy as np
import pandas as pd


def grid(**keys):
    return pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)


def packing_case(seed, plants=5, customers=10, plain=False):
    """Unless it is plain, the seed also draws variants, products, modes, rules and missing lanes."""
    random = np.random.default_rng(seed)

    def chance(probability):
        return not plain and random.random() < probability

    digits = 3 if chance(0.5) else 0

    def drawn(table, **ranges):
        figures = {name: random.uniform(*ends, len(table)).round(digits) for name, ends in ranges.items()}
        return table.assign(**figures)

    plant, customer = [f"P{n}" for n in range(plants)], [f"C{n}" for n in range(customers)]
    variant, product = ["small", "large"][: 1 + chance(0.5)], ["x", "y"][: 1 + chance(0.3)]
    demand = drawn(grid(customer=customer, product=product), quantity=(5, 35))
    usual = demand.quantity.sum() / plants
    sizes = drawn(grid(plant=plant, variant=variant), capacity=(0.8 * usual, 2.6 * usual))
    sizes.loc[0, "capacity"] = 1e12 if chance(0.2) else sizes.capacity[0]
    made = drawn(grid(plant=plant, variant=variant, product=product), unit_cost=(0, 3))
    lanes = drawn(
        grid(plant=plant, customer=customer, mode=["road", "rail"][: 1 + chance(0.2)]), unit_cost=(1, 9)
    )
    rule = "single_per_product" if chance(0.3) else "single"
    tables = {
        "periods": pd.DataFrame({"period": ["2027"], "discount_factor": 1.0}),
        "demand": demand,
        "customers": pd.DataFrame({"customer": customer, "sourcing": rule}),
        "lanes": lanes.sample(frac=0.8, random_state=seed) if chance(0.3) else lanes,
        "variants": drawn(
            sizes[["plant", "variant"]], fixed_cost=(-50 if chance(0.2) else 100, 40 * customers)
        ),
    }
    if len(product) > 1:
        tables["production"] = drawn(made, hours=(0.6, 1.4))
        tables["capacities"] = sizes.assign(measure="hours")
    else:
        tables["production"] = made.merge(sizes)
    if chance(0.3):
        least = int(random.integers(2, 5))
        tables["limits"] = pd.DataFrame(
            [{"measure": "sites", "minimum": least, "maximum": least + chance(0.5)}]
        )
    if chance(0.3):
        tables["resources"] = pd.DataFrame([{"resource": "capital", "limit": 1.4 * plants}])
        tables["resource_use"] = drawn(
            grid(plant=plant, variant=variant, resource=["capital"]), amount=(1, 3)
        )
    if chance(0.3):
        tables["plants"] = pd.DataFrame(
            {"plant": plant, "status": ["required", "closed", *[None] * (plants - 2)]}
        )
    return tables


def partly_split(tables):
    """One customer may be split, which takes a packing case the general way."""
    customers = tables["customers"]
    return tables | {"customers": customers.assign(sourcing=["split", *customers.sourcing[1:]])}
