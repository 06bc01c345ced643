"""Whatever is not used is named once, with a warning where it looks as if it matters."""

import pandas as pd
import pytest
from sectorplan.schemas.unused import in_brief, looks_like
from sectorplan.tables import read_case


@pytest.mark.parametrize(
    ("what", "names"),
    [
        ("a unit", ["Miles", "UoM", "weight_kg"]),
        ("a currency", ["Currency", "FX"]),
        ("a cost", ["setupCost", "Import duty", "unit price", "Rüstkosten"]),
        ("a time", ["LeadTime", "transit_days"]),
        ("a minimum", ["MOQ", "min_order", "minimum"]),
        (None, ["region", "admin", "Business unit", "cost_centre_id", "updated", "Lotte", "# Source"]),
    ],
)
def test_a_name_suggests_what_it_holds(what, names):
    assert {looks_like(name) for name in names} == {what}


def test_columns_files_and_sheets_are_named_until_the_config_ignores_them(data):
    data.save("lanes.csv", ",plant,customer,unit_cost,carrier,days\n0,North,Ash,1,x,2\n1,South,Elm,1,y,3\n")
    data.save("demand.xlsx", {"demand": [["customer", "quantity"], ["Ash", 1], ["Elm", 1]], "FX": [["x"]]})
    for file in ("staff.csv", "rebates.tsv", "logo.png", "other.yaml"):
        data.save(file, "x")
    (data.folder / "runs").mkdir()
    case = data.read()
    assert in_brief(case.unused) == [
        "columns 'carrier', 'days' in lanes.csv",
        "files 'rebates.tsv', 'staff.csv'",
        "sheet 'FX' in demand.xlsx",
    ]
    named = [name for name in ("carrier", "days", "staff", "rebates", "FX") if name in str(case.warnings)]
    assert (named, len(case.warnings)) == (["days", "rebates", "FX"], 3)
    case = data.read(
        ignore=["staff.csv", "Rebates.tsv", "FX"], tables={"lanes": {"ignore_columns": ["carrier", "days"]}}
    )
    assert (case.unused, case.warnings) == ([], [])


def test_a_column_that_one_table_reads_is_not_unused_in_another(data):
    data.remove("variants", "production")
    data.save("sites.csv", "plant,capacity,Rent,Tax\nNorth,9,3,1\nSouth,9,4,1\n")
    tables = {"production": {"file": "sites.csv"}, "variants": {"file": "sites.csv"}}
    tables["variants"]["columns"] = {"fixed_cost": "Rent"}
    case = data.read(tables=tables)
    assert (in_brief(case.unused), len(case.warnings)) == (["column 'Tax' in sites.csv"], 1)
    tables["variants"]["ignore_columns"] = ["Tax"]
    assert data.read(tables=tables).unused == []


def test_dataframes_are_named_too(frames):
    case = read_case(frames | {"staff": pd.DataFrame(), "demand": frames["demand"].assign(region="west")})
    assert in_brief(case.unused) == ["column 'region' in demand", "DataFrame 'staff'"]


@pytest.mark.parametrize("heading", ["# Source", "Source", "measure", "# period"])
def test_a_remark_with_the_name_of_a_key_gets_no_warning(data, heading):
    data.save("variants.csv", f"plant,fixed_cost,{heading}\nNorth,1,survey\nSouth,1,\n")
    case = data.read()
    assert ([each.name for each in case.unused], case.warnings) == ([heading], [])


@pytest.mark.parametrize("heading", ["minimum", "price", "cost", "rate", "limit", "fixed_cost"])
def test_a_column_is_not_sent_to_a_table_that_could_not_hold_it(data, heading):
    data.save("handling.csv", "plant\nSouth\n")
    data.save("transfers.csv", f"origin,destination,unit_cost,{heading}\nNorth,South,1,5\n")
    (warning,) = data.read().warnings
    assert repr(heading) in warning and "belongs" not in warning


@pytest.mark.parametrize(
    ("heading", "what"),
    [("Währung", "a currency"), ("coût", "a cost"), ("mileage", "a unit"), ("minqty", "a minimum")],
)
def test_a_heading_is_weighed_in_other_spellings_too(heading, what):
    assert looks_like(heading) == what
