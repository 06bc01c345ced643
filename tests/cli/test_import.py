import pytest
from sectorplan.cli.main import app
from sectorplan.pipeline import solve
from sectorplan.tables import read_case
from typer.testing import CliRunner

# Synthetic: two warehouses, and three customers of whom the last wants nothing.
FILE = " 2 3\n 10 100.\n 20 0.\n 4\n 8. 2.\n 5\n 15.\n 35.\n 0\n 0 0\n"


@pytest.fixture
def convert(tmp_path):
    def run(text, *options):
        (tmp_path / "case.txt").write_text(text)
        return CliRunner().invoke(
            app, ["import", "orlib", str(tmp_path / "case.txt"), str(tmp_path / "out"), *options]
        )

    return run


def test_the_cost_of_a_whole_demand_becomes_a_unit_cost(convert, tmp_path):
    assert convert(FILE).exit_code == 0
    case = read_case(tmp_path / "out")
    assert list(case.production["capacity"]) == [10, 20]
    assert list(case.variants["fixed_cost"]) == [100, 0]
    assert list(case.demand["quantity"]) == [4, 5, 0]
    assert list(case.lanes["unit_cost"]) == [8 / 4, 15 / 5, 0, 2 / 4, 35 / 5, 0]


def test_an_open_capacity_comes_from_the_option(convert, tmp_path):
    text = FILE.replace(" 10 ", " capacity ")
    assert "--capacity" in convert(text).stderr
    assert convert(text, "--capacity", "7").exit_code == 0
    assert list(read_case(tmp_path / "out").production["capacity"]) == [7, 7]
    # Neither holds all 9, so both open, and each customer has its cheaper one.
    assert solve(tmp_path / "out").total_cost == 100 + 2 + 15


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (FILE[:-3], [], "has 15 numbers, but this one has 14"),
        (FILE.replace("35.", "x"), [], "row 8, value 'x'"),
        ("", [], "begins with"),
        (FILE, ["--capacity", "nan"], "finite"),
    ],
)
def test_a_bad_file_exits_2_and_writes_nothing(convert, tmp_path, text, options, words):
    result = convert(text, *options)
    assert (result.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert words in result.stderr
