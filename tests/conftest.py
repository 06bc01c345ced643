"""Fixtures that several folders of tests share."""

import gc
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from io import StringIO
from pathlib import Path

import httpx
import pandas as pd
import pytest

from .endless.holding import endless
from .postgres import database_url, postgres_port, postgres_url  # noqa: F401

ROOT = Path(__file__).parent.parent
MOST_WORKERS = 8  # each may start servers of its own

# Prefect reads these on import. The tests never touch the user's own server, profile or database.
for name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[name]
_PREFECT_HOME = tempfile.TemporaryDirectory(prefix="sectorplan-prefect-")
os.environ.update(PREFECT_HOME=_PREFECT_HOME.name, DO_NOT_TRACK="1")
# Containers often set this. Every process that a test starts would then compile its imports again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(50_000)  # The imports make a million objects that live to the end. Sweep them seldom.

MILLS = {
    "production": "plant,capacity,unit_cost\nnorth,60,2\nsouth,60,3\nwest,100,1",
    "variants": "plant,fixed_cost\nnorth,100\nsouth,80\nwest,500",
    "demand": "customer,quantity\nport,50\ntown,40",
    "lanes": (
        "plant,customer,unit_cost\n"
        "north,port,1\nnorth,town,4\nsouth,port,5\nsouth,town,1\nwest,port,2\nwest,town,2"
    ),
}


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """The whole suite runs on every core. A part of it starts at once in one process, unless -n is given."""
    is_whole = any((ROOT / "tests").resolve().is_relative_to(Path(part).resolve()) for part in config.args)
    if is_whole and config.option.numprocesses is None and not hasattr(config, "workerinput"):
        config.option.numprocesses, config.option.maxprocesses = "logical", MOST_WORKERS


def pytest_unconfigure():
    _PREFECT_HOME.cleanup()


@pytest.fixture(autouse=True)
def _prefect_logs_as_usual():
    """A command run in this process quietens Prefect, which later tests would inherit."""
    yield
    for name in [name for name in os.environ if name.startswith("PREFECT_LOGGING_")]:
        del os.environ[name]


@pytest.fixture
def mills():
    """North and south together cost 180 + 50 * 3 + 40 * 4 = 490. West alone costs 500 + 90 * 3 = 770."""
    return {name: pd.read_csv(StringIO(text)) for name, text in MILLS.items()}


@pytest.fixture(scope="session")
def mills_folder(tmp_path_factory):
    """The same case as CSV. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("mills")
    for name, text in MILLS.items():
        (folder / f"{name}.csv").write_text(text + "\n")
    return folder


@pytest.fixture(scope="session")
def hard_folder(tmp_path_factory):
    """A synthetic case that is never proved, here or by a command of the same test: see endless/."""
    folder = tmp_path_factory.mktemp("cable")
    subprocess.run([sys.executable, "-m", "benchmarks.make_case", "cable", folder], cwd=ROOT, check=True)
    tables = {path.stem: pd.read_csv(path, dtype=str) for path in folder.iterdir()}
    for name, table in endless(tables).items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder


@pytest.fixture
def start_command(tmp_path, request):
    """Start the installed command in the test's folder. Keywords are environment variables."""
    started, holding = [], {}
    if "hard_folder" in request.fixturenames:
        paths = [str(ROOT / "tests" / "endless"), os.environ.get("PYTHONPATH")]
        holding["PYTHONPATH"] = os.pathsep.join(filter(None, paths))

    def start(*arguments, **environment):
        process = subprocess.Popen(
            [Path(sys.executable).with_name("sectorplan"), *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | holding | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def command(start_command):
    """Run the installed command to its end."""

    def run(*arguments, **environment):
        process = start_command(*arguments, **environment)
        output, errors = process.communicate(timeout=600)
        return subprocess.CompletedProcess(process.args, process.returncode, output, errors)

    return run


@pytest.fixture(scope="session")
def wait_for():
    """Call `look` until it gives something, and return that."""

    def wait(look, seconds=240, step=0.1):
        deadline = time.monotonic() + seconds
        while not (found := look()):
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(step)
        return found

    return wait


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """Run a Python module in the background, and end it with all its children. Keywords are variables."""

    @contextmanager
    def run(*arguments, **environment):
        folder = tmp_path_factory.mktemp("service")
        with (folder / "output.log").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", *map(str, arguments)],
                cwd=folder,
                env=os.environ | environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        process.log = folder / "output.log"
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    return run


@pytest.fixture(scope="session")
def free_port():
    def find():
        with socket.create_server(("127.0.0.1", 0)) as probe:
            return probe.getsockname()[1]

    return find


@pytest.fixture(scope="session")
def start_prefect(service, wait_for):
    """`prefect server start` on loopback, once it answers. Keywords are environment variables."""

    @contextmanager
    def start(port, **environment):
        def answers():
            assert server.poll() is None, server.log.read_text()
            with suppress(httpx.TransportError):
                return httpx.get(f"http://127.0.0.1:{port}/api/health").is_success

        flags = ("--host", "127.0.0.1", "--port", port, "--no-ui", "--analytics-off")
        with service("prefect", "server", "start", *flags, **environment) as server:
            wait_for(answers)
            yield server

    return start


@pytest.fixture(scope="session")
def prefect_server(start_prefect, free_port):
    """One for the whole test run, with its database in PREFECT_HOME."""
    port = free_port()
    quicker = {
        "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
        "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "500",
        # Prefect rounds this down to whole seconds, and at 0 the idle server spins on a whole core.
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    }
    with start_prefect(port, **quicker) as server:
        yield f"http://127.0.0.1:{port}/api", server


@pytest.fixture(scope="module")
def prefect_url(prefect_server):
    url, _ = prefect_server
    return url


@pytest.fixture
def new_run(tmp_path):
    """Plan in this process, and return the run's folder. `monitor` can watch or stop it."""
    from sectorplan.pipeline.loop.monitor import Monitor
    from sectorplan.pipeline.running import NewRun, run_plainly
    from sectorplan.schemas.settings import Settings
    from sectorplan.tables import read_case

    def run(data, monitor=None, out=tmp_path / "runs", **settings):
        order = NewRun(read_case(data), Settings(**{"time_limit": 600} | settings), out)
        return Path(run_plainly(order, monitor or Monitor()).manifest.run_dir)

    return run


@pytest.fixture(scope="session")
def resume():
    """Resume in this process, and return the manifest."""
    from sectorplan.pipeline.loop.monitor import Monitor
    from sectorplan.pipeline.resuming import resumption
    from sectorplan.pipeline.running import run_plainly

    def go_on(folder, monitor=None, **asked):
        monitor = monitor or Monitor()
        with resumption(folder, monitor, **asked) as order:
            return run_plainly(order, monitor).manifest

    return go_on


@pytest.fixture(scope="session")
def same_result():
    """Two runs have the same figures, and every table of their iterations and plans is the same file."""
    from sectorplan.store.stored import StoredRun

    def result(folder):
        manifest = StoredRun(folder).manifest
        tables = ("iterations/", "plan/", "evidence/")
        files = {name: sha for name, sha in manifest.files_written.items() if name.startswith(tables)}
        assert "plan/shipments.parquet" in files
        return manifest.status, manifest.total_cost, manifest.lower_bound, manifest.iterations, files

    def check(one, other):
        assert result(one) == result(other)

    return check
