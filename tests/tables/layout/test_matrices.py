"""Names across the top, and the user's own names, units and cost parts."""

from pathlib import Path

import pytest
import yaml
from sectorplan.schemas.input_settings import InputSettings
from sectorplan.tables import read_case

ROOT = Path(__file__).parents[3]
FIVE_COUNTRIES = ROOT.parent / "shared" / "data" / "five_countries"
VARIANTS = "plant,small,large\nNorth,1000,1800\nSouth,-1250.5,\n"
CAPACITIES = "Capacity (t),small,large\nNorth,900,2500\nSouth,1200,\n"


@pytest.mark.parametrize(
    "files",
    [
        {"lanes.csv": "plant,Ash,Elm\nNorth,1.5,2\nSouth,,0\n"},
        {"lanes.csv": "Freight rates\n\n;Ash;Elm\nNorth;1,5;2\nSouth;;0\n"},
        {"lanes.csv": "To \\ From,North,South\nAsh,1.5,\nElm,2,0\n"},
        {"lanes.csv": ",plant,Ash,Elm,Remark\n0,North,1.5,2,checked\n1,South,,0,\n"},
        {"demand.xlsx": {"plan": [["Customer", 2027, 2028], ["Ash", 1234.5, 1300], ["Elm", 40, 0.25]]}},
        {
            "demand.csv": "customer,2027,2028,Total\nAsh,1234.5,1300,2534.5\nElm,40,0.25,40.25\n"
            "Total,1274.5,1300.25,2574.75"
        },
        {"lanes.csv": "PLANT,ASH,ELM\nNorth,1.5,2\nSouth,,0\n"},
        {
            "lanes.xlsx": {
                "Read me": [["Rates"]],
                "Q1": [[None, "Ash", "Elm"], ["North", 1.5, 2], ["South", None, 0]],
            }
        },
        {"variants.csv": VARIANTS},
        {"variants.csv": VARIANTS, "production.csv": CAPACITIES},
    ],
)
def test_a_matrix_gives_the_long_table(data, assert_clean, files):
    for file, content in files.items():
        data.save(file, content)
    assert_clean(data.read())


def test_a_pivoted_dataframe_is_a_matrix(frames, assert_clean):
    lanes = frames["lanes"].pivot(index="plant", columns="customer", values="unit_cost").rename_axis(None)
    assert_clean(read_case(frames | {"lanes": lanes}))


def test_routes_between_places_of_one_name_run_from_rows_to_columns(data, rows):
    data.save("demand.csv", "customer,quantity\nNorth,1\nSouth,1\n")
    data.save("lanes.csv", ",North,South\nNorth,0,1\nSouth,2,0\n")
    assert ("North", "South", None, None, 1) in rows(data.read().lanes)
    data.save("demand.csv", "customer,quantity\nNorth,1\nSouth,1\nAsh,1\n")
    data.save("lanes.csv", ",North,South\nNorth,0,1\nSouth,2,0\nAsh,3,4\n")
    assert "plants or customers" in data.fault().message


def test_a_file_given_to_one_table_is_not_also_another(data, assert_clean):
    (data.folder / "lanes.csv").rename(data.folder / "freight.csv")
    assert_clean(data.read(tables={"lanes": {"file": "freight.csv"}}))


def test_unknown_headings_are_not_guessed_at(data):
    data.save("demand.csv", "customer,spring,autumn\nAsh,1,2\n")
    assert "input.tables.demand.across" in data.fault().message
    assert list(data.read(tables={"demand": {"across": "period"}}).demand["period"]) == ["autumn", "spring"]


def test_a_dash_is_a_blank_only_when_the_config_says_so(data, assert_clean):
    data.save("lanes.csv", "plant,Ash,Elm\nNorth,1.5,2\nSouth,-,0\n")
    problem = data.fault()
    assert (problem.row, problem.column, problem.value) == (3, "Ash", "-")
    assert_clean(data.read(blanks=["-"]))


@pytest.mark.parametrize(
    ("header", "words"), [("plant,Ash,Ash", "Repeated key"), ("plant,Ash,", "no customer above")]
)
def test_each_column_of_a_matrix_needs_its_own_name(data, header, words):
    data.save("lanes.csv", f"{header}\nNorth,1,2\n")
    assert words in data.fault().message


