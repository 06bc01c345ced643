"""Cells that could be lost, shifted or counted twice. A case here costs what its comment adds up."""

import io

import pandas as pd
import pytest
import xlsxwriter

NUMBERED = "plant,capacity\n1,50\n2,50\n3,50\n"
RATES = [("1", "Ash", 7), ("1", "Elm", 8), ("2", "Ash", 4), ("2", "Elm", 5), ("3", "Ash", 1), ("3", "Elm", 2)]


def rates(case):
    return list(case.lanes[["plant", "customer", "unit_cost"]].itertuples(index=False, name=None))


def matrix(corner):
    return pd.DataFrame({corner: [1, 2, 3], "Ash": [7, 4, 1], "Elm": [8, 5, 2]})


@pytest.fixture
def numbered(data):
    data.remove("variants")
    data.save("production.csv", NUMBERED)
    return data


@pytest.mark.parametrize("across", [None, "customer"])
@pytest.mark.parametrize(
    "text",
    [
        *(matrix(corner).to_csv() for corner in ("from", "Site", "From \\ To", "Werk", "plant", "")),
        matrix("from").set_axis([3, 1, 2]).to_csv(),
        matrix("from").reset_index().to_csv(),
        matrix("plant").reset_index().to_csv(index=False),
        pd.read_csv(io.StringIO(matrix("depot").to_csv())).to_csv(),
        matrix("").to_csv(index=False),
        matrix("from").assign(mode="road").set_index(["mode", "from"]).reset_index().to_csv(),
    ],
)
def test_a_saved_index_is_not_the_names_of_a_matrix(numbered, text, across):
    numbered.save("lanes.csv", text)
    case = numbered.read(tables={"lanes": {"across": across}})
    assert (rates(case), case.warnings, case.unused) == (RATES, [], [])


@pytest.mark.parametrize("heading", ["id", "idx", "X", "Obs", "_c0", "Column1", "row_nr", "Row Number"])
def test_an_index_is_known_under_the_headings_of_other_tools(numbered, heading):
    numbered.save("lanes.csv", matrix("Werk").to_csv(index_label=heading))
    assert rates(numbered.read()) == RATES


def test_plants_under_id_are_no_index_beside_their_long_names(numbered):
    lanes = matrix("id")
    lanes.insert(1, "town", [f"Town {plant}" for plant in lanes["id"]])
    numbered.save("lanes.csv", lanes.to_csv(index=False))
    assert rates(numbered.read()) == RATES


def test_a_row_of_totals_does_not_hide_the_index(numbered):
    numbered.save("lanes.csv", matrix("from").to_csv() + "Total,,12,15\n")
    assert rates(numbered.read()) == RATES


def test_plants_numbered_from_0_are_no_index_even_before_a_place_outside_the_case(numbered):
    numbered.save("production.csv", "plant,capacity\n0,50\n1,50\n")
    numbered.save("lanes.csv", ",Far,Ash,Elm\n0,30,7,8\n1,1,4,5\n")
    assert rates(numbered.read()) == [("0", "Ash", 7), ("0", "Elm", 8), ("1", "Ash", 4), ("1", "Elm", 5)]


def test_an_index_does_not_name_the_customers_of_a_matrix(data):
    data.save("demand.csv", pd.DataFrame({"Kunde": ["Ash", "Elm"], "2027": [1, 2], "2028": [3, 4]}).to_csv())
    assert data.read().names["customer"] == ["Ash", "Elm"]


@pytest.mark.parametrize("cell", ["#N/A", "#WERT!", "#DIV/0!", "40 t", "=B2*2", "NaN"])
def test_a_capacity_with_nothing_but_unusable_numbers_is_a_fault(data, cell):
    data.save("lanes.csv", f"plant,customer,unit_cost,capacity\nNorth,Ash,1,{cell}\nNorth,Elm,1,\n")
    assert (data.fault().column, data.fault().value) == ("capacity", cell)


@pytest.mark.parametrize("cell", ["#NV", "#BEZUG!", "#¡REF!", "Err:502"])
def test_an_error_in_any_language_is_no_name(data, cell):
    data.save("demand.csv", f"customer,quantity\nAsh,1\n{cell},2\n")
    assert "error value" in data.fault().message


def merged(data, table, rows, cells, value):
    with xlsxwriter.Workbook(data.save(f"{table}.xlsx", b"")) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        sheet.merge_range(cells, value)


@pytest.mark.parametrize(
    ("table", "rows", "value"),
    [
        ("demand", [["customer", "quantity", "shortage_cost"], ["Ash"]], 30),
        ("demand", [["customer", "last year", "quantity"], ["Ash"]], 30),
        ("lanes", [["plant", "Ash", "Elm"], ["North"]], "1,5"),
    ],
)
def test_a_number_merged_into_another_column_is_a_fault(data, table, rows, value):
    merged(data, table, rows, "B2:C2", value)
    assert "B2:C2 are merged" in data.fault().message


def test_a_merged_rate_holds_for_each_cell_and_a_merged_amount_says_that_it_does(data):
    merged(data, "lanes", [["plant", "Ash", "Elm"], ["North"], ["South"]], "B2:C3", 4)
    assert (list(data.read().lanes["unit_cost"]), data.read().warnings) == ([4] * 4, [])
    merged(data, "demand", [["customer", "quantity"], ["Ash"], ["Elm"]], "B2:B3", 30)
    assert "B2:B3 counts in full for each" in data.read().warnings[0]
    merged(data, "demand", [["customer", "quantity"], ["Ash"], ["Ash"]], "B2:B3", 30)
    assert "B2:B3 are merged" in data.fault(tables={"demand": {"repeats": "sum"}}).message


SUM = {"demand": {"repeats": "sum"}}


def test_a_negative_line_is_netted_with_a_warning(data):
    data.save("demand.csv", "customer,quantity\nAsh,9\nElm,0.3\nAsh,-2\nElm,-0.1\nElm,-0.2\n")
    case = data.read(tables=SUM)
    assert list(case.demand["quantity"]) == [7, 0]
    assert "Netted 3 negative numbers into the quantity, first -2 in row 4." in case.warnings[0]


def test_a_negative_sum_names_its_rows(data):
    data.save("demand.csv", "customer,quantity\nAsh,1\nElm,2\nAsh,-6\n")
    problem = data.fault(tables=SUM)
    assert problem.value is None and "adds up to -5, from row 2 and row 4" in problem.message


def test_returns_in_a_file_of_their_own_are_netted_over_the_stack(data):
    data.save("demand.csv", "customer,quantity\nAsh,9\nElm,1\n")
    data.save("back.csv", "customer,quantity\nAsh,-2\nAsh,-3\n")
    stack = {"demand": {"repeats": "sum", "stack": [{"file": "demand.csv"}, {"file": "back.csv"}]}}
    assert list(data.read(tables=stack).demand["quantity"]) == [4, 1]
    data.save("back.csv", "customer,quantity\nAsh,-2\nElm,-3\n")
    assert "row 3 of demand.csv and row 3 of back.csv" in data.fault(tables=stack).message


@pytest.mark.parametrize(
    "lanes", [{"columns": {"unit_cost": ["unit_cost", "off"]}}, {"add": [{"columns": {"unit_cost": "off"}}]}]
)
def test_a_negative_term_of_any_other_sum_is_named(data, lanes):
    data.save("lanes.csv", "plant,customer,unit_cost,off\nNorth,Ash,5,0\nSouth,Elm,5,-2\n")
    case = data.read(tables={"lanes": lanes})
    assert list(case.lanes["unit_cost"]) == [5, 3] and "first -2 in row 3" in case.warnings[0]
