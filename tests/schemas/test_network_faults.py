"""Each rule for the tables of whole networks, by the message that breaking it gives."""

import io

import pandas as pd
import pytest
from sectorplan.schemas.input_settings import InputSettings
from sectorplan.schemas.problems import InputError
from sectorplan.tables import read_case

DIRECT = {
    "production": "plant,variant,product,capacity,co2|North,small,x,5,1|North,large,x,9,1|North,large,y,9,0",
    "demand": "customer,product,period,quantity|Ash,x,2027,1|Ash,x,2028,1|Ash,y,2028,1",
    "lanes": "plant,customer,unit_cost|North,Ash,1",
}
NETWORK = DIRECT | {
    "handling": "plant,unit_cost|Hub,1",
    "transfers": "origin,destination,unit_cost|North,Hub,1",
    "lanes": "plant,customer,unit_cost,km,tolls|Hub,Ash,1,30,2",
}
COSTS = "plant,variant,fixed_cost|North,small,1|North,large,2"
FUTURES = {"futures": "future,probability|low,0.5|high,0.5"}
CHANGES = "plant,previous,variant,period,cost|North,"


def read(base=NETWORK, settings=None, **tables):
    texts = {name: text.replace("|", "\n") for name, text in (base | tables).items() if text}
    return read_case({name: pd.read_csv(io.StringIO(text)) for name, text in texts.items()}, settings)


def fault(*arguments, **tables):
    with pytest.raises(InputError) as caught:
        read(*arguments, **tables)
    (problem,) = caught.value.problems
    return str(problem)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"handling": "plant,variant|Hub,a|Hub,"},
            "handling, row 2, column 'variant', value '': The variant is blank",
        ),
        ({"storage": "plant,capacity,min_stock|Hub,1,2"}, "The min_stock is more than the capacity, 1."),
        ({"storage": "plant,product|Hub,z"}, "Unknown product: it is in neither production nor demand."),
        ({"storage": "plant,period|Hub,2072"}, "Unknown period"),
        (
            {"transfers": "origin,destination,unit_cost|Hub,North,1"},
            "value 'North': This plant has no row in handling",
        ),
        (
            {"transfers": "origin,destination,mode,unit_cost|North,Hub,,1|North,Hub,all,2"},
            "Repeated key: row 1 and row 2",
        ),
        (
            {"opening_stock": "plant,quantity|Hbu,1"},
            "Unknown plant: it has no row in production, handling or storage.",
        ),
        ({"capacities": "plant,variant,capacity|North,lrage,1"}, "Did you mean 'large'?"),
        ({"capacities": "plant,measure,capacity|North,tolls,1"}, "no such column in production, handling."),
        ({"capacities": "plant,measure,capacity|North,sites,1"}, "Put it in limits."),
        ({"components": "product,component,rate|x,y,1|y,x,1"}, "a loop: 'x' needs 'y', which needs 'x'."),
        ({"components": "product,component,rate|x,x,0.1"}, "a loop: 'x' needs 'x'."),
        ({"components": "product,component,rate|x,z,1"}, "column 'component', value 'z': Unknown product"),
        ({"limits": "measure,maximum|toll,1"}, "Did you mean 'tolls'?"),
        ({"limits": "measure,maximum|unit_cost,1"}, "must be a column of your own"),
        ({"limits": "measure,maximum|km,1", "lanes": DIRECT["lanes"]}, "No route has a distance."),
        ({"limits": "measure,minimum|co2,1"}, "'co2' also comes from production"),
        ({"limits": "measure,minimum|units,1"}, "A minimum is allowed only on sites"),
        ({"limits": "measure,minimum,maximum|sites,3,2"}, "The minimum is more than the maximum, 2."),
        ({"limits": "measure,period,maximum|sites,2027,1"}, "counted once for a chosen variant"),
        ({"limits": "measure,price|co2,-1"}, "must not be negative"),
        ({"service": "max_km,share|50,90"}, "must lie between 0 and 1"),
        ({"service": "max_km,share|50,0.9|50,0.8"}, "row 1 and row 2 are both for max_km 50."),
        (
            {"service": "max_km,share|50,0.9", "lanes": DIRECT["lanes"]},
            "lanes, row 1: The service table needs",
        ),
        ({"customers": "customer,sourcing|Ash,singel"}, "Did you mean 'single'?"),
        ({"freight": "leg,cost_per_km|inbond,1"}, "Did you mean 'inbound'?"),
        ({"futures": "future,probability|low,0.5|high,0.49"}, "The probabilities sum to 0.99."),
        ({"futures": "future,probability|low,1|high,0"}, "must be above 0"),
        ({"storage": "plant,future|Hub,hihg", **FUTURES}, "Did you mean 'high'?"),
        ({"storage": "plant,future|Hub,high"}, "it needs a futures table"),
        (
            {"storage": "plant,product,period,future,capacity|Hub,x,2027,,1|Hub,x,,low,2", **FUTURES},
            "row 1 and row 2 both hold for plant 'Hub', product 'x', period '2027', future 'low'.",
        ),
        (
            {"variants": COSTS},
            "handling, row 1, column 'plant', value 'Hub': The variants table has no row for 'base'",
        ),
        ({"variants": COSTS + "|Hub,bsae,1"}, "'base' of plant 'Hub' has no fixed cost"),
        ({"changes": CHANGES + ",huge,,1"}, "column 'variant', value 'huge': Unknown variant"),
        ({"changes": CHANGES + "smal,large,,1"}, "Did you mean 'small'?"),
        ({"changes": CHANGES + ",,2027,1"}, "Both variant and previous are blank."),
        (
            {"changes": CHANGES + ",small,,1|North,small,large,,1"},
            "row 2, column 'previous', value 'small': Only a change",
        ),
        ({"changes": CHANGES + ",large,,1", "plants": "plant,variant|North,large"}, "'large from 2027'"),
        (
            {"changes": CHANGES + ",large,,1", "storage": "plant,variant|North,large from 2028"},
            "makes the variant 'large from 2028', but plant 'North' already has one",
        ),
        ({"running_costs": "plant,variant,cost|Hub,big,1"}, "plant 'Hub' has 'base'."),
        ({"production": "plant,product,capacity|North,x,"}, "The capacity is blank."),
        (
            {
                "production": "plant,product,hours|North,x,1|North,y,",
                "capacities": "plant,measure,capacity|North,hours,1",
            },
            "production, row 2: There is no capacity, and no row of capacities bounds this product",
        ),
        (
            {
                "production": "plant,variant,product|North,small,x|North,large,x",
                "capacities": "plant,variant,period,capacity|North,small,,1|North,large,2027,1",
                "changes": CHANGES + "small,large,,1",
            },
            "row 2: There is no capacity, and no row of capacities bounds this product in period '2028'.",
        ),
    ],
)
def test_a_broken_rule_is_named_in_its_place(tables, words):
    assert words in fault(**tables)


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"variants": COSTS, "running_costs": "plant,cost|Hub,1"},
        {"variants": COSTS, "changes": "plant,variant,cost|Hub,base,1"},
        {
            "variants": "plant,variant,fixed_cost|Hub,base,1|North,small,1|North,shut,0",
            "changes": CHANGES + "small,large,,1",
        },
        {"changes": CHANGES + ",large,,1", "plants": "plant,variant|North,large from 2028"},
        {"limits": "measure,period,minimum|tolls,,1|tolls,2027,1|sites,,1|km,,1"},
        {"futures": "future,probability|a,0.333333|b,0.333333|c,0.333333"},
        {"customers": "customer,sourcing|Ash,Single per product"},
        {
            "service": "product,max_km,share|x,50,1",
            "lanes": "plant,customer,product,unit_cost,km|Hub,Ash,x,1,9|Hub,Ash,y,1,",
        },
        {"storage": "plant,product,period,future,capacity|Hub,x,,,1|Hub,,,low,2|Hub,x,,low,3", **FUTURES},
    ],
)
def test_what_the_rules_allow_is_read_without_a_word(tables):
    assert [warning for warning in read(**tables).warnings if "'tolls' (a cost)" not in warning] == []


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"transfers": NETWORK["transfers"] + "|Nroth,Hub,1"}, "Did you mean 'North' for 'Nroth'?"),
        ({"handling": NETWORK["handling"] + "|Dock,1"}, "that no transfer reaches: 'Dock'"),
        (
            {"storage": "plant,period|Shed,2028", "opening_stock": "plant,quantity|Shed,1"},
            "of 'Shed' is lost",
        ),
    ],
)
def test_a_likely_slip_is_only_a_warning(tables, words):
    assert words in " ".join(read(**tables).warnings)


