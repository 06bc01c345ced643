"""The flow against a real Prefect server on loopback."""

import json
import os
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import httpx
import pandas as pd
import pytest
from sectorplan.pipeline import solve
from sectorplan.pipeline.verifying import verify_run

from .api import manifest_of


def flow_state(url, manifest):
    return httpx.get(f"{url}/flow_runs/{manifest['flow_run_id']}").json()["state"]


def task_names(url, manifest):
    """Once the last task run is recorded, which a running server does in its own time."""
    query = {"flow_runs": {"id": {"any_": [manifest["flow_run_id"]]}}}
    for _ in range(300):
        names = [run["name"] for run in httpx.post(f"{url}/task_runs/filter", json=query).json()]
        if "write the plan" in names:
            break
        time.sleep(0.2)
    return names


def servers_using(home):
    """The ids of local servers that have this PREFECT_HOME."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if b"server_process" in (process / "cmdline").read_bytes() and any(
                str(home) in os.readlink(file) for file in (process / "fd").iterdir()
            ):
                found.append(process.name)
    return found


def test_the_flow_gives_the_plain_loops_plan_and_readable_task_runs(command, hard_folder, prefect_url):
    done = command("run", hard_folder, "--max-iterations", 2, "--json", PREFECT_API_URL=prefect_url)
    assert done.returncode == 0 and "local Prefect server" not in done.stderr
    manifest = manifest_of(done.stdout)
    plain = solve(hard_folder, max_iterations=2, workers=1)
    for name in ("selection", "shipments"):
        pd.testing.assert_frame_equal(
            pd.read_parquet(Path(manifest["run_dir"], "plan", f"{name}.parquet")), plain.plan[name]
        )

    assert flow_state(prefect_url, manifest)["type"] == "COMPLETED"
    names = task_names(prefect_url, manifest)
    assert {"validate the tables", "audit the plan"} <= set(names)
    assert any(name.startswith("iteration 002: transport") and "product" in name for name in names)


def test_an_infeasible_case_fails_the_flow_run_of_the_profiles_server(command, mills, prefect_url, tmp_path):
    mills["demand"].loc[2] = ["island", 1]
    for name, table in mills.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    profiles = tmp_path / "profiles.toml"
    profiles.write_text(f'active = "ours"\n[profiles.ours]\nPREFECT_API_URL = "{prefect_url}"\n')
    done = command("run", tmp_path, "--json", PREFECT_PROFILES_PATH=str(profiles))
    assert done.returncode == 3 and "Traceback" not in done.stderr and "local Prefect" not in done.stderr
    state = flow_state(prefect_url, manifest_of(done.stdout))
    assert state["type"] == "FAILED" and "island" in state["message"]


def test_a_subflow_logs_its_warnings_and_retries_storage_that_is_away(mills_folder, prefect_url, tmp_path):
    data = shutil.copytree(mills_folder, tmp_path / "case")
    (data / "production.csv").write_text(
        "plant,capacity,unit_cost,min_output,owner\n"
        "north,60,2,0,us\nsouth,60,3,0,us\nwest,100,1,0,us\neast,9,99,5,them\n"
    )
    with (data / "lanes.csv").open("a") as lanes, (data / "variants.csv").open("a") as variants:
        lanes.write("east,port,1\n")
        variants.write("east,0\n")
    script = """
import errno, json, sys
from pathlib import Path
from prefect import flow
from sectorplan.flows.planning import plan
from sectorplan.locations.paths import AnyPath
from sectorplan.tasks import stages

def away_once(method, name):
    real, left = getattr(AnyPath, method), [OSError(errno.EIO, "away")]
    def call(path, *arguments):
        if path.name == name and left:
            raise left.pop()
        return real(path, *arguments)
    setattr(AnyPath, method, call)

away_once("read", "demand.csv")
away_once("write", "coefficients.parquet")
for task in stages._TASKS.values():
    task.retry_delay_seconds = 0

@flow
def nightly():
    return plan(sys.argv[1], out=Path(sys.argv[2]), settings={"seed": 7})

print(json.dumps(nightly()))
"""
    environment = os.environ | {"PREFECT_API_URL": prefect_url}
    command = [sys.executable, "-c", script, data, tmp_path]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and done.stderr.count("Retry 1/3") == 2, done.stderr
    assert "Not used: column 'owner' in production.csv" in done.stderr
    assert "Free, but left out: 'east'" in done.stderr
    manifest = manifest_of(done.stdout)
    assert (manifest["total_cost"], manifest["settings"]["seed"]) == (pytest.approx(490), 7)
    assert httpx.get(f"{prefect_url}/flow_runs/{manifest['flow_run_id']}").json()["parent_task_run_id"]
    assert flow_state(prefect_url, manifest)["type"] == "COMPLETED"
    assert verify_run(manifest["run_dir"]).faults == []


def test_a_server_that_does_not_answer_is_a_clear_error(command, mills_folder):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unheard.getsockname()[1]}"
        done = command("run", mills_folder, PREFECT_API_URL=(url := f"http://me:secret@{address}/api"))
        advised = command("run", mills_folder, "--no-prefect", "--json", PREFECT_API_URL=url)
    assert "pass --no-prefect" in done.stderr and json.loads(advised.stdout)["total_cost"] == 490
    assert done.returncode == 2 and f"http://{address}/api does not answer" in done.stderr
    assert "secret" not in done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="finds processes in /proc")
def test_the_local_server_records_everything_and_ends_after_a_signal(start_command, hard_folder, home):
    process = start_command("run", hard_folder, "--json", "--time-limit", 600, PREFECT_HOME=str(home))
    next(line for line in process.stderr if line.startswith("iteration   2"))
    assert len(servers_using(home)) == 1
    os.killpg(process.pid, signal.SIGTERM)  # to the whole group, as a service manager sends it
    output, errors = process.communicate(timeout=300)
    assert process.returncode == 143 and "Warning" not in errors and servers_using(home) == []

    manifest = manifest_of(output)
    assert manifest["status"] == "feasible" and verify_run(Path(manifest["run_dir"])).faults == []
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        query = "select name, state_type from task_run where flow_run_id = ?"
        names, states = zip(*database.execute(query, [manifest["flow_run_id"]]), strict=True)
    assert set(states) == {"COMPLETED"} and {"validate the tables", "write the plan"} <= set(names)
    assert any(name.startswith(f"iteration {manifest['iterations']:03d}") for name in names)


def test_a_signal_while_the_local_server_starts_writes_nothing(start_command, mills_folder, home, tmp_path):
    process = start_command("run", mills_folder, "--json", PREFECT_HOME=str(home))
    next(line for line in process.stderr if "Starting a local Prefect server" in line)
    process.terminate()
    output, errors = process.communicate(timeout=300)
    assert (process.returncode, json.loads(output)["run_dir"]) == (143, None)
    assert "Traceback" not in errors and list((tmp_path / "runs").iterdir()) == []


def test_the_server_process_ends_when_its_parent_is_gone(home):
    module = [sys.executable, "-m", "sectorplan.flows.server_process"]
    environment = os.environ | {"PREFECT_HOME": str(home), "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}
    ended = subprocess.run(module, input=b"", capture_output=True, env=environment, timeout=120)
    assert ended.returncode == 0 and ended.stdout.strip().isdigit()


def test_the_server_process_does_not_read_its_standard_input():
    """On Windows, such a read would block the loading of NumPy."""
    script = (
        "import os; from sectorplan.flows.server_process import detach_input; "
        "pipe = detach_input(); print(os.read(0, 9), os.read(pipe, 9))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], input=b"parent").split() == [
        b"b''",
        b"b'parent'",
    ]
