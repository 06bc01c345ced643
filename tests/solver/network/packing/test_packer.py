"""Packing problems are proved by their own trees, at the optimum of an independent model."""

import lzma
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sectorplan.solver.entry import path_of, solver_for
from sectorplan.solver.network.bound import whole_program

from ...direct.checks import check_history, read, run
from ..cases import in_other_units
from ..checks import check_network
from ..reference import optimum
from ..sourcing.cases import grid, packing_case, partly_split

HOLMBERG = Path(__file__).parents[5] / "shared" / "data" / "holmberg"


def model_for(case):
    return solver_for(case).build_model(case)


@pytest.fixture(autouse=True)
def without_the_integer_program(monkeypatch):
    monkeypatch.setattr(whole_program, "MOST_COLUMNS", 0)


@pytest.mark.parametrize("seed", range(14))
def test_the_optimum_is_proved(seed):
    tables = packing_case(seed)
    assert model_for(read(tables)).packing and path_of(read(tables)) == "packing"
    check_network(tables, optimum(tables))


@pytest.mark.parametrize(("goods", "money"), [(1e-6, 1e9), (1e7, 1e-7)])
def test_the_units_change_nothing(goods, money):
    tables = packing_case(1, plain=True)
    check_network(in_other_units(tables, goods, money, 1), optimum(tables) * money)


def test_a_loose_gap_still_gives_a_true_bound():
    tables = packing_case(2, 6, 14, plain=True)
    found = run(tables, gap=0.05)
    assert found.outcome.status == "optimal"
    check_history(found, optimum(tables))


def test_the_bound_is_rounded_up_only_when_every_cost_is_whole():
    tables = packing_case(3, plain=True)
    assert model_for(read(tables)).packing.whole
    tables["variants"].loc[0, "fixed_cost"] += 1e-6
    assert not model_for(read(tables)).packing.whole


@pytest.mark.parametrize(
    "change",
    [
        partly_split,
        lambda tables: tables | {"demand": tables["demand"].assign(shortage_cost=50.0)},
        lambda tables: tables | {"production": tables["production"].assign(min_output=1.0)},
        lambda tables: tables | {"lanes": tables["lanes"].assign(capacity=20.0)},
        lambda tables: (
            tables | {"periods": pd.DataFrame({"period": ["2027", "2028"], "discount_factor": 1.0})}
        ),
    ],
)
def test_any_other_structure_goes_the_general_way(change):
    assert model_for(read(change(packing_case(0, plain=True)))).packing is None


@pytest.mark.skipif(not HOLMBERG.exists(), reason="the published cases are absent")
@pytest.mark.parametrize("name", ["p7", "p31", "p59"])
def test_published_optima(name):
    numbers = np.array(lzma.decompress((HOLMBERG / f"{name}.txt.xz").read_bytes()).split(), float)
    plants, customers = numbers[:2].astype(int)
    sites, demand, cost = np.split(numbers[2:], [2 * plants, 2 * plants + customers])
    plant, customer = [f"P{n}" for n in range(plants)], [f"C{n}" for n in range(customers)]
    variants = grid(plant=plant, variant=["open"])
    unit_cost = cost[: plants * customers] / np.tile(demand, plants)
    tables = {
        "variants": variants.assign(fixed_cost=sites[1::2]),
        "production": variants.assign(product="goods", capacity=sites[::2]),
        "demand": grid(customer=customer, product=["goods"]).assign(quantity=demand),
        "lanes": grid(plant=plant, customer=customer).assign(unit_cost=unit_cost),
        "customers": grid(customer=customer, sourcing=["single"]),
    }
    check_network(tables, pd.read_csv(HOLMBERG / "optima.csv", index_col="file").optimum[f"{name}.txt.xz"])
