"""Schedules, work pools and cancelling, against `prefect server start` on loopback."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from sectorplan.flows.serving import schedule_of
from sectorplan.locations.database import transaction
from sectorplan.pipeline import InputError
from sectorplan.pipeline.verifying import verify_run
from sectorplan.store.stored import StoredRun

ROOT = Path(__file__).parents[2]


def test_a_served_schedule_fires_reads_afresh_and_a_cancelled_run_resumes(
    api, start_command, command, mills_folder, hard_folder, prefect_url, wait_for, tmp_path
):
    data = shutil.copytree(mills_folder, tmp_path / "mills")
    (data / "sectorplan.yaml").write_text("seed: 5")
    environment = {"PREFECT_API_URL": prefect_url, "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    # A sixth field is the seconds.
    server = start_command("serve", "mills", "--cron", "* * * * * */10", "--gap", 0, **environment)
    try:
        deployment = api.deployment("mills")
        path, ours = f"/deployments/{deployment['id']}", {"deployments": {"id": {"any_": [deployment["id"]]}}}
        form = deployment["parameter_openapi_schema"]["definitions"]["Overrides"]["properties"]
        assert {"type": "number", "exclusiveMinimum": 0} in form["time_limit"]["anyOf"]

        def started():
            return api.post(
                "/flow_runs/filter", **ours, flow_runs={"state": {"type": {"any_": ["PENDING", "RUNNING"]}}}
            )

        [fired] = wait_for(started)
        api.send("DELETE", f"{path}/schedules/{deployment['schedules'][0]['id']}")
        assert fired["auto_scheduled"] and api.ended(fired["id"])["state_type"] == "COMPLETED"
        manifests = [StoredRun(file.parent).manifest for file in tmp_path.glob("runs/*/manifest.json")]
        [manifest] = [found for found in manifests if found.flow_run_id == fired["id"]]
        assert (manifest.total_cost, manifest.settings["seed"], manifest.settings["gap"]) == (490, 5, 0)
        wanted = {"validate the tables", "iteration 001: write", "audit the plan", "write the plan"}
        wait_for(lambda: wanted <= {task["name"] for task in api.of("task_runs", fired["id"])})
        pages = {artifact["key"]: artifact["data"] for artifact in api.of("artifacts", fired["id"])}
        assert "| Total cost | 490.00 |" in pages["sectorplan-summary"]
        assert "| north | base |\n| south | base |" in pages["sectorplan-selection"]
        assert "| 1 |" in pages["sectorplan-history"]

        (data / "demand.csv").write_text("customer,quantity\nport,many\n")
        failed = api.ended(api.post(f"{path}/create_flow_run")["id"])
        assert (failed["state_type"], failed["run_count"]) == ("FAILED", 1)
        assert "demand.csv, row 2, column 'quantity', value 'many'" in failed["state"]["message"]
        tasks = wait_for(
            lambda: [t for t in api.of("task_runs", failed["id"]) if t["state_type"] == "FAILED"]
        )
        assert [task["run_count"] for task in tasks] == [1]

        parameters = {
            "data": str(hard_folder),
            "out": str(tmp_path / "long"),
            "settings": {"time_limit": 600},
        }
        long = api.post(f"{path}/create_flow_run", parameters=parameters)["id"]
        folder = wait_for(lambda: list(tmp_path.glob("long/*/iterations/003")))[0].parents[1]
        api.cancel(long)
        assert api.ended(long)["state_type"] == "CANCELLED"
        wait_for(lambda: not (folder / ".lock").exists())
        cancelled = StoredRun(folder).manifest
        assert (cancelled.status, cancelled.stop_reason) == ("feasible", "interrupted")
        server.terminate()
        assert "Serving sectorplan/mills" in server.communicate(timeout=120)[1]
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)

    total = cancelled.iterations + 1
    done = command("resume", folder, "--max-iterations", total, "--json", PREFECT_API_URL=prefect_url)
    resumed = StoredRun(folder).manifest
    assert (done.returncode, resumed.iterations) == (0, total) and resumed.total_cost <= cancelled.total_cost
    assert api.ended(resumed.flow_run_id)["state_type"] == "COMPLETED" and verify_run(folder).faults == []


def test_a_served_flow_reads_from_postgresql_and_publishes_to_it(
    api, start_command, mills, prefect_url, postgres_url, wait_for, tmp_path
):
    with transaction(postgres_url, writing=True) as connection:
        for name, table in mills.items():
            table.to_sql(name, connection, index=False)
    environment = {"PREFECT_API_URL": prefect_url, "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    server = start_command("serve", postgres_url, "--publish", postgres_url, **environment)
    deployment = api.deployment(postgres_url.rpartition("/")[2])
    run = api.ended(api.post(f"/deployments/{deployment['id']}/create_flow_run")["id"])
    server.terminate()
    assert run["state_type"] == "COMPLETED", run["state"]["message"]
    with transaction(postgres_url) as connection:
        query = (
            "select flow_run_id, data, sum(discounted) from sectorplan_runs join sectorplan_costs using (run)"
        )
        assert connection.exec_driver_sql(f"{query} group by 1, 2").all() == [(run["id"], postgres_url, 490)]
    wait_for(lambda: "publish the run" in {task["name"] for task in api.of("task_runs", run["id"])})

    [manifest] = tmp_path.glob("runs/*/manifest.json")
    logs = api.post("/logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
    told = [deployment, run, logs, manifest.read_text(), server.communicate(timeout=120)]
    assert logs and os.environ["PGPASSWORD"] not in json.dumps(told)


def test_a_cancel_in_the_ui_also_stops_the_command(api, start_command, hard_folder, prefect_url, tmp_path):
    process = start_command("run", hard_folder, "--json", "--time-limit", 600, PREFECT_API_URL=prefect_url)
    next(line for line in process.stderr if line.startswith("iteration   2"))
    flow_run_id = StoredRun(next(tmp_path.glob("runs/*"))).manifest.flow_run_id
    api.cancel(flow_run_id)
    output, errors = process.communicate(timeout=120)
    assert (process.returncode, json.loads(output)["status"]) == (143, "feasible") and "Warning" not in errors
    assert api.ended(flow_run_id)["state_type"] == "CANCELLED"


def test_prefect_yaml_deploys_to_a_work_pool_whose_worker_plans(api, prefect_url, tmp_path):
    shutil.copy(ROOT / "prefect.yaml", tmp_path)
    shutil.copytree(ROOT / "examples" / "cement", tmp_path / "examples" / "cement")

    def prefect(*arguments):
        command = [sys.executable, "-m", "prefect", "--no-prompt", *arguments]
        environment = os.environ | {"PREFECT_API_URL": prefect_url}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stdout + done.stderr

    prefect("work-pool", "create", "sectorplan", "--type", "process")
    prefect("deploy", "--all")
    assert api.deployment("nightly")["global_concurrency_limit"] is None  # A restart would lose its lease.
    assert api.deployment("resume")["work_pool_name"] == "sectorplan"
    flow_run_id = api.post(f"/deployments/{api.deployment('nightly')['id']}/create_flow_run")["id"]
    prefect("worker", "start", "--pool", "sectorplan", "--run-once")
    assert api.ended(flow_run_id)["state_type"] == "COMPLETED"
    manifest = StoredRun(next(tmp_path.glob("runs/*"))).manifest
    assert (manifest.status, manifest.flow_run_id) == ("optimal", flow_run_id)


def test_serve_says_what_is_wrong(command, mills_folder):
    with pytest.raises(InputError, match="is no cron schedule"):
        schedule_of("nightly", "UTC")
    with pytest.raises(InputError, match="is no time zone"):
        schedule_of("0 2 * * *", "Mars/Olympus")
    assert schedule_of("0 2 * * *", "Europe/Berlin").timezone == "Europe/Berlin"  # as both messages advise
    done = command("serve", mills_folder, "--cron", "0 2 * * *")
    assert done.returncode == 2 and "needs a Prefect server" in done.stderr and "Traceback" not in done.stderr