@pytest.mark.parametrize(
    ("limits", "words"),
    [({"max_variants": 3}, "would make 4 variants"), ({"max_lanes": 12}, "with the changes, expands to")],
)
def test_changes_are_refused_before_they_are_expanded(limits, words):
    changes = CHANGES + ",large,,1|North,small,large,,1"
    assert words in fault(NETWORK, InputSettings(limits=limits), changes=changes)


@pytest.mark.parametrize(
    "tables",
    [
        {"lanes": "plant,customer,unit_cost,km|North,Ash,1,about 30"},
        {"lanes": "plant,customer,unit_cost,capacity|North,Ash,1,big lorry"},
        {"lanes": "plant,customer,unit_cost,future|North,Ash,1,to be closed"},
        {"customers": "customer,sourcing|Ash,import"},
    ],
)
def test_a_column_that_was_ignored_and_means_something_else_still_is(tables):
    case = read(DIRECT, **tables)
    assert case.network_tables == []
    assert len(case.lanes) == 1
    assert "is ignored" in case.warnings[0]


def test_a_column_that_was_ignored_and_has_this_meaning_is_read():
    lanes = "plant,customer,unit_cost,capacity|North,Ash,1,20"
    assert read(DIRECT, lanes=lanes).lanes["capacity"].tolist() == [20]
    ignoring = InputSettings(tables={"lanes": {"ignore_columns": ["capacity"]}})
    assert read(DIRECT, ignoring, lanes=lanes).network_tables == []
