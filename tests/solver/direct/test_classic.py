"""The article's steps, where the seeded properties do not pin them down."""

from itertools import product as cross

import numpy as np
import pandas as pd
import pytest

from .cases import random_case, typed
from .checks import pairs, run

BLOCK = ["product", "period"]


def values(iteration, table, key, column):
    return iteration.tables[table].set_index(key)[column].to_dict()


def first_iteration(capacity):
    tables = typed(
        production=f"plant,capacity,min_output north,{capacity},{capacity} south,20,20 far,50,50",
        demand="customer,quantity port,30 town,20",
        lanes="""plant,customer,unit_cost
            north,port,1 north,town,2 south,port,9 south,town,5 far,port,12 far,town,11""",
    )
    return run(tables, method="classic", max_iterations=1).iterations[0]


def test_shipments_that_connect_the_plants_take_the_simplified_scheme():
    """The town is shared: mu(north) - mu(south) = 5 - 2. Idle far gets 5 - 11 = -6, and all rise by 6."""
    first = first_iteration(capacity=35)
    assert first.details["schemes"] == {"simplified": 1, "general": 0}
    assert values(first, "coefficients", "plant", "mu") == {"north": 9, "south": 6, "far": 0}
    assert values(first, "prices", "customer", "v") == {"port": 10, "town": 11}


def test_a_degenerate_block_takes_the_general_scheme():
    """Each mill just fills one customer. Any mu(north) - mu(south) from 3 to 8 fits: it takes 3."""
    first = first_iteration(capacity=30)
    assert first.details["schemes"] == {"simplified": 0, "general": 1}
    assert values(first, "coefficients", "plant", "mu") == {"north": 9, "south": 6, "far": 0}
    assert values(first, "prices", "customer", "v") == {"port": 10, "town": 11}


def test_it_converges_when_the_coefficients_repeat():
    tables = typed(
        production="plant,capacity,min_output north,30,30 south,20,20",
        demand="customer,quantity port,30 town,20",
        lanes="plant,customer,unit_cost north,port,1 north,town,2 south,port,9 south,town,5",
    )
    outcome = run(tables, method="classic").outcome
    assert (outcome.stop_reason, outcome.iterations, outcome.total_cost) == ("converged", 1, 30 * 1 + 20 * 5)


def article_case(seed, lump_sum):
    """Fixed outputs, hard demand and every lane, so that any selection that covers demand is a plan."""
    tables = random_case(seed, outputs="fixed", materials=False)
    routes = tables["plants"][["plant"]].merge(tables["demand"][["customer"]].drop_duplicates(), how="cross")
    freight = np.random.default_rng(seed).uniform(1, 9, len(routes))
    return {
        "periods": tables["periods"],
        "variants": tables["variants"],
        "production": tables["production"].assign(unit_cost=lambda rows: rows.unit_cost * (not lump_sum)),
        "demand": tables["demand"].assign(shortage_cost=np.nan, quantity=lambda rows: rows.quantity / 2),
        "lanes": routes.assign(unit_cost=freight),
    }


@pytest.mark.parametrize(("seed", "lump_sum"), [(5, False), (8, False), (15, True), (16, True)])
def test_each_selection_has_the_least_coefficients_of_all_that_cover_demand(seed, lump_sum):
    tables = article_case(seed, lump_sum)
    fixed_cost = tables["variants"].set_index(["plant", "variant"]).fixed_cost
    wanted = tables["demand"].groupby(BLOCK).quantity.sum()
    output = tables["production"].pivot(index=["plant", "variant"], columns=BLOCK, values="capacity")
    output = output.reindex(index=fixed_cost.index, columns=wanted.index).fillna(0).to_numpy()
    choices = [[None, *own.index] for _, own in fixed_cost.groupby("plant")]
    every = np.array([[key in selection for key in fixed_cost.index] for selection in cross(*choices)])
    covering = every[(every @ output >= wanted.to_numpy() - 1e-9).all(1)]

    iterations = run(tables, method="classic").iterations
    assert len(iterations) > 1
    for iteration in iterations:
        rows = tables["production"].merge(tables["periods"]).merge(iteration.tables["coefficients"])
        margin = pd.Series(rows.capacity * (rows.unit_cost * rows.discount_factor - rows.mu))
        coefficient = fixed_cost.add(margin.groupby([rows.plant, rows.variant]).sum(), fill_value=0)
        chosen = sum(coefficient[key] for key in pairs(iteration.tables["selection"]))
        assert chosen == pytest.approx((covering @ coefficient[fixed_cost.index].to_numpy()).min())
