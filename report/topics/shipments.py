"""Shipments and transfers as data for the page's map and flow diagram, merged until they fit in it."""

from typing import Any

import numpy as np

from ..drawing.geography import SIZE, View
from .arrays import codes
from .customers import coordinates
from .facts import Facts

MOST_CUSTOMERS = 1500
MOST_FLOWS = 200_000  # about 25 bytes each
FILTERS = ("future", "mode", "period", "product")  # in the order in which they are given up


def flow_data(facts: Facts) -> dict[str, Any]:
    """A flow goes from `plant` to `to`, which counts the plants first and then the customers."""
    shipments, transfers, notes = facts.rows["shipments"], facts.rows["transfers"], []
    names = {key: facts.names[key] for key in ("plant", "customer", *FILTERS)}
    view, plants, customers = _places(facts)
    customer = codes(shipments, "customer")
    if len(names["customer"]) > MOST_CUSTOMERS:
        received = facts.total("shipments", "customer")
        group, leaders, names["customer"] = _group(names["customer"], customers, received)
        customer, customers = group[customer], customers[leaders]
        notes.append(
            "Neighbouring customers are drawn as one." if view else "Small customers are drawn as one."
        )
    keys = {
        "plant": np.r_[codes(transfers, "origin"), codes(shipments, "plant")],
        "to": np.r_[codes(transfers, "destination"), len(plants) + customer],
        **{key: np.r_[codes(transfers, key), codes(shipments, key)] for key in FILTERS},
    }
    keys, quantity = _merged(keys, np.r_[transfers["quantity"], shipments["quantity"]])
    probability = facts.probability
    for key in FILTERS:
        if len(quantity) > MOST_FLOWS and len(names[key]) > 1:
            quantity, probability = quantity * probability[keys["future"]], np.ones(1)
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
        "depots": facts.is_depot.tolist(),
        "single": facts.is_single_sourced,
        "probability": probability.tolist(),
        "flows": {k: v[kept].tolist() for k, v in keys.items() if k not in FILTERS or len(names[k]) > 1},
        "quantity": [float(f"{value:.7g}") for value in quantity[kept].tolist()],
        "unit": facts.wording.unit or "units",
        "places": _listed(np.concatenate([plants, customers])) if view else None,
        "land": view.land() if view else "",
        "notes": notes,
    }


def _places(facts: Facts) -> tuple[View | None, np.ndarray, np.ndarray]:
    """x and y by plant and by customer, NaN where unknown. A map needs some of both."""
    found = [coordinates(facts, kind) for kind in ("plant", "customer")]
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
