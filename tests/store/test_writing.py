import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from sectorplan.schemas.outcome import Iteration
from sectorplan.schemas.settings import Settings
from sectorplan.store import writing
from sectorplan.store.files import parquet_bytes, write_whole
from sectorplan.store.writing import RunWriter
from sectorplan.tables import read_case


@pytest.fixture
def case(mills):
    return read_case(mills, Settings().input)


def test_runs_that_draw_the_same_name_get_different_folders(case, tmp_path, monkeypatch):
    names = iter(["aa", "aa", "aa", "bb", "bb", "cc"])
    monkeypatch.setattr(writing.secrets, "token_hex", lambda _: next(names))
    with ThreadPoolExecutor(3) as pool:
        folders = set(pool.map(lambda _: RunWriter(tmp_path, case, Settings(), None).folder, range(3)))
    assert len(folders) == 3 and folders == set(tmp_path.iterdir())


def test_an_iteration_is_on_disk_before_the_run_ends(case, tmp_path):
    writer = RunWriter(tmp_path, case, Settings(), None)
    selection = pd.DataFrame({"plant": ["007"], "variant": ["base"]})
    writer.record(Iteration(1, 0.5, None, None, 3.0, {"selection": selection}, {}))
    pd.testing.assert_frame_equal(
        pd.read_parquet(writer.folder / "iterations/001/selection.parquet"), selection
    )
    assert pq.read_table(writer.folder / "history.parquet").to_pylist() == [
        {"iteration": 1, "seconds": 0.5, "cost": None, "best_cost": None, "lower_bound": 3.0}
    ]
    assert json.loads((writer.folder / "manifest.json").read_text())["status"] is None


@pytest.mark.parametrize(
    "names", [pd.Categorical(["1e3"]), pd.Categorical([]), pd.Series([], dtype=object), pd.Series(["NA"])]
)
def test_identifiers_are_stored_as_text(names):
    stored = pq.read_table(pa.BufferReader(parquet_bytes(pd.DataFrame({"plant": names}))))
    assert stored.schema.field("plant").type == pa.string()
    assert stored["plant"].to_pylist() == list(names)


def test_a_write_that_fails_midway_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    target = tmp_path / "history.parquet"
    write_whole(target, b"old")

    def fill_the_disk(path, content):
        path.write_text("ha")
        raise OSError("No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(OSError):
        write_whole(target, b"half")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
