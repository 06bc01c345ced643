"""A database's own types read as the same table would from a file."""

import pytest

from .databases import loaded


@pytest.fixture
def run_sql(database_url, frames):
    return loaded(database_url, frames)


@pytest.mark.parametrize(
    ("database_url", "kind"),
    [("postgresql", "float8"), ("postgresql", "numeric"), ("postgresql", "real"), ("duckdb", "real")],
    indirect=["database_url"],
)
def test_nan_is_a_fault_and_null_a_blank(data, database_url, run_sql, kind):
    run_sql(
        f"alter table demand add shortage_cost {kind}",
        f"alter table demand add unused {kind} default 'NaN'",
        "update demand set shortage_cost = 0.1 where quantity = 1300",
        "update demand set shortage_cost = 'NaN' where quantity = 40",
    )
    fault = data.fault(database_url)
    assert (fault.column, fault.value) == ("shortage_cost", "NaN") and "input.blanks" in fault.message
    assert data.read(database_url, blanks=["NaN"]).demand["shortage_cost"].dropna().tolist() == [0.1]


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_dates_that_python_lacks_refuse_nothing(data, database_url, run_sql, assert_clean):
    odd = {"date": "infinity", "timestamp": "-infinity", "timestamptz": "0044-03-15 BC", "time": "24:00"}
    run_sql(*(f"alter table demand add odd_{kind} {kind} default '{value}'" for kind, value in odd.items()))
    run_sql("alter table demand add odd_list date[] default '{infinity}'")
    assert_clean(data.read(database_url))


@pytest.mark.parametrize("database_url", ["duckdb", "postgresql", "mysql"], indirect=True)
@pytest.mark.parametrize(
    ("kind", "value", "name"),
    [
        ("double precision", "2.1", "2.1"),
        ("float4", "2.1", "2.1"),
        ("numeric(9, 4)", "2.1", "2.1"),
        ("text", "'2.1'", "2.1"),
        ("text", "'2.10'", "2.10"),
    ],
)
def test_a_number_is_one_name_whatever_its_type(data, database_url, run_sql, kind, value, name):
    run_sql(
        "drop table demand",
        "drop table lanes",
        "create table demand (customer numeric(5, 2), quantity numeric(5, 2))",
        f"create table lanes (plant text, customer {kind}, unit_cost int)",
        "insert into demand values (2.1, 2.1)",
        f"insert into lanes values ('North', {value}, 1)",
    )
    case = data.read(database_url)
    assert [*case.demand["customer"], *case.lanes["customer"], *case.demand["quantity"]] == [name, name, 2.1]


def test_where_takes_a_truth_value_in_any_usual_spelling(data, database_url, run_sql):
    run_sql(
        "alter table demand add active boolean",
        "update demand set active = quantity > 100 where quantity > 1",
    )
    for spellings, kept in [(["true", "True", "yes", "1"], [1234.5, 1300]), (["false", "FALSE", "0"], [40])]:
        for spelling in spellings:
            case = data.read(database_url, tables={"demand": {"where": {"Active": spelling}}})
            assert [quantity for quantity in case.demand["quantity"] if quantity] == kept