def test_own_names_and_units_are_mapped(data, assert_clean):
    data.remove("production")
    table = [
        ["Site", "Option", "capacity", "Size (kt)"],
        ["North", "small", 1, 0.9],
        ["North", "large", 1, 2.5],
    ]
    data.save("network.xlsx", {"Notes": [["x"]], "2027": [*table, ["South", "small", 1, 1.2]]})
    source = {"file": "network.xlsx", "sheet": 2027, "scale": {"capacity": 1000}}
    columns = {"plant": "Site", "variant": "option", "capacity": "Size"}
    assert_clean(data.read(tables={"production": source | {"columns": columns}}))
    problem = data.fault(tables={"production": source | {"columns": columns | {"plant": "Sight"}}})
    assert "'Site', 'Option'" in problem.message


def test_a_unit_of_thousands_with_no_scale_gets_a_warning(data):
    data.save("demand.csv", "customer,quantity (thousand t)\nAsh,1\nElm,1\n")
    assert "input.tables.demand.scale" in data.read().warnings[0]


def test_cost_columns_are_added_up(data, assert_clean):
    text = "plant,customer,Freight,Duty\nNorth,Ash,1,0.5\nNorth,Elm,2,0\nSouth,Elm,1,-1\n"
    tables = {"lanes": {"columns": {"unit_cost": ["Freight", "Duty"]}}}
    data.save("lanes.csv", text)
    assert_clean(data.read(tables=tables))
    data.save("lanes.csv", text.replace("2,0", "2,"))
    problem = data.fault(tables=tables)
    assert (problem.row, problem.column) == (3, "Duty")


def test_cost_files_are_added_up_on_the_keys_that_they_have(data, assert_clean):
    data.save("lanes.csv", "plant,customer,unit_cost\nNorth,Ash,0.25\nNorth,Elm,1\nSouth,Elm,0\n")
    data.save("duty.csv", ",Ash,Elm\nNorth,25,0\nSouth,,0\n")
    data.save("handling.csv", "plant,fee\nNorth,1\n")
    duty = {"file": "duty.csv", "across": "customer", "scale": {"unit_cost": 0.01}}
    handling = {"file": "handling.csv", "columns": {"unit_cost": "fee"}}
    assert_clean(data.read(tables={"lanes": {"add": [duty, handling | {"missing": "zero"}]}}))
    problem = data.fault(tables={"lanes": {"add": [duty, handling]}})
    assert (problem.file, problem.row) == ("lanes.csv", 4)
    assert "handling.csv has no cost for plant 'South'" in problem.message


def test_a_part_finer_than_its_table_is_a_fault(data):
    data.save("duty.csv", "period,unit_cost\n2027,1\n")
    assert "given by period" in data.fault(tables={"lanes": {"add": [{"file": "duty.csv"}]}}).message


def input_settings(name):
    return InputSettings(**yaml.safe_load((ROOT / "configs" / name).read_text(encoding="utf-8"))["input"])


def test_the_commented_config_reads_the_files_that_it_describes(data, rows):
    data.remove(*data.clean)
    data.save(
        "network.xlsx", {"Sites": [["Sites"], [], [], ["Site", "Option", "Capacity (kt)"], ["A", "v", 2]]}
    )
    data.save("forecast.csv", "Market;2027;2028;Average\nX;1.200;n/a;1.200\n")
    data.save("rates.csv", "From;To;Freight;Duty\nA;X;1,5;2\n")
    data.save("handling.csv", "Site;Handling\nA;0,25\n")
    case = read_case(data.folder, input_settings("own_files.yaml"))
    assert rows(case.demand) == [("X", "all", "2027", 1200, None)]
    assert (case.production["capacity"][0], case.lanes["unit_cost"][0]) == (2000, 3.75)


@pytest.mark.skipif(not FIVE_COUNTRIES.is_dir(), reason="needs the five-countries workbooks")
def test_five_countries_plan_to_their_published_cost():
    from sectorplan.pipeline import solve
    from sectorplan.schemas.settings import Settings

    result = solve(FIVE_COUNTRIES, Settings(input=input_settings("five_countries.yaml"), gap=0))
    assert result.total_cost == pytest.approx(92_981_000, rel=1e-9)
