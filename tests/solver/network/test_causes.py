"""Each cause on a network small enough for the amount to be worked out beside it."""

import io

import pandas as pd
import pytest
from pytest import approx

from ..direct.checks import run

# Two mills make 60 each, and ship through two hubs to two towns that want 50 each.
NETWORK = {
    "production": "plant,product,capacity,hours,co2; north,bike,60,2,1; south,bike,60,2,3",
    "handling": "plant,capacity; east,80; west,80",
    "transfers": "origin,destination,unit_cost; north,east,1; north,west,1; south,east,1; south,west,1",
    "lanes": "plant,customer,unit_cost,km; east,Ayr,1,10; east,Bath,1,90; west,Ayr,1,90; west,Bath,1,10",
    "demand": "customer,product,quantity; Ayr,bike,50; Bath,bike,50",
}
SEASONS = {
    "periods": "period; spring; summer",
    "demand": "customer,product,period,quantity; Ayr,bike,spring,20; Ayr,bike,summer,190",
    "handling": "plant; east; west",
}
FUTURES = {"futures": "future,probability; calm,0.5; boom,0.5"}
SINGLE = {"customers": "customer,sourcing; Ayr,single; Bath,single"}
REQUIRED = {"plants": "plant,status; north,required"}
ORE = {
    "recipes": "product,material,rate; bike,ore,2",
    "supply": "source,material,capacity,unit_cost; pit,ore,150,1",
}
ORE_LANES = {"supply_lanes": "source,plant,unit_cost; pit,north,1; pit,south,1"}
TWO_GOODS = {"demand": "customer,product,quantity; Ayr,bike,10; Ayr,cart,7; Bath,bike,5"}

# The tables that change, then the first cause's kind, its amount, and words that it must have.
BROKEN = {
    "no lane": ({"lanes": "plant,customer,unit_cost; east,Ayr,1"}, "no_lane", 50, "Bath has no lane"),
    "no transfer": (
        {
            "transfers": "origin,destination,unit_cost; north,east,1",
            "lanes": "plant,customer,unit_cost; east,Ayr,1; west,Bath,1",
        },
        *("no_path", 50, "to Bath", "No transfer leads to west"),
    ),
    "mills": (
        {"production": "plant,product,capacity; north,bike,60; south,bike,25"},
        *("product_short", 100 - 85, "at most 85", "make bike at north and south"),
    ),
    "hubs": (
        {"handling": "plant,capacity; east,30; west,45"},
        *("stage_too_small", 100 - 75, "receive bike at east and west (75)"),
    ),
    "a hub is closed": (
        {"plants": "plant,status; west,closed"},
        *("stage_too_small", 100 - 80, "ruled out at west"),
    ),
    "routes": (
        {"transfers": "origin,destination,unit_cost,capacity; north,east,1,40; south,west,1,45"},
        *("route_too_small", 100 - 85, "transfers from north and south to east and west"),
    ),
    "hours": (
        {"capacities": "plant,measure,capacity; north,hours,80; south,hours,90"},
        *("shared_capacity", 2 * 100 - 170, "hours at north and south", "15 short", "30 more hours"),
    ),
    "a component": (
        {
            "components": "product,component,rate; bike,wheel,2",
            "production": "plant,product,capacity; north,bike,60; south,bike,60; yard,wheel,500",
        },
        *("component_unreachable", 100, "the component wheel to north and south"),
    ),
    "too few components": (
        {
            "components": "product,component,rate; bike,wheel,2",
            "production": "plant,product,capacity; north,bike,200; north,wheel,150; south,wheel,9",
        },
        *("product_short", 100 - 150 / 2, "make wheel at north (150)"),
    ),
    "a material": (
        ORE | ORE_LANES,
        "material_short",
        2 * 100 - 150,
        "ore that pit can supply",
        "50 more ore",
    ),
    "a store": (
        SEASONS | {"storage": "plant,capacity; east,45"},
        *("peak", 190 - 120 - 45, "store bike at east", "peak of 190 in summer"),
    ),
    "too little time to build stock": (
        SEASONS
        | {
            "storage": "plant; east",
            "demand": "customer,product,period,quantity; Ayr,bike,spring,70; Ayr,bike,summer,190",
        },
        *("peak", 70 + 190 - 2 * 120, "peak of 190 in summer"),
    ),
    "one future": (
        FUTURES | {"demand": "customer,product,future,quantity; Ayr,bike,calm,50; Ayr,bike,boom,130"},
        *("product_short", 130 - 120, "in the future boom is 130"),
    ),
    "a minimum output": (
        REQUIRED
        | {
            "production": "plant,product,capacity,min_output,hours; north,bike,60,55,2; south,bike,200,0,2",
            "capacities": "plant,measure,capacity; north,hours,80",
        },
        *("minimum_out_of_reach", 55 - 80 / 2, "north must be built", "30 more hours"),
    ),
    "a minimum output with no material": (
        REQUIRED
        | ORE
        | {
            "production": "plant,product,capacity,min_output; north,bike,60,55; south,bike,200,0",
            "supply_lanes": "source,plant,unit_cost; pit,south,1",
        },
        *("material_unreachable", 55, "No supply lane brings ore to north"),
    ),
    "a safety stock": (
        {"plants": "plant,status; east,required", "storage": "plant,min_stock; east,95"},
        *("minimum_out_of_reach", 95 - 80, "east must be built", "safety stock"),
    ),
    "a minimum output that bars a mill": (
        {
            "production": "plant,product,capacity,min_output,hours; north,bike,60,55,2; south,bike,60,0,2",
            "capacities": "plant,measure,capacity; north,hours,100",
        },
        *("product_short", 100 - 60, "minimum output at north stands in the way"),
    ),
    "carbon": (
        {"limits": "measure,maximum; co2,150"},
        *("limit", 60 * 1 + 40 * 3 - 150, "The least that would do is 180"),
    ),
    "carbon in one future": (
        FUTURES
        | {
            "limits": "measure,maximum; co2,150",
            "demand": "customer,product,future,quantity; Ayr,bike,calm,50; Ayr,bike,boom,110",
        },
        *("limit", 60 + 50 * 3 - 150, "is 210", "in the future boom"),
    ),
    "sites": ({"limits": "measure,maximum; sites,3"}, "budget", 1, "The least that would do is 4"),
    "too many sites": ({"limits": "measure,minimum; sites,6"}, "budget", 2, "The most that would do is 4"),
    "two limits": (
        {"limits": "measure,maximum; sites,3; co2,150"},
        *("limit", 30, "is 180", "Another limit must be loosened as well"),
    ),
    "service": (
        {"service": "max_km,share; 20,0.9", "handling": "plant,capacity; east,30; west,80"},
        *("service", 0.9 - (30 + 50) / 100, "The most that would do is 0.8"),
    ),
    "a choice of variant": (
        TWO_GOODS
        | {
            "production": "plant,variant,product,capacity; north,a,bike,60; north,b,cart,60",
            "transfers": "origin,destination,unit_cost; north,east,1",
        },
        *("conflict", 15, "not together", "must choose between them: north"),
    ),
    "a large customer": (
        SINGLE | {"demand": "customer,product,quantity; Ayr,bike,95; Bath,bike,5"},
        *("customer_too_large", 95 - 80, "Ayr", "A plan would exist if customers could be split"),
    ),
    "a customer too large for the shared capacity": (
        SINGLE
        | TWO_GOODS
        | {
            "production": "plant,product,capacity; north,bike,60; north,cart,9; south,bike,9",
            "capacities": "plant,capacity; east,12; west,14",
        },
        *("customer_too_large", 17 - 14, "west, can ship at most 14"),
    ),
    "no hub with both goods": (
        SINGLE
        | TWO_GOODS
        | {
            "production": "plant,product,capacity; north,bike,60; south,cart,60",
            "handling": "plant,product; east,bike; west,cart",
        },
        *("no_one_plant", 7, "east, lacks cart", "A plan would exist"),
    ),
    "packing": (
        SINGLE | {"handling": "plant,capacity; east,70; west,40"},
        *("cannot_be_packed", 100 - 50 - 40, "Ayr and Bath cannot be packed", "A plan would exist"),
    ),
    "not even split": (
        SINGLE | {"handling": "plant,capacity; east,55; west,40"},
        "stage_too_small",
        5,
        "even if",
    ),
}


