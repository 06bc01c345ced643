"""A plan lists no plant that does nothing, unless it earns something or a rule needs it."""

import pandas as pd
import pytest

from .direct.checks import pairs, run


@pytest.fixture(params=["direct", "network", "classic"])
def plan(request):
    """Ash ships all 10 at 2 each. Beech is dearer, Cherry has no lane, and Dogwood's variant is a closure."""

    def planned(**more):
        plants = ["Ash", "Beech", "Cherry", "Dogwood"]
        tables = {
            "production": pd.DataFrame({"plant": plants, "variant": "open", "capacity": 50}),
            "variants": pd.DataFrame(
                {
                    "plant": [*plants, "Dogwood"],
                    "variant": [*["open"] * 4, "shut"],
                    "fixed_cost": [0, 0, 0, 9, 0],
                }
            ),
            "lanes": pd.DataFrame({"plant": ["Ash", "Beech"], "customer": "Quay", "unit_cost": [2, 3]}),
            "demand": pd.DataFrame({"customer": ["Quay"], "quantity": 10}),
        }
        if request.param == "network":
            tables["storage"] = pd.DataFrame({"plant": ["Ash"], "unit_cost": 1})
        if "fixed_cost" in more:
            tables["variants"]["fixed_cost"] = more.pop("fixed_cost")
        if "limits" in more and request.param == "classic":
            pytest.skip("classic takes no limits")
        outcome = run(tables | more, method="classic" if request.param == "classic" else "certified").outcome
        assert (
            outcome.evidence["alternatives"].query("rank == 1").plant.tolist()
            == outcome.plan["selection"].plant.tolist()
        )
        return outcome.total_cost, {plant for plant, _ in pairs(outcome.plan["selection"])}

    return planned


def test_free_plants_that_do_nothing_are_left_out(plan):
    assert plan() == (20, {"Ash"})


def test_one_that_earns_something_stays(plan):
    assert plan(fixed_cost=[0, 0, 0, 9, -4]) == (20 - 4, {"Ash", "Dogwood"})


def test_a_required_one_stays(plan):
    assert plan(plants=pd.DataFrame({"plant": ["Cherry"], "status": "required"})) == (20, {"Ash", "Cherry"})


def test_as_many_stay_as_a_minimum_needs(plan):
    cost, plants = plan(limits=pd.DataFrame({"measure": ["sites"], "minimum": 2}))
    assert cost == 20 and len(plants) == 2 and "Ash" in plants
