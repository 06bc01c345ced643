import pandas as pd
import pytest
from sectorplan.pipeline import solve


def case(lane_to, capacities=(100,)):
    plants = [f"P{number}" for number in range(len(capacities))]
    return {
        "production": pd.DataFrame({"plant": plants, "capacity": capacities}),
        "demand": pd.DataFrame({"customer": ["Oslo"], "quantity": [100]}),
        "lanes": pd.DataFrame({"plant": plants, "customer": lane_to, "unit_cost": 1}),
    }


@pytest.mark.parametrize("spelling", ["OSLO", "\uff2fslo"])
def test_names_that_differ_in_case_or_width_are_the_first_cause(spelling):
    first, second = solve(case(spelling)).causes
    assert f"'Oslo' (in demand) and '{spelling}' (in lanes)" in first.message
    assert (first.names, second.kind) == ({"customer": ["Oslo", spelling]}, "no_lane")


def test_with_no_such_names_the_shortfall_comes_first_and_without_rounding_noise():
    (cause,) = solve(case("Oslo", [33.333333] * 3)).causes
    assert ": 0.000001 short" in cause.message  # 100 - 3 * 33.333333
