"""The Case holds the routes and the variants that an independent reading of the raw tables finds."""

import math

import pytest
from sectorplan.tables import read_case

from .cases import random_case
from .meaning import ABILITIES, BLOCK, Meaning

DEFAULTS = {"capacity": math.inf, "unit_cost": 0, "min_output": 0, "min_stock": 0, "per units": 1}


def numbers(row, columns):
    """A raw row in the Case's columns."""
    return [row.get(name.removeprefix("per "), DEFAULTS.get(name, 0)) for name in columns]


def check_rows(meaning, table, keys, expected):
    columns = [name for name in table if name not in (*keys, *BLOCK)]
    rows = [{key: cell for key, cell in row.items() if cell == cell} for row in table.to_dict("records")]
    found = {key: [row[name] for name in columns] for key, row in meaning.holding(rows, keys).items()}
    assert found.keys() == expected.keys()
    for key, row in expected.items():
        assert found[key] == pytest.approx(numbers(row, columns), rel=1e-7), key


def check_case(tables):
    case, meaning = read_case(tables), Meaning(tables)
    for name in ABILITIES:
        rows = {(*v, *key): row for v, own in meaning.variants.items() for key, row in own[name].items()}
        check_rows(meaning, getattr(case, name), ["plant", "variant"], rows)
    for name, ends in (("lanes", ["plant", "customer"]), ("transfers", ["origin", "destination"])):
        routes = {(*key[:2], key[2] or "all", *key[3:]): row for key, row in meaning.routes(name).items()}
        table = getattr(case, name)
        if name == "lanes":  # Freight may make a lane for a product that its plant can never have.
            holders = (*ABILITIES, "opening_stock")
            rows = [{k: c for k, c in row.items() if c == c} for row in table.to_dict("records")]
            rows = meaning.holding(rows, [*ends, "mode"])
            useful = {k for k in (*rows, *routes) if any(meaning.has(h, k[0], k[3]) for h in holders)}
            routes = {key: row for key, row in routes.items() if key in useful}
            rows = [
                row | dict(zip(BLOCK, key[3:], strict=True)) for key, row in rows.items() if key in useful
            ]
            table = type(table)(rows, columns=table.columns)
        check_rows(meaning, table, [*ends, "mode"], routes)

    fixed = {
        key: own["listed"].get("fixed_cost", 0)
        + sum(
            r["cost"] * meaning.discount[t] * meaning.chance[f] for (t, f), r in own["running_costs"].items()
        )
        for key, own in meaning.variants.items()
    }
    assert case.variants.set_index(["plant", "variant"])["fixed_cost"].to_dict() == pytest.approx(fixed)
    return case


@pytest.mark.parametrize("seed", range(8))
def test_the_case_means_what_the_tables_say(seed):
    tables = random_case(
        seed, "depots", "wildcards", *[("freight", "modes"), ("changes", "running costs")][seed % 2]
    )
    case = check_case(tables)
    again = read_case(case.inputs)
    for name in tables.keys() - {"freight", "running_costs"}:
        assert getattr(again, name).equals(getattr(case, name)), name
