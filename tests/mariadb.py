"""A MariaDB server on loopback, for the MySQL dialect. The first test that needs it starts it."""

import os
import secrets
import shutil
import subprocess
import tempfile
from functools import cache

import pymysql
import pytest


def execute(port, statement):
    with pymysql.connect(host="127.0.0.1", port=port, user="root") as connection:
        connection.query(statement)


def answers(port):
    try:
        execute(port, "select 1")
    except pymysql.OperationalError:
        return False
    return True


@cache
def server_port(config, free_port, wait_for):
    if not (program := shutil.which("mariadbd") or shutil.which("mariadbd", path="/usr/sbin")):
        assert not os.getenv("REQUIRE_MARIADB"), "MariaDB is not installed"
        pytest.skip("MariaDB is not installed")
    home, port = tempfile.TemporaryDirectory(prefix="sectorplan-mariadb-"), free_port()
    config.add_cleanup(home.cleanup)
    places = [f"--datadir={home.name}", f"--socket={home.name}/socket", "--bind-address=127.0.0.1"]
    # The defaults are those that serve us worst: no transactions, and no Unicode.
    defaults = ["--default-storage-engine=MyISAM", "--character-set-server=latin1"]
    quick = ["--skip-grant-tables", "--innodb-log-file-size=8M", "--innodb-flush-log-at-trx-commit=0"]
    as_root = ["--user=root"] if os.geteuid() == 0 else []
    server = subprocess.Popen(
        [program, "--no-defaults", *places, f"--port={port}", *defaults, *quick, *as_root],
        stderr=subprocess.DEVNULL,
    )
    config.add_cleanup(lambda: (server.kill(), server.wait()))
    wait_for(lambda: answers(port), 60)
    return port


def new_database(request):
    port = server_port(request.config, *map(request.getfixturevalue, ["free_port", "wait_for"]))
    name = f"test_{secrets.token_hex(4)}"
    execute(port, f"create database {name}")
    return f"mysql+pymysql://root@127.0.0.1:{port}/{name}"
