"""What `check` and `run` say of the periods, of what is not used, and of a case with no plan."""

import json

import pytest
from sectorplan.cli.main import app
from typer.testing import CliRunner

CASE = {
    "production.csv": "plant,capacity,owner|east,50,us|west,50,us",
    "storage.csv": "plant,min_stock,unit_cost|east,4,1|west,4,1",
    "demand.csv": "customer,period,quantity|town,May,10|town,Apr,10|town,Mar,10",
    "lanes.csv": "plant,customer,unit_cost,transit_days|east,town,1,3|west,town,2,3",
    "staff.csv": "name",
}


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "case").mkdir()
    for name, text in CASE.items():
        (folder / name).write_text(text.replace("|", "\n"))
    return folder


def check(*arguments):
    return CliRunner().invoke(app, ["check", *map(str, arguments)])


def test_run_its_manifest_and_its_report_name_what_was_not_used(folder, command, tmp_path):
    done = command("run", folder, "--no-prefect")
    brief = (
        "Not used: column 'owner' in production.csv; column 'transit_days' in lanes.csv; file 'staff.csv'."
    )
    assert " ".join(done.stderr.split()).count(brief) == done.stderr.count("Free, but left out: 'west'") == 1
    (run,) = (tmp_path / "runs").iterdir()
    manifest = json.loads((run / "manifest.json").read_text())
    assert [each["name"] for each in manifest["not_used"]] == ["owner", "transit_days", "staff.csv"]
    page = (run / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("owner", "staff.csv", "Mar, Apr, May", "Free, but left out"))


def test_check_shows_the_order_and_forgets_what_the_config_ignores(folder):
    shown = check(folder).output
    assert all(words in shown for words in ("Periods, in order: Mar, Apr, May", "'owner'", "'staff.csv'"))
    assert json.loads(check(folder, "--json").stdout)["periods"] == ["Mar", "Apr", "May"]
    config = "input: {ignore: [staff.csv], tables: {production: {ignore_columns: [owner]}}}"
    (folder / "sectorplan.yaml").write_text(config)
    assert "owner" not in (shown := check(folder).output) and "staff" not in shown


def test_check_says_when_no_plan_can_exist(folder):
    (folder / "demand.csv").write_text("customer,quantity\ntown,10\nisland,1\n")
    done = check(folder)
    assert done.exit_code == 0 and "No problems" not in done.output
    assert "No plan can exist. The demand of 'island'" in done.stdout
    report = json.loads(check(folder, "--json").stdout)
    assert report["valid"] and len(report["no_plan"]) == 1
