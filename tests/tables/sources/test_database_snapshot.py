"""Every kind of relation is found, and one that is reloaded during a read never looks empty."""

import pytest
from sectorplan.tables.sources import database

from ...postgres import PASSWORD, USER
from .databases import loaded

pytestmark = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)

COLUMNS = "(plant text, variant text, fixed_cost float8)"
REFILL = ["truncate kept", "insert into kept select * from spare"]
# How to make `variants` of the table `kept`, and how it is reloaded.
KINDS = {
    "table": (["alter table kept rename to variants"], [line.replace("kept", "variants") for line in REFILL]),
    "view": (["create view variants as select * from kept"], REFILL),
    "partly reloaded view": (
        [
            "create table south as select * from kept where plant = 'South'",
            "create view variants as select * from kept where plant = 'North' union select * from south",
        ],
        REFILL,
    ),
    "partitioned": (
        [
            f"create table variants {COLUMNS} partition by list (plant)",
            "alter table variants attach partition kept default",
        ],
        REFILL,
    ),
    "materialized": (
        ["create materialized view variants as select * from kept"],
        ["refresh materialized view variants"],
    ),
    "made anew": (
        ["alter table kept rename to variants"],
        ["drop table variants", "create table variants as select * from spare"],
    ),
    "swapped": (
        ["alter table kept rename to variants"],
        ["alter table variants rename to kept", "alter table spare rename to variants"],
    ),
    "foreign": (
        [f"create foreign table variants {COLUMNS} server itself options (table_name 'kept')"],
        REFILL,
    ),
}


@pytest.fixture
def run_sql(database_url, frames, postgres_port):
    variants = frames.pop("variants")
    run = loaded(database_url, frames | {"kept": variants, "spare": variants})
    place = f"host '127.0.0.1', port '{postgres_port}', dbname '{database_url.rpartition('/')[2]}'"
    run(
        "create extension postgres_fdw",
        f"create server itself foreign data wrapper postgres_fdw options ({place})",
        f"create user mapping for {USER} server itself options (user '{USER}', password '{PASSWORD}')",
        # It is read first, and so takes the other side's snapshot.
        "alter table production rename to made",
        "create foreign table production (plant text, variant text, capacity bigint) "
        "server itself options (table_name 'made')",
    )
    return run


@pytest.mark.parametrize("kind", KINDS)
def test_a_reload_is_noticed_and_the_tables_are_read_again(
    data, database_url, run_sql, assert_clean, monkeypatch, caplog, kind
):
    making, reloading = KINDS[kind]
    run_sql(*making)
    assert_clean(data.read(database_url))
    read_frame, reloads = database.read_frame, [reloading]

    def reload_meanwhile(*arguments):
        if reloads:
            run_sql("set lock_timeout = '20s'", *reloads.pop())
        return read_frame(*arguments)

    monkeypatch.setattr(database, "read_frame", reload_meanwhile)
    assert_clean(data.read(database_url))
    assert caplog.text.count("was reloaded while the tables were being read") == 1


def test_a_table_that_is_empty_anyway_is_no_reload(data, database_url, run_sql):
    run_sql("alter table kept rename to variants", "create table periods (period int)")
    assert any("periods table has no rows" in warning for warning in data.read(database_url).warnings)
