"""The loop gives the same answer resumed, replayed, or with its jobs sent away."""

import json
import os
import pickle
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sectorplan.pipeline.loop import checkpoint
from sectorplan.pipeline.loop.iterating import run_loop
from sectorplan.pipeline.loop.stages import Portable
from sectorplan.schemas.outcome import StaleCheckpointError, Start
from sectorplan.schemas.settings import Settings
from sectorplan.tables import read_case

from ...endless.holding import endless

METHODS = ["certified", "classic"]


def synthetic(seed, plants=14, customers=30, scale=1.0, provable=False):
    """Fixed and flexible outputs, a scarce material and a budget. It is never proved, unless `provable`."""
    random = np.random.default_rng(seed)

    def grid(**keys):
        return pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)

    def drawn(table, **ranges):
        return table.assign(**{name: random.uniform(*ends, len(table)) for name, ends in ranges.items()})

    plant, customer = [f"P{n}" for n in range(plants)], [f"C{n}" for n in range(customers)]
    variant, product = list("abcd"), list("wxyz")
    production = drawn(
        grid(plant=plant, variant=variant, product=product), capacity=(20, 130), unit_cost=(2, 4)
    )
    demand = drawn(grid(customer=customer, product=product), quantity=(5, 25))
    tables = {
        "production": production.assign(
            min_output=production.capacity * random.choice([0.8, 1], len(production))
        ),
        "demand": demand.assign(quantity=demand.quantity * scale),
        "lanes": drawn(grid(plant=plant, customer=customer), unit_cost=(0, 3)),
        "variants": drawn(grid(plant=plant, variant=variant), fixed_cost=(300, 600)),
        "resources": pd.DataFrame({"resource": ["capital"], "limit": [12.0]}),
        "resource_use": drawn(grid(plant=plant, variant=variant, resource=["capital"]), amount=(1, 3)),
        "recipes": pd.DataFrame({"product": ["w"], "material": ["ore"], "rate": [1.0]}),
        "supply": pd.DataFrame(
            {
                "source": ["near", "far"],
                "material": "ore",
                "capacity": [200.0, 900.0],
                "unit_cost": [1.0, 2.0],
            }
        ),
        "supply_lanes": drawn(grid(source=["near", "far"], plant=plant), unit_cost=(0, 1)),
    }
    return read_case(tables if provable else endless(tables))


def in_turn(stage, jobs):
    return [job.run() for job in jobs]


def sent_away(stage, jobs):
    def run(job):
        if not isinstance(job.run, Portable):
            return job.run()
        sent = pickle.dumps((job.run.work, job.run.clock))
        assert b"Model" not in sent
        work, clock = pickle.loads(sent)
        return pickle.loads(pickle.dumps(work(job.run.model, clock)))

    return [run(job) for job in reversed(jobs)][::-1]


class StopsAfter:
    """A stop that comes at the same look at the clock every time."""

    def __init__(self, looks):
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


def loop(case, stages=in_turn, stop=None, start=None, **settings):
    iterations = []
    settings = Settings(**{"gap": 0, "max_iterations": 4, "time_limit": 1000} | settings)
    outcome = run_loop(case, settings, stages, iterations.append, stop or threading.Event(), start or Start())
    return outcome, iterations


def course(iterations):
    return [(i.number, i.cost, i.best_cost, i.lower_bound, i.details.get("steps")) for i in iterations]


def assert_same_plan(one, other):
    assert (one.total_cost, one.lower_bound) == (other.total_cost, other.lower_bound)
    for name, table in one.plan.items():
        pd.testing.assert_frame_equal(table, other.plan[name], check_exact=True)


@pytest.fixture(scope="module")
def case():
    return synthetic(1)


@pytest.mark.parametrize("method", METHODS)
def test_resuming_from_any_iteration_repeats_the_rest(case, method):
    whole, iterations = loop(case, method=method)
    assert len(iterations) > 1
    for done, iteration in enumerate(iterations, 1):
        resumed, rest = loop(case, start=Start(checkpoint=iteration.checkpoint), method=method)
        assert course(rest) == course(iterations[done:])
        assert_same_plan(whole, resumed)


@pytest.mark.parametrize("method", METHODS)
def test_jobs_sent_away_and_run_in_another_order_give_the_same_run(case, method):
    here, iterations = loop(case, method=method)
    there, others = loop(case, sent_away, method=method)
    assert course(others) == course(iterations)
    assert_same_plan(here, there)


