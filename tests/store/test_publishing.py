"""Against SQLite and DuckDB, and real PostgreSQL and MariaDB servers on loopback."""

import json
import math
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import pytest
from sectorplan.locations import paths
from sectorplan.locations.database import transaction
from sectorplan.locations.relations import relations
from sectorplan.pipeline import InputError, PublishError, Result, solve
from sectorplan.store import publishing
from sectorplan.store.files import parquet_files, sha256
from sectorplan.store.publishing import publish
from sectorplan.store.stored import StoredRun

from ..relay import Relay

HOSTILE = "x\"); drop table sectorplan_runs; -- 100% :a 'ü東"


@pytest.fixture(scope="module")
def planned(mills_folder, tmp_path_factory):
    return [solve(mills_folder, out=tmp_path_factory.mktemp("runs")).run_dir for _ in range(3)]


@pytest.fixture
def next_run(planned, tmp_path):
    """Gives a copy of another run of the mills each time, which saves planning one."""
    folders = map(Path, planned)
    return lambda: StoredRun(shutil.copytree(folder := next(folders), tmp_path / folder.name))


@pytest.fixture(scope="module")
def before_and_after_resuming(hard_folder, resume, tmp_path_factory):
    out = tmp_path_factory.mktemp("runs")
    folder = Path(solve(hard_folder, out=out, max_iterations=1, time_limit=600).run_dir)
    stale = StoredRun(shutil.copytree(folder, folder.with_name("stale")))
    resume(folder, max_iterations=2)
    return stale, folder


def contents(url):
    with transaction(url) as connection:
        return {
            name: pd.read_sql_query(f"select * from {name}", connection) for name in relations(connection)
        }


def execute(url, *statements):
    with transaction(url, writing=True) as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


def add_to_plan(run, tables):
    for name, content in parquet_files("plan", tables).items():
        (run.folder / name).write(content)
        run.manifest.files_written[name] = sha256(content)
    return run


def same(one, other):
    return one.keys() == other.keys() and all(one[name].equals(other[name]) for name in one)


def test_a_run_and_every_table_of_its_plan_are_published_once(mills, new_run, database_url):
    run = StoredRun(new_run({name: table.replace("north", HOSTILE) for name, table in mills.items()}))
    assert publish(run, database_url).rows["sectorplan_shipments"] == 2
    found = contents(database_url)
    assert found.keys() == {"sectorplan_runs", *(f"sectorplan_{name}" for name in run.plan())}
    [row] = found["sectorplan_runs"].to_dict("records")
    assert (row["run"], row["status"], row["total_cost"]) == (run.folder.name, "optimal", 490)
    shipped = found["sectorplan_shipments"].set_index(["run", "plant", "customer"]).quantity.to_dict()
    assert shipped == {(row["run"], HOSTILE, "port"): 50, (row["run"], "south", "town"): 40}
    assert found["sectorplan_costs"].discounted.sum() == 490

    copy = StoredRun(shutil.copytree(run.folder.local, run.folder.local.with_name("renamed")))
    assert publish(copy, database_url).rows == {} and same(contents(database_url), found)


def test_a_later_run_adds_its_own_tables_and_columns(next_run, database_url):
    first, later = (next_run() for _ in range(2))
    wider = {
        "shipments": later.plan()["shipments"].assign(mode="rail"),
        "novel": pd.DataFrame({HOSTILE: [1.5]}),
    }
    add_to_plan(later, wider)
    for run in (first, later, next_run()):
        publish(run, database_url)
    found = contents(database_url)
    assert found["sectorplan_shipments"]["mode"].fillna("").tolist() == ["", "", "rail", "rail", "", ""]
    assert found["sectorplan_novel"].to_dict("list") == {"run": [later.folder.name], HOSTILE: [1.5]}


def test_a_resumed_run_replaces_its_own_rows_and_no_others(next_run, before_and_after_resuming, database_url):
    other, (stale, folder) = next_run(), before_and_after_resuming
    publish(other, database_url)
    publish(stale, database_url)
    assert publish(StoredRun(folder), database_url).rows and not publish(stale, database_url).rows
    found = contents(database_url)
    assert found["sectorplan_runs"].set_index("run").iterations[folder.name] == 2
    costs = found["sectorplan_costs"].groupby("run").discounted.sum().to_dict()
    assert costs == pytest.approx(
        {other.folder.name: 490, folder.name: StoredRun(folder).manifest.total_cost}
    )


