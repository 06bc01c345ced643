"""Synthetic cases of ordinary shapes, on which a Lagrangian bound is easily worse than a plain MIP."""

import numpy as np
import pandas as pd
import pytest
from sectorplan.solver.network.bound import whole_program
from sectorplan.solver.network.infeasibility import diagnosis

from ..direct.checks import check_history, read, run
from .checks import check_price_bound
from .reference import optimum
from .sourcing.cases import grid


def network(seed, periods=1, load=0.5, depots=4, towns=12):
    """Three mills make a frame, and a chair of it, under shared hours. Depots serve the towns."""
    random = np.random.default_rng(seed)

    def drawn(table, **ranges):
        return table.assign(
            **{name: random.uniform(*ends, len(table)).round(2) for name, ends in ranges.items()}
        )

    mills, hubs = ["m0", "m1", "m2"], [f"h{number}" for number in range(depots)]
    customers, weeks = (
        [f"t{number}" for number in range(towns)],
        [f"w{number:02}" for number in range(periods)],
    )
    demand = drawn(grid(customer=customers, product=["chair", "frame"], period=weeks), quantity=(5, 40))
    each_week = demand.groupby("product").quantity.sum() / periods
    hours = (3 * each_week["chair"] + 2 * each_week["frame"]) / load / len(mills)
    moves = grid(origin=mills, destination=hubs)
    return {
        "periods": pd.DataFrame({"period": weeks, "discount_factor": 1.0}),
        "demand": demand,
        "variants": drawn(grid(plant=mills + hubs, variant=["open"]), fixed_cost=(100, 600)),
        "production": drawn(
            grid(plant=mills, variant=["open"], product=["chair", "frame"]), unit_cost=(2, 6)
        ).assign(hours=[1, 2] * 3),
        "components": pd.DataFrame({"product": ["chair"], "component": "frame", "rate": 1.0}),
        "capacities": drawn(
            grid(plant=mills, variant=["open"], measure=["hours"]), capacity=(0.99 * hours, 1.01 * hours)
        ),
        "handling": drawn(grid(plant=hubs, variant=["open"]), unit_cost=(0, 1)),
        "transfers": drawn(moves, unit_cost=(1, 4)),
        "lanes": drawn(grid(plant=hubs, customer=customers, product=["chair", "frame"]), unit_cost=(1, 9)),
    }


def with_dear_shortage(tables):
    cost = np.random.default_rng(0).uniform(4e4, 9e4, len(tables["demand"]))
    return tables | {"demand": tables["demand"].assign(shortage_cost=cost)}


@pytest.fixture(autouse=True)
def without_scips_word(monkeypatch):
    monkeypatch.setattr(whole_program, "root_work", lambda form, allowed: np.inf)


@pytest.mark.parametrize("seed", range(3))
def test_a_dear_shortage_behind_components_is_proved_by_the_first_prices(seed):
    tables = with_dear_shortage(network(seed, periods=3, load=1.05, towns=30))
    best, found = optimum(tables), run(tables, gap=1e-4, max_iterations=1)
    assert found.outcome.status == "optimal"
    assert found.outcome.price_bound > (1 - 1e-4) * best
    check_history(found, best)
    check_price_bound(read(tables), found.outcome, best)


@pytest.mark.parametrize("seed", range(2))
def test_a_dear_shortage_that_a_budget_forces_is_proved(seed):
    tables = with_dear_shortage(network(seed, load=0.8))
    tables["resource_use"] = (
        tables["variants"][:3].drop(columns="fixed_cost").assign(resource="cash", amount=[10, 11, 12])
    )
    tables["resources"] = pd.DataFrame({"resource": ["cash"], "limit": 24})
    best, found = optimum(tables), run(tables, gap=1e-4, max_iterations=6)
    assert found.outcome.status == "optimal"
    check_history(found, best)


def test_with_one_selection_the_first_routing_is_the_proof():
    tables = network(0, periods=20, load=0.95)
    tables["storage"] = tables["variants"][["plant", "variant"]].assign(unit_cost=0.1)
    tables["plants"] = tables["variants"][["plant"]].assign(status="required")
    best, found = optimum(tables), run(tables, gap=0)
    outcome = found.outcome
    assert (outcome.status, outcome.iterations, outcome.gap) == ("optimal", 1, 0)
    assert outcome.total_cost == pytest.approx(best, rel=1e-9)
    assert outcome.price_bound == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(2))
def test_the_bound_sees_that_one_depot_ships_all_of_a_towns_products(seed):
    tables = network(seed, load=0.1)
    split = optimum(tables)
    tables["customers"] = tables["demand"][["customer"]].drop_duplicates().assign(sourcing="single")
    best, found = optimum(tables), run(tables, gap=1e-4, max_iterations=6)
    assert split < 0.99 * best
    assert best - found.outcome.lower_bound < 0.2 * (best - split)
    check_history(found, best)


def test_single_sourcing_finds_the_last_room_far_away(monkeypatch):
    """Each plant holds just what one assignment, drawn with no regard to distance, gives it, and 2% more."""
    monkeypatch.setattr(diagnosis, "any_plan", lambda rules, *arguments: diagnosis.Finding(rules))
    random = np.random.default_rng(0)
    plants, towns = [f"p{number:02}" for number in range(20)], [f"t{number:03}" for number in range(100)]
    quantity = random.lognormal(3, 0.7, 100).round(1)
    room = np.bincount(np.arange(100) % 20, quantity) * 1.02
    distance = np.linalg.norm(random.random((20, 1, 2)) - 0.5 * random.random((1, 100, 2)), axis=2)
    tables = {
        "periods": pd.DataFrame({"period": ["2027", "2028"]}),
        "production": pd.DataFrame({"plant": plants, "capacity": room}),
        "demand": pd.DataFrame({"customer": towns, "quantity": quantity}),
        "lanes": grid(plant=plants, customer=towns).assign(unit_cost=distance.ravel()),
        "customers": pd.DataFrame({"customer": towns, "sourcing": "single"}),
    }
    assert run(tables, max_iterations=2).outcome.total_cost is not None
