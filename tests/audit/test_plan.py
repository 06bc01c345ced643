"""A plan worked out by hand passes the audit, and breaking any one rule fails it."""

from functools import cache
from io import StringIO

import pandas as pd
import pytest
from sectorplan.audit.plan import audit
from sectorplan.schemas.input_settings import InputSettings
from sectorplan.tables import read_case

CASE = {
    "periods": "period,discount_factor\ny1,1\ny2,0.5",
    "production": (
        "plant,variant,product,capacity,unit_cost,min_output\n"
        "a,big,x,10,2,6\na,small,x,4,1,0\nb,keep,x,9,3,0\nc,new,x,9,3,0\nd,new,x,9,3,0"
    ),
    "variants": "plant,variant,fixed_cost\na,big,100\na,small,50\nb,keep,5\nb,close,-30\nc,new,7\nd,new,7",
    "plants": "plant,status,variant\na,optional,big\nb,required,\nc,closed,\nd,optional,",
    "demand": "customer,product,period,quantity,shortage_cost\nk,x,y1,4,\nk,x,y2,10,\nm,x,y2,3,20",
    "lanes": "plant,customer,product,period,unit_cost\na,k,,,1\na,k,x,y2,3\nb,m,,,1\nc,m,,,1\nd,m,,,1",
    "resources": "resource,limit\ncapital,8",
    "resource_use": "plant,variant,resource,amount\na,big,capital,10\nb,close,capital,-2",
    "recipes": "material,rate\nore,2",
    "supply": "source,material,capacity,unit_cost\npit,ore,20,1\nfar,ore,20,1",
    "supply_lanes": "source,plant,unit_cost\npit,a,0.5",
}
PLAN = {
    "selection": "plant,variant\na,big\nb,close",
    "production": "plant,variant,product,period,quantity\na,big,x,y1,6\na,big,x,y2,10",
    "shipments": "plant,customer,product,period,quantity\na,k,x,y1,4\na,k,x,y2,10",
    "shortages": "customer,product,period,quantity\nm,x,y2,3",
    "deliveries": "source,plant,material,period,quantity\npit,a,ore,y1,12\npit,a,ore,y2,20",
    "prices": "kind,price\ndemand,1",
    "costs": "kind,discounted\nfixed,70\nother,104",
}
# Fixed 100 - 30. In y1: making 12, freight 4, ore 18. In y2, at half: 20 + 30 + 30 and shortage 60.
COST = 70 + 34 + 70

QUANTITIES = ["capacity", "min_output", "quantity"]
UNIT_COSTS = ["unit_cost", "shortage_cost"]


def frames(texts, edit, quantity, money):
    if edit:
        table, old, new = edit
        assert old in texts[table]
        texts = texts | {table: texts[table].replace(old, new)}
    factors = dict.fromkeys(QUANTITIES, quantity) | dict.fromkeys(UNIT_COSTS, money / quantity)
    factors |= {"fixed_cost": money, "discounted": money}
    tables = {name: pd.read_csv(StringIO(text)) for name, text in texts.items()}
    return {
        name: table.assign(
            **{column: table[column] * factors[column] for column in factors.keys() & set(table)}
        )
        for name, table in tables.items()
    }


@cache
def case_with(edit, quantity, money):
    return read_case(frames(CASE, edit, quantity, money), InputSettings())


def faults(edit=None, cost=COST, quantity=1.0, money=1.0):
    """The audit after replacing text in one table, with quantities and money in other units."""
    edits = {edit[0]: edit[1:]} if edit else {}
    case = case_with(edits.get("case"), quantity, money)
    return audit(case, frames(PLAN, edits.get("plan"), quantity, money), cost * money)


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (
            ("plan", "selection", "b,close", "b,close\nd,old"),
            "A variant is chosen that the case does not have: d, old",
        ),
        (("plan", "selection", "b,close", "b,close\nb,keep"), "A plant has two variants: b"),
        (("plan", "selection", "b,close", "b,close\nb,close"), "selection repeats a row"),
        (("plan", "selection", "\nb,close", ""), "status is not kept: b, required"),
        (("plan", "selection", "b,close", "b,close\nc,new"), "status is not kept: c, closed"),
        (
            ("case", "plants", "a,optional,big", "a,optional,small"),
            "A pinned variant is not chosen: a, small",
        ),
        (("case", "resources", "8", "7.9999"), "beyond its limit: capital"),
        (("plan", "production", "a,big,x,y1", "a,small,x,y1"), "no chosen variant can make"),
        (("plan", "production", "y1,6", "y1,4"), "Less is made than the min_output: a, x, y1"),
        (("plan", "production", "y1,6", "y1,7"), "More is left over than the case forces: a, x, y1"),
        (("plan", "shipments", "y2,10", "y2,10\nd,m,x,y2,1"), "More leaves a plant than it has: d, x, y2"),
        (("case", "production", "a,big,x,10", "a,big,x,9.9999999"), "A capacity is exceeded: a, x, y2"),
        (("plan", "shipments", "y2,10", "y2,10\na,m,x,y2,1"), "A shipment has no lane: a, m"),
        (("plan", "shipments", "y2,10", "y2,10\nnowhere,m,x,y2,1"), "A shipment has no lane: nowhere"),
        (("case", "lanes", "a,k,,,1", "a,m,,,1"), "A shipment has no lane: a, k, x, y1"),
        (("plan", "shipments", "y1,4", "y1,3.9999999"), "not the demand: k, x, y1"),
        (("plan", "shipments", "y1,4", "y1,5"), "not the demand: k, x, y1"),
        (("plan", "shipments", "\na,k,x,y1,4", ""), "not the demand: k, x, y1"),
        (("plan", "shipments", "y1,4", "y1,-4"), "negative or undefined"),
        (("plan", "shipments", "y1,4", "y1,"), "negative or undefined"),
        (("case", "demand", "3,20", "3,"), "without a shortage cost is left unmet"),
        (("plan", "deliveries", "y1,12", "y1,8"), "delivered is not what is needed: a, ore, y1"),
        (("plan", "deliveries", "pit,a,ore,y1", "far,a,ore,y1"), "no supply or no lane: far"),
        (("case", "supply", "pit,ore,20", "pit,ore,19"), "A source's capacity is exceeded: pit, ore, y2"),
        (("case", "lanes", "a,k,x,y2,3", "a,k,,y2,4"), "The total cost comes to"),
        (("case", "periods", "0.5", "0.6"), "The total cost comes to"),
        (("plan", "costs", "104", "105"), "The costs table comes to"),
    ],
)
def test_a_broken_rule_is_named(edit, fault):
    assert any(fault in found for found in faults(edit))


@pytest.mark.parametrize(("quantity", "money"), [(1, 1), (1e-9, 1), (1e12, 1), (1, 1e15), (1e12, 1e-7)])
def test_the_verdict_is_the_same_in_any_units(quantity, money):
    units = {"quantity": quantity, "money": money}
    assert faults(**units) == []
    assert faults(("plan", "shipments", "y1,4", "y1,4.000000000004"), **units) == []
    assert "not the demand" in faults(("plan", "shipments", "y1,4", "y1,4.00000004"), **units)[0]
    assert "The total cost" in faults(cost=COST * (1 + 1e-8), **units)[0]


def test_a_row_of_zero_needs_no_lane():
    assert faults(("plan", "shipments", "y2,10", "y2,10\na,m,x,y2,0")) == []
