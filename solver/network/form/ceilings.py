"""The most of each product that any plan needs to move. It stands in for "no limit"."""

import numpy as np
import pandas as pd

from ...common.arrays import Array
from .arrays import BLOCK, SITE
from .coding import Coded


def at_blocks(by_block: Array, table: pd.DataFrame) -> Array:
    return by_block[tuple(table[key].to_numpy() for key in BLOCK)]


def block_totals(table: pd.DataFrame, amounts: Array, sizes: dict[str, int]) -> Array:
    totals = np.zeros([sizes[key] for key in BLOCK])
    np.add.at(totals, tuple(table[key].to_numpy(int) for key in BLOCK), amounts)
    return totals


def most_forced(table: pd.DataFrame, column: str, sizes: dict[str, int]) -> Array:
    """The total over plants, each with the variant that forces most."""
    largest = table[table[column] > 0].groupby(SITE, as_index=False)[column].max()
    return block_totals(largest, largest[column].to_numpy(), sizes)


def most_needed(tables: Coded, sizes: dict[str, int]) -> Array:
    """[product, period, future]. Goods move only to meet demand, a safety stock, or a use as a component.

    Anything else can be left over where it arises. With storage, later periods' needs count too.
    """
    demand, components = tables["demand"], tables["components"]
    own = block_totals(demand, demand["quantity"].to_numpy(), sizes)
    own += most_forced(tables["storage"], "min_stock", sizes)
    forced = most_forced(tables["production"], "min_output", sizes)
    stored = np.isin(np.arange(sizes["product"]), tables["storage"]["product"])[:, None, None]
    parts = components.assign(product=components["component"])
    most = np.zeros_like(own)
    for _ in range(sizes["product"] + 1):  # components form no loop, so each round settles one more level
        used = components["rate"].to_numpy() * at_blocks(most + forced, components)
        needed = own + block_totals(parts, used, sizes)
        needed = np.where(stored, np.cumsum(needed[:, ::-1], axis=1)[:, ::-1], needed)
        if np.array_equal(needed, most):
            break
        most = needed
    return most


def power_of_two(size: Array) -> Array:
    """Scaling by these loses no digits. A size of 0 gives 1."""
    return np.ldexp(1.0, np.frexp(size)[1] - 1) * np.where(size > 0, 1, 2)


def units_of(tables: Coded, most: Array, sizes: dict[str, int]) -> dict[str, Array]:
    """For each product and material, about what one customer's demand comes to."""
    product = power_of_two(most.max((1, 2)) / max(sizes["customer"], 1))
    recipes = tables["recipes"]
    material = np.zeros(sizes["material"])
    np.maximum.at(material, recipes["material"], recipes["rate"] * product[recipes["product"]])
    return {"product": product, "material": power_of_two(material)}
