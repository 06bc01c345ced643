"""Files that are a table only by their name, and the tables of whole networks in their usual forms."""

import pytest


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("Changes.csv", "Date,Who,What\n2027-01-05,Ana,New rates\n"),
        ("CHANGES.txt", '"Rates were raised\nin May.\n'),
        ("handling.csv", "Step,Instruction\n1,Lift with care\n"),
        ("limits.xlsx", {"One": [["Some", "notes"]], "Two": [["More", "notes"]]}),
        ("transfer.csv", "origin,destination,unit_cost\nNorth,South,1\n"),
        ("resources.xlsx", {"Sheet1": []}),
        ("periods.csv", "period,discount_factor\n"),
        ("freight.csv", ""),
        ("recipes.xlsx", {"Sheet1": [["To be filled in"]]}),
    ],
)
def test_what_is_empty_or_only_named_like_a_table_is_passed_over_with_a_warning(
    data, assert_clean, file, content
):
    data.save(file, content)
    assert_clean(case := data.read())
    (warning,) = case.warnings
    assert file in warning


def test_a_table_with_some_of_its_columns_is_not_passed_over(data):
    data.save("transfers.csv", "From,To,Price\nNorth,South,1\n")
    assert "unit_cost column is missing" in data.fault().message


@pytest.mark.parametrize(
    "transfers",
    ["From,To,Unit cost\nNorth,Hub,3\n", ",Hub\nNorth,3\n", "DC,North,South\nHub,3,\n"],
)
def test_depots_and_their_routes_take_the_usual_headings_and_matrices(data, rows, transfers):
    data.remove("variants")
    data.save("handling.csv", "Warehouse,2027,2028\nHub,50,60\n")
    data.save("transfers.csv", transfers)
    inputs = data.read().inputs
    assert rows(inputs["handling"]) == [("Hub", "2027", 50), ("Hub", "2028", 60)]
    assert rows(inputs["transfers"]) == [("North", "Hub", 3)]


def test_years_across_two_matrices_are_not_taken_for_measures(data, rows):
    data.remove("variants")
    data.save("production.csv", "Site,2027,2028\nNorth,5,6\nSouth,7,8\n")
    data.save("capacities.csv", "Site,2027,2028\nNorth,3,4\n")
    inputs = data.read().inputs
    assert rows(inputs["production"])[0] == ("North", "2027", 5)
    assert rows(inputs["capacities"]) == [("North", "2027", 3), ("North", "2028", 4)]