@pytest.mark.parametrize("kind", ["table", "view"])
def test_a_table_that_we_did_not_make_is_left_alone(next_run, database_url, kind):
    execute(database_url, f"create {kind} sectorplan_costs as select 'mine' as run")
    before = contents(database_url)
    with pytest.raises(InputError, match="sectorplan_costs was not made by sectorplan"):
        publish(run := next_run(), database_url)
    assert same(contents(database_url), before)
    if kind == "table":  # as the message advises
        execute(database_url, "alter table sectorplan_costs rename to my_costs")
        assert publish(run, database_url).rows["sectorplan_shipments"] == 2


def test_runs_can_be_published_side_by_side(next_run, database_url):
    runs = [next_run() for _ in range(2)]
    with ThreadPoolExecutor(4) as pool:
        written = [done.rows for done in pool.map(lambda run: publish(run, database_url), runs * 2)]
    assert sum(map(bool, written)) == 2 and len(contents(database_url)["sectorplan_shipments"]) == 4


@pytest.mark.parametrize("earlier_runs", [0, 1])
def test_a_failure_leaves_no_row_and_a_second_try_writes_them_all(
    next_run, database_url, monkeypatch, earlier_runs
):
    run = add_to_plan(next_run(), {"zones": pd.DataFrame({"room": [math.inf]})})
    for _ in range(earlier_runs):
        publish(next_run(), database_url)
    insert_rows = publishing.insert_rows

    def fail_at_the_end(connection, table, *rows):
        if table.name == "sectorplan_zones":
            connection.exec_driver_sql("select * from absent")
        insert_rows(connection, table, *rows)

    with monkeypatch.context() as patch, pytest.raises(InputError, match="absent"):
        patch.setattr(publishing, "insert_rows", fail_at_the_end)
        publish(run, database_url)
    assert not any(run.folder.name in set(table["run"]) for table in contents(database_url).values())
    publish(run, database_url)
    found = contents(database_url)
    assert (len(found["sectorplan_shipments"]), len(found["sectorplan_zones"])) == (2 + 2 * earlier_runs, 1)


@pytest.mark.parametrize("database_url", ["mysql"], indirect=True)
def test_on_mysql_half_a_run_is_completed_and_a_table_with_no_rollback_refused(next_run, database_url):
    publish(run := next_run(), database_url)
    whole = contents(database_url)
    execute(database_url, "drop table sectorplan_shipments", "delete from sectorplan_costs")
    assert publish(run, database_url).rows and same(contents(database_url), whole)

    execute(database_url, "alter table sectorplan_costs engine = Aria")
    with pytest.raises(InputError, match="cannot take rows back") as refusal:
        publish(later := next_run(), database_url)
    assert same(contents(database_url), whole)
    execute(database_url, refusal.value.problems[0].message.partition("Run: ")[2])
    assert publish(later, database_url).rows


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_first_publishers_take_turns_whatever_the_servers_isolation(next_run, postgres_url, level):
    name = postgres_url.rpartition("/")[2]
    execute(postgres_url, f"alter database {name} set default_transaction_isolation = '{level}'")
    runs = [next_run() for _ in range(3)]
    with ThreadPoolExecutor(6) as pool:
        written = [done.rows for done in pool.map(lambda run: publish(run, postgres_url), runs * 2)]
    assert sum(map(bool, written)) == 3 and len(contents(postgres_url)["sectorplan_shipments"]) == 6


def test_a_run_goes_whole_into_the_first_schema_of_the_path(next_run, postgres_url):
    publish(next_run(), postgres_url)
    before = contents(postgres_url)
    execute(postgres_url, "create schema plans")
    run = add_to_plan(next_run(), {"novel": pd.DataFrame({"a": [1]})})
    written = publish(run, f"{postgres_url}?options=-csearch_path=plans,public").rows
    found = contents(f"{postgres_url}?options=-csearch_path=plans")
    assert {name: len(table) for name, table in found.items()} == written
    assert same(contents(postgres_url), before)


