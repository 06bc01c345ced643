"""A PostgreSQL server on loopback that asks for a password. conftest.py offers these fixtures."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from . import mariadb

USER, PASSWORD = "planner", "open-sesame-7"


def programs():
    """Debian keeps the server's programs off the PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not found:
        assert not os.getenv("REQUIRE_POSTGRES"), "PostgreSQL is not installed"
        pytest.skip("PostgreSQL is not installed")
    return Path(found).resolve().parent


@pytest.fixture(scope="session")
def postgres_port(free_port, wait_for):
    folder, port = programs(), free_port()
    owner = "postgres" if os.geteuid() == 0 else None  # The server will not run as root.
    with tempfile.TemporaryDirectory(prefix="sectorplan-postgres-") as home:
        Path(home, "password").write_text(PASSWORD)
        if owner:
            shutil.chown(home, owner)
        quietly = {"cwd": home, "user": owner, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        login = ["-U", USER, "--pwfile=password", "--auth=scram-sha-256"]
        text = ["--encoding=UTF8", "--no-locale"]
        subprocess.run([folder / "initdb", "data", *login, *text, "--no-sync"], check=True, **quietly)
        address = ["-h", "127.0.0.1", "-p", str(port)]
        with subprocess.Popen(
            [folder / "postgres", "-D", "data", *address, "-k", "", "-F"], **quietly
        ) as server:
            try:
                wait_for(lambda: subprocess.run([folder / "pg_isready", "-q", *address]).returncode == 0, 60)
                yield port
            finally:
                server.send_signal(signal.SIGQUIT)


@pytest.fixture
def postgres_url(postgres_port, monkeypatch):
    """A new, empty database. Its password is in PGPASSWORD, for the commands that a test starts too."""
    import psycopg

    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    server, name = f"postgresql://{USER}@127.0.0.1:{postgres_port}", f"test_{secrets.token_hex(4)}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"create database {name}")
    return f"{server}/{name}"


@pytest.fixture(params=["sqlite", "duckdb", "postgresql", "mysql"])
def database_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "postgresql":
        return request.getfixturevalue("postgres_url")
    if request.param == "mysql":
        return mariadb.new_database(request)
    return f"{request.param}:///{tmp_path / 'warehouse.db'}"
