"""A real Prefect server that goes away, hangs, restarts, wants a password or sits behind a poor proxy."""

import json
import os
import signal
import time
from contextlib import ExitStack, suppress
from functools import partial
from urllib.parse import urlsplit

import pytest
from sectorplan.pipeline.verifying import verify_run
from sectorplan.store.stored import StoredRun

from ..relay import Relay, without_websockets
from .api import Api, manifest_of

LOGIN = "planner:open-sesame"
# Prefect's own retries are left as they are: they alone would take many minutes.
IMPATIENT = {"SECTORPLAN_SERVER_PATIENCE": "1"}


@pytest.fixture
def relay(prefect_url):
    with Relay(urlsplit(prefect_url).port) as relay:
        relay.url = f"http://127.0.0.1:{relay.port}/api"
        yield relay


def read_until(process, words):
    assert any(words in line for line in process.stderr)


def warnings_in(errors):
    assert "Traceback" not in errors and "Error" not in errors.replace("Errno", "")
    return [line for line in errors.splitlines() if line.startswith("Warning")]


def test_a_run_ends_soon_after_its_work_when_the_server_hangs(start_command, hard_folder, relay):
    process = start_command(
        "run", hard_folder, "--json", "--max-iterations", 3, PREFECT_API_URL=relay.url, **IMPATIENT
    )
    read_until(process, "iteration   1")
    relay.flowing.clear()
    output, errors = process.communicate(timeout=120)
    manifest = StoredRun(json.loads(output)["run_dir"]).manifest
    assert (process.returncode, manifest.iterations) == (0, 3)
    assert time.time() - manifest.finished.timestamp() < 30  # One of Prefect's requests would wait 60 s.
    [warning] = warnings_in(errors)
    assert "no longer answers" in warning


def test_every_scenario_is_planned_when_the_server_goes(start_command, mills_folder, relay, tmp_path):
    (tmp_path / "what-if.yaml").write_text("gap: 0\nscenarios: {a: {close: north}, b: {close: west}}")
    arguments = ("scenarios", mills_folder, "--config", "what-if.yaml", "--json")
    process = start_command(*arguments, PREFECT_API_URL=relay.url, **IMPATIENT)
    read_until(process, "iteration   1")
    relay.close()
    output, errors = process.communicate(timeout=60)
    costs = [entry["total_cost"] for entry in json.loads(output)["scenarios"]]
    assert (process.returncode, costs, len(warnings_in(errors))) == (0, [490, 770, 490], 1)


def test_a_proxy_that_passes_no_websockets_is_named(command, api, mills_folder, relay):
    relay.judge = without_websockets
    done = command("run", mills_folder, "--json", PREFECT_API_URL=relay.url)
    [warning] = warnings_in(done.stderr)
    assert done.returncode == 0 and "no websocket" in warning and "no task runs" in warning
    flow_run_id = manifest_of(done.stdout)["flow_run_id"]
    assert api.ended(flow_run_id)["state_type"] == "COMPLETED" and api.of("task_runs", flow_run_id) == []


def test_task_runs_that_go_missing_later_are_counted(start_command, mills_folder, relay):
    upgrades = []

    def only_the_first_websocket(piece):
        refusal = without_websockets(piece)
        upgrades.extend([piece] if refusal else [])
        return refusal if len(upgrades) > 1 else None

    relay.judge = only_the_first_websocket
    process = start_command("run", mills_folder, PREFECT_API_URL=relay.url, **IMPATIENT)
    [warning] = warnings_in(process.communicate(timeout=120)[1])
    assert process.returncode == 0 and "has recorded only 0 of the" in warning


class OwnServer:
    """The user's own `prefect server start`, which asks for a password."""

    def __init__(self, start_prefect, port, home):
        self.url, self.process, self._stack = f"http://127.0.0.1:{port}/api", None, ExitStack()
        self._start = partial(
            start_prefect, port, PREFECT_HOME=str(home), PREFECT_SERVER_API_AUTH_STRING=LOGIN
        )

    def start(self):
        self.process = self.process or self._stack.enter_context(self._start())

    def kill(self):
        self._stack.close()
        self.process = None


@pytest.fixture(scope="module")
def own_server(start_prefect, free_port, home):
    server = OwnServer(start_prefect, free_port(), home)
    yield server
    server.kill()


@pytest.fixture
def own_api(own_server, wait_for):
    api = Api(own_server.url, wait_for, auth=tuple(LOGIN.split(":")))
    with api.client:
        yield api


def test_the_users_prefect_is_left_whole_and_its_password_is_asked_for(
    command, mills_folder, home, own_server, own_api, tmp_path
):
    """One story, since each start of a server takes many seconds."""
    note = home / "memo_store.toml"
    note.write_text('block_auto_registration = "as the first release left it"')
    assert command("run", mills_folder, PREFECT_HOME=str(home)).returncode == 0
    assert not note.exists()
    own_server.start()
    assert "secret" in [kind["slug"] for kind in own_api.post("/block_types/filter")]

    (tmp_path / "what-if.yaml").write_text("scenarios: {a: {close: north}}")
    for name, login in (("scenarios", {}), ("serve", {"PREFECT_API_AUTH_STRING": "planner:hush"})):
        done = command(
            name, mills_folder, "--config", "what-if.yaml", PREFECT_API_URL=own_server.url, **login
        )
        assert done.returncode == 2 and "Traceback" not in done.stderr and "hush" not in done.stderr
        assert "PREFECT_API_AUTH_STRING" in done.stderr and "PREFECT_API_KEY" in done.stderr


def test_serve_and_its_run_outlast_a_restart(
    start_command, hard_folder, own_server, own_api, wait_for, tmp_path
):
    own_server.start()
    # With these, Prefect's own runner gives up after three seconds, and its engine at once.
    hasty = {"PREFECT_RUNNER_POLL_FREQUENCY": "1", "PREFECT_CLIENT_MAX_RETRIES": "0"}
    login = {"PREFECT_API_URL": own_server.url, "PREFECT_API_AUTH_STRING": LOGIN}
    serving = start_command("serve", hard_folder, "--name", "night", "--max-iterations", 4, **login, **hasty)
    try:
        flow_run_id = own_api.post(f"/deployments/{own_api.deployment('night')['id']}/create_flow_run")["id"]
        [first] = wait_for(lambda: list(tmp_path.glob("runs/*/iterations/001")))
        own_server.kill()
        read_until(serving, "waits for the Prefect server")
        own_server.start()
        ended = own_api.ended(flow_run_id)
        assert ended["state_type"] == "COMPLETED"
        assert len(own_api.of("artifacts", flow_run_id)) == 3 and verify_run(first.parents[1]).faults == []
        wait_for(lambda: own_api.deployment("night")["last_polled"] > ended["end_time"])

        own_server.kill()
        serving.terminate()
        assert "could not be paused" in serving.communicate(timeout=60)[1] and serving.returncode == 0
    finally:
        with suppress(ProcessLookupError):
            os.killpg(serving.pid, signal.SIGKILL)
