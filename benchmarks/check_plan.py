"""Put a run's plan into the whole model, and print its faults as JSON."""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd

from .whole_model import BLOCK, LANE, SUPPLY_LANE, VARIANT, Model, build, load

TOLERANCE = 1e-6
_KEYS = {
    "selection": VARIANT,
    "production": VARIANT + BLOCK,
    "shipments": LANE,
    "shortages": ["customer", *BLOCK],
    "deliveries": SUPPLY_LANE,
}


def plan_faults(case: Path, run: Path) -> list[str]:
    plan = {name: pd.read_parquet(run / "plan" / f"{name}.parquet") for name in _KEYS}
    plan["selection"]["quantity"] = 1.0
    # A lane that carries nothing cannot break a row, and without those the largest case fits in memory.
    model = build(load(case, only_lanes=plan["shipments"]))
    values, faults = np.zeros(model.size), []
    for name, columns in model.columns.items():
        used = plan[name].loc[plan[name].quantity != 0, [*_KEYS[name], "quantity"]]
        known = used.merge(columns[[*_KEYS[name], "col"]])
        if len(known) != len(used) or not (used.quantity >= 0).all():
            faults.append(f"{name}: rows that the case does not allow")
        np.add.at(values, known.col.to_numpy(int), known.quantity.to_numpy(float))
    for rows in model.rows:
        level = rows.matrix @ values
        excess = np.maximum(rows.lower - level, level - rows.upper) / (1 + abs(rows.matrix) @ values)
        if broken := (excess > TOLERANCE).sum():
            faults.append(f"{rows.name}: {broken} rows broken")
    if _overproduces(model, values):
        faults.append("production: more than both min_output and shipments")
    cost = float(model.vector("cost") @ values)
    claimed = json.loads((run / "manifest.json").read_text())["total_cost"]
    if abs(cost - claimed) > TOLERANCE * max(1.0, abs(cost)):
        faults.append(f"the plan costs {cost}, not {claimed}")
    return faults


def _overproduces(model: Model, values: np.ndarray) -> bool:
    made, sent = model.columns["production"], model.columns["shipments"]
    shipped = sent.assign(shipped=values[sent.col]).groupby(["plant", *BLOCK], as_index=False).shipped.sum()
    made = made.merge(shipped, how="left").fillna({"shipped": 0.0})
    return bool((values[made.col] > np.maximum(made.min_output, made.shipped) * (1 + TOLERANCE) + 1e-9).any())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("run", type=Path)
    args = parser.parse_args()
    print(json.dumps({"faults": plan_faults(args.case, args.run)}))
