"""Single sourcing with every other table, and runs that are resumed, replayed or sent away."""

import json

import pandas as pd
import pytest
from sectorplan.pipeline.warm_start import start_of
from sectorplan.schemas.manifest import Carried
from sectorplan.schemas.outcome import Start
from sectorplan.store.files import parquet_bytes

from ....endless.holding import endless
from ....pipeline.loop.test_iterating import StopsAfter, assert_same_plan, course, loop, sent_away
from ...direct.checks import read
from ..cases import random_case
from ..checks import check_network
from ..reference import optimum
from .cases import grid, packing_case, partly_split


@pytest.mark.parametrize(
    "feature", ["shortage", "modes", "route capacities", "depots", "storage", "futures", "floors", "service"]
)
def test_the_optimum_is_proved_with_any_table(feature):
    cases = (random_case(seed, "sourcing", feature) for seed in range(2000, 2040))
    check_network(*next((tables, best) for tables in cases if (best := optimum(tables)) is not None))


@pytest.mark.parametrize(("rule", "cost"), [("split", 22), ("single_per_product", 30), ("single", 40)])
def test_each_rule_has_its_own_cost(rule, cost):
    """A ships x at 1 and y at 3, B the other way round, and A has only 9 of the 10 x.

    Split: 9 + 3 + 10. By product: 9 + 11 for the one short + 10. Single: all from B, 30 + 10.
    """
    pairs = grid(plant=["A", "B"], product=["x", "y"])
    tables = {
        "production": pairs.assign(variant="base", capacity=[9, 10, 10, 10]),
        "lanes": pairs.assign(customer="town", unit_cost=[1, 3, 3, 1]),
        "demand": pd.DataFrame(
            {"customer": "town", "product": ["x", "y"], "quantity": 10, "shortage_cost": 11}
        ),
        "customers": pd.DataFrame({"customer": ["town"], "sourcing": rule}),
    }
    check_network(tables, cost)


@pytest.fixture(scope="module", params=["packing", "general"])
def case(request):
    tables = endless(packing_case(0, 30, 150, plain=True))
    tables["lanes"]["unit_cost"] *= pd.Series(range(30 * 150)) % 97 / 97 + 0.5
    return read(tables if request.param == "packing" else partly_split(tables))


@pytest.fixture(scope="module")
def whole(case):
    outcome, iterations = loop(case, max_iterations=2)
    assert outcome.status == "feasible"
    return outcome, iterations


def test_a_resumed_run_with_its_jobs_sent_away_repeats_the_rest(case, whole):
    resumed, rest = loop(case, sent_away, start=Start(checkpoint=whole[1][0].checkpoint), max_iterations=2)
    assert course(rest) == course(whole[1][1:])
    assert_same_plan(whole[0], resumed)


def test_a_run_that_was_stopped_midway_replays(case):
    stopped, iterations = loop(case, stop=StopsAfter(150), max_iterations=None)
    assert iterations[-1].details["cuts"]
    details = json.loads(json.dumps([iteration.details for iteration in iterations]))
    replayed, again = loop(case, start=Start(replay=details), max_iterations=None)
    assert course(again) == course(iterations)
    assert_same_plan(stopped, replayed)


@pytest.mark.parametrize("folder", ["earlier/plan", "earlier/iterations/002"])
def test_a_resumed_run_gets_the_earlier_assignment_back(case, whole, folder):
    outcome, last = whole[0], whole[1][-1]
    tables, cost = (outcome.plan, outcome.total_cost) if folder.endswith("plan") else (last.tables, last.cost)
    files = {f"{folder}/{name}.parquet": parquet_bytes(table) for name, table in tables.items()}
    start = start_of(None, Carried(selection=f"{folder}/selection.parquet"), files.__getitem__)
    resumed, _ = loop(case, stop=StopsAfter(0), start=start)
    assert resumed.total_cost == pytest.approx(cost, rel=1e-12)
