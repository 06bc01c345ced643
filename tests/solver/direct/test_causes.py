"""When there is no plan, both methods say why, in the user's names and with the amount missing."""

import pytest

from .cases import typed
from .checks import check_infeasible, read, run


def causes_of(**texts):
    case = read(typed(**texts))
    certified, classic = (run(case, method=method).outcome for method in ("certified", "classic"))
    check_infeasible(certified)
    check_infeasible(classic)
    assert classic.causes == certified.causes
    return certified.causes


def check(cause, kind, missing, *phrases, **names):
    """The names are in the message too. Several of a kind are given with spaces between."""
    assert (cause.kind, cause.missing) == (kind, pytest.approx(missing))
    for key, text in names.items():
        assert cause.names[key] == text.split()
    for phrase in [*phrases, *" ".join(names.values()).split()]:
        assert phrase in cause.message


def test_a_customer_with_no_lane():
    [cause] = causes_of(
        production="plant,product,capacity Leeds,cement,100",
        demand="customer,product,period,quantity York,cement,2027,10 Skye,cement,2027,7 Skye,cement,2028,8",
        lanes="plant,customer,unit_cost Leeds,York,1",
    )
    check(cause, "no_lane", 7 + 8, "15", customer="Skye", product="cement", period="2027 2028")


def test_customers_that_only_small_plants_can_reach():
    [cause] = causes_of(
        production="plant,variant,capacity Leeds,big,500 Oban,small,10 Oban,big,25 Wick,small,5",
        demand="customer,quantity York,100 Skye,20 Mull,14",
        lanes="plant,customer,unit_cost Leeds,York,1 Oban,York,1 Oban,Skye,1 Oban,Mull,1 Wick,Skye,1",
    )
    check(cause, "plants_too_small", 34 - 30, "34", "30", "4 short", customer="Mull Skye", plant="Oban Wick")


def test_a_customer_whose_only_plant_is_closed():
    [cause] = causes_of(
        production="plant,capacity Leeds,500 Oban,50",
        plants="plant,status Oban,closed",
        demand="customer,quantity York,100 Skye,20",
        lanes="plant,customer,unit_cost Leeds,York,1 Oban,Skye,1",
    )
    check(cause, "plants_too_small", 20, "ruled out at Oban", customer="Skye")


def test_a_product_short_in_one_period_counts_only_hard_demand():
    [cause] = causes_of(
        production="plant,variant,product,capacity Leeds,small,cement,40 Leeds,big,cement,90",
        demand="""customer,product,period,quantity,shortage_cost
            York,cement,2027,80, York,cement,2028,102.5, Hull,cement,2028,50,9""",
        lanes="plant,customer,unit_cost Leeds,York,1 Leeds,Hull,1",
    )
    check(cause, "product_short", 12.5, "102.5", "90", "12.5 short", product="cement", period="2028")


def test_a_product_that_nobody_makes():
    [cause] = causes_of(
        production="plant,product,capacity Leeds,cement,40",
        demand="customer,product,quantity York,cement,10 York,lime,3 Hull,lime,4",
        lanes="plant,customer,unit_cost Leeds,York,1 Leeds,Hull,1",
    )
    check(cause, "product_short", 7, product="lime")


@pytest.mark.parametrize("min_output", [0, 50])
def test_a_material_short(min_output):
    [cause] = causes_of(
        production=f"plant,capacity,min_output Leeds,50,{min_output}",
        demand="customer,period,quantity York,2027,50 York,2028,50",
        lanes="plant,customer,unit_cost Leeds,York,1",
        recipes="material,rate chalk,1.5",
        supply="source,material,period,capacity Dover,chalk,2027,80 Dover,chalk,2028,60",
        supply_lanes="source,plant,unit_cost Dover,Leeds,1",
    )
    check(cause, "material_short", 75 - 60, "75", "60", "15 short", material="chalk", period="2028")


def test_a_material_short_only_because_the_output_is_fixed():
    [cause] = causes_of(
        production="plant,capacity,min_output Leeds,50,50",
        demand="customer,quantity York,10",
        lanes="plant,customer,unit_cost Leeds,York,1",
        recipes="material,rate chalk,2",
        supply="source,material,capacity Dover,chalk,60",
        supply_lanes="source,plant,unit_cost Dover,Leeds,1",
    )
    check(cause, "material_short", 100 - 60, "40", material="chalk")


