"""The bound before any branching is near the optimum on cases that give its prices no obvious scale."""

import numpy as np
import pandas as pd
import pytest
from sectorplan.solver.common.clock import Clock
from sectorplan.solver.entry import compile_kernels
from sectorplan.solver.lagrangian.root import Root
from sectorplan.solver.network.bound.brancher import NetworkRelaxation
from sectorplan.solver.network.bound.dual import whole_node
from sectorplan.solver.network.model.building import build_model

from ..direct.checks import read
from .reference import optimum


def climbed(tables):
    compile_kernels("network")
    model = build_model(read(tables))
    root = Root(NetworkRelaxation(), whole_node(model, model.first_prices), None)
    return model, root.ascend(model.rules, 1e9, model, Clock())


def mills_and_hubs():
    """Everything is cheapest through the first mill and the first hub."""
    mills, hubs, towns = ["near mill", "far mill"], ["near hub", "far hub"], ["a", "b", "c"]
    moves = [(mill, hub, 1 + 9 * rank) for rank, mill in enumerate(mills) for hub in hubs]
    lanes = [(hub, town, 1 + 9 * rank) for rank, hub in enumerate(hubs) for town in towns]
    return {
        "production": pd.DataFrame({"plant": mills, "capacity": 100.0, "unit_cost": 5, "hours": 1}),
        "capacities": pd.DataFrame({"plant": mills, "measure": "hours", "capacity": 100.0}),
        "handling": pd.DataFrame({"plant": hubs, "capacity": 100.0}),
        "transfers": pd.DataFrame(moves, columns=["origin", "destination", "unit_cost"]),
        "lanes": pd.DataFrame(lanes, columns=["plant", "customer", "unit_cost"]),
        "demand": pd.DataFrame({"customer": towns, "quantity": 10}),
    }


@pytest.mark.parametrize("table", ["production", "capacities", "handling"])
@pytest.mark.parametrize("capacity", [0, 1e-6])
def test_a_site_with_no_capacity_supplies_nothing_in_the_bound(table, capacity):
    tables = mills_and_hubs()
    tables[table].loc[0, "capacity"] = capacity
    best = 30 * (5 + 10 + 1)  # made for 5, with one leg at 10 and the other at 1
    assert 0.99 * best <= climbed(tables)[1].node.bound <= best


def test_the_bound_rises_with_a_site_in_every_town_and_no_fixed_costs():
    places = np.random.default_rng(1).random((12, 2)) * 100
    towns = [f"town {number}" for number in range(len(places))]
    lanes = pd.MultiIndex.from_product([towns, towns], names=["plant", "customer"]).to_frame(index=False)
    tables = {
        "production": pd.DataFrame({"plant": towns, "product": "bread", "capacity": 5}),
        "lanes": lanes.assign(unit_cost=np.linalg.norm(places[:, None] - places, axis=2).ravel()),
        "demand": pd.DataFrame({"customer": towns, "product": "bread", "quantity": 1}),
        "limits": pd.DataFrame({"measure": ["sites"], "maximum": 3}),
        "periods": pd.DataFrame({"period": [2027]}),
    }
    best = optimum(tables)
    assert 0.95 * best <= climbed(tables)[1].node.bound <= best * (1 + 1e-9)


def test_a_cover_adds_up_the_hours_of_all_the_products():
    """Either mill has the hours for either product, 10 * 2 or 10 * 3, but not the 50 for both."""
    made = pd.DataFrame({"product": ["flour", "bran"], "hours": [2, 3]})
    mills = pd.DataFrame({"plant": ["north", "south"]})
    model, root = climbed(
        {
            "production": mills.merge(made, how="cross"),
            "capacities": mills.assign(measure="hours", capacity=40),
            "lanes": mills.assign(customer="town", unit_cost=1),
            "demand": made[["product"]].assign(customer="town", quantity=10),
        }
    )
    idle = model.form.options.first
    assert not root.covers.hold(idle + np.array([1, 0]))
    assert root.covers.hold(idle + 1)
