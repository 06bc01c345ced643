"""Seeded networks that mix every table, against the independent model in `reference`."""

from itertools import count

import pandas as pd
import pytest
from sectorplan.solver.network.routing import exact

from ..direct.checks import check_history, run
from .cases import FEATURES, in_other_units, random_case
from .checks import check_network
from .reference import optimum

MOST_DEMANDS = 20  # with more, the reference can take many seconds


def with_a_plan(seed, *needed):
    cases = (random_case(other, *needed) for other in count(seed))
    cases = (tables for tables in cases if len(tables["demand"]) <= MOST_DEMANDS)
    return next((tables, best) for tables in cases if (best := optimum(tables)) is not None)


@pytest.mark.parametrize("seed", range(12))
def test_certified_agrees_with_the_reference(seed):
    tables = random_case(seed)
    check_network(tables, optimum(tables))


@pytest.mark.parametrize("first", range(0, len(FEATURES), 2))
def test_every_table_is_met_in_a_case_that_has_a_plan(first):
    check_network(*with_a_plan(100 + 30 * first, "depots", *FEATURES[first : first + 2]))


@pytest.mark.parametrize(
    ("seed", "goods", "money", "measures"), [(800, 1e-7, 1, 1e6), (830, 1e9, 1e-6, 1), (860, 1, 1e12, 1e-8)]
)
def test_the_units_change_nothing(seed, goods, money, measures):
    tables, best = with_a_plan(seed, "depots", "shared", "storage", "limits")
    check_network(in_other_units(tables, goods, money, measures), best * money)


@pytest.mark.parametrize("seed", [900, 930])
def test_a_loose_gap_still_gives_a_true_bound(seed):
    tables, best = with_a_plan(seed, "depots", "changes")
    found = run(tables, gap=0.05)
    assert found.outcome.status == "optimal"
    check_history(found, best)


@pytest.mark.parametrize("seed", [1000, 1030])
def test_a_head_start_on_the_nearest_lanes_changes_no_optimum(seed, monkeypatch):
    monkeypatch.setattr(exact, "MANY_LANES", 0)
    monkeypatch.setattr(exact, "HEAD_STARTS", (1, 2))
    check_network(*with_a_plan(seed, "depots", "shared"))


def test_the_order_of_rows_and_the_number_of_workers_change_nothing():
    tables, _ = with_a_plan(960, "depots", "storage", "futures", "changes", "freight")
    shuffled = {
        name: t if name == "periods" else t.sample(frac=1, random_state=1) for name, t in tables.items()
    }
    first, second = run(tables, max_iterations=3), run(shuffled, max_iterations=3, workers=2)
    assert first.outcome.plan
    for name, table in first.outcome.plan.items():
        pd.testing.assert_frame_equal(table, second.outcome.plan[name], check_exact=True)
