"""Columns of another table that the config names, and files that give one table twice."""

import pytest


@pytest.mark.parametrize(
    ("settings", "costs"),
    [
        ({"columns": {"fixed_cost": "Lease"}}, [3, 4]),
        ({"columns": {"fixed_cost": ["Lease", "Staff"]}, "scale": {"fixed_cost": 10}}, [40, 60]),
        ({"constants": {"fixed_cost": 9}}, [9, 9]),
    ],
)
def test_a_fixed_cost_in_production_takes_the_usual_settings(data, settings, costs):
    data.remove("variants")
    data.save("production.csv", "plant,capacity,Lease,Staff\nNorth,9,3,1\nSouth,9,4,2\n")
    assert list(data.read(tables={"production": settings}).variants["fixed_cost"]) == costs


def test_a_fixed_cost_may_stand_beside_a_matrix(data):
    data.remove("variants")
    data.save("production.csv", "plant,Lease,2027,2028\nNorth,3,9,9\nSouth,4,9,9\n")
    case = data.read(tables={"production": {"columns": {"fixed_cost": "Lease"}}})
    assert (list(case.variants["fixed_cost"]), list(case.production["capacity"])) == ([3, 4], [9] * 4)


def test_demand_and_places_may_have_the_users_own_headings(data):
    data.remove("demand")
    data.save("customers.csv", "customer,Tonnes,Fine\nAsh,5,8\nElm,6,\n")
    data.save("production.csv", "plant,variant,capacity,Y,X\nNorth,small,9,50,8\nSouth,small,9,51,9\n")
    customers = {"columns": {"quantity": "Tonnes", "shortage_cost": "Fine"}}
    production = {"columns": {"latitude": "Y", "longitude": "X"}}
    case = data.read(tables={"customers": customers, "production": production})
    assert list(case.demand["quantity"]) == [5, 6] and case.demand["shortage_cost"][0] == 8
    assert list(case.inputs["plants"]["latitude"]) == [50, 51] and case.unused == []


def test_one_file_gives_its_costs_and_places_once_to_the_tables_that_share_it(data):
    data.remove("variants", "production")
    data.save("sites.csv", "plant,capacity,fixed_cost,latitude,longitude\nNorth,9,3,50,8\nSouth,9,4,51,9\n")
    case = data.read(tables={name: {"file": "sites.csv"} for name in ("production", "storage")})
    assert (list(case.variants["fixed_cost"]), list(case.inputs["plants"]["latitude"])) == ([3, 4], [50, 51])


def test_two_files_may_give_a_place_if_they_agree(data):
    data.save("production.csv", "plant,capacity,latitude,longitude\nNorth,9,50,8\nSouth,9,,\n")
    data.save("variants.csv", "plant,fixed_cost,latitude,longitude\nNorth,3,50,8\nSouth,4,51,9\n")
    assert list(data.read().inputs["plants"]["latitude"]) == [50, 51]
    data.save("variants.csv", "plant,fixed_cost,latitude,longitude\nNorth,3,40,8\nSouth,4,51,9\n")
    assert "row 2 of production.csv and row 2 of variants.csv" in data.fault().message
