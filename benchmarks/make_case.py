"""Write a synthetic family, or a published warehouse file, as CSV tables."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from .families import FAMILIES
from .synthetic import Tables, long_table, names, synthetic_case


def orlib_case(file: Path, capacity: str) -> Tables:
    """Read here and not by `sectorplan import`, so that the peers and the check owe nothing to it."""
    plants, customers, *rest = file.read_text().replace("capacity", capacity).split()
    sites, rows = np.split(np.array(rest, dtype=float), [2 * int(plants)])
    sites, rows = sites.reshape(-1, 2), rows.reshape(int(customers), -1)
    per_unit = rows[:, 1:] / rows[:, :1]  # The file prices a customer's whole demand.
    return _warehouses(sites[:, 0], sites[:, 1], rows[:, 0], per_unit.T)


def avella_boccia_case(file: Path) -> Tables:
    customers, plants, *rest = file.read_text().split()
    ends = np.cumsum([int(customers), int(plants), int(plants)])
    demand, capacity, fixed_cost, freight = np.split(np.array(rest, dtype=float), ends)
    return _warehouses(capacity, fixed_cost, demand, freight)


def _warehouses(capacity: np.ndarray, fixed: np.ndarray, demand: np.ndarray, freight: np.ndarray) -> Tables:
    plant, customer = names("plant", len(capacity)), names("customer", len(demand))
    variants = pd.DataFrame({"plant": plant, "variant": "open"})
    return {
        "variants": variants.assign(fixed_cost=fixed),
        "production": variants.assign(product="goods", capacity=capacity),
        "demand": pd.DataFrame({"customer": customer, "product": "goods", "quantity": demand}),
        "lanes": long_table("unit_cost", freight, plant=plant, customer=customer),
    }


def write_case(tables: Tables, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(out / f"{name}.csv", index=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", help=f"one of {', '.join(FAMILIES)}; or a .txt or .plc file")
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--capacity", default="", help="for the OR-Library files that leave it open")
    args = parser.parse_args()
    file = Path(args.source)
    if args.source in FAMILIES:
        tables = synthetic_case(FAMILIES[args.source], args.seed)
    elif file.is_file():
        tables = avella_boccia_case(file) if file.suffix == ".plc" else orlib_case(file, args.capacity)
    else:
        parser.error(f"{args.source} is neither a family nor a file")
    write_case(tables, args.out)


if __name__ == "__main__":
    main()
