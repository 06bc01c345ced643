"""Tables, views and queries, in SQLite and DuckDB, and on real PostgreSQL and MariaDB servers."""

import json

import pytest
from sectorplan.cli.main import app
from sectorplan.tables.sources import database
from sqlalchemy.dialects.sqlite.base import SQLiteDialect
from typer.testing import CliRunner

from .databases import loaded


@pytest.fixture
def run_sql(database_url, frames):
    return loaded(database_url, frames)


def test_tables_and_views_are_found_by_name(data, database_url, run_sql, assert_clean):
    run_sql("alter table lanes rename to rates", 'create view "Lanes" as select * from rates')
    assert_clean(case := data.read(database_url))
    assert case.warnings == []
    before = {file["path"]: file["sha256"] for file in case.files}
    run_sql("update demand set quantity = 41 where quantity = 40")
    assert [
        file["path"] for file in data.read(database_url).files if file["sha256"] != before[file["path"]]
    ] == ["demand"]


def test_a_table_or_a_query_takes_the_usual_settings(data, database_url, run_sql, assert_clean):
    run_sql('alter table lanes rename to "100% ""rates""; --"', "alter table demand rename to orders")
    query = "select customer as who, period, quantity / 2 as half from orders where customer not like ':%';"
    demand = {"query": query, "columns": {"customer": "who", "quantity": "half"}, "scale": {"quantity": 2}}
    case = data.read(database_url, tables={"lanes": {"table": '100% "rates"; --'}, "demand": demand})
    assert_clean(case)
    assert [file["query"] for file in case.files if "query" in file] == [query]


def test_all_tables_are_read_in_one_snapshot(data, database_url, run_sql, assert_clean, monkeypatch):
    if database_url.startswith("duckdb"):
        pytest.skip("No one can write to its file while it is read")
    read_frame = database.read_frame

    def change_meanwhile(*arguments):
        run_sql("update lanes set unit_cost = 99")
        return read_frame(*arguments)

    monkeypatch.setattr(database, "read_frame", change_meanwhile)
    assert_clean(data.read(database_url))
    assert set(data.read(database_url).lanes["unit_cost"]) == {99}


def test_every_fault_is_listed_and_nothing_is_changed(data, database_url, run_sql, assert_clean):
    tables = {
        "production": {"query": "select nothing from production"},
        "demand": {"query": "delete from demand returning *"},
        "lanes": {"table": "lane"},
    }
    wrong_column, deleting, missing = data.faults(database_url, tables=tables)
    assert "nothing" in wrong_column.message
    assert deleting.file == "input.tables.demand.query"
    assert "no such table or view. Did you mean 'lanes'?" in missing.message
    assert_clean(data.read(database_url))


@pytest.mark.parametrize(
    "query",
    [
        "truncate table demand",
        "/* select */ drop table demand",
        "commit",
        "select * from demand; commit; delete from demand",
        "select * into copied from demand",
        "with gone as (delete from demand returning *) select * from gone",
        "with one as (select 1) delete from demand",
    ],
)
def test_a_query_changes_nothing(data, database_url, run_sql, assert_clean, query):
    assert data.fault(database_url, tables={"demand": {"query": query}}).file == "input.tables.demand.query"
    assert_clean(data.read(database_url))


def test_a_query_may_have_any_words_in_its_comments_and_strings(data, database_url, run_sql, assert_clean):
    query = "-- it's; no drop\n/* into; */ select * from demand where customer <> 'into; it''s'; "
    assert_clean(data.read(database_url, tables={"demand": {"query": query}}))


def test_a_database_that_we_do_not_know_is_trusted_with_nothing(
    data, frames, tmp_path, assert_clean, monkeypatch
):
    """SQLite plays one that lists no views and enforces nothing."""
    url = f"sqlite:///{tmp_path}/other.db"
    run_sql = loaded(url, frames)
    run_sql("alter table variants rename to kept", "create view variants as select * from kept")
    monkeypatch.setattr(SQLiteDialect, "name", "other")
    monkeypatch.setattr(SQLiteDialect, "get_view_names", lambda *_, **__: [])
    assert_clean(case := data.read(url))
    assert ["one after another" in warning for warning in case.warnings] == [True]
    fault = data.fault(url, tables={"demand": {"query": "select 1 truncate table demand"}})
    assert "must only read, but it has TRUNCATE" in fault.message


@pytest.mark.parametrize("database_url", ["duckdb", "postgresql"], indirect=True)
@pytest.mark.parametrize("name", ["Sales.Orders", '"sales"."orders"', 'SALES."v1.2"', "sales.V1.2"])
def test_a_schema_is_named_in_any_case_and_is_not_read_unasked(
    data, database_url, run_sql, assert_clean, name
):
    run_sql("create schema sales", "create table sales.orders as select * from demand", "drop table demand")
    run_sql('create view sales."v1.2" as select * from sales.orders', "create table sales.periods (a int)")
    assert_clean(case := data.read(database_url, tables={"demand": {"table": name}}))
    assert case.warnings == []


@pytest.mark.parametrize("limit", [{"max_unpacked_mb": 0.5}, {"max_lanes": 1000}])
def test_a_limit_ends_even_an_endless_query(data, database_url, run_sql, limit):
    if database_url.startswith("mysql"):
        pytest.skip("It cuts a recursion short itself")
    start = "select 1 from lanes a, lanes b, lanes c"  # DuckDB is slow to take steps of one row.
    endless = f"with recursive n(i) as ({start} union all select i + 1 from n) select i as customer from n"
    problem = data.fault(database_url, tables={"demand": {"query": endless}}, limits=limit)
    assert f"input.limits.{next(iter(limit))}" in problem.message


def test_names_keep_their_digits_and_periods_their_order(data, database_url, run_sql):
    run_sql(
        "drop table demand",
        "create table demand (customer bigint, period date, quantity numeric(9, 2))",
        "insert into demand values (9007199254740993, '2027-01-01', 1.25)",
        "create table periods (period integer)",
        "insert into periods values (2028), (2027)",
    )
    case = data.read(database_url)
    assert list(case.periods["period"]) == ["2027", "2028"]
    assert list(case.demand.loc[0, ["customer", "period", "quantity"]]) == ["9007199254740993", "2027", 1.25]


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_the_order_in_which_periods_come_back_counts_only_with_order_by(data, database_url, run_sql):
    def order(**periods):
        return list(data.read(database_url, tables={"periods": periods}).periods["period"])

    def rename(old, new):
        """PostgreSQL gives an updated row last."""
        run_sql(*(f"update {t} set period = '{new}' where period = '{old}'" for t in ("demand", "periods")))

    run_sql(
        "alter table demand alter period type text",
        "create table storage as select plant, variant, 1 as unit_cost from production",
        "create table periods as select * from (values ('2027', 1), ('2028', 2)) as listed (period, place)",
    )
    rename("2028", "Jan 2028")
    rename("2027", "Dec 2027")
    assert order() == order(query="select period from periods") == ["Dec 2027", "Jan 2028"]
    rename("Jan 2028", "busy")
    rename("Dec 2027", "quiet")
    assert "ORDER BY" in data.fault(database_url).message
    assert order(query="select period from periods order by place") == ["quiet", "busy"]


def test_a_wrong_password_is_named_but_not_shown(postgres_url, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", "hunter2")
    for url in (postgres_url, postgres_url.replace("@", ":hunter2@")):
        result = CliRunner().invoke(app, ["check", url, "--json"])
        assert result.exit_code == 2
        assert "password" in json.loads(result.stdout)["problems"][0]["message"]
        assert "hunter2" not in result.output
