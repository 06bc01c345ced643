"""Fixtures that several folders of tests share."""

import os
import subprocess
import sys
import tempfile
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parent.parent

# Prefect reads these on import. The tests never touch the user's own server, profile or database.
for name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[name]
_PREFECT_HOME = tempfile.TemporaryDirectory(prefix="sectorplan-prefect-")
os.environ.update(PREFECT_HOME=_PREFECT_HOME.name, DO_NOT_TRACK="1")

MILLS = {
    "production": "plant,capacity,unit_cost\nnorth,60,2\nsouth,60,3\nwest,100,1",
    "variants": "plant,fixed_cost\nnorth,100\nsouth,80\nwest,500",
    "demand": "customer,quantity\nport,50\ntown,40",
    "lanes": (
        "plant,customer,unit_cost\n"
        "north,port,1\nnorth,town,4\nsouth,port,5\nsouth,town,1\nwest,port,2\nwest,town,2"
    ),
}


def pytest_unconfigure():
    _PREFECT_HOME.cleanup()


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
    """A synthetic case that takes far longer to prove than any test runs."""
    folder = tmp_path_factory.mktemp("cable")
    subprocess.run([sys.executable, "-m", "benchmarks.make_case", "cable", folder], cwd=ROOT, check=True)
    return folder


@pytest.fixture
def start_command(tmp_path):
    """Start the installed command in the test's folder. Keywords are environment variables."""
    started = []

    def start(*arguments, **environment):
        process = subprocess.Popen(
            [Path(sys.executable).with_name("sectorplan"), *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | environment,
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
def prefect_url():
    """One Prefect server on loopback for the whole test run, with its database in PREFECT_HOME."""
    from sectorplan.flows.server import local_server

    with local_server() as url:
        yield url