@pytest.mark.parametrize("database_url", ["postgresql", "mysql"], indirect=True)
def test_a_new_column_waits_for_a_reader_and_holds_up_no_one(next_run, database_url, monkeypatch):
    first, plain, wide = (next_run() for _ in range(3))
    add_to_plan(wide, {"shipments": wide.plan()["shipments"].assign(mode="rail")})
    publish(first, database_url)
    monkeypatch.setattr(paths, "RETRY_SECONDS", ())
    with ThreadPoolExecutor(2) as pool:
        with transaction(database_url) as reader:
            reader.exec_driver_sql("select * from sectorplan_shipments").all()
            with monkeypatch.context() as patch, pytest.raises(OSError, match="needs the column mode, but"):
                patch.setattr(publishing, "READER_SECONDS", 0)
                pool.submit(publish, wide, database_url).result(30)
            monkeypatch.setattr(publishing, "READER_SECONDS", 120)
            waiting = pool.submit(publish, wide, database_url)
            time.sleep(0.3)  # for it to be first in the queue
            assert pool.submit(publish, plain, database_url).result(30).rows
            assert len(pool.submit(contents, database_url).result(30)["sectorplan_runs"]) == 2
        assert waiting.result().rows
    assert contents(database_url)["sectorplan_shipments"]["mode"].count() == 2


def test_a_cut_connection_leaves_no_half_written_run(next_run, postgres_url, monkeypatch):
    publish(next_run(), postgres_url)
    before, run, cuts = contents(postgres_url), next_run(), []

    def cut_midway(piece):
        """The run's row and its first tables are in by now."""
        if b"INSERT INTO public.sectorplan_costs" in piece and len(cuts) < 2:
            cuts.append(piece)
            return b""

    port = urlsplit(postgres_url).port
    with Relay(port, cut_midway) as relay:
        url = postgres_url.replace(f":{port}/", f":{relay.port}/")
        monkeypatch.setattr(paths, "RETRY_SECONDS", ())
        with pytest.raises(OSError, match="broke off"):
            publish(run, url)
        assert same(contents(postgres_url), before)
        monkeypatch.setattr(paths, "RETRY_SECONDS", (0,))
        publish(run, url)
    assert len(cuts) == 2 and len(contents(postgres_url)["sectorplan_shipments"]) == 4


def test_an_infeasible_run_has_a_row_and_an_altered_one_none(mills, new_run, tmp_path):
    url, altered = f"sqlite:///{tmp_path}/plans.db", new_run(mills)
    (altered / "plan" / "costs.parquet").write_bytes(b"other")
    with pytest.raises(InputError, match="has changed since the run"):
        publish(StoredRun(altered), url)
    mills["demand"]["quantity"] = [500, 40]
    solve(mills, out=tmp_path, publish=url)
    assert {name: list(table.status) for name, table in contents(url).items()} == {
        "sectorplan_runs": ["infeasible"]
    }


def test_a_failure_of_the_setting_loses_no_plan(
    command, mills, mills_folder, postgres_url, tmp_path, monkeypatch
):
    done = command(
        "run", mills_folder, "--no-prefect", "--json", "--publish", postgres_url, PGPASSWORD="hush"
    )
    summary = json.loads(done.stdout)
    assert (done.returncode, Result.open(summary["run_dir"]).total_cost) == (1, 490)
    assert (
        "refuses the login" in summary["problems"][0]["message"] and "hush" not in done.stdout + done.stderr
    )
    assert f"sectorplan publish {summary['run_dir']} {postgres_url}" in done.stderr

    again = command("publish", summary["run_dir"], postgres_url)
    assert again.returncode == 0 and list(contents(postgres_url)["sectorplan_runs"].total_cost) == [490]
    monkeypatch.setenv("PGPASSWORD", "hush")
    with pytest.raises(PublishError, match="written, but not published"):
        solve(mills, out=tmp_path, publish=postgres_url)


@pytest.mark.parametrize(("url", "words"), [("plans.db", "no database URL"), ("bigquery://", "half a run")])
def test_a_url_that_cannot_work_is_refused_before_planning(mills, tmp_path, url, words):
    with pytest.raises(InputError, match=words):
        solve(mills, out=tmp_path, publish=url)
    assert list(tmp_path.iterdir()) == []
