import pandas as pd
import pytest
from sectorplan.pipeline import InputError, Settings
from sectorplan.pipeline.loop.monitor import Monitor
from sectorplan.pipeline.studies.explaining import force_each, stored_explanation
from sectorplan.store.stored import StoredRun


def explain(folder, plant, force=True):
    run = StoredRun(folder)
    explanation = stored_explanation(run, plant)
    if force:
        force_each(explanation, run, Settings(gap=1e-9), Monitor())
    return {option.variant: option for option in explanation.options}


def test_a_swap_alone_differs_from_planning_again(new_run, mills):
    folder = new_run(mills, gap=0)
    # With north and south, west takes only town's 40, at 3 in place of 4. Alone it costs 770.
    west = explain(folder, "west")["base"]
    assert (west.swap_cost, west.best_cost, west.exact) == (490 + 500 - 40, 770, True)
    assert [change["plant"] for change in west.changes] == ["north", "south"]
    # South alone cannot make 90.
    without = explain(folder, "north")[None]
    assert (without.swap_impossible, without.impossible, without.best_cost) == (True, False, 770)


@pytest.mark.parametrize("method", ["certified", "classic"])
def test_the_stored_figures_never_claim_too_much(new_run, mills, method):
    folder = new_run(mills, method=method)
    truth = {"north": (490, 770), "south": (490, 770), "west": (770, 490)}
    for plant, costs in truth.items():
        for option, cost in zip(explain(folder, plant, force=False).values(), costs, strict=True):
            assert (option.lower_bound or 0) <= cost <= (option.best_cost or cost)
            assert not option.exact or option.best_cost == cost


def test_a_variant_that_the_rules_forbid_may_be_cheaper(new_run, mills):
    mills["plants"] = pd.DataFrame({"plant": ["north"], "status": "closed"})
    option = explain(new_run(mills), "north")["base"]
    assert (option.allowed, option.lower_bound, option.best_cost) == (False, pytest.approx(490), 490)


def test_a_variant_with_no_plan_gives_the_cause(new_run, mills):
    mills["resources"] = pd.DataFrame({"resource": ["capital"], "limit": 10})
    mills["resource_use"] = pd.DataFrame({"plant": ["west"], "resource": "capital", "amount": 12})
    option = explain(new_run(mills), "west")["base"]
    assert (option.impossible, option.resources) == (True, {"capital": 12})
    assert "capital" in option.causes[0]


def test_the_variants_that_changes_make_are_weighed_like_any_other(new_run, mills):
    mills["periods"] = pd.DataFrame({"period": ["1", "2"]})
    mills["changes"] = pd.DataFrame({"plant": ["north"], "previous": "base", "period": "2", "cost": -30})
    options = explain(new_run(mills, gap=0), "north")
    closing = options["base, then closed from 2"]
    # The plan costs 180 + 2 * 310. With north closing, west must be there: 70 + 500 + 2 * 90 * 3.
    assert (closing.fixed_cost, closing.capacity, closing.swap_impossible) == (70, 60, True)
    assert (options["base"].best_cost, closing.best_cost, closing.exact) == (800, 1110, True)


def test_with_single_sourcing_a_swap_is_exact_only_once_it_is_proved(new_run, mills):
    mills["customers"] = mills["demand"][["customer"]].assign(sourcing="single")
    mills["capacities"] = pd.DataFrame({"plant": ["west"], "capacity": 95})
    folder = new_run(mills, gap=0)
    assert not explain(folder, "west", force=False)["base"].swap_exact
    west = explain(folder, "west")["base"]
    assert (west.swap_cost, west.swap_exact, west.other_capacities) == (950, True, {"shared units": 95})


def test_an_unknown_plant_and_a_run_with_no_plan_are_refused(new_run, mills):
    with pytest.raises(InputError, match="Did you mean 'west'"):
        explain(new_run(mills), "West")
    mills["demand"]["quantity"] = 1000
    with pytest.raises(InputError, match="no plan to explain"):
        explain(new_run(mills), "west")
