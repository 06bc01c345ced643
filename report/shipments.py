"""The shipments as data for the page's map and flow diagram, merged until they fit in it."""

from typing import Any

import numpy as np

from .arrays import LANE, codes, sums
from .facts import Facts
from .geography import SIZE, View

MOST_CUSTOMERS = 1500
MOST_FLOWS = 200_000  # about 25 bytes each


def flow_data(facts: Facts) -> dict[str, Any]:
    shipments, notes = facts.plan["shipments"], []
    keys = {key: codes(shipments, key) for key in LANE}
    names = {key: facts.names[key] for key in LANE}
    view, plants, customers = _places(facts)
    if len(names["customer"]) > MOST_CUSTOMERS:
        received = sums(shipments, "quantity", "customer")
        group, leaders, names["customer"] = _group(names["customer"], customers, received)
        keys["customer"], customers = group[keys["customer"]], customers[leaders]
        notes.append(
            "Neighbouring customers are drawn as one." if view else "Small customers are drawn as one."
        )

    quantity = shipments["quantity"].to_numpy()
    keys, quantity = _merged(keys, quantity)
    for key in ("period", "product"):
        if len(quantity) > MOST_FLOWS and len(names[key]) > 1:
            keys, quantity = _merged(keys | {key: np.zeros(len(quantity), int)}, quantity)
            names[key] = ["all"]
            notes.append(f"There are too many shipments to show each {key} by itself.")
    kept = np.sort(np.argsort(-quantity, kind="stable")[:MOST_FLOWS])
    if len(kept) < len(quantity):
        notes.append(f"Only the largest {len(kept):,} of {len(quantity):,} routes are drawn.")

    return {
        "names": names,
        "grouped": names["customer"] is not facts.names["customer"],
        "variants": [facts.selection.get(plant) for plant in names["plant"]],
        "flows": {key: values[kept].tolist() for key, values in keys.items()},
        "quantity": [float(f"{value:.7g}") for value in quantity[kept].tolist()],
        "unit": facts.wording.unit or "units",
        "places": {"plant": _listed(plants), "customer": _listed(customers)} if view else None,
        "land": view.land() if view else "",
        "notes": notes,
    }


def _places(facts: Facts) -> tuple[View | None, np.ndarray, np.ndarray]:
    """x and y by plant and by customer, NaN where unknown. A map needs some of both."""
    found = []
    for kind in ("plant", "customer"):
        where, table = np.full((len(facts.names[kind]), 2), np.nan), facts.case.inputs.get(f"{kind}s")
        if table is not None and {"latitude", "longitude"} <= set(table):
            table = table.set_index(table[kind].astype(str))
            where = table[["latitude", "longitude"]].reindex(facts.names[kind]).to_numpy(float)
        found.append(where)
    if any(np.isnan(where).all() for where in found):
        return None, np.full_like(found[0], np.nan), np.full_like(found[1], np.nan)
    everywhere = np.concatenate(found)
    view = View.around(*everywhere[~np.isnan(everywhere).any(axis=1)].T)
    return view, view.place(*found[0].T), view.place(*found[1].T)


def _group(
    names: list[str], places: np.ndarray, size: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Each customer's group, each group's largest customer, and its name. Groups are squares of the map."""
    order = np.argsort(-size, kind="stable")
    squares = np.floor(places[order] / (SIZE / 36)) @ [1, 100]
    unplaced = np.isnan(squares)
    squares[unplaced] = 1e4 + np.arange(unplaced.sum()).clip(max=MOST_CUSTOMERS // 10)
    _, first, ranked_group, counts = np.unique(
        squares, return_index=True, return_inverse=True, return_counts=True
    )
    leaders = order[first]
    labels = [
        names[leader] + (f" and {count - 1:,} more" if count > 1 else "")
        for leader, count in zip(leaders, counts, strict=True)
    ]
    return ranked_group[np.argsort(order)], leaders, labels


def _merged(keys: dict[str, np.ndarray], quantity: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
    shape = [values.max(initial=0) + 1 for values in keys.values()]
    distinct, position = np.unique(np.ravel_multi_index(tuple(keys.values()), shape), return_inverse=True)
    return dict(zip(keys, np.unravel_index(distinct, shape), strict=True)), np.bincount(position, quantity)


def _listed(places: np.ndarray) -> list[list[float] | None]:
    return [None if np.isnan(x) else [x, y] for x, y in places.round(1).tolist()]
