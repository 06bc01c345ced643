"""Seeded synthetic cases. The order of the random draws is fixed: changing it changes every case."""

import numpy as np
import pandas as pd

from .families import Family

Tables = dict[str, pd.DataFrame]


def names(prefix: str, count: int) -> np.ndarray:
    return np.array([f"{prefix}{number}" for number in range(1, count + 1)], dtype=object)


def long_table(value: str, array: np.ndarray, **axes: np.ndarray) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame({value: array.ravel()}, index=index).reset_index()


def synthetic_case(family: Family, seed: int) -> Tables:
    """Plants and customers lie in the unit square, and freight is in proportion to distance."""
    rng = np.random.default_rng(seed)
    plant, product = names("plant", family.plants), names("product", family.products)
    customer, period = names("customer", family.customers), 2027 + np.arange(family.periods)
    sites = rng.random((family.plants, 2))
    price = rng.uniform(50, 150, family.products)
    discount = (0.92 ** np.arange(family.periods)).round(6)
    base = rng.lognormal(0, 0.6, family.customers) * rng.uniform(20, 180, (family.products, family.customers))
    growth = (1 + rng.uniform(0, 0.1, family.products))[:, None] ** np.arange(family.periods)
    demand = np.ceil(base[:, None, :] * growth[:, :, None])
    per_distance = price * rng.uniform(0.5, 1.5, family.products)
    freight = per_distance[:, None, None] * _distances(sites, rng.random((family.customers, 2)))
    peak = demand[:, -1].sum(1)

    periods = pd.DataFrame({"period": period, "discount_factor": discount})
    tables = _variants(family, rng, price, peak, periods) | {
        "demand": long_table("quantity", demand, product=product, period=period, customer=customer),
        "lanes": long_table("unit_cost", freight.round(3), product=product, plant=plant, customer=customer),
        "periods": periods,
    }
    if family.materials:
        tables |= _materials(family, rng, sites, peak)
    if family.budget:
        tables |= _budget(family, rng, tables["variants"])
    if family.rules:
        tables["lanes"] = tables["lanes"][rng.random(freight.size) > 0.25]
        priced = rng.random(demand.size) < 0.5
        tables["demand"]["shortage_cost"] = np.where(priced, rng.integers(150, 400, demand.size), np.nan)
        status = ["required"] + ["optional"] * (family.plants - 1)
        tables["plants"] = pd.DataFrame({"plant": plant, "status": status})
    return tables


def _distances(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.linalg.norm(starts[:, None] - ends[None], axis=2)


def _variants(
    family: Family, rng: np.random.Generator, price: np.ndarray, peak: np.ndarray, periods: pd.DataFrame
) -> Tables:
    """Each variant makes a few products, larger ones more cheaply. Every second one starts late."""
    product = names("product", family.products)
    period, discount = periods.period.to_numpy(), periods.discount_factor.to_numpy()
    breadth = min(family.products, round(family.products**0.5) + 1)
    shares = np.array_split(np.arange(family.variants), family.plants)
    production, variants = [], []
    for plant, share in zip(names("plant", family.plants), shares, strict=True):
        pool = rng.choice(family.products, min(family.products, 2 * breadth), replace=False)
        efficiency = rng.uniform(0.9, 1.1)
        for position, variant in enumerate(names("v", len(share))):
            made = rng.choice(pool, rng.integers(max(1, breadth // 2), breadth + 1), replace=False)
            scale = rng.uniform(0.5, 1.5) * rng.uniform(0.6, 1.4, len(made))
            ramp = np.ones(family.periods)
            if family.periods > 1 and position % 2:
                ramp[: rng.integers(1, family.periods)] = rng.choice([0, 0.5])
            size = peak[made] * family.spare * family.products / (family.plants * len(made)) * scale
            capacity = np.round(size[:, None] * ramp)
            cost = price[made] * efficiency * scale**-0.2 * rng.uniform(0.95, 1.05, len(made))
            variants.append((plant, variant, round(0.25 * (cost[:, None] * capacity * discount).sum())))
            for row, column in zip(*np.nonzero(capacity), strict=True):
                key, most = (plant, variant, product[made[row]], period[column]), capacity[row, column]
                production.append((*key, most, round(0.75 * cost[row], 2), round(family.min_share * most)))
    columns = ["plant", "variant", "product", "period", "capacity", "unit_cost", "min_output"]
    return {
        "variants": pd.DataFrame(variants, columns=["plant", "variant", "fixed_cost"]),
        "production": pd.DataFrame(production, columns=columns),
    }


def _materials(family: Family, rng: np.random.Generator, sites: np.ndarray, peak: np.ndarray) -> Tables:
    """The sources together hold twice what peak demand needs."""
    plant, product = names("plant", family.plants), names("product", family.products)
    material, source = names("material", family.materials), names("source", max(3, family.plants // 6))
    rate = rng.uniform(0.2, 1.0, (family.products, family.materials)).round(2)
    share = rng.dirichlet(np.full(len(source), 3.0), family.materials)
    per_distance = rng.uniform(10, 30, family.materials)[:, None, None]
    haul = per_distance * _distances(rng.random((len(source), 2)), sites)
    stock = np.ceil(2 * (peak @ rate)[:, None] * share)
    supply = long_table("capacity", stock, material=material, source=source)
    return {
        "recipes": long_table("rate", rate, product=product, material=material),
        "supply": supply.assign(unit_cost=rng.uniform(2, 8, stock.size).round(2)),
        "supply_lanes": long_table("unit_cost", haul.round(3), material=material, source=source, plant=plant),
    }


def _budget(family: Family, rng: np.random.Generator, variants: pd.DataFrame) -> Tables:
    amount = (variants.fixed_cost * rng.uniform(0.5, 1.5, family.variants)).round()
    limit = round(amount.mean() * family.plants * 1.25 / family.spare)
    return {
        "resource_use": variants[["plant", "variant"]].assign(resource="capital", amount=amount),
        "resources": pd.DataFrame({"resource": ["capital"], "limit": [limit]}),
    }
