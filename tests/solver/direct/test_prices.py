"""The plan's prices and costs on cases small enough to work out by hand."""

import pytest

from .cases import typed
from .checks import run


def summed(table, column):
    return table.groupby(["kind", table.plant.fillna("")])[column].sum().to_dict()


def test_prices_and_costs_with_a_full_plant_a_scarce_source_and_a_shortage():
    """North is full at 30. South takes what ore is left, 10, and the town goes short of the last 10.

    So a unit in town is worth its shortage cost, 20. Ore is worth 20 - 1 freight - 3 making - 1 haul = 15,
    of which 2 is its price and 13 its rent. North's capacity earns 20 - 1 - 2 - 15 = 2.
    """
    tables = typed(
        periods="period,discount_factor 2030,0.5",
        production="plant,capacity,unit_cost north,30,2 south,60,3",
        variants="plant,fixed_cost north,7 south,9",
        demand="customer,quantity,shortage_cost port,25, town,25,20",
        lanes="plant,customer,unit_cost north,port,4 north,town,1 south,town,1",
        recipes="material,rate ore,1",
        supply="source,material,capacity,unit_cost mine,ore,40,2",
        supply_lanes="source,plant,unit_cost mine,north,0 mine,south,1",
    )
    plan = run(tables).outcome.plan
    prices = plan["prices"]
    names = prices.customer.fillna(prices.plant).fillna(prices.source)
    nominal = {"port": 23, "town": 20, "north": 2, "south": 0, "mine": 13}
    assert dict(zip(names, prices.nominal, strict=True)) == pytest.approx(nominal)
    assert prices.price.tolist() == pytest.approx((prices.nominal / 2).tolist())
    assert summed(plan["costs"], "nominal") == pytest.approx(
        {
            ("fixed", "north"): 7,
            ("fixed", "south"): 9,
            ("production", "north"): 30 * 2,
            ("production", "south"): 10 * 3,
            ("freight", "north"): 25 * 4 + 5 * 1,
            ("freight", "south"): 10 * 1,
            ("material", "north"): 30 * 2,
            ("material", "south"): 10 * 2,
            ("material_freight", "south"): 10 * 1,
            ("shortage", ""): 10 * 20,
        }
    )
    assert plan["costs"].discounted.sum() == pytest.approx(16 + 495 / 2)


def test_a_period_with_no_demand_has_the_price_of_a_first_unit_and_no_rent():
    tables = typed(
        production="plant,capacity,unit_cost north,30,2",
        demand="customer,period,quantity,shortage_cost port,2027,0,50 port,2028,10,50",
        lanes="plant,customer,unit_cost north,port,4",
    )
    prices = run(tables).outcome.plan["prices"].groupby("kind").price.agg(list).to_dict()
    assert prices == {"demand": [2 + 4, 2 + 4], "capacity": [0, 0]}
