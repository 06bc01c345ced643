"""The most that is worth making, receiving, holding and sending. Some best plan keeps within all of it."""

import numpy as np

from ..schemas.case import measure_column
from .ledger import ABILITIES
from .rows import BLOCK, SITE, TIME, VARIANT, Coded, Rows

LEAST = {"production": "min_output", "stock": "min_stock"}


def abilities_within_need(coded: Coded, allowed: Rows) -> dict[str, Rows]:
    """The allowed variants' production, handling and stock, each row with its `least` and its `most`."""
    tables = {name: coded.table(table) for name, table in ABILITIES.items()}
    tables = {name: rows.take(rows.among(allowed, VARIANT)) for name, rows in tables.items()}
    needed, shared = _most_needed(coded, tables), coded.table("capacities")
    for name, rows in tables.items():
        most = np.minimum(rows["capacity"], needed[_blocks(rows)])
        for code in np.unique(shared["measure"]):
            own, amount = shared.take(shared["measure"] == code), amounts_of(rows, code)
            room = rows.look_up(own, VARIANT + TIME, own["capacity"], np.inf)
            most[amount > 0] = np.minimum(most[amount > 0], room[amount > 0] / amount[amount > 0])
        least = rows.get(LEAST.get(name, ""), 0.0)
        tables[name] = rows.having(least=least, most=np.maximum(most, least))
    return tables


def amounts_of(rows: Rows, measure: int) -> np.ndarray:
    return rows.get(measure_column(rows.names["measure"][measure]), 0.0)


def _blocks(rows: Rows) -> tuple[np.ndarray, ...]:
    return tuple(rows[key] for key in BLOCK)


def _by_block(rows: Rows, amounts: np.ndarray) -> np.ndarray:
    sums = np.zeros([len(rows.names[key]) for key in BLOCK])
    np.add.at(sums, _blocks(rows), amounts)
    return sums


def _forced(rows: Rows, column: str) -> np.ndarray:
    largest = rows.largest(column, SITE)
    return _by_block(largest, largest[column])


def _most_needed(coded: Coded, abilities: dict[str, Rows]) -> np.ndarray:
    """By product, period and future: demand, safety stocks, and use as a component. All else can be left
    over where it arises. A product that can be stored may also be wanted for the later periods."""
    demand, parts = coded.table("demand"), coded.table("components")
    own = _by_block(demand, demand["quantity"]) + _forced(abilities["stock"], "min_stock")
    forced, stored = _forced(abilities["production"], "min_output"), np.unique(abilities["stock"]["product"])
    most, before = np.zeros_like(own), None
    while before is None or (most != before).any():  # Components form no loop: each round settles a level.
        used = parts["rate"] * (most + forced)[_blocks(parts)]
        most, before = own + _by_block(parts.having(product=parts["component"]), used), most
        most[stored] = np.flip(np.flip(most[stored], 1).cumsum(1), 1)
    return most


def usable_transfers(coded: Coded, handling: Rows, arrivals: Rows) -> Rows:
    """The transfers between two plants whose origin can have the product, each with its `most`."""
    routes, room = coded.table("transfers"), handling.largest("most", SITE)
    most = routes.having(plant=routes["destination"]).look_up(room, SITE, room["most"], 0.0)
    routes = routes.having(plant=routes["origin"], most=np.minimum(most, routes["capacity"]))
    return routes.take((routes["origin"] != routes["destination"]) & routes.among(arrivals, SITE))
