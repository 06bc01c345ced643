import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from .api import Api


@pytest.fixture
def api(prefect_url, wait_for):
    api = Api(prefect_url, wait_for)
    with api.client:
        yield api


@pytest.fixture(scope="module")
def home(prefect_url, tmp_path_factory):
    """A PREFECT_HOME of its own. Copying the shared server's database saves creating one."""
    folder = tmp_path_factory.mktemp("home")
    with (
        closing(sqlite3.connect(Path(os.environ["PREFECT_HOME"], "prefect.db"))) as source,
        closing(sqlite3.connect(folder / "prefect.db")) as copy,
    ):
        source.backup(copy)
    return folder
