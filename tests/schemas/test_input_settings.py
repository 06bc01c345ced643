import pytest
from pydantic import ValidationError
from sectorplan.schemas.input_settings import InputSettings


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"encoding": "latin-99"}, "not a text encoding"),
        ({"delimiter": '"'}, "cannot part the cells"),
        ({"tables": {"demands": {}}}, "Did you mean 'demand'?"),
        ({"tables": {"demand": {"fille": "x.csv"}}}, "Extra inputs"),
        ({"tables": {"demand": {"columns": {"Market": "customer"}}}}, "takes customer, product"),
        ({"tables": {"demand": {"columns": {"customer": ["a", "b"]}}}}, "as a sum"),
        ({"tables": {"demand": {"across": "periods"}}}, "Did you mean 'period'?"),
        ({"tables": {"demand": {"scale": {"quantity": 0}}}}, "greater than 0"),
        ({"tables": {"demand": {"add": [{"file": "x.csv"}]}}}, "no cost to add to"),
        ({"tables": {"lanes": {"add": [{}]}}}, "a file, a sheet or columns"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(settings, words):
    with pytest.raises(ValidationError) as caught:
        InputSettings(**settings)
    assert words in str(caught.value)


def test_a_table_inherits_only_what_it_does_not_set():
    settings = InputSettings(decimal=",", encoding="cp1251", tables={"demand": {"decimal": "."}})
    source = settings.inherit(settings.tables["demand"])
    assert (source.decimal, source.encoding) == (".", "cp1251")
