"""Against SQLite, and a real PostgreSQL server on loopback."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pandas as pd
import pytest
from sectorplan.locations import paths
from sectorplan.locations.database import transaction
from sectorplan.pipeline import InputError, PublishError, Result, solve
from sectorplan.store.files import parquet_files, sha256
from sectorplan.store.publishing import publish
from sectorplan.store.stored import StoredRun
from sqlalchemy import inspect

from ..relay import Relay

HOSTILE = "x\"); drop table sectorplan_runs; -- 100% :a 'ü"


def contents(url):
    with transaction(url) as connection:
        return {name: pd.read_sql_table(name, connection) for name in inspect(connection).get_table_names()}


def execute(url, *statements):
    with transaction(url, writing=True) as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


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


def test_a_later_run_adds_its_own_tables_and_columns(mills, new_run, database_url):
    first, later = (StoredRun(new_run(mills)) for _ in range(2))
    wider = {
        "shipments": later.plan()["shipments"].assign(mode="rail"),
        "novel": pd.DataFrame({HOSTILE: [1.5]}),
    }
    for name, content in parquet_files("plan", wider).items():
        (later.folder / name).write(content)
        later.manifest.files_written[name] = sha256(content)
    for run in (first, later, StoredRun(new_run(mills))):
        publish(run, database_url)
    found = contents(database_url)
    assert found["sectorplan_shipments"]["mode"].fillna("").tolist() == ["", "", "rail", "rail", "", ""]
    assert found["sectorplan_novel"].to_dict("list") == {"run": [later.folder.name], HOSTILE: [1.5]}


def test_a_resumed_run_replaces_its_own_rows_and_no_others(mills, hard_folder, new_run, resume, database_url):
    other, folder = StoredRun(new_run(mills)), new_run(hard_folder, max_iterations=1)
    stale = StoredRun(shutil.copytree(folder, folder.with_name("stale")))
    publish(other, database_url)
    publish(stale, database_url)
    resume(folder, max_iterations=2)
    assert publish(StoredRun(folder), database_url).rows and not publish(stale, database_url).rows
    found = contents(database_url)
    assert found["sectorplan_runs"].set_index("run").iterations[folder.name] == 2
    costs = found["sectorplan_costs"].groupby("run").discounted.sum().to_dict()
    assert costs == pytest.approx(
        {other.folder.name: 490, folder.name: StoredRun(folder).manifest.total_cost}
    )


@pytest.mark.parametrize("kind", ["table", "view"])
def test_a_table_that_we_did_not_make_is_left_alone(mills, new_run, database_url, kind):
    execute(database_url, f"create {kind} sectorplan_costs as select 'mine' as run")
    before = contents(database_url)
    with pytest.raises(InputError, match="sectorplan_costs was not made by sectorplan"):
        publish(StoredRun(new_run(mills)), database_url)
    assert same(contents(database_url), before)


def test_runs_can_be_published_side_by_side(mills, new_run, database_url):
    runs = [StoredRun(new_run(mills)) for _ in range(2)]
    with ThreadPoolExecutor(4) as pool:
        written = [done.rows for done in pool.map(lambda run: publish(run, database_url), runs * 2)]
    assert sum(map(bool, written)) == 2 and len(contents(database_url)["sectorplan_shipments"]) == 4


def test_a_cut_connection_leaves_no_half_written_run(mills, new_run, postgres_url, monkeypatch):
    publish(StoredRun(new_run(mills)), postgres_url)
    before, run, cuts = contents(postgres_url), StoredRun(new_run(mills)), []

    def cut_midway(piece):
        """The run's row and its first tables are in by now."""
        if b"INSERT INTO sectorplan_costs" in piece and len(cuts) < 2:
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


def test_a_url_that_cannot_work_is_refused_before_planning(mills, tmp_path):
    with pytest.raises(InputError, match="no database URL"):
        solve(mills, out=tmp_path, publish="plans.db")
    assert list(tmp_path.iterdir()) == []
