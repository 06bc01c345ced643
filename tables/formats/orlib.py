"""OR-Library's capacitated warehouse format, to tables.

A file has the numbers of warehouses and customers; each warehouse's capacity and fixed cost; and then each
customer's demand, followed by the cost of serving all of that demand from each warehouse.
"""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from ...schemas.input_settings import Limits
from ...schemas.table import Origin
from .decoding import to_utf8
from .sheet import check_size, refuse

PLACEHOLDER = "capacity"  # the large files have this word in place of each capacity


def read_orlib(path: Path, capacity: float | None = None) -> dict[str, pd.DataFrame]:
    origin = Origin(str(path))
    if capacity is not None and not 0 <= capacity < math.inf:
        refuse(origin, f"--capacity must be a finite number that is not negative, not {capacity:g}.")
    numbers = _numbers(path, origin, capacity)
    if len(numbers) < 2 or not all(count >= 1 and count.is_integer() for count in numbers[:2]):
        refuse(origin, "An OR-Library file begins with the numbers of warehouses and of customers.")
    plant_count, customer_count = map(int, numbers[:2])
    customers_start = 2 + 2 * plant_count
    if len(numbers) != (expected := customers_start + customer_count * (plant_count + 1)):
        sizes = f"{plant_count:,} warehouses and {customer_count:,} customers"
        refuse(origin, f"A file of {sizes} has {expected:,} numbers, but this one has {len(numbers):,}.")

    capacities, fixed_costs = numbers[2:customers_start].reshape(-1, 2).T
    by_customer = numbers[customers_start:].reshape(customer_count, -1)
    quantities, totals = by_customer[:, :1], by_customer[:, 1:]
    unit_costs = np.divide(totals, quantities, out=np.zeros_like(totals), where=quantities > 0)
    plants = [f"plant{number + 1}" for number in range(plant_count)]
    customers = [f"customer{number + 1}" for number in range(customer_count)]
    routes = pd.MultiIndex.from_product([plants, customers], names=["plant", "customer"]).to_frame(
        index=False
    )
    return {
        "production": pd.DataFrame(
            {"plant": plants, "capacity": capacities if capacity is None else capacity}
        ),
        "variants": pd.DataFrame({"plant": plants, "fixed_cost": fixed_costs}),
        "demand": pd.DataFrame({"customer": customers, "quantity": quantities.ravel()}),
        "lanes": routes.assign(unit_cost=unit_costs.T.ravel()),
    }


def _numbers(path: Path, origin: Origin, capacity: float | None) -> np.ndarray:
    try:
        check_size(origin, path.stat().st_size, Limits(), "max_file_mb")
        data, _ = to_utf8(path.read_bytes(), None, origin)
    except OSError as error:
        refuse(origin, f"Cannot be read: {error.strerror}.")
    numbers: list[float] = []
    for row, line in enumerate(data.decode().rstrip("\x1a").splitlines(), 1):
        for word in line.split():
            is_placeholder = (
                word.lower() == PLACEHOLDER
                and len(numbers) % 2 == 0
                and 2 <= len(numbers) < 2 + 2 * numbers[0]
            )
            if is_placeholder and capacity is None:
                refuse(origin, "This file leaves the capacity open. Give it with --capacity.", row, word)
            numbers.append(0.0 if is_placeholder else _number(word))
            if not 0 <= numbers[-1] < math.inf:
                refuse(origin, "Expected a finite number that is not negative.", row, word)
    return np.array(numbers)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan
