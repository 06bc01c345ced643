"""Each message that says what to do: it is done, in each way that it offers, and the case then plans.

The case costs 10 * 1 + 20 * 3 = 70, and every repair comes back to that, unless it gives its own `cost`.
A table is text with | between its rows, bytes, a workbook as rows by sheet, or None for no file.
"""

import io
import re

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import yaml
from sectorplan.pipeline import solve
from sectorplan.schemas.input_settings import InputSettings
from sectorplan.schemas.problems import InputError
from sectorplan.tables import read_case

MAKE, WANT = "plant,capacity|North,100", "customer,quantity|Ash,10|Elm,20"
LANES = "plant,customer,unit_cost|North,Ash,1|North,Elm,3"
WANT_ROWS = [["customer", "quantity"], ["Ash", 10], ["Elm", 20]]
YEARS = "customer,period,quantity|Ash,2030,10|Elm,2031,20"
SIZES = "plant,variant,capacity|North,small,5|North,large,100"
CYRILLIC = "customer,quantity,city|Ash,10,Москва|Elm,20,Тверь".replace("|", "\n")
POLISH = "customer,quantity,city|Ash,10,Płock|Elm,20,Łąka".replace("|", "\n")
PLACES = {"plants": "plant,latitude,longitude|North,50,8"}
PLACES |= {"customers": "customer,latitude,longitude|Ash,50,8|Elm,50,8"}
WITH_KM = "plant,customer,unit_cost,km|North,Ash,1,5|North,Elm,3,5"
EACH_YEAR = "tables: {storage: {rows: [{plant: North}], for_each: {rows: [{period: 2030}, {period: 2031}]}}}}"
NO_DEMAND = {"demand": None}


def book(rows, write=lambda book, sheet: None):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as made:
        sheet = made.add_worksheet("One")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        write(made, sheet)
    return buffer.getvalue()


def demand_book(write=lambda book, sheet: None):
    return NO_DEMAND | {"demand.xlsx": book(WANT_ROWS, write)}


def two_names(made, sheet):
    made.add_worksheet("Two")
    made.define_name("One!Orders", "=One!$A$1:$B$3")
    made.define_name("Two!Orders", "=Two!$A$1:$B$3")


def table(name, settings):
    return {"input": f"tables: {{{name}: {{{settings}}}}}"}


def lanes_with(part):
    return table("lanes", f"add: [{{{part}}}]")


