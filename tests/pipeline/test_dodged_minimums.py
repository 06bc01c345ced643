"""Two free depots can each serve the 10 wanted at 1, and each keeps a safety stock of 4 at 1 + 1."""

import io

import pandas as pd
import pytest
from sectorplan.pipeline import solve
from sectorplan.pipeline.dodged_minimums import with_plan_warnings
from sectorplan.tables import read_case

CASE = {
    "production": "plant,capacity,unit_cost|east,50,1|west,50,1",
    "storage": "plant,min_stock,unit_cost|east,4,1|west,4,1",
    "demand": "customer,quantity|town,10",
    "lanes": "plant,customer,unit_cost|east,town,0|west,town,1",
}


def frames(**tables):
    texts = {name: text for name, text in (CASE | tables).items() if text}
    return {name: pd.read_csv(io.StringIO(text), lineterminator="|") for name, text in texts.items()}


def test_the_warning_is_stored_and_its_advice_keeps_the_stock(tmp_path):
    result = solve(frames(), out=tmp_path)
    (warning,) = result.warnings
    assert (
        result.total_cost == 18 and "'west'" in warning and "min_stock" in warning and "`required`" in warning
    )
    kept = solve(frames(plants="plant,status|west,required|east,required"))
    assert (kept.total_cost, kept.warnings) == (26, [])
    assert with_plan_warnings(["Other.", warning], read_case(frames()), result.plan) == ["Other.", warning]


def test_a_minimum_output_counts_too():
    production = "plant,capacity,unit_cost,min_output|east,50,1,0|west,50,1,30"
    assert "escapes its min_output" in solve(frames(production=production, storage=None)).warnings[0]


@pytest.mark.parametrize(
    "tables",
    [
        {"variants": "plant,fixed_cost|east,0|west,5"},
        {"running_costs": "plant,cost|west,5"},
        {"plants": "plant,status|west,closed"},
        {"storage": "plant,min_stock,unit_cost|east,0,1|west,0,1"},
        {"limits": "measure,maximum|sites,1"},
        {"limits": "measure,price|sites,3"},
        {
            "resources": "resource,limit|cash,3",
            "resource_use": "plant,resource,amount|east,cash,2|west,cash,2",
        },
    ],
)
def test_a_plant_that_is_left_out_for_another_reason_gets_none(tables):
    assert solve(frames(**tables)).warnings == []
