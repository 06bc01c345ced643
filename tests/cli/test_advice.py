"""What the commands and the config's faults advise is done, and the mills case then plans at 490."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from sectorplan.cli.main import app
from sectorplan.pipeline import Result, solve
from sectorplan.pipeline.config import read_settings
from sectorplan.pipeline.loop.monitor import Monitor
from sectorplan.pipeline.resuming import resumption
from sectorplan.pipeline.studies.scenarios import prepare_study
from sectorplan.schemas.problems import InputError
from sectorplan.tables import read_case
from typer.testing import CliRunner

from ..postgres import PASSWORD
from ..tables.sources.databases import loaded


@pytest.fixture
def case(mills_folder, tmp_path):
    return shutil.copytree(mills_folder, tmp_path / "case")


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.parametrize(
    ("words", "broken", "repaired"),
    [
        ("Use single ones", 'report: {note: "C:\\data"}', "report: {note: 'C:\\data'}"),
        ("indent with spaces", "report:\n\tnote: a", "report:\n  note: a"),
        ("needs quotation marks", "input: {ignore: [a[1].csv]}", "input: {ignore: ['a[1].csv']}"),
        ("Save it as UTF-8", "report: {note: Płock Łąka}".encode("cp1250"), "report: {note: Płock Łąka}"),
        ("put quotation marks around a name", "report:\n  note: a: b", "report:\n  note: 'a: b'"),
        ("give `local`, `off`", "dask: cluster", "dask: off"),
        (
            "use --method certified",
            "{method: classic, sourcing: single}",
            "{method: certified, sourcing: single}",
        ),
        (
            "Give the scenario another",
            "scenarios: {base: {close: [west]}}",
            "scenarios: {few: {close: [west]}}",
        ),
        (
            "give `exactly`, or else",
            "scenarios: {two: {limit: {sites: {exactly: 2, maximum: 3}}}}",
            "scenarios: {two: {limit: {sites: {exactly: 2}}}}",
        ),
    ],
)
def test_a_config_plans_once_it_is_repaired_as_advised(case, words, broken, repaired):
    (config := case / "sectorplan.yaml").write_bytes(broken if isinstance(broken, bytes) else broken.encode())
    with pytest.raises(InputError, match=words):
        solve(case)
    config.write_text(repaired, encoding="utf-8")
    assert solve(case).total_cost == 490


def test_scenarios_are_found_once_they_are_added(case, tmp_path):
    with pytest.raises(InputError, match="Add them under `scenarios:`"):
        prepare_study(read_case(case), read_settings(None, {}), tmp_path, None)
    settings = read_settings(None, {"scenarios": {"few": {"close": ["west"]}}})
    assert list(prepare_study(read_case(case), settings, tmp_path, None).frozen) == ["few"]


def test_twin_names_plan_once_they_are_spelt_alike(mills):
    result = solve(mills | {"demand": mills["demand"].replace("port", "Port")})
    assert "spell them alike" in result.causes[0].message
    assert solve(mills).total_cost == 490


def test_a_file_in_the_way_can_be_removed_or_avoided(case, tmp_path):
    (model := tmp_path / "model.lp").write_text("mine")
    assert "Remove it, or choose another name" in invoke("export", case, model).stderr
    assert invoke("export", case, tmp_path / "other.lp").exit_code == 0
    model.unlink()
    assert invoke("export", case, model).exit_code == 0
    assert "Remove it, or name another folder" in invoke("init", case).stderr
    assert invoke("init", tmp_path / "new").exit_code == 0 and solve(tmp_path / "new").status == "optimal"


def test_an_unfinished_run_has_a_result_once_it_is_resumed(case, new_run, resume):
    def fail(step):
        raise RuntimeError("power cut")

    with pytest.raises(RuntimeError) as caught:
        new_run(case, Monitor(progress=fail))
    folder = caught.value.__notes__[0].partition("To go on: sectorplan resume ")[2]
    with pytest.raises(InputError, match="Resume it"):
        Result.open(folder)
    commands = [("replay", folder), ("publish", folder, f"sqlite:///{case / 'plans.db'}")]
    assert all("Resume it" in invoke(*arguments).stderr for arguments in commands)
    resume(folder)
    assert Result.open(folder).total_cost == 490
    assert [invoke(*arguments).exit_code for arguments in commands] == [0, 0]


def test_a_plan_is_published_once_it_has_a_folder(case, caplog):
    database = case / "plans.db"
    solve(case, publish=f"sqlite:///{database}")
    assert "Give `out`" in caplog.text and not database.exists()
    solve(case, publish=f"sqlite:///{database}", out=case / "runs")
    with closing(sqlite3.connect(database)) as connection:
        assert connection.execute("select total_cost from sectorplan_runs").fetchall() == [(490,)]


@pytest.mark.parametrize(
    ("limit", "words", "more"),
    [
        ("max_iterations", "Raise --max-iterations", {"max_iterations": 9}),
        ("max_iterations", "give --time-limit alone", {"time_limit": 60}),
        ("time_limit", "Give it more with --time-limit", {"time_limit": 60}),
    ],
)
def test_a_run_at_its_limit_goes_on_as_advised(case, new_run, resume, limit, words, more):
    folder = new_run(case, method="classic", **{limit: 1 if limit == "max_iterations" else 1e-9})
    assert json.loads((folder / "manifest.json").read_text())["stop_reason"] == limit
    with resumption(folder, Monitor()) as order:
        assert words in order.nothing_to_do
    after = resume(folder, **more)
    assert after.stop_reason != limit and after.total_cost >= 490


@pytest.fixture
def database(mills, tmp_path):
    with closing(sqlite3.connect(tmp_path / "case.db")) as connection:
        for name, table in mills.items():
            table.to_sql(name, connection, index=False)
    return tmp_path / "case.db"


@pytest.mark.parametrize(("limit", "low"), [("max_lanes", 5), ("max_unpacked_mb", 1e-5)])
def test_a_database_plans_once_its_limit_is_raised(database, limit, low):
    with pytest.raises(InputError, match=f"set input.limits.{limit}"):
        solve(f"sqlite:///{database}", {"input": {"limits": {limit: low}}})
    assert solve(f"sqlite:///{database}", {"input": {"limits": {limit: 6}}}).total_cost == 490


def test_a_database_plans_once_its_url_is_mended(database, monkeypatch):
    monkeypatch.chdir(database.parent)
    with pytest.raises(InputError, match="Give a file after three slashes"):
        solve("sqlite://case.db")
    with pytest.raises(InputError, match=r"Give one such as sqlite:///plans\.db"):
        solve("sqlite:///case.db", out="runs", publish="plans.db")
    assert solve("sqlite:///case.db", out="runs", publish="sqlite:///plans.db").total_cost == 490


def test_a_database_plans_once_its_password_is_moved(mills, postgres_url, monkeypatch):
    loaded(postgres_url, mills)
    monkeypatch.delenv("PGPASSWORD")
    with pytest.raises(InputError, match="Give the password in SECTORPLAN_DATABASE_PASSWORD"):
        solve(postgres_url.replace("@", f":{PASSWORD}@"))
    monkeypatch.setenv("SECTORPLAN_DATABASE_PASSWORD", PASSWORD)
    assert solve(postgres_url).total_cost == 490


def test_what_verify_cannot_prove_is_checked_by_replay(mills, new_run):
    folder = new_run(mills | {"demand": mills["demand"].assign(quantity=500)})
    assert "To check it, run `sectorplan replay`" in invoke("verify", folder).stdout
    assert "The replay matches" in invoke("replay", folder).stdout
