from pathlib import Path

import pandas as pd
import pytest
from sectorplan.pipeline import InputError
from sectorplan.pipeline.loop.monitor import Monitor
from sectorplan.pipeline.running import run_plainly
from sectorplan.pipeline.studies.scenarios import prepare_study, with_scenario_columns
from sectorplan.pipeline.verifying import verify_run
from sectorplan.schemas.settings import parse_settings
from sectorplan.store.stored import StoredRun
from sectorplan.tables import read_case


@pytest.fixture
def study(tmp_path):
    def prepare(tables, **scenarios):
        settings = parse_settings({"gap": 0, "scenarios": scenarios})
        return prepare_study(
            with_scenario_columns(read_case(tables), tables, settings),
            settings,
            str(tmp_path / "runs"),
            "mills",
        )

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


def test_a_scenario_adds_limits_prices_and_rules_that_the_case_lacks(study, mills):
    mills["production"]["co2"] = [2, 1, 3]
    mills["lanes"]["km"] = [50, 300, 400, 60, 90, 90]
    found = costs(
        study(
            mills,
            cap={"limit": {"co2": 130}},
            tax={"price": {"co2": 1}},
            one={"limit": {"sites": 1}},
            three={"limit": {"sites": {"exactly": 3}}},
            near={"service": {"max_km": 55, "share": 0.5}, "close": "north"},
            small={"set": {"table": "production", "where": {"plant": "north"}, "value": 45}},
            single={
                "set": {"table": "production", "where": {"plant": "north"}, "value": 40},
                "sourcing": "single",
            },
        )
    )
    assert found == pytest.approx(
        {
            "base": 490,
            "cap": 490 + 10 * (8 - 3),  # North may make only 40.
            "tax": 490 + 50 * 2 + 40,
            "one": 770,
            "three": 680 + 90 * 3,
            "near": "infeasible",
            "small": 490 + 5 * (8 - 3),
            "single": 770,  # The other way round, north and south cost 180 + 40 * 6 + 50 * 8.
        }
    )


def test_a_sweep_is_a_run_for_each_value_that_starts_from_its_neighbour(study, mills):
    sweep = {"scale": {"table": "demand", "by": {"from": 0.3, "to": 0.1, "step": 0.1}}}
    entries = study(mills, less=sweep).run(run_plainly, Monitor())
    assert [entry["scenario"] for entry in entries] == ["base", "less: 0.3", "less: 0.2", "less: 0.1"]
    assert entries[1]["sweep"] == {"scenario": "less", "of": "factor on demand quantity", "value": 0.3}
    # North alone costs 100 + 390 for each 1 of the factor, and south alone 80 + 560.
    assert [entry["total_cost"] for entry in entries] == pytest.approx([490, 217, 178, 136])
    starts = [StoredRun(entry["run_dir"]).manifest.warm_start.run_dir for entry in entries[1:]]
    assert starts == [entry["run_dir"] for entry in entries[:-1]]


def test_the_studys_files_say_what_is_chosen_and_what_is_not_settled(study, mills):
    prepared = study(
        mills, more={"scale": {"table": "demand", "by": [1.1, 1.2]}}, none={"limit": {"sites": 0}}
    )
    entries = prepared.run(run_plainly, Monitor())
    assert "order of the costs is proved" in Path(prepared.write(entries, Monitor())["page"]).read_text()

    entries[2]["lower_bound"] = 500  # as if the clock had stopped it: below 521, but above the base's 490
    files = prepared.write(entries, Monitor())
    assert "The order of 2 runs is not settled" in Path(files["page"]).read_text()
    book = pd.read_excel(files["workbook"], sheet_name=None, engine="calamine")
    assert book["scenarios"].not_settled_against.fillna("").tolist() == ["", "more: 1.2", "more: 1.1", ""]
    assert book["curves"].total_cost.tolist() == pytest.approx([180 + 310 * 1.1, 180 + 310 * 1.2])
    assert book["plants"].chosen_in.tolist() == ["all", "all", "none"]
    assert not verify_run(entries[0]["run_dir"]).faults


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


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"close": "nort"}, "scenario 'x': The case has no plant 'nort'. Did you mean 'north'?"),
        ({"pin": {"west": "big"}}, "Plant 'west' has no variant 'big', only 'base'."),
        ({"limit": {"capital": 1}}, "no resource or measure 'capital'"),
        ({"scale": {"table": "demand", "by": 2, "where": {"customer": "Port"}}}, "Did you mean 'port'?"),
        ({"scale": {"table": "demnd", "by": 2}}, "Did you mean 'demand'?"),
        ({"scale": {"table": "demand", "by": 2, "where": {"plant": "west"}}}, "not 'plant'"),
        ({"scale": {"table": "demand", "column": "shortage_cost", "by": 2}}, "no shortage_cost to scale"),
        ({"scale": {"table": "freight", "by": 2}}, "no cost_per_km to scale"),
        ({"scale": {"table": "demand", "by": 1e308}}, "After its changes, in demand: Must be finite."),
        ({"scale": {"table": "demand", "by": -1}}, "greater than or equal to 0"),
        ({"scale": {"table": "production", "column": "capcity", "by": 2}}, "Did you mean 'capacity'?"),
        ({"scale": {"table": "demand", "by": {"from": 0, "to": 1, "step": 0.001}}}, "1,001 values"),
        ({"scale": {"table": "demand", "by": {"from": 0}}}, "scenarios.x.scale.by.to is missing"),
        ({"scale": {"table": "demand", "by": [1, 1]}}, "each only once"),
        ({"scale": {"table": "demand", "by": [1, 2]}, "limit": {"sites": [1, 2]}}, "sweeps one number"),
        ({"limit": {"sites": {"exactly": 1, "maximum": 2}}}, "give `exactly`, or else"),
        ({"limit": {"sites": {"maximun": 2}}}, "Did you mean 'maximum'?"),
        ({"limit": {"units": {"maximum": 2, "period": "2031"}}}, "no period '2031'"),
        ({"price": {"co2": 5}}, "no measure 'co2'"),
        ({"service": {"max_km": 100, "share": [0.5, 0.9]}}, "needs this lane's distance"),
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
