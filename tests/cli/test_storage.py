"""Against a real S3-compatible server, moto, on loopback and with made-up credentials."""

import json
import os
from contextlib import suppress
from urllib.parse import urlsplit

import httpx
import pytest
import s3fs
from sectorplan.locations import paths
from sectorplan.locations.paths import locate
from sectorplan.pipeline import InputError, solve
from sectorplan.pipeline.loop.monitor import Monitor
from sectorplan.pipeline.replaying import replay_run
from sectorplan.pipeline.verifying import verify_run
from sectorplan.store import locking
from sectorplan.store.listing import latest_plan
from sectorplan.store.stored import StoredRun
from sectorplan.store.writing import prepare_parent

from ..relay import Relay

KEY, SECRET = "made-up-key", "made-up-secret"


@pytest.fixture(scope="module")
def endpoint(service, free_port, wait_for):
    port = free_port()

    def answers():
        with suppress(httpx.TransportError):
            return httpx.get(f"http://127.0.0.1:{port}/moto-api/")

    with service("moto.server", "--host", "127.0.0.1", "--port", port):
        wait_for(answers)
        yield f"http://127.0.0.1:{port}"


@pytest.fixture(autouse=True)
def s3(endpoint, mills_folder, monkeypatch):
    """The bucket `plans`, with the mills in data/. The user's own AWS settings are out of reach."""
    for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
        monkeypatch.delenv(name)
    variables = {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    httpx.post(f"{endpoint}/moto-api/reset").raise_for_status()
    system = s3fs.S3FileSystem(endpoint_url=endpoint, use_listings_cache=False, skip_instance_cache=True)
    system.mkdir("plans")
    system.pipe({f"plans/data/{path.name}": path.read_bytes() for path in mills_folder.iterdir()})
    return system


def test_a_run_reads_from_it_writes_to_it_and_verifies(command, s3, prefect_url):
    s3.pipe("plans/data/sectorplan.yaml", b"seed: 7")
    done = command("run", "s3://plans/data", "--out", "s3://plans/runs/", PREFECT_API_URL=prefect_url)
    [entry] = json.loads(command("history", "s3://plans/runs", "--json").stdout)
    url = entry["run_dir"]
    assert done.returncode == 0 and f"Files: {url}" in done.stdout and url.startswith("s3://plans/runs/2")
    run = StoredRun(url)
    assert (entry["total_cost"], entry["data"]) == (pytest.approx(490), "s3://plans/data")
    assert run.manifest.settings["seed"] == 7
    assert set(locate("s3://plans/runs").files()) == {
        f"{run.folder.name}/{name}" for name in ("manifest.json", *run.manifest.files_written)
    }

    flow_run = httpx.get(f"{prefect_url}/flow_runs/{entry['flow_run_id']}")
    assert flow_run.json()["parameters"]["data"] == "s3://plans/data"
    for text in (done.stdout, done.stderr, flow_run.text, s3.read_text(f"{url}/manifest.json")):
        assert KEY not in text and SECRET not in text

    assert command("verify", url).returncode == 0 and replay_run(run, Monitor()) == []
    s3.pipe(f"{url}/inputs/demand.parquet", b"other")
    assert verify_run(url).faults == ["inputs/demand.parquet has changed since the run."]


def test_a_killed_runs_lease_runs_out_and_a_live_ones_does_not(
    start_command, hard_folder, resume, monkeypatch
):
    process = start_command(
        "run", hard_folder, "--out", "s3://plans/runs", "--no-prefect", "--time-limit", 600
    )
    next(line for line in process.stderr if line.startswith("iteration   1"))
    [name] = locate("s3://plans/runs").names()
    url = f"s3://plans/runs/{name}"
    with pytest.raises(InputError, match="Another process"):
        resume(url)
    process.kill()
    process.wait()

    monkeypatch.setattr(locking, "LEASE_SECONDS", 1)
    whole = StoredRun(url).manifest.checkpoint
    assert resume(url, max_iterations=whole + 1).iterations == whole + 1
    assert verify_run(url).faults == [] and str(latest_plan(locate("s3://plans/runs")).folder) == url
    assert not any(name.startswith(".") for name in locate(url).files())


def test_a_url_plans_once_its_credentials_are_left_to_the_environment():
    with pytest.raises(InputError, match="Set credentials in the environment"):
        solve(f"s3://{KEY}:{SECRET}@plans/data")
    assert solve("s3://plans/data").total_cost == 490


def test_what_is_not_there_is_named_and_no_bucket_is_made(s3):
    with pytest.raises(InputError, match="s3://plans/nothing: There is no such folder"):
        solve("s3://plans/nothing")
    with pytest.raises(InputError, match="Cannot write run folders in s3://absent/runs"):
        prepare_parent(locate("s3://absent/runs"))
    assert "not a run folder" in verify_run("s3://plans/data").faults[0]
    assert s3.ls("") == ["plans"]


def test_storage_that_does_not_answer_is_a_passing_error_and_no_fault_of_the_input(free_port, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    monkeypatch.setattr(paths, "RETRY_SECONDS", ())
    with pytest.raises(OSError) as caught:
        solve("s3://plans/data")
    assert paths.is_passing(caught.value)


@pytest.mark.parametrize(
    ("status", "code", "passes"),
    [
        (500, "InternalError", True),
        (500, "", True),
        (502, "", True),
        (503, "SlowDown", True),
        (400, "RequestTimeout", True),
        (400, "BadDigest", True),
        (400, "IncompleteBody", True),
        (409, "OperationAborted", True),
        (403, "AccessDenied", False),
        (400, "EntityTooLarge", False),
        (501, "NotImplemented", False),
    ],
)
def test_only_an_error_that_may_pass_is_tried_again(s3, endpoint, monkeypatch, status, code, passes):
    body = f"<Error><Code>{code}</Code><Message>Not now</Message></Error>" if code else ""
    answer = f"HTTP/1.1 {status} No\r\nContent-Length: {len(body)}\r\nConnection: close\r\n\r\n{body}"
    failing = [answer.encode()]

    def fail_once(piece):
        return failing.pop() if failing and b"the content" in piece else None

    # The libraries' own few retries would hide ours.
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    monkeypatch.setattr(s3fs.S3FileSystem, "retries", 1)
    monkeypatch.setattr(paths, "RETRY_SECONDS", (0,))
    with Relay(urlsplit(endpoint).port, fail_once) as relay, suppress(OSError):
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{relay.port}")
        locate("s3://plans/file").write(b"the content")
    assert not failing and s3.exists("plans/file") == passes


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", f"s3://{KEY}:{SECRET}@plans/data", "--json"],
        ["run", "s3://plans/data", "--out", f"s3://plans/runs?secret={SECRET}"],
        ["run", "s3://plans/data", "--dask", f"tcp://me:{SECRET}@127.0.0.1:1"],
        ["run", "s3://plans/data", f"s3://{KEY}:{SECRET}/x@plans/data"],
        ["serve", "s3://plans/data", "--warm-start", f"s3://{KEY}:{SECRET}@plans/run"],
        ["verify", f"s3://{KEY}:{SECRET}@plans/run"],
    ],
)
def test_a_url_with_a_credential_is_refused_and_never_shown(command, arguments):
    done = command(*arguments)
    assert done.returncode == (1 if arguments[0] == "verify" else 2)
    assert SECRET not in done.stdout + done.stderr and "Traceback" not in done.stderr
