"""Futures, changes, and limits on the choice of variants, against plainer cases that mean the same."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from sectorplan.audit.bound import price_bound
from sectorplan.solver.entry import fits

from .cases import random_case, typed
from .checks import check_certified, check_infeasible, check_methods, pairs, read, run
from .reference import optimum

PROBABILITY = {"calm": 0.75, "storm": 0.25}
SHAKEN = {"demand": "quantity", "production": "unit_cost", "lanes": "unit_cost", "supply": "capacity"}


def in_two_futures(seed):
    """A seeded case with futures, and the same with each period of each future as a period of its own."""
    tables, random = random_case(seed), np.random.default_rng(seed)
    dated = [name for name, table in tables.items() if "period" in table and name != "periods"]
    wide, periods = dict(tables), tables["periods"]
    for name in dated:
        wide[name] = pd.concat(
            [tables[name].assign(future=future) for future in PROBABILITY], ignore_index=True
        )
        if name in SHAKEN:
            column = wide[name][SHAKEN[name]]
            by_row = (
                random.choice([0.5, 1.25]) if name == "lanes" else random.choice([0.5, 1, 1.25], len(column))
            )
            wide[name][SHAKEN[name]] = column * np.where(wide[name].future == "storm", by_row, 1)

    flat = dict(wide)
    for name in dated:
        table = wide[name]
        always = table[table.period.isna()].drop(columns="period").merge(periods[["period"]], how="cross")
        table = pd.concat([always, table.dropna(subset="period")])  # The reference takes the last of equals.
        flat[name] = table.assign(period=table.period.astype(str) + table.future)
    flat["periods"] = pd.concat(
        periods.assign(period=periods.period + future, discount_factor=periods.discount_factor * chance)
        for future, chance in PROBABILITY.items()
    )
    return wide | {"futures": pd.DataFrame(PROBABILITY.items(), columns=["future", "probability"])}, flat


@pytest.mark.parametrize("seed", range(10))
def test_futures_cost_what_they_do_when_written_as_periods(seed):
    wide, flat = in_two_futures(seed)
    outcome = check_certified(wide, optimum(flat)).outcome
    if outcome.plan:
        costs = outcome.plan["costs"]
        discount = costs.period.map(wide["periods"].set_index("period").discount_factor).fillna(1)
        weight = discount * costs.future.map(PROBABILITY).fillna(1)
        assert costs.discounted.tolist() == pytest.approx((costs.nominal * weight).tolist())
        assert costs.discounted.sum() == pytest.approx(outcome.total_cost)


def test_a_lane_for_one_future_overrides_the_general_one_there_alone():
    """Calm: 10 x 1. Storm: the road from north costs 9, so south sends 10 x 3. Expected: 7.5 + 7.5."""
    tables = typed(
        futures="future,probability calm,0.75 storm,0.25",
        production="plant,capacity north,10 south,10",
        demand="customer,quantity town,10",
        lanes="plant,customer,future,unit_cost north,town,,1 north,town,storm,9 south,town,,3",
    )
    plan = check_certified(tables, 15).outcome.plan
    assert list(plan["shipments"]) == ["plant", "customer", "product", "period", "future", "quantity"]
    assert plan["shipments"][["plant", "future"]].values.tolist() == [["north", "calm"], ["south", "storm"]]


def test_a_cause_names_the_future_in_which_demand_cannot_be_met():
    tables = typed(
        futures="future,probability calm,0.75 storm,0.25",
        production="plant,future,capacity north,calm,10 north,storm,4",
        demand="customer,quantity town,10",
        lanes="plant,customer,unit_cost north,town,1",
    )
    [cause] = run(tables).outcome.causes
    assert (cause.missing, cause.names["future"]) == (6, ["storm"])
    assert "in the future storm" in cause.message


def test_both_methods_build_in_the_year_that_demand_comes():
    """From year 2: 100 x 0.5 to build, 8 x 0.5 to run, 10 x 0.5 of freight. From year 1 it would cost 117."""
    tables = typed(
        periods="period,discount_factor 1,1 2,0.5",
        production="plant,variant,capacity north,large,10",
        changes="plant,variant,cost north,large,100",
        running_costs="plant,variant,cost north,large,8",
        demand="customer,period,quantity town,1,0 town,2,10",
        lanes="plant,customer,unit_cost north,town,1",
    )
    assert pairs(check_methods(tables, 59).plan["selection"]) == {("north", "large from 2")}


def with_limits(seed):
    """A seeded case with limits, and the same with them as resources and fixed costs."""
    tables, random = random_case(seed, most_plants=7), np.random.default_rng(seed)
    variants, plants = tables["variants"], len(tables["plants"])
    amounts = {"sites": (variants.variant != "closure") * 1.0, "jobs": random.integers(0, 6, len(variants))}
    least = random.integers(0, plants)
    ends = {"sites": (least, least + random.choice([0, 1.5, 9])), "jobs": (random.integers(0, 9), 4 * plants)}
    prices = {"sites": random.choice([0, 7]), "jobs": random.choice([0, 2])}
    rows = [(measure, *ends[measure], prices[measure]) for measure in amounts]
    limits = pd.DataFrame(rows, columns=["measure", "minimum", "maximum", "price"])

    resources, uses = [tables.get("resources")], [tables.get("resource_use")]
    for measure, amount in amounts.items():
        for sign, end in zip((-1, 1), ends[measure], strict=True):
            resources.append(pd.DataFrame({"resource": [f"{measure}{sign}"], "limit": sign * end}))
            uses.append(variants.assign(resource=f"{measure}{sign}", amount=sign * amount))
    priced = variants.assign(fixed_cost=variants.fixed_cost + sum(prices[m] * amounts[m] for m in amounts))
    plain = {"variants": priced, "resources": pd.concat(resources), "resource_use": pd.concat(uses)}
    return tables | {"variants": variants.assign(jobs=amounts["jobs"]), "limits": limits}, tables | plain


@pytest.mark.parametrize("seed", range(16))
def test_limits_on_variants_cost_what_they_do_when_written_as_resources(seed):
    limited, plain = with_limits(seed)
    assert fits(read(limited))
    outcome = check_certified(limited, optimum(plain)).outcome
    if outcome.plan:
        assert outcome.plan["costs"].discounted.sum() == pytest.approx(outcome.total_cost)


def towns(seed, count=24):
    """Any town may be a centre for the others, at no fixed cost. Returns the distances too."""
    places, names = np.random.default_rng(seed).random((count, 2)), [f"town{n}" for n in range(count)]
    distance = np.round(100 * np.linalg.norm(places[:, None] - places, axis=2), seed % 2)
    lanes = pd.MultiIndex.from_product([names, names], names=["plant", "customer"]).to_frame(index=False)
    return distance, {
        "production": pd.DataFrame({"plant": names, "capacity": 1e12}),
        "demand": pd.DataFrame({"customer": names, "quantity": 1}),
        "lanes": lanes.assign(unit_cost=distance.ravel()),
    }


@pytest.mark.parametrize("written_as", ["limits", "resource"])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_three_centres_are_proved_and_their_prices_prove_a_close_bound(seed, written_as):
    distance, tables = towns(seed)
    best = min(distance[list(centres)].min(0).sum() for centres in combinations(range(len(distance)), 3))
    if written_as == "limits":
        tables |= typed(limits="measure,minimum,maximum sites,3,3")
    else:
        tables |= typed(resources="resource,limit permits,6")
        tables["resource_use"] = tables["production"][["plant"]].assign(resource="permits", amount=2)
    case = read(tables)
    outcome = check_certified(case, best, max_iterations=6).outcome
    recomputed, _ = price_bound(case, outcome.evidence["multipliers"])
    assert recomputed == pytest.approx(outcome.price_bound) and recomputed > 0.9 * best


THREE_PLANTS = {
    "production": "plant,capacity a,10 b,10 c,10",
    "variants": "plant,fixed_cost,jobs a,1,5 b,2,6 c,4,7",
    "demand": "customer,quantity town,15",
    "lanes": "plant,customer,unit_cost a,town,0 b,town,0 c,town,0",
}


@pytest.mark.parametrize(
    ("limit", "missing", "message"),
    [
        ("sites,,1", 1, "The limit of 1 on sites is too low. The least that would do is 2: 1 more."),
        ("sites,5,5", 2, "The minimum of 5 on sites is too high. The most that would do is 3: 2 less."),
        ("jobs,,8", 3, "The limit of 8 on jobs is too low. The least that would do is 11: 3 more."),
        ("jobs,20,", 2, "The minimum of 20 on jobs is too high. The most that would do is 18: 2 less."),
    ],
)
def test_a_limit_out_of_reach_is_given_the_nearest_value_that_would_do(limit, missing, message):
    outcome = run(typed(**THREE_PLANTS, limits=f"measure,minimum,maximum {limit}")).outcome
    check_infeasible(outcome)
    assert [(cause.kind, cause.missing, cause.message) for cause in outcome.causes] == [
        ("budget", missing, message)
    ]


def test_a_forced_site_has_a_rent_and_a_priced_measure_its_own_kind_of_cost():
    """Two plants would do. The third costs 4, and 7 jobs at 2: that is what a lower minimum would save."""
    limits = "measure,minimum,price sites,3, jobs,,2"
    plan = check_certified(typed(**THREE_PLANTS, limits=limits), 7 + 2 * 18).outcome.plan
    assert plan["costs"].groupby("kind").discounted.sum().to_dict() == {"fixed": 7, "measure": 36}
    assert plan["prices"].query("kind == 'limit'")[["measure", "price"]].values.tolist() == [["sites", 18]]


@pytest.mark.parametrize(
    "more",
    [
        {"limits": "measure,maximum units,40"},
        {"capacities": "plant,capacity a,5"},
        {"lanes": "plant,customer,unit_cost,capacity a,town,0,9 b,town,0,9"},
        {"lanes": "plant,customer,unit_cost,jobs a,town,0,1 b,town,0,1", "limits": "measure,maximum jobs,40"},
        {"customers": "customer,sourcing town,single"},
    ],
)
def test_the_fast_path_leaves_what_ties_flows_together(more):
    assert not fits(read(typed(**THREE_PLANTS | more)))