def test_a_material_that_is_plentiful_but_not_where_it_is_needed():
    """Only Oban reaches Skye, and only Islay reaches Oban. Its 12 of chalk make 6 of the 10 wanted."""
    [cause] = causes_of(
        production="plant,capacity Leeds,50 Oban,50",
        demand="customer,quantity York,10 Skye,10",
        lanes="plant,customer,unit_cost Leeds,York,1 Oban,Skye,1",
        recipes="material,rate chalk,2",
        supply="source,material,capacity Dover,chalk,500 Islay,chalk,12",
        supply_lanes="source,plant,unit_cost Dover,Leeds,1 Islay,Oban,1",
    )
    check(cause, "material_short", 4, material="chalk", customer="Skye", source="Islay")


def test_a_required_plant_that_its_material_cannot_reach():
    [cause] = causes_of(
        production="plant,capacity,min_output Leeds,50,0 Oban,50,5",
        plants="plant,status Oban,required",
        demand="customer,quantity York,10",
        lanes="plant,customer,unit_cost Leeds,York,1 Oban,York,1",
        recipes="material,rate chalk,2",
        supply="source,material,capacity Dover,chalk,500",
        supply_lanes="source,plant,unit_cost Dover,Leeds,1",
    )
    check(cause, "material_unreachable", None, plant="Oban", material="chalk")


BUDGETED = {
    "production": "plant,capacity Leeds,100 Oban,60 Wick,60 Ayr,30",
    "demand": "customer,quantity York,80 Skye,10",
    "lanes": "plant,customer,unit_cost Leeds,York,1 Oban,York,1 Wick,York,1 Ayr,York,1 Wick,Skye,1",
}


def test_a_budget_too_low_and_the_least_that_would_do():
    """Skye needs Wick (50). Ayr (20) is then the cheapest way to 90 in all."""
    [cause] = causes_of(
        **BUDGETED,
        resources="resource,limit capital,65 water,99",
        resource_use="""plant,resource,amount
            Leeds,capital,60 Oban,capital,40 Wick,capital,50 Ayr,capital,20 Ayr,water,1""",
    )
    check(cause, "budget", 70 - 65, "65", "least that would do is 70", resource="capital")


def test_two_budgets_that_are_both_too_low():
    causes = causes_of(
        **BUDGETED,
        resources="resource,limit capital,45 water,0",
        resource_use="plant,resource,amount Wick,capital,50 Wick,water,3",
    )
    assert [(cause.kind, cause.names["resource"], cause.missing) for cause in causes] == [
        ("budget", ["capital"], 5),
        ("budget", ["water"], 3),
    ]


def test_products_that_can_each_be_covered_but_not_together():
    """Each mill makes one of the two. Both are needed for the rods, which leaves all the wire unmade."""
    [cause] = causes_of(
        production="""plant,variant,product,capacity
            Leeds,a,rods,10 Leeds,b,wire,10 Oban,a,rods,10 Oban,b,wire,10 Wick,a,nails,10""",
        demand="customer,product,quantity York,rods,15 York,wire,8 York,nails,5",
        lanes="plant,customer,unit_cost Leeds,York,1 Oban,York,1 Wick,York,1",
    )
    phrases = "not together", "rods (15) is missed by at least 5", "wire (8) is missed by at least 8"
    check(cause, "conflict", 5, *phrases, product="rods wire", plant="Leeds Oban")


def test_many_causes_of_a_kind_are_cut_to_the_largest_and_counted():
    islands = " ".join(f"isle{number},{number}" for number in range(1, 41))
    *shown, rest = causes_of(
        production="plant,capacity Leeds,5000",
        demand=f"customer,quantity York,1 {islands}",
        lanes="plant,customer,unit_cost Leeds,York,1",
    )
    assert [cause.missing for cause in shown] == [40, 39, 38, 37, 36]
    assert "35" in rest.message


@pytest.mark.parametrize("method", ["certified", "classic"])
def test_running_out_of_time_is_not_infeasible(mills, method):
    outcome = run(mills, method=method, time_limit=1e-9).outcome
    assert (outcome.status, outcome.stop_reason, outcome.causes) == ("no_plan", "time_limit", [])
