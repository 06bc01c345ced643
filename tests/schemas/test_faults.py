"""Each rule for the tables, by the message that breaking it gives."""

import io
import pickle

import pandas as pd
import pytest
from sectorplan.schemas.problems import InputError, Problem
from sectorplan.tables import read_case

VALID = {
    "production": "plant,variant,product,capacity|North,small,x,5|North,large,x,9",
    "demand": "customer,product,period,quantity|Ash,x,2027,1|Ash,x,2028,1",
    "lanes": "plant,customer,unit_cost|North,Ash,1",
}
CAPITAL = {"resources": "resource,limit|capital,5"}
RIVALS = "plant,customer,product,period,unit_cost|North,Ash,x,,1|North,Ash,,2027,2"


def read(**tables):
    texts = {name: text.replace("|", "\n") for name, text in (VALID | tables).items() if text}
    return read_case({name: pd.read_csv(io.StringIO(text)) for name, text in texts.items()})


def faults(**tables):
    with pytest.raises(InputError) as caught:
        read(**tables)
    return caught.value.problems


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ({"lanes": "plant,customer,unit_cost|North,Ash,"}, ("lanes", 1, "unit_cost"), "A blank is not free"),
        ({"lanes": "plant,customer,unit_cost|North,,1"}, ("lanes", 1, "customer"), "is blank"),
        ({"lanes": "plant,customer,unit_cost|North,Ash,-1"}, ("lanes", 1, "unit_cost"), "not be negative"),
        ({"lanes": VALID["lanes"] + "|North,Ash,1"}, ("lanes", 2, None), "row 1 and row 2"),
        ({"lanes": RIVALS}, ("lanes", 1, None), "row 1 and row 2 both hold for plant 'North'"),
        ({"lanes": ""}, (None, None, None), "lanes table is missing"),
        ({"freight": "cost_per_km|1|2"}, ("freight", 2, None), "Repeated key"),
        ({"resources": "resource,limit|capital,inf"}, ("resources", 1, "limit"), "finite"),
        (
            {"production": "plant,product,capacity,min_output|North,x,5,6"},
            ("production", 1, "min_output"),
            "more than the capacity, 5",
        ),
        (
            {"production": "plant,capacity|North,5"},
            ("production", None, "product"),
            "both tables or to neither",
        ),
        ({"periods": "period|2027"}, ("demand", 2, "period"), "not in the periods table"),
        (
            {"supply": "source,material,period,capacity|m,ore,2072,1"},
            ("supply", 1, "period"),
            "not in demand",
        ),
        ({"variants": "plant,fixed_cost|Nroth,1"}, ("variants", 1, "plant"), "Did you mean 'North'?"),
        (
            {"variants": "plant,variant,fixed_cost|North,small,1|North,Large,2"},
            ("variants", 2, "variant"),
            "'large' of plant 'North' has no fixed cost",
        ),
        ({"plants": "plant,status|North,requried"}, ("plants", 1, "status"), "Did you mean 'required'?"),
        ({"plants": "plant,status|north,closed"}, ("plants", 1, "plant"), "Did you mean 'North'?"),
        ({"plants": "plant,variant|North,huge"}, ("plants", 1, "variant"), "has 'small', 'large'"),
        ({"plants": "plant,status,variant|North,closed,small"}, ("plants", 1, "variant"), "is closed"),
        (
            {"plants": "plant,latitude,longitude|North,120,50"},
            ("plants", 1, "latitude"),
            "between -90 and 90",
        ),
        ({"customers": "customer,latitude,longitude|Ash,50,"}, ("customers", 1, "latitude"), "no longitude"),
        (
            {"resource_use": "plant,resource,amount|North,capital,1"},
            (None, None, None),
            "resources table is missing",
        ),
        (
            {"resource_use": "plant,resource,amount|North,capitol,1", **CAPITAL},
            ("resource_use", 1, "resource"),
            "Did you mean 'capital'?",
        ),
        (
            {"resource_use": "plant,variant,resource,amount|North,smal,capital,1", **CAPITAL},
            ("resource_use", 1, "variant"),
            "Did you mean 'small'?",
        ),
    ],
)
def test_a_broken_rule_is_named_in_its_place(tables, place, words):
    (problem,) = faults(**tables)
    assert (problem.file, problem.row, problem.column) == place
    assert words in problem.message


def test_faults_of_every_stage_come_together():
    problems = faults(
        demand="customer,product,quantity|Ash,x,many|Elm,x,-1",
        lanes="plant|North",
        variants="plant,fixed_cost|West,1",
    )
    assert {(problem.file, problem.column, problem.value) for problem in problems} == {
        ("demand", "quantity", "many"),
        ("demand", "quantity", "-1"),
        ("lanes", "customer", None),
        ("lanes", "unit_cost", None),
        ("variants", "plant", "West"),
    }


def test_rival_rows_are_settled_by_a_more_specific_one():
    assert len(read(lanes=RIVALS + "|North,Ash,x,2027,3").lanes) == 3


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"lanes": VALID["lanes"] + "|North,ash,1"}, "Did you mean 'Ash' for 'ash'?"),
        ({"production": VALID["production"] + "|South,small,x,1"}, "1 plant that can ship nothing"),
        ({"demand": VALID["demand"] + "|Elm,x,2027,1"}, "no lane reaches: 'Elm'"),
        ({"supply": "source,material,capacity|mine,ore,1"}, "1 material that nothing uses: 'ore'"),
        ({"production": VALID["production"] + "|North,Small,x,1"}, "different variants: 'Small', 'small'"),
        ({"variants": "plant,fixed_cost"}, "has no rows"),
        ({"recipes": "material,rate|ore,1"}, "no source supplies: 'ore'"),
    ],
)
def test_a_likely_slip_is_only_a_warning(tables, words):
    assert words in read(**tables).warnings[0]


def test_an_input_error_survives_the_trip_to_another_process():
    error = InputError([Problem("Not a number.", "demand.csv", row=4, column="quantity", value="x")])
    assert (
        str(pickle.loads(pickle.dumps(error)))
        == "demand.csv, row 4, column 'quantity', value 'x': Not a number."
    )
