"""Seeded cases that mix every feature, against the independent model in `reference`."""

import numpy as np
import pandas as pd
import pytest

from .cases import random_case
from .checks import check_certified, check_classic, check_history, check_methods, pairs, read, run
from .corners import CORNERS, in_other_units
from .margins import blocks_of, check_article_coefficients, check_marginal_values, check_potentials
from .reference import cost_of, optimum

SEEDS = range(24)


def check_costs(tables, outcome):
    """Each kind of cost, by plant, product and period, worked out again from the plan."""
    plan, costs = outcome.plan, outcome.plan["costs"]
    discount = costs.period.map(tables["periods"].set_index("period").discount_factor).fillna(1)
    assert costs.discounted.sum() == pytest.approx(outcome.total_cost)
    assert costs.discounted.tolist() == pytest.approx((costs.nominal * discount).tolist())

    def check(kind, keys, rows, rate):
        expected = rows.assign(cost=rows.quantity * rows[rate]).groupby(keys).cost.sum()
        stated = costs[costs.kind == kind].groupby(keys).nominal.sum()
        assert stated[stated != 0].to_dict() == pytest.approx(expected[expected != 0].to_dict())

    block = ["product", "period"]
    check("fixed", ["plant"], plan["selection"].merge(tables["variants"]).assign(quantity=1), "fixed_cost")
    check("production", ["plant", *block], plan["production"].merge(tables["production"]), "unit_cost")
    check(
        "shortage", block, plan["shortages"].merge(tables["demand"].drop(columns="quantity")), "shortage_cost"
    )
    if "supply" in tables:
        check("material", ["plant", "period"], plan["deliveries"].merge(tables["supply"]), "unit_cost")


@pytest.mark.parametrize("seed", SEEDS)
def test_both_methods_agree_with_the_reference(seed):
    tables = random_case(seed)
    case, best = read(tables), optimum(tables)
    certified = check_certified(case, best)
    classics = [check_classic(case, best, classic_selection=way) for way in ("integer", "rounding")]
    if best is None:
        return
    check_costs(tables, certified.outcome)
    check_marginal_values(tables, certified.outcome, np.random.default_rng(seed), 6)
    for block in blocks_of(tables, certified.iterations[-1]):
        check_potentials(*block)
    for iteration in classics[seed % 2].iterations:
        assert iteration.cost == pytest.approx(cost_of(tables, pairs(iteration.tables["selection"])))
        for block in blocks_of(tables, iteration):
            check_article_coefficients(*block)


def scarce_case(seed):
    """Flexible outputs that compete for materials, so that whole periods are routed together."""
    tables = random_case(seed, outputs=["flexible", "interval", "mixed"][seed % 3], materials=True)
    tables["supply"]["capacity"] *= 0.6
    return tables


def with_a_plan(make, seed):
    return next(tables for tables in map(make, range(seed, seed + 20)) if optimum(tables) is not None)


@pytest.mark.parametrize("seed", range(100, 140, 10))
def test_scarce_materials_are_shared_out_at_their_marginal_values(seed):
    tables = with_a_plan(scarce_case, seed)
    outcome = check_methods(tables, optimum(tables))
    check_marginal_values(tables, outcome, np.random.default_rng(seed), 12)


@pytest.mark.parametrize("make", [random_case, scarce_case])
@pytest.mark.parametrize("corner", CORNERS)
def test_awkward_forms_of_a_case(corner, make):
    seed = 200 + 20 * CORNERS.index(corner)
    check_methods(*corner(with_a_plan(make, seed), np.random.default_rng(seed)))


@pytest.mark.parametrize("seed", range(500, 580, 20))
def test_a_loose_gap_still_gives_a_true_bound(seed):
    """Variants are dropped as soon as they cannot beat the plan by the gap, though one may be the best."""
    tables = with_a_plan(lambda seed: random_case(seed, most_plants=9, outputs="fixed"), seed)
    found = run(tables, gap=0.02)
    assert found.outcome.status == "optimal"
    assert found.outcome.gap <= 0.02
    check_history(found, optimum(tables))


@pytest.mark.parametrize("seed", [93, 105])
def test_goods_in_very_different_units_compete_fairly_for_a_material(seed):
    tables, goods = scarce_case(seed), {"good0": 1e-8, "good1": 1e8, "good2": 1.0}
    check_certified(in_other_units(tables, 1.0, goods, 1e-8, 1.0), optimum(tables))


@pytest.mark.parametrize("method", ["certified", "classic"])
@pytest.mark.parametrize("seed", [400, 420])
def test_the_order_of_rows_and_the_number_of_workers_change_nothing(seed, method):
    tables = with_a_plan(lambda seed: random_case(seed, most_plants=9, materials=seed >= 420), seed)
    shuffled = {
        name: t if name == "periods" else t.sample(frac=1, random_state=1) for name, t in tables.items()
    }
    first = run(tables, method=method, max_iterations=3)
    second = run(shuffled, method=method, max_iterations=3, workers=2)
    assert first.outcome.plan
    for name, table in first.outcome.plan.items():
        pd.testing.assert_frame_equal(table, second.outcome.plan[name], check_exact=True)
    for one, other in zip(first.iterations, second.iterations, strict=True):
        assert (one.cost, one.lower_bound) == (other.cost, other.lower_bound)
        for name, table in one.tables.items():
            pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)
