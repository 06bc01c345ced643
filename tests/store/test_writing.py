import errno
import json
import os
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from sectorplan.locations import paths
from sectorplan.locations.paths import locate
from sectorplan.pipeline.loop.provenance import working_with
from sectorplan.schemas.outcome import Iteration
from sectorplan.schemas.settings import Settings
from sectorplan.store import writing
from sectorplan.store.files import fingerprint, parquet_bytes
from sectorplan.store.writing import RunWriter
from sectorplan.tables import read_case


@pytest.fixture
def create(mills):
    case, writers = read_case(mills), []

    def new(out):
        writers.append(RunWriter.create(locate(out), case, {}, **working_with(Settings(), None)))
        return writers[-1]

    yield new
    for writer in writers:
        writer.close()


def test_runs_that_draw_the_same_name_get_different_folders(create, tmp_path, monkeypatch):
    names = iter(["aa", "aa", "aa", "bb", "bb", "cc"])
    monkeypatch.setattr(writing, "secrets", SimpleNamespace(token_hex=lambda _: next(names)))
    with ThreadPoolExecutor(3) as pool:
        folders = set(pool.map(lambda _: create(tmp_path).folder.local, range(3)))
    assert len(folders) == 3 and folders == set(tmp_path.iterdir())


def test_an_iteration_is_on_disk_before_the_run_ends(create, tmp_path):
    writer = create(tmp_path)
    selection = pd.DataFrame({"plant": ["007"], "variant": ["base"]})
    writer.record(Iteration(1, 0.5, None, None, 3.0, {"selection": selection}, {}))
    pd.testing.assert_frame_equal(
        pd.read_parquet(writer.folder.local / "iterations/001/selection.parquet"), selection
    )
    assert pq.read_table(writer.folder.local / "history.parquet").to_pylist() == [
        {"iteration": 1, "seconds": 0.5, "cost": None, "best_cost": None, "lower_bound": 3.0}
    ]
    assert json.loads((writer.folder.local / "manifest.json").read_text())["status"] is None


@pytest.mark.parametrize(
    "names", [pd.Categorical(["1e3"]), pd.Categorical([]), pd.Series([], dtype=object), pd.Series(["NA"])]
)
def test_identifiers_are_stored_as_text(names):
    stored = pq.read_table(pa.BufferReader(parquet_bytes(pd.DataFrame({"plant": names}))))
    assert stored.schema.field("plant").type == pa.string()
    assert stored["plant"].to_pylist() == list(names)


def failing(monkeypatch, *codes):
    """The next writes fail with these errors, once their bytes are in the partial file."""
    left = list(codes)

    def fsync(file):
        if left:
            raise OSError(left[0], os.strerror(left.pop(0)))

    monkeypatch.setattr(paths.os, "fsync", fsync)
    monkeypatch.setattr(paths, "RETRY_SECONDS", (0, 0))


def test_a_write_that_fails_midway_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    target = locate(tmp_path / "history.parquet")
    target.write(b"old")
    failing(monkeypatch, errno.ENOSPC)  # A full disk is not tried again.
    with pytest.raises(OSError, match="history"):
        target.write(b"half")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_passing_error_is_tried_again(tmp_path, monkeypatch):
    failing(monkeypatch, errno.EIO, errno.ESTALE)
    locate(tmp_path / "file").write(b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_run_whose_inputs_cannot_be_stored_leaves_no_folder(create, tmp_path, monkeypatch):
    failing(monkeypatch, errno.ENOSPC)
    with pytest.raises(OSError):
        create(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_only_the_last_whole_iteration_keeps_its_checkpoint(create, tmp_path):
    writer = create(tmp_path)
    for number, state in enumerate([b"one", b"two", None], 1):
        writer.record(Iteration(number, 0.5, None, None, 3.0, {}, {}, state))
    assert [path.read_bytes() for path in writer.folder.local.glob("checkpoints/*")] == [b"two"]
    assert writer.manifest.checkpoint == 2


def test_the_fingerprint_follows_the_figures_and_not_the_files(mills, mills_folder):
    original = fingerprint(read_case(mills_folder).inputs)
    assert (
        fingerprint(read_case({name: table.iloc[::-1, ::-1] for name, table in mills.items()}).inputs)
        == original
    )
    mills["demand"]["quantity"] = [40, 50]
    assert fingerprint(read_case(mills).inputs) != original


@pytest.mark.parametrize("winerror", [5, 32])
def test_a_rename_waits_for_a_reader_on_windows(tmp_path, monkeypatch, winerror):
    """Windows' errors are imitated: access denied, and a sharing violation."""
    refusals, replace = [PermissionError(errno.EACCES, "In use") for _ in range(2)], os.replace

    def held_open(source, target):
        if refusals:
            refusals[-1].winerror = winerror
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(os, "replace", held_open)
    monkeypatch.setattr(paths, "RETRY_SECONDS", (0, 0))
    locate(tmp_path / "file").write(b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]