@pytest.mark.parametrize(("method", "looks"), [("certified", 90), ("certified", 700), ("classic", 30)])
def test_a_run_that_was_stopped_midway_replays_from_its_details(case, method, looks):
    stopped, iterations = loop(case, stop=StopsAfter(looks), method=method, max_iterations=None)
    assert iterations[-1].details["cuts"] and iterations[-1].checkpoint is None
    details = json.loads(json.dumps([iteration.details for iteration in iterations]))
    replayed, again = loop(case, start=Start(replay=details), method=method, max_iterations=None)
    assert course(again) == course(iterations)
    assert_same_plan(stopped, replayed)


def test_a_resumed_run_never_ends_behind_an_earlier_result(case):
    earlier, _ = loop(case, max_iterations=5)
    start = Start(earlier_selection=earlier.plan["selection"], earlier_bound=earlier.lower_bound)
    alone, iterations = loop(case, max_iterations=1)
    helped, others = loop(case, start=start, max_iterations=1)
    assert helped.lower_bound == max(alone.lower_bound, earlier.lower_bound)
    assert helped.total_cost == earlier.total_cost
    assert course(others) == course(iterations)

    # Stopped before its first iteration, a run has nothing of its own.
    assert loop(case, stop=StopsAfter(0))[0].lower_bound is None
    stopped, _ = loop(case, stop=StopsAfter(0), start=start)
    assert (stopped.total_cost, stopped.lower_bound) == (earlier.total_cost, earlier.lower_bound)


@pytest.mark.parametrize("method", METHODS)
def test_a_warm_start_begins_at_the_earlier_plan_and_prices(case, method):
    earlier, _ = loop(case, max_iterations=5)
    start = Start(selection=earlier.plan["selection"], multipliers=earlier.evidence["multipliers"])
    warm, _ = loop(case, start=start, method=method, max_iterations=1)
    assert warm.total_cost <= earlier.total_cost
    assert warm.price_bound >= earlier.price_bound * (1 - 1e-12)
    other, _ = loop(synthetic(1, plants=12, customers=33, scale=0.9), start=start, method=method)
    assert other.total_cost >= other.lower_bound


def test_checkpoints_of_other_versions_or_with_other_code_are_refused(case):
    _, [iteration] = loop(case, max_iterations=1)
    other_code = checkpoint.packed(os.getcwd)
    for saved in (b"older" + iteration.checkpoint, iteration.checkpoint[:-50], other_code):
        with pytest.raises(StaleCheckpointError):
            loop(case, start=Start(checkpoint=saved))


def test_each_alternative_costs_what_pinning_it_costs_and_obeys_its_variants_bounds():
    case = synthetic(1, provable=True)
    outcome, _ = loop(case)
    alternatives, variants = outcome.evidence["alternatives"], outcome.evidence["variants"]
    assert alternatives["rank"].max() > 1 and alternatives.total_cost.is_monotonic_increasing
    assert alternatives.total_cost[0] == outcome.total_cost
    for _, chosen in alternatives.groupby("rank"):
        cost = chosen.total_cost.iloc[0]
        variant = case.plants.plant.map(chosen.set_index("plant").variant).astype(case.plants.variant.dtype)
        status = np.where(variant.isna(), "closed", "required")
        pinned, _ = loop(replace(case, plants=case.plants.assign(variant=variant, status=status)), gap=1e-6)
        assert pinned.total_cost == pytest.approx(cost, rel=1e-9)
        assert chosen.merge(variants).bound.max() <= cost


def test_a_write_that_is_tried_again_still_says_that_its_iteration_was_cut(case):
    def writing_twice(stage, jobs):
        return in_turn(stage, jobs * 2 if stage == "write" else jobs)

    _, iterations = loop(case, writing_twice, StopsAfter(90))
    assert iterations[-1].details["cuts"] == iterations[-2].details["cuts"]


def test_runners_up_cost_what_they_do_when_only_a_long_chain_avoids_a_shortage():
    """A, B and C must each serve their dear customer: 3 * 10 * 10 = 300. D alone costs 200."""
    lanes = ["A1", "B2", "B1", "C2", "A3", "D1", "D2", "D3"]
    tables = {
        "production": {"plant": list("ABCD"), "capacity": [10, 10, 10, 30]},
        "variants": {"plant": list("ABCD"), "fixed_cost": [0, 0, 0, 200]},
        "demand": {"customer": list("123"), "quantity": 10, "shortage_cost": 1000},
        "lanes": {
            "plant": [lane[0] for lane in lanes],
            "customer": [lane[1] for lane in lanes],
            "unit_cost": [1, 1, 10, 10, 10, 0, 0, 0],
        },
    }
    outcome, _ = loop(read_case({name: pd.DataFrame(table) for name, table in tables.items()}))
    ranked = outcome.evidence["alternatives"].groupby("total_cost").plant.agg("".join)
    assert (outcome.total_cost, ranked[300]) == (200, "ABC")