# fmt: off
CELLS = [
    ("Fill it in, or remove the row", {"demand": WANT + "|Oak,"}, {"demand": WANT + "|Oak,0"},
     {"demand": WANT}),
    ("A blank is not free: write 0 if it is, or remove the row", {"lanes": LANES[:-1]},
     {"lanes": LANES[:-1] + "0", "cost": 10}),
    ("write a large number such as 1e12", {"production": "plant,capacity|North,inf"},
     {"production": "plant,capacity|North,1e12"}),
    ("Write the number, or remove the row", {"demand": WANT + "|Oak,tbd"}, {"demand": WANT + "|Oak,0"}),
    ("clear the cell or list it in input.blanks", {"production": "plant,capacity,min_output|North,100,n/a"},
     {"production": "plant,capacity,min_output|North,100,"}, {"input": "blanks: [n/a]"}),
    ("Convert to one", {"lanes": "plant,customer,unit_cost|North,Ash,$1|North,Elm,€3"},
     {"lanes": "plant,customer,unit_cost|North,Ash,$1|North,Elm,$3"}),
    ("Set input.decimal", {"demand": "customer;quantity|Ash;10,000|Elm;20,000"}, {"input": "decimal: ','"}),
    ("If that is wrong, set input.decimal", {"production": "plant\tcapacity|North\t1.005"},
     {"input": "decimal: ','"}),
    ("Ambiguous date. Set input.date_order",
     {"periods": "period|2030-03-04|2030-04-03", "demand": "customer,period,quantity|Ash,03/04/2030,70"},
     {"input": "date_order: day_first"}),
    ("Set input.date_order to day_first or month_first, or add a periods table",
     {"storage": "plant|North", "demand": "customer,period,quantity|Ash,03/04/2030,10|Elm,04/03/2030,20"},
     {"input": "date_order: day_first"}, {"periods": "period|04/03/2030|03/04/2030"}),
    ("To confirm or change that, add a periods table",
     {"storage": "plant|North", "demand": "customer,period,quantity|Ash,Jan,10|Elm,Dec,20"},
     {"periods": "period|Dec|Jan"}),
    ("Write 0 if there is none",
     {"lanes": "plant,customer,a,b|North,Ash,1,|North,Elm,2,1",
      **table("lanes", "columns: {unit_cost: [a, b]}")},
     {"lanes": "plant,customer,a,b|North,Ash,1,0|North,Elm,2,1"}),
    ("Correct it", demand_book(lambda _, s: s.write_formula("B2", "=1/0", value="#DIV/0!")), demand_book()),
    ("has no saved value. Open the workbook", demand_book(lambda _, s: s.write_formula("B2", "=5*2")),
     demand_book(lambda _, s: s.write_formula("B2", "=5*2", value=10))),
    ("may be a placeholder: B2. Open the workbook",
     demand_book(lambda _, s: [s.write_formula("B2", "=5*2"), s.write_formula("B3", "=5*4", value=20)]),
     demand_book(lambda _, s: [s.write_formula(f"B{n + 1}", f"=10*{n}", value=10 * n) for n in (1, 2)])),
    ("Unmerge them", demand_book(lambda _, s: s.merge_range("A4:B4", 5, None)), demand_book()),
]
FILES = [
    ("Set input.encoding in the config, or save the file as UTF-8", {"demand": POLISH.encode("cp1250")},
     {"input": "encoding: cp1250"}, {"demand": POLISH}),
    ("Set input.encoding, or save it as UTF-8",
     {"demand": CYRILLIC.encode("cp1251"), "input": "encoding: ascii"},
     {"input": "encoding: cp1251"}),
    ("Save it again as UTF-8", {"demand": b"\xef\xbb\xbf" + POLISH.encode("cp1250")}, {"demand": POLISH}),
    ("If names look wrong, set input.encoding", {"demand": CYRILLIC.encode("cp1251")},
     {"input": "encoding: cp1251"}),
    ("Try utf-8, cp1251 or cp1252", {"input": "encoding: western"}, {"input": "encoding: cp1252"}),
    ("Save it again as CSV in UTF-8", {"demand": WANT + "\0"}, {"demand": WANT}),
    ("Give the file its proper ending", {"demand": book(WANT_ROWS)}, demand_book()),
    ("Open it and save it as .xlsx", NO_DEMAND | {"demand.xlsx": b"<html>"}, demand_book()),
    ("Save the table as .csv", {"orders.json": "{}", **table("demand", "file: orders.json")},
     {"orders": WANT, **NO_DEMAND, **table("demand", "file: orders.csv")}),
    ("set input.limits.max_file_mb", {"input": "limits: {max_file_mb: 0.00001}"},
     {"input": "limits: {max_file_mb: 1}"}),
    ("set input.limits.max_unpacked_mb", {**demand_book(), "input": "limits: {max_unpacked_mb: 0.001}"},
     {"input": "limits: {max_unpacked_mb: 1}"}),
    ("To raise it, set input.limits.max_lanes", {"input": "limits: {max_lanes: 1}"},
     {"input": "limits: {max_lanes: 2}"}),
    ("Keep one, or list the rest in input.ignore", {"demand.xlsx": book(WANT_ROWS)},
     NO_DEMAND, {"input": "ignore: [demand.xlsx]"}),
    ("place it in input.tables.variants, or list it in input.ignore", {"variant": "plant,fixed_cost|North,0"},
     {"variant": None, "variants": "plant,fixed_cost|North,0"}, table("variants", "file: variant.csv"),
     {"input": "ignore: [variant.csv]"}),
    ("may hold a cost. If it is not needed, list it in input.ignore", {"tariffs": "zone,duty|EU,4"},
     {"input": "ignore: [tariffs.csv]"}),
    ("Name its `file`", {"rents": "plant,Rent|North,0", **table("variants", "columns: {fixed_cost: Rent}")},
     table("variants", "file: rents.csv, columns: {fixed_cost: Rent}")),
    ("name its columns in input.tables.storage.columns", {"storage": "Lager,Platz|North,5"},
     table("storage", "columns: {plant: Lager, capacity: Platz}")),
    ("Name it in input.tables.demand.sheet",
     NO_DEMAND | {"demand.xlsx": {"Low": WANT_ROWS[:2], "High": WANT_ROWS}},
     table("demand", "sheet: High")),
    ("If it is the variants table, place it in input.tables.variants",
     NO_DEMAND | {"demand.xlsx": {"demand": WANT_ROWS, "variants": [["plant", "fixed_cost"], ["North", 5]]}},
     {**table("variants", "file: demand.xlsx"), "cost": 75}),
    ("Name the workbook in `file`, or remove the setting",
     {"all.xlsx": book(WANT_ROWS), **table("demand", "sheet: One")},
     table("demand", "file: all.xlsx, sheet: One"), {"input": ""}),
    ("Give cells as B3:D5", table("demand", "range: Orders"), table("demand", "range: 'A1:B3'")),
    ("Say which in `sheet`", demand_book(two_names) | table("demand", "range: Orders"),
     table("demand", "range: Orders, sheet: One")),
    ("Give them, as B3:D5",
     demand_book(lambda b, _: b.define_name("Orders", "=7")) | table("demand", "range: Orders"),
     table("demand", "range: 'A1:B3'")),
    ("Give one, or list several sources in a stack",
     table("production", "file: production.csv, rows: [{plant: South, capacity: 0}]"),
     table("production", "stack: [{file: production.csv}, {rows: [{plant: South, capacity: 0}]}]")),
]
LAYOUT = [
    ("Rename your column, or name it in input.tables.demand.columns",
     {"demand": WANT.replace("quantity", "t")},
     {"demand": WANT}, table("demand", "columns: {quantity: t}")),
    ("say what runs across it in input.tables.demand.across", {"demand": "customer,wet,dry|Ash,10,|Elm,,20"},
     table("demand", "across: period")),
    ("as `quantity: B` in input.tables.demand.columns",
     {"demand": "customer,quantity,Quantity|Ash,10,1|Elm,20,2"},
     table("demand", "columns: {quantity: B}")),
    ("For the column of that letter, write $B",
     {"demand": "customer,t,B|Ash,10,1|Elm,20,2", **table("demand", "columns: {quantity: B}")},
     table("demand", "columns: {quantity: $B}")),
    ("Move it, or set input.tables.demand.header_row", {"demand": "Oak,0|" + WANT},
     {"demand": WANT + "|Oak,0"}, table("demand", "header_row: 2")),
    ("header_row to 0 to confirm",
     {"demand": "Ash,10|Elm,20", **table("demand", "columns: {customer: A, quantity: B}")},
     table("demand", "columns: {customer: A, quantity: B}, header_row: 0")),
    ("header_row to 1 if it is, or 0",
     {"demand": "Who,2030|Ash,10|Elm,20", **table("demand", "columns: {customer: A, quantity: B}")},
     table("demand", "columns: {customer: A, quantity: B}, header_row: 1")),
    ("header_row to 1 to confirm, or 0", {"plants": "Works|North", **table("plants", "columns: {plant: A}")},
     table("plants", "columns: {plant: A}, header_row: 1")),
    ("Put quotation marks around", {"production": "plant,capacity|North,1,000.0"},
     {"production": 'plant,capacity|North,"1,000.0"'}),
    ("Put it in quotation marks, or list that column in input.tables.production.ignore_columns",
     {"production": "plant,capacity,note|North,100,000.5"},
     {"production": 'plant,capacity,note|North,"100,000.5",'},
     table("production", "ignore_columns: [note]")),
    ("To scale it, set input.tables.demand.scale",
     {"demand": "customer,quantity (thousand)|Ash,0.01|Elm,0.02"},
     table("demand", "scale: {quantity: 1000}")),
    ("To scale it, set input.tables.production.scale",
     {"production": "plant,capacity,fixed_cost (k€)|North,100,2"},
     {**table("production", "scale: {fixed_cost: 1000}"), "cost": 2070}),
    ("To scale it, set input.tables.lanes.scale", {"lanes": WITH_KM.replace("km", "km (miles)")},
     table("lanes", "scale: {km: 1.609}")),
    ("Set input.tables.demand.totals to keep or drop", {"demand": WANT + "|Total,5"},
     table("demand", "totals: drop"),
     {**table("demand", "totals: keep"), "lanes": LANES + "|North,Total,0"}),
    ("Set input.tables.lanes.across to customer to confirm",
     {"production": "plant,capacity|Ash,100|Elm,0", "lanes": ",Ash,Elm|Ash,1,3|Elm,9,9"},
     table("lanes", "across: customer")),
    ("Say which in input.tables.lanes.across",
     {"demand": "customer,period,quantity|2030,2030,70", "lanes": "plant,2030|North,1"},
     table("lanes", "across: customer")),
    ("as `plant: Werk` in input.tables.lanes.columns",
     {"production": "plant,capacity|1,100|2,0", "lanes": ",Werk,Ash,Elm|1,2,9,9|2,1,1,3"},
     table("lanes", "columns: {plant: Werk}")),
    ("Write each plant's name in column A",
     {"production": "plant,capacity|1,100|2,0", "lanes": ",Ash,Elm|0,1,3|1,9,9"},
     {"lanes": ",Ash,Elm|1,1,3|2,9,9"}),
    ("as `range: A1:B3` in input.tables.demand", {"demand": WANT + "||region,quantity|West,x|East,4"},
     table("demand", "range: 'A1:B3'")),
    ("It belongs in the variants table. Move it there, or list it in input.tables.lanes.ignore_columns",
     {"lanes": "plant,customer,unit_cost,fixed_cost|North,Ash,1,5|North,Elm,3,5"},
     {"lanes": LANES, "variants": "plant,fixed_cost|North,5", "cost": 75},
     table("lanes", "ignore_columns: [fixed_cost]")),
    ("Work it into the columns that are read, or list it in input.tables.lanes.ignore_columns",
     {"lanes": "plant,customer,unit_cost,toll|North,Ash,1,0|North,Elm,3,1"},
     {**table("lanes", "columns: {unit_cost: [unit_cost, toll]}"), "cost": 90},
     table("lanes", "ignore_columns: [toll]")),
    ("list it in input.tables.lanes.add.0.ignore_columns",
     {"fees": "plant,unit_cost,currency|North,0,EUR", **lanes_with("file: fees.csv")},
     lanes_with("file: fees.csv, ignore_columns: [currency]")),
    ("name it in input.tables.demand.stack.1.columns",
     {"more": "customer,t|Oak,0", **table("demand", "stack: [{file: demand.csv}, {file: more.csv}]")},
     table("demand", "stack: [{file: demand.csv}, {file: more.csv, columns: {quantity: t}}]")),
    ("Name it under input.tables.variants, which may have the same file",
     {"production": "plant,capacity,Rent|North,100,5", "variants": "plant,fixed_cost|North,1",
      **table("production", "columns: {fixed_cost: Rent}")},
     {**table("variants", "file: production.csv, columns: {fixed_cost: Rent}"), "cost": 75}),
]
COMBINING = [
    ("Add it, or set missing: zero", {"fees": "customer,unit_cost|Ash,0", **lanes_with("file: fees.csv")},
     {"fees": "customer,unit_cost|Ash,0|Elm,0"}, lanes_with("file: fees.csv, missing: zero")),
    ("Make the most detailed file the table itself",
     {"demand": YEARS, "fees": "plant,customer,period,unit_cost|North,Ash,2030,0|North,Elm,2031,0",
      **lanes_with("file: fees.csv")},
     table("lanes", "file: fees.csv, add: [{file: lanes.csv}]")),
    ("Give it its own file, sheet or columns", lanes_with("file: lanes.csv"),
     {"fees": "plant,unit_cost|North,0", **lanes_with("file: fees.csv")}),
    ("Name another number in the part's columns",
     {"more": "customer,t|Ash,5|Elm,0", **table("demand", "add: [{file: more.csv}]")},
     {**table("demand", "add: [{file: more.csv, columns: {quantity: t}}]"), "cost": 75}),
    ("To raise the limit, set input.limits.max_lanes",
     {"input": "{limits: {max_lanes: 1}, " + EACH_YEAR, "demand": YEARS},
     {"input": "{limits: {max_lanes: 4}, " + EACH_YEAR}),
    ("write 0 if it is, or remove the variant",
     {"production": SIZES, "variants": "plant,small,large|North,,0"},
     {"variants": "plant,small,large|North,0,0"},
     {"production": "plant,variant,capacity|North,large,100|South,small,0",
      "variants": "plant,small,large|North,,0|South,0,"}),
]
RULES = [
    ("Add a row for it",
     {"production": "plant,product,capacity|North,x,100",
      "demand": "customer,product,period,quantity|Ash,x,1,70",
      "lanes": (rivals := "plant,customer,product,period,unit_cost|North,Ash,x,,2|North,Ash,,1,3")},
     {"lanes": rivals + "|North,Ash,x,1,1"}),
    ("Give it to both tables or to neither", {"production": "plant,product,capacity|North,x,100"},
     {"production": MAKE}, {"demand": "customer,product,quantity|Ash,x,10|Elm,x,20"}),
    ("Give it one, or remove the route",
     {"production": MAKE + "|South,0", "transfers": "origin,destination,unit_cost|North,South,1"},
     {"handling": "plant|South"}, {"transfers": "origin,destination,unit_cost"}),
    ("Correct the name, or list every variant",
     {"production": SIZES, "variants": "plant,variant,fixed_cost|North,small,0|North,larg,0"},
     {"variants": "plant,variant,fixed_cost|North,small,0|North,large,0"},
     {"variants": "plant,variant,fixed_cost|North,small,0|North,larg,0|North,large,0"}),
    ("give it a fixed_cost: 0", {"handling": "plant|Hub", "variants": "plant,fixed_cost|North,0"},
     {"variants": "plant,fixed_cost|North,0|Hub,0"}),
    ("Name what is built", {"changes": "plant,variant,previous,cost|North,,,1"},
     {"changes": "plant,variant,previous,cost|North,base,,0"}),
    ("Name the periods in which a change may start, or set input.limits.max_variants",
     {"demand": YEARS, "changes": "plant,variant,cost|North,base,0", "input": "limits: {max_variants: 1}"},
     {"changes": "plant,variant,period,cost|North,base,2030,0"}, {"input": "limits: {max_variants: 2}"}),
    ("give it a row in variants",
     {"production": SIZES, "changes": "plant,previous,variant,cost|North,,small,0|North,small,large,0"},
     {"variants": "plant,variant,fixed_cost|North,small,0"}),
    ("Rename or remove one of them",
     {"production": SIZES + "|North,large from all,1", "changes": "plant,variant,cost|North,large,0"},
     {"production": SIZES + "|North,tiny,1"}),
    ("Leave the period blank", {"demand": YEARS, "limits": "measure,period,maximum|sites,2030,1"},
     {"limits": "measure,period,maximum|sites,,1"}),
    ("Copy unit_cost to a column with another name", {"limits": "measure,maximum|unit_cost,99"},
     {"limits": "measure,maximum|spend,99",
      "lanes": "plant,customer,unit_cost,spend|North,Ash,1,1|North,Elm,3,3"}),
    ("Put it in limits", {"capacities": "plant,measure,capacity|North,sites,1"},
     {"capacities": None, "limits": "measure,maximum|sites,1"}),
    ("Give lanes a km column, or give plants and customers coordinates", {"limits": "measure,maximum|km,999"},
     {"lanes": WITH_KM}, PLACES),
    ("Give it a km, or give its plant and its customer coordinates", {"service": "max_km,share|9,1"},
     {"lanes": WITH_KM}, PLACES),
    ("Give it a capacity, or an amount above 0",
     {"production": "plant,capacity,hours|North,,0", "capacities": "plant,measure,capacity|North,hours,99"},
     {"production": "plant,capacity,hours|North,100,0"}, {"production": "plant,capacity,hours|North,,1"}),
]
# fmt: on
ADVICE = [
    pytest.param(words, broken, repairs, id=words[:60])
    for words, broken, *repairs in (*CELLS, *FILES, *LAYOUT, *COMBINING, *RULES)
]


def saved(folder, files):
    """The folder, with the case's files and these."""
    folder.mkdir()
    for name, content in ({"production": MAKE, "demand": WANT, "lanes": LANES} | files).items():
        path = folder / (name if "." in name else f"{name}.csv")
        if name == "input":
            (folder / "sectorplan.yaml").write_text(yaml.safe_dump({name: yaml.safe_load(content) or {}}))
        elif isinstance(content, dict):
            sheets = openpyxl.Workbook(write_only=True)
            for title, rows in content.items():
                list(map(sheets.create_sheet(title).append, rows))
            sheets.save(path)
        elif isinstance(content, str | bytes):
            path.write_bytes(content if isinstance(content, bytes) else content.replace("|", "\n").encode())
    return folder


def said(folder, files):
    try:
        return "\n".join(
            read_case(folder, InputSettings(**yaml.safe_load(files.get("input") or "{}"))).warnings
        )
    except ValueError as error:
        return "\n".join([str(error), *getattr(error, "warnings", ())])


@pytest.mark.parametrize(("words", "broken", "repairs"), ADVICE)
def test_advice_leads_to_a_plan(words, broken, repairs, tmp_path):
    assert words in said(saved(tmp_path / "broken", broken), broken)
    for number, repair in enumerate(repairs):
        result = solve(saved(tmp_path / str(number), broken | repair))
        assert result.total_cost == pytest.approx(repair.get("cost", 70))
        assert words not in "\n".join(result.warnings)


def test_the_settings_offered_for_a_source_with_no_period_work_as_printed(tmp_path):
    """South ships at 0. In both years that leaves nothing to pay, and in 2030 alone Elm's 20 * 3."""
    files = {"demand": YEARS, "lanes": LANES + "|South,Ash,0|South,Elm,0", "own": "plant,capacity|South,99"}
    files["production"] = "plant,period,capacity|North,2030,100|North,2031,100"
    stack = "stack: [{file: production.csv}, {file: own.csv, %s}]"
    broken = files | table("production", stack % "")
    offered = re.findall("`(.*?)`", said(saved(tmp_path / "broken", broken), broken))
    for setting, cost in zip(offered, (0, 60), strict=True):
        assert (
            solve(saved(tmp_path / str(cost), files | table("production", stack % setting))).total_cost
            == cost
        )


def test_a_workbook_in_a_folder_plans_by_its_own_path(tmp_path):
    with pd.ExcelWriter(tmp_path / "case.xlsx") as writer:
        for name, text in {"production": MAKE, "demand": WANT, "lanes": LANES}.items():
            pd.read_csv(io.StringIO(text), lineterminator="|").to_excel(writer, sheet_name=name)
    assert "give its path" in said(tmp_path, {})
    assert solve(tmp_path / "case.xlsx").total_cost == 70


def test_columns_of_several_levels_plan_once_they_are_stacked(mills):
    wide = mills["lanes"].set_index(["plant", "customer"]).unstack()
    with pytest.raises(InputError, match="Stack or flatten them"):
        solve(mills | {"lanes": wide})
    assert solve(mills | {"lanes": wide.stack()}).total_cost == 490
