"""Columns in another table than their own, and numbers that a blank or a comma would lose."""

import pytest

PLANTS = "plant,capacity,fixed_cost\nNorth,900,100\nSouth,1200,200\n"
BY_YEAR = "plant,period,capacity,fixed_cost\nNorth,2027,9,100\nNorth,2028,9,\nSouth,2027,9,200\n"


@pytest.fixture
def data(data):
    data.remove("variants")
    return data


@pytest.mark.parametrize(
    ("files", "tables"),
    [
        ({"production.csv": PLANTS}, {}),
        ({"production.csv": PLANTS + "Total,2100,300\n"}, {}),
        (
            {"production.csv": PLANTS.replace("fixed_cost", "Capex")},
            {"variants": {"columns": {"fixed_cost": "Capex"}, "file": "production.csv"}},
        ),
        ({"plants.csv": PLANTS}, {}),
        (
            {"production.csv": BY_YEAR},
            {},
        ),
    ],
)
def test_a_fixed_cost_beside_the_capacity_is_read(data, rows, files, tables):
    data.remove("production")
    for file, text in files.items():
        data.save(file, text)
    case = data.read(tables=tables)
    assert rows(case.variants) == [("North", "base", 100), ("South", "base", 200)]
    assert not [warning for warning in case.warnings if "ignored" in warning]


@pytest.mark.parametrize(("cost", "words"), [("100\nSouth,2027,9,", "blank"), ("150", "another fixed_cost")])
def test_a_stray_fixed_cost_that_is_blank_or_varies_is_a_fault(data, cost, words):
    data.save("production.csv", f"plant,period,capacity,fixed_cost\nNorth,2027,9,100\nNorth,2028,9,{cost}\n")
    assert words in data.fault().message


def test_customers_and_demand_may_hold_each_others_columns(data, rows):
    data.save("demand.csv", "customer,period,quantity,latitude,longitude\nAsh,2027,1,50,8\nAsh,2028,2,50,8\n")
    assert rows(data.read().inputs["customers"]) == [("Ash", 50, 8)]
    data.save("demand.csv", "customer,quantity\nAsh,1\nElm,2\n")
    data.save("customers.csv", "customer,Shortage cost\nAsh,7\nElm,\n")
    assert rows(data.read().inputs["demand"]) == [("Ash", 1, 7), ("Elm", 2, None)]


def test_a_file_that_another_table_reads_is_still_its_own(data, rows):
    data.remove("demand")
    data.save("customers.csv", "customer,Tonnes,latitude,longitude\nAsh,1,50,8\n")
    case = data.read(tables={"demand": {"file": "customers.csv", "columns": {"quantity": "Tonnes"}}})
    assert (rows(case.inputs["demand"]), rows(case.inputs["customers"])) == ([("Ash", 1)], [("Ash", 50, 8)])


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        (
            "lanes.csv",
            "plant,customer,unit_cost,fixed_cost\nNorth,Ash,1,5\n",
            "belongs in the variants table",
        ),
        ("lanes.csv", "plant,variant,customer,unit_cost\nNorth,small,Ash,1\n", "whatever the variant"),
        ("lanes.csv", "plant,Ash,Elm,Capacity\nNorth,1,2,900\n", "belongs in the production table"),
        ("demand.csv", "customer,quantity,discount_factor\nAsh,1,0.9\n", "belongs in the periods table"),
    ],
)
def test_a_column_with_no_plain_meaning_is_told_where_it_belongs(data, file, text, words):
    data.save(file, text)
    assert words in data.read().warnings[0]


@pytest.mark.parametrize("blank", ["", "-"])
def test_a_blank_in_a_matrix_of_fixed_costs_is_not_free(data, blank):
    data.save("variants.csv", f"plant,small,large\nNorth,1000,{blank}\nSouth,900,\n")
    problem = data.fault(blanks=["-"])
    assert (problem.row, problem.column) == (2, "large")
    assert "plant 'North', variant 'large' is blank" in problem.message


def test_a_blank_in_a_matrix_of_running_costs_gets_a_warning(data):
    data.save("running_costs.csv", "plant,2027,2028\nNorth,5,\nSouth,1,1\n")
    assert "1 blank cell as no cost, first for plant 'North', period '2028'" in data.read().warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "plant,capacity,notes\nNorth,1,500\nSouth,900,old\n",
        "plant,capacity,\nNorth,1,500\nSouth,2,500\n",
        "plant,capacity,unit_cost,Comment\nNorth,1,500,3\nSouth,900,4\n",
    ],
)
def test_a_number_that_spills_into_a_spare_column_is_a_fault(data, text):
    data.save("production.csv", text)
    problem = data.faults()[0]
    assert (problem.row, problem.column, problem.value) == (2, "capacity", "1,500")


def test_a_spare_column_of_numbers_is_no_spill(data):
    data.save("production.csv", "plant,capacity,staff\nNorth,900,120\nSouth,800,45\n")
    assert data.read().warnings == []


def test_an_error_saved_as_text_is_no_name(data):
    data.save("lanes.csv", data.clean["lanes"] + "North,#N/A,1\n")
    assert "error value" in data.fault().message


@pytest.mark.parametrize(
    ("corner", "cost", "warnings"),
    [("store", 3, 0), ("To \\ From", 3, 0), ("From/To", 50, 0), ("Depot", 50, 0), ("Rates", 50, 1)],
)
def test_the_corner_settles_a_matrix_that_fits_either_way(data, rows, corner, cost, warnings):
    data.save("production.csv", "plant,capacity\n1,9\n2,9\n")
    data.save("demand.csv", "store,quantity\n1,1\n2,1\n")
    data.save("lanes.csv", f"{corner},1,2\n1,1,50\n2,3,1\n")
    case = data.read(tables={"demand": {"columns": {"customer": "store"}}})
    assert ("1", "2", cost) in rows(case.inputs["lanes"])
    assert ["Rows are read as plants" in warning for warning in case.warnings] == [True] * warnings


def test_a_transfers_km_is_in_its_place_whether_or_not_a_limit_names_it(data):
    data.save("handling.csv", "plant\nSouth\n")
    data.save("transfers.csv", "origin,destination,unit_cost,km\nNorth,South,1,40\n")
    assert data.read().warnings == []
    data.save("limits.csv", "measure,price\nkm,1\n")
    case = data.read()
    assert case.warnings == [] and case.inputs["transfers"]["km"].tolist() == [40]
