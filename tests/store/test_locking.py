from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sectorplan.locations.paths import locate
from sectorplan.store import locking
from sectorplan.store.locking import BusyError, lock


@pytest.fixture(params=["disk", "memory"])
def folder(request, tmp_path, monkeypatch):
    monkeypatch.setattr(locking, "BEAT_SECONDS", 0.02)
    return locate(tmp_path if request.param == "disk" else f"memory://{tmp_path.name}/run")


def test_one_of_many_gets_the_lock_and_the_next_gets_it_after(folder):
    (folder / "manifest.json").write(b"{}")

    def attempt(_):
        with suppress(BusyError):
            return lock(folder)

    with ThreadPoolExecutor(6) as pool:
        [held] = filter(None, pool.map(attempt, range(6)))
    held.release()
    lock(folder).release()
    assert folder.files() == ["manifest.json"]


def test_a_lease_that_is_not_renewed_is_taken_over_and_its_holder_may_not_write(tmp_path, monkeypatch):
    folder = locate(f"memory://{tmp_path.name}/run")
    monkeypatch.setattr(locking, "LEASE_SECONDS", 0.2)
    monkeypatch.setattr(locking.Lease, "_keep", lambda lease: None)  # as in a suspended process
    suspended, successor = lock(folder), lock(folder)
    with pytest.raises(BusyError):
        suspended.confirm()
    suspended.release()
    successor.confirm()
    successor.release()
    assert folder.files() == []
