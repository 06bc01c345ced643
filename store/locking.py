"""One writer for a run folder at a time. A writer that is killed does not keep others out."""

import os
import secrets
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from ..locations.paths import AnyPath
from ..schemas.problems import InputError, Problem

BEAT_SECONDS = 2.0
LEASE_SECONDS = 20.0


class BusyError(InputError):
    def __init__(self, folder: AnyPath) -> None:
        super().__init__([Problem("Another process is working on this run.", str(folder))])


def lock(folder: AnyPath, note: Callable[[str], None] = lambda message: None) -> "FileLock | Lease":
    """Raises BusyError if a live process holds it."""
    return FileLock(folder) if folder.local and sys.platform != "win32" else Lease(folder, note)


class FileLock:
    """The system frees it when its process ends, however that happens."""

    def __init__(self, folder: AnyPath) -> None:
        import fcntl

        self._path = (folder / ".lock").path
        self._file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            held = os.path.samestat(
                os.fstat(self._file), os.stat(self._path)
            )  # Its holder may just have removed it.
        except (BlockingIOError, FileNotFoundError):
            held = False
        if not held:
            os.close(self._file)
            raise BusyError(folder)

    def confirm(self) -> None:
        """It cannot be lost."""

    def release(self) -> None:
        with suppress(OSError):
            os.unlink(self._path)
        os.close(self._file)


class Lease:
    """For storage that has no locks: a file that its holder keeps rewriting.

    A lease that is seen not to change for LEASE_SECONDS is taken over by creating the next in number, which
    only one process can do. No two machines' clocks are compared.
    """

    def __init__(self, folder: AnyPath, note: Callable[[str], None]) -> None:
        self._folder, self._leases = folder, folder / ".lease"
        if newest := self._newest():
            note(f"The run is locked. Watching for up to {LEASE_SECONDS:.0f} s whether its process is alive.")
            if self._is_renewed(self._leases / str(newest)):
                raise BusyError(folder)
        self._number, self._renewed = newest + 1, time.monotonic()
        self._file, self._holder = self._leases / str(self._number), secrets.token_hex(8).encode()
        try:
            self._file.create(self._holder)
        except FileExistsError:
            raise BusyError(folder) from None
        self._released, self._renewing = threading.Event(), threading.Lock()
        self._keeper = threading.Thread(target=self._keep, daemon=True)
        self._keeper.start()

    def confirm(self) -> None:
        """Call before writing: a process that was suspended may have lost its lease."""
        if time.monotonic() - self._renewed > LEASE_SECONDS / 2:
            self._renew()

    def release(self) -> None:
        self._released.set()
        self._keeper.join()
        with suppress(OSError):
            if self._is_held():
                for number in range(1, self._number + 1):
                    (self._leases / str(number)).remove()

    def _newest(self) -> int:
        return max((int(name) for name in self._leases.files() if name.isdigit()), default=0)

    def _is_renewed(self, file: AnyPath) -> bool:
        try:
            seen, deadline = file.read(), time.monotonic() + LEASE_SECONDS
            while time.monotonic() < deadline:
                time.sleep(BEAT_SECONDS / 4)
                if file.read() != seen:
                    return True
        except FileNotFoundError:  # Its holder was alive to release it.
            return True
        return False

    def _is_held(self) -> bool:
        return self._newest() == self._number and self._file.read().startswith(self._holder)

    def _renew(self) -> None:
        with self._renewing:
            now = time.monotonic()
            if not self._is_held():
                raise BusyError(self._folder)
            self._file.write(self._holder + f" {now}".encode())
            self._renewed = now

    def _keep(self) -> None:
        while not self._released.wait(BEAT_SECONDS):
            with suppress(OSError, BusyError):  # `confirm` reports them.
                self._renew()
