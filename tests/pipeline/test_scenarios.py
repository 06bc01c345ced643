import pandas as pd
import pytest
from sectorplan.pipeline import InputError
from sectorplan.pipeline.changing import changed_case
from sectorplan.pipeline.monitor import Monitor
from sectorplan.pipeline.running import run_plainly
from sectorplan.pipeline.scenarios import prepare_study
from sectorplan.pipeline.verifying import verify_run
from sectorplan.schemas.input_settings import Limits
from sectorplan.schemas.scenarios import Scenario
from sectorplan.schemas.settings import parse_settings
from sectorplan.store.stored import StoredRun
from sectorplan.tables import read_case


@pytest.fixture
def study(tmp_path):
    def prepare(tables, **scenarios):
        settings = parse_settings({"gap": 0, "scenarios": scenarios})
        return prepare_study(read_case(tables), settings, str(tmp_path / "runs"), "mills")

    return prepare


def costs(study):
    entries = study.run(run_plainly, Monitor())
    return {entry["scenario"]: entry["total_cost"] or entry["status"] for entry in entries}


def test_each_kind_of_change_gives_the_cost_worked_out_by_hand(study, mills, new_run):
    mills["resources"] = pd.DataFrame({"resource": ["capital"], "limit": 10})
    mills["resource_use"] = pd.DataFrame({"plant": ["north", "south"], "resource": "capital", "amount": 4})
    west_alone = new_run(mills | {"plants": pd.DataFrame({"plant": ["north"], "status": "closed"})})
    dear = {"table": "production", "column": "unit_cost", "by": 10}
    found = costs(
        study(
            mills,
            half={"scale": {"table": "demand", "by": 0.5, "where": {"customer": "town"}}},
            closed={"close": "north"},
            pinned={"pin": {"west": "base"}},
            budget={"limit": {"capital": 7}},
            dear={"scale": dear},
            dear_frozen={"scale": dear, "freeze": "base"},
            stored={"freeze": str(west_alone)},
            frozen_but={"freeze": "base", "close": "north"},
        )
    )
    assert found == pytest.approx(
        {
            "base": 490,
            "half": 180 + 50 * 3 + 20 * 4,
            "closed": 770,
            "pinned": 770,
            "budget": 770,
            "dear": 500 + 90 * 12,
            "dear_frozen": 180 + 50 * 21 + 10 * 24 + 30 * 31,
            "stored": 770,
            "frozen_but": "infeasible",
        }
    )


def test_a_scenario_is_a_run_that_stands_alone(study, mills):
    _, entry = study(mills, closed={"close": "north"}).run(run_plainly, Monitor())
    assert entry["change"] == {"cost": 280, "least": 280, "most": 280, "within_gaps": False}
    assert [(c["plant"], c["b"]) for c in entry["selection"]] == [
        ("north", None),
        ("south", None),
        ("west", "base"),
    ]
    assert StoredRun(entry["run_dir"]).manifest.scenario == "closed"
    assert not verify_run(entry["run_dir"]).faults


def test_a_config_with_no_scenarios_is_refused(study, mills):
    with pytest.raises(InputError, match="names no scenarios"):
        study(mills)


def test_scenarios_go_on_after_a_base_with_no_plan(study, mills):
    mills["demand"]["quantity"] *= 10
    found = costs(study(mills, frozen={"freeze": "base"}, less={"scale": {"table": "demand", "by": 0.1}}))
    assert found == pytest.approx({"base": "infeasible", "frozen": None, "less": 490})


def test_no_scenario_starts_after_an_interruption(study, mills):
    monitor = Monitor()
    monitor.progress = lambda iteration: monitor.stop.set()
    _, entry = study(mills, closed={"close": "north"}).run(run_plainly, monitor)
    assert entry["run_dir"] is None
    assert "interrupted" in entry["problems"][0]["message"]


def test_a_row_for_all_periods_is_changed_only_in_those_named(mills):
    mills["periods"] = pd.DataFrame({"period": ["2027", "2028"]})
    where = {"period": 2028, "customer": "port"}
    scale = [{"table": table, "by": 2, "where": where} for table in ("demand", "lanes")]
    case = changed_case(read_case(mills), Scenario(scale=scale), Limits())
    assert case.demand.quantity.tolist() == [50, 100, 40, 40]
    assert case.lanes.query("plant == 'north'").unit_cost.tolist() == [1, 2, 4, 4]


def test_freight_and_its_lanes_scale_together_and_places_stay(mills):
    del mills["lanes"]
    mills["freight"] = pd.DataFrame({"cost_per_km": [0.1]})
    mills["plants"] = mills["production"][["plant"]].assign(latitude=50, longitude=[4, 8, 12])
    mills["customers"] = mills["demand"][["customer"]].assign(latitude=52, longitude=5)
    scale = [{"table": "lanes", "by": 3, "where": {"plant": "west"}}, {"table": "freight", "by": 2}]
    base = read_case(mills)
    case = changed_case(base, Scenario(scale=scale, close="south"), Limits())
    assert (case.lanes.unit_cost / base.lanes.unit_cost).tolist() == pytest.approx([2, 2, 2, 2, 6, 6])
    assert case.inputs["plants"].longitude.tolist() == [4, 8, 12]


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"close": "nort"}, "scenario 'x': The case has no plant 'nort'. Did you mean 'north'?"),
        ({"pin": {"west": "big"}}, "Plant 'west' has no variant 'big', only 'base'."),
        ({"limit": {"capital": 1}}, "no resource 'capital'"),
        ({"scale": {"table": "demand", "by": 2, "where": {"customer": "Port"}}}, "Did you mean 'port'?"),
        ({"scale": {"table": "demnd", "by": 2}}, "Did you mean 'demand'?"),
        ({"scale": {"table": "demand", "by": 2, "where": {"plant": "west"}}}, "not 'plant'"),
        ({"scale": {"table": "demand", "column": "shortage_cost", "by": 2}}, "no shortage_cost to scale"),
        ({"scale": {"table": "freight", "by": 2}}, "no cost_per_km to scale"),
        ({"scale": {"table": "demand", "by": 1e308}}, "After its changes, in demand: Must be finite."),
        ({"scale": {"table": "demand", "by": -1}}, "greater than or equal to 0"),
        ({"freeze": "nowhere"}, "manifest.json cannot be read"),
        ({"clsoe": "west"}, "Did you mean 'close'?"),
        ({"close": "west", "pin": {"west": "base"}}, "both closed and pinned"),
    ],
)
def test_a_slip_is_refused_before_anything_runs(study, mills, tmp_path, scenario, words):
    with pytest.raises(InputError) as error:
        study(mills, x=scenario)
    assert words in str(error.value)
    assert not (tmp_path / "runs").exists()
