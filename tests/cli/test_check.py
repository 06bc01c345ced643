import json

import pytest
from sectorplan.cli.main import app
from typer.testing import CliRunner


@pytest.fixture
def check(tmp_path):
    def run(demand, *options):
        (tmp_path / "production.csv").write_text("plant,capacity\nA,5\n")
        (tmp_path / "lanes.csv").write_text("plant,customer,unit_cost\nA,K,1\nA,Far,1\n")
        (tmp_path / "demand.csv").write_text(demand)
        return CliRunner().invoke(app, ["check", str(tmp_path), *options])

    return run


def test_a_valid_case_is_summed_up_with_its_warnings(check):
    result = check("customer,quantity\nK,2\n")
    assert result.exit_code == 0
    assert "No problems: 1 plant, 1 customer, 1 product, 1 period, 1 lane." in result.stdout
    assert "'Far'" in result.stderr


def test_faults_exit_2_and_cannot_steer_the_terminal(check):
    result = check("customer,quantity\nK,[red]\x1b[2J\nL,-1\n")
    assert result.exit_code == 2
    assert "Found 2 problems" in result.stderr
    assert "demand.csv, row 2, column 'quantity', value '[red]\\x1b[2J'" in result.stderr


def test_json_lists_each_problem_with_its_place(check):
    result = check("customer,quantity\nK,-1\n", "--json")
    (problem,) = json.loads(result.stdout)["problems"]
    assert result.exit_code == 2
    assert [problem[key] for key in ("file", "row", "column", "value")] == ["demand.csv", 2, "quantity", "-1"]


def test_the_config_beside_the_tables_is_used(check, tmp_path):
    (tmp_path / "sectorplan.yaml").write_text("input: {tables: {demand: {columns: {quantity: tonnes}}}}")
    report = json.loads(check("customer,tonnes\nK,2\n", "--json").stdout)
    assert (report["valid"], report["tables"]) == (True, {"production": 1, "demand": 1, "lanes": 2})


def test_each_table_is_listed_as_it_was_understood_even_beside_faults(check, tmp_path):
    (tmp_path / "sectorplan.yaml").write_text("input: {tables: {demand: {columns: {quantity: tonnes}}}}")
    listing = (
        "  from demand.csv: 1 row, header in row 2\n"
        "    used: customer, quantity = 'tonnes'\n"
        "    ignored: 'region'\n"
    )
    assert listing in check("Plan\ncustomer,region,tonnes\nK,east,2\n").stdout
    assert listing in check("Plan\ncustomer,region,tonnes\nK,east,-2\n").stdout


def test_a_command_that_fails_still_answers_in_json(command, free_port):
    dead = f"postgresql://planner@127.0.0.1:{free_port()}/warehouse"
    for arguments, code, words in [
        (("check", dead), 1, "does not answer"),
        (("export", "nowhere", "model.txt"), 2, "must end in .mps or .lp"),
        (("publish", "nowhere", dead), 2, "nowhere"),
        (("history", "nowhere"), 2, "nowhere"),
    ]:
        done = command(*arguments, "--json")
        [problem] = json.loads(done.stdout)["problems"]
        assert done.returncode == code and words in str(problem)
