"""Tables, views and queries, on SQLite and on a real PostgreSQL server."""

import json

import pytest
import sqlalchemy as sa
from sectorplan.cli.main import app
from sectorplan.tables.sources import database
from typer.testing import CliRunner


@pytest.fixture
def run_sql(database_url, frames):
    """The database holds the clean case. This runs statements on a connection of its own."""
    engine = sa.create_engine(
        database_url.replace("postgresql:", "postgresql+psycopg:"), poolclass=sa.NullPool
    )
    if engine.name == "sqlite":  # so that a writer need not wait for a reader
        with engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    for name, frame in frames.items():
        frame.to_sql(name, engine, index=False)

    def run(*statements):
        with engine.begin() as connection:
            for statement in statements:
                connection.exec_driver_sql(statement, execution_options={"no_parameters": True})

    return run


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


@pytest.mark.parametrize("limit", [{"max_unpacked_mb": 0.5}, {"max_lanes": 1000}])
def test_a_limit_ends_even_an_endless_query(data, database_url, run_sql, limit):
    endless = "with recursive n(i) as (select 1 union all select i + 1 from n) select i as customer from n"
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


def test_a_wrong_password_is_named_but_not_shown(postgres_url, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", "hunter2")
    for url in (postgres_url, postgres_url.replace("@", ":hunter2@")):
        result = CliRunner().invoke(app, ["check", url, "--json"])
        assert result.exit_code == 2
        assert "password" in json.loads(result.stdout)["problems"][0]["message"]
        assert "hunter2" not in result.output
