"""Numbers as people have them. Each expected cost is worked out beside it."""

import pytest

from .cases import typed
from .checks import check_methods

TWO_MILLS = {
    "production": "plant,capacity north,60 south,60",
    "variants": "plant,fixed_cost north,100 south,80",
    "demand": "customer,quantity port,30 town,20",
    "lanes": "plant,customer,unit_cost north,port,1 north,town,4 south,port,5 south,town,1",
}
ORE = {
    "recipes": "material,rate ore,1",
    "supply_lanes": "source,plant,unit_cost near,north,0 near,south,0 far,north,2 far,south,2",
}
NORTH, SOUTH = 100 + 30 * 1 + 20 * 4, 80 + 30 * 5 + 20 * 1

CASES = {
    "every cost in a period that is discounted to nothing": (
        0,
        {"variants": "plant,fixed_cost north,0 south,0", "periods": "period,discount_factor 2027,0"},
    ),
    "freight of 1e-7": (
        (30 + 20) * 1e-7,
        {
            "variants": "plant,fixed_cost north,0 south,0",
            "lanes": """plant,customer,unit_cost
                north,port,1e-7 north,town,1.1e-7 south,port,1.1e-7 south,town,1e-7""",
        },
    ),
    "a total past 1e19": (
        NORTH * 1e18,
        {
            "production": "plant,capacity north,60e9 south,60e9",
            "variants": "plant,fixed_cost north,100e18 south,80e18",
            "demand": "customer,quantity port,30e9 town,20e9",
            "lanes": "plant,customer,unit_cost north,port,1e9 north,town,4e9 south,port,5e9 south,town,1e9",
        },
    ),
    "fractions that sum to a capacity": (
        80 + 0.1 * 5 + 0.2 * 1,
        {"production": "plant,capacity north,0 south,0.3", "demand": "customer,quantity port,0.1 town,0.2"},
    ),
    "fractions that sum to a demand": (
        180 + 0.7 * 1 + 0.1 * 5,
        {"production": "plant,capacity north,0.7 south,0.1", "demand": "customer,quantity port,0.8"},
    ),
    "fractions that sum to a budget": (
        180 + 30 + 20,
        {
            "production": "plant,capacity north,30 south,30",
            "resources": "resource,limit capital,0.3",
            "resource_use": "plant,resource,amount north,capital,0.1 south,capital,0.2",
        },
    ),
    "fractions that sum to a supply": (
        80 + 0.1 * 5 + 0.2 * 1 + 0.2 * 2,
        ORE
        | {
            "demand": "customer,quantity port,0.1 town,0.2",
            "supply": "source,material,capacity near,ore,0.1 far,ore,0.2",
        },
    ),
    "thirds typed to nine places": (
        10 + 20 + 100 / 3 * 1 + 200 / 3 * 5,
        {
            "production": """plant,variant,capacity
                north,a,33.333333333 north,b,33.333333333 south,a,66.666666666 south,b,66.666666666""",
            "variants": "plant,variant,fixed_cost north,a,30 north,b,10 south,a,40 south,b,20",
            "demand": "customer,quantity port,100",
        },
    ),
    "a capacity a hair too small": (
        180 + 30 + 20,
        {"production": "plant,capacity north,49.9999995 south,30"},
    ),
    "a demand a hair too large": (None, {"production": "plant,capacity north,29.9999995 south,20"}),
    "a budget a hair too low": (
        SOUTH,
        {
            "resources": "resource,limit capital,1e9",
            "resource_use": "plant,resource,amount north,capital,1000000005 south,capital,1",
        },
    ),
    "a capacity of 1e12": (NORTH, {"production": "plant,capacity north,1e12 south,1e12"}),
    "a capacity of 1e12 of which a little is needed": (
        180 + 30 + 20,
        {"production": "plant,capacity north,49.999 south,1e12"},
    ),
    "a tiny customer beside a vast one": (
        180 + 1e9 + 1e-4,
        {
            "production": "plant,capacity north,1e12 south,1e12",
            "demand": "customer,quantity port,1e9 town,1e-4",
            "lanes": "plant,customer,unit_cost north,port,1 south,town,1",
        },
    ),
    "a shortage cost of 1e15 that is not paid": (
        NORTH,
        {"demand": "customer,quantity,shortage_cost port,30,1e15 town,20,1e15"},
    ),
    "a shortage cost of 1e15 that is cheaper than a plant": (
        50e15,
        {
            "variants": "plant,fixed_cost north,6e16 south,7e16",
            "demand": "customer,quantity,shortage_cost port,30,1e15 town,20,1e15",
        },
    ),
    "a shortage cost of 0": (0, {"demand": "customer,quantity,shortage_cost port,30,0 town,20,0"}),
    "a capacity of 0": (SOUTH, {"production": "plant,capacity north,0 south,60"}),
    "a demand of 0 with no lane": (NORTH, {"demand": "customer,quantity port,30 town,20 isle,0"}),
    "no demand at all": (0, {"demand": "customer,quantity port,0 town,0"}),
    "a supply of 0": (NORTH + 50 * 2, ORE | {"supply": "source,material,capacity near,ore,0 far,ore,50"}),
    "a budget of 0": (
        SOUTH,
        {"resources": "resource,limit capital,0", "resource_use": "plant,resource,amount north,capital,1"},
    ),
    "a budget of 0 that a sale pays for": (
        180 + 30 + 20,
        {
            "resources": "resource,limit capital,0",
            "resource_use": "plant,resource,amount north,capital,0.3 south,capital,-0.3",
        },
    ),
    "a discount factor of 0": (80, {"periods": "period,discount_factor 2027,0"}),
    "every plant closed": (
        50 * 7,
        {
            "plants": "plant,status north,closed south,closed",
            "demand": "customer,quantity,shortage_cost port,30,7 town,20,7",
        },
    ),
    "no lane to any customer": (
        50 * 7,
        {"demand": "customer,quantity,shortage_cost isle,30,7 port,0,7 reef,20,7"},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_awkward_numbers_give_the_right_answer(name):
    best, changes = CASES[name]
    check_methods(typed(**TWO_MILLS | changes), best)


@pytest.mark.parametrize(
    ("earned", "best"), [(30, NORTH), (41, SOUTH - 41), (SOUTH, 0), (1000, SOUTH - 1000)]
)
def test_a_closure_that_earns_money(earned, best):
    changes = {
        "production": "plant,variant,capacity north,keep,60 south,keep,60",
        "variants": f"plant,variant,fixed_cost north,keep,100 north,sell,-{earned} south,keep,80",
    }
    check_methods(typed(**TWO_MILLS | changes), best)


@pytest.mark.parametrize("scarce", ["capacity", "ore"])
def test_a_shortage_cost_of_1e15_that_is_paid_does_not_swallow_the_freight(scarce):
    """Only 40 can be made. The town is the dearer to leave short, and each has its own mill next door."""
    changes = {
        "production": "plant,capacity north,20 south,20",
        "demand": "customer,quantity,shortage_cost port,30,1e15 town,20,2e15",
        "plants": "plant,status north,required south,required",
    }
    if scarce == "ore":
        changes |= ORE | {"supply": "source,material,capacity near,ore,25 far,ore,15"}
        del changes["production"]
    plan = check_methods(typed(**TWO_MILLS | changes), 10e15).plan
    shipped = plan["shipments"].set_index(["plant", "customer"]).quantity.to_dict()
    assert shipped == pytest.approx({("north", "port"): 20, ("south", "town"): 20})