def network(changes):
    tables = NETWORK | changes
    return {name: pd.read_csv(io.StringIO(text.replace("; ", "\n"))) for name, text in tables.items()}


@pytest.mark.parametrize("fault", BROKEN)
def test_the_cause_is_named_with_its_amount(fault):
    changes, kind, missing, *words = BROKEN[fault]
    outcome = run(network(changes)).outcome
    cause = outcome.causes[0]
    assert (outcome.status, cause.kind, cause.missing) == ("infeasible", kind, approx(missing)), cause.message
    assert [word for word in words if word not in cause.message] == [], cause.message
    assert outcome.iterations <= 2


def test_a_lane_that_carries_each_customers_demand_need_not_carry_their_sum():
    lanes = "plant,customer,unit_cost,capacity; east,Ayr,1,50; east,Bath,1,50"
    changes = {"lanes": lanes, "handling": "plant; east; west"}
    small = {"demand": "customer,product,quantity; Ayr,bike,40; Bath,bike,50"}
    causes = run(network(changes | small | {"limits": "measure,maximum; co2,100"})).outcome.causes
    assert [(cause.kind, cause.missing) for cause in causes] == [("limit", approx(60 + 30 * 3 - 100))]


@pytest.mark.parametrize("fault", ["carbon", "carbon in one future", "service", "too many sites"])
def test_a_case_too_large_for_branching_gets_the_same_value_by_planning(fault, monkeypatch):
    monkeypatch.setattr("sectorplan.solver.network.infeasibility.nearest.SMALL", 0)
    changes, kind, missing, *_ = BROKEN[fault]
    cause = run(network(changes)).outcome.causes[0]
    assert (cause.kind, cause.missing) == (kind, approx(missing))
    # The bound is for the mean of the futures, so it cannot prove the worst one's value.
    assert ("not proved" in cause.message) == ("future" in fault), cause.message
