"""A file or folder, on disk or at an fsspec URL. Every fault is an OSError, and passing ones are retried."""

import errno
import logging
import os
import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from ..schemas.problems import InputError, Problem
from .remote_errors import error_number

T = TypeVar("T")
RETRY_SECONDS = (0.2, 1.0, 3.0)

_URL = re.compile(r"[A-Za-z][\w+.-]+(://|::)")
# A password, a token in place of a web user's name, or a query such as a signature.
_SECRET = re.compile(r"(?<=://)[^/\s:@]*:\S*@|((?<=http://)|(?<=https://))[^/\s]*@|\?\S*=\S*")
_PASSING = {
    getattr(errno, name)
    for name in ("EAGAIN", "EBUSY", "EHOSTUNREACH", "EIO", "ENETDOWN", "ENETUNREACH", "ESTALE", "ETIMEDOUT")
}
_WINDOWS_ACCESS_DENIED, _WINDOWS_SHARING_VIOLATION = 5, 32


def is_passing(error: BaseException | None) -> bool:
    """Might the same call work a moment later? A missing file, a refusal and a full disk will not."""
    passing = isinstance(error, OSError) and error.errno in _PASSING
    held_open = getattr(error, "winerror", None) == _WINDOWS_SHARING_VIOLATION
    return passing or held_open or isinstance(error, ConnectionError | TimeoutError)


def retried(call: Callable[[], T], where: object) -> T:
    waits = iter(RETRY_SECONDS)
    while True:
        try:
            return call()
        except OSError as error:
            if not is_passing(error) or (wait := next(waits, None)) is None:
                raise
            logging.getLogger("sectorplan").warning("%s: %s. Trying again.", where, cause_of(error))
            time.sleep(wait)


def without_secrets(text: str) -> str:
    return re.sub(r"\w+://\S+", lambda url: _SECRET.sub("", url[0]), text)


def cause_of(error: OSError) -> str:
    return without_secrets(error.strerror or str(error)).rstrip(".")


def refuse_secrets(text: str) -> None:
    """A secret would be kept in the flow run's parameters, the manifest and the list of processes."""
    if _URL.match(text) and _SECRET.search(text):
        advice = "Set credentials in the environment or fsspec's config."
        raise InputError([Problem(f"A URL must hold no password or query. {advice}")])


def locate(location: "Location") -> "AnyPath":
    if isinstance(location, AnyPath):
        return location
    text = os.fspath(location)
    if not _URL.match(text):
        return AnyPath(str(Path(text)))
    refuse_secrets(text)
    from fsspec.core import url_to_fs

    try:
        system, path = url_to_fs(text, use_listings_cache=False, skip_instance_cache=True)
    except Exception as error:  # Each file system has errors of its own.
        hint = " Install sectorplan[s3]." if isinstance(error, ImportError) and "s3" in text[:3] else ""
        cause = without_secrets(str(error)).rstrip(".")
        raise InputError([Problem(f"Cannot be opened: {cause}.{hint}", text)]) from None
    if text.startswith(("file://", "local://")):
        return AnyPath(path)
    return AnyPath(path.rstrip("/"), system, text.rstrip("/"))


@dataclass(frozen=True)
class AnyPath:
    path: str
    system: Any = None  # an fsspec file system; None on disk
    url: str = ""

    def __str__(self) -> str:
        return self.url or self.path

    def __truediv__(self, name: str) -> "AnyPath":
        if self.system is None:
            return AnyPath(str(Path(self.path, name)))
        return AnyPath(f"{self.path}/{name}", self.system, f"{self.url}/{name}")

    @property
    def local(self) -> Path | None:
        return Path(self.path) if self.system is None else None

    @property
    def name(self) -> str:
        return (self.local or PurePosixPath(self.path)).name

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def parent(self) -> "AnyPath":
        if self.local:
            return AnyPath(str(self.local.parent))
        return AnyPath(self.path.rpartition("/")[0], self.system, self.url.rpartition("/")[0])

    def absolute(self) -> "AnyPath":
        return AnyPath(os.path.abspath(self.path)) if self.local else self

    def is_dir(self) -> bool:
        return self._call(Path.is_dir, lambda: self._kind() == "directory")

    def is_file(self) -> bool:
        return self._call(Path.is_file, lambda: self._kind() == "file")

    def exists(self) -> bool:
        return self._call(Path.exists, lambda: self._kind() is not None)

    def size(self) -> int:
        return self._call(lambda path: path.stat().st_size, lambda: self.system.size(self.path) or 0)

    def names(self) -> list[str]:
        """What the folder holds."""
        listed = self._call(os.listdir, lambda: self._below(self.system.ls(self.path, detail=False)))
        return sorted(listed)

    def files(self) -> list[str]:
        """Every file below the folder, by its path from here. A missing folder has none."""

        def on_disk(folder: Path) -> list[str]:
            return [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]

        found = self._call(on_disk, lambda: self._below(self.system.find(self.path)))
        return sorted(found, key=lambda name: name.split("/"))

    def read(self) -> bytes:
        return self._call(Path.read_bytes, lambda: self.system.cat_file(self.path))

    def write(self, content: bytes) -> None:
        """The file appears whole or not at all."""
        self._call(lambda path: _write_and_rename(path, content), lambda: self._upload(content))

    def create(self, content: bytes) -> None:
        """Raises FileExistsError for all but one of the callers that try at the same moment."""

        def on_disk(path: Path) -> None:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(content)

        def remotely() -> None:
            self._make_parent()
            self.system.pipe_file(self.path, content, mode="create")

        self._call(on_disk, remotely)

    def remove(self) -> None:
        """The file, and the folder around it if that is then empty."""
        with suppress(FileNotFoundError):
            self._call(Path.unlink, lambda: self.system.rm_file(self.path))
        if self.local:
            with suppress(OSError):
                self.local.parent.rmdir()

    def _kind(self) -> str | None:
        """fsspec's own `exists` and `isdir` answer no when the storage cannot be reached."""
        try:
            return self.system.info(self.path)["type"]
        except FileNotFoundError:
            return None

    def _below(self, paths: list[str]) -> list[str]:
        names = (path.removeprefix(self.path).strip("/") for path in paths)
        return [name for name in names if name]

    def _is_object_store(self) -> bool:
        """An object appears whole, and needs no folder. Making its parent could create a bucket."""
        protocols = self.system.protocol
        names = {protocols} if isinstance(protocols, str) else set(protocols)
        return bool(names & {"s3", "gs", "abfs", "az", "memory"})

    def _make_parent(self) -> None:
        if not self._is_object_store():
            self.system.makedirs(self.parent.path, exist_ok=True)

    def _upload(self, content: bytes) -> None:
        if self._is_object_store():
            self.system.pipe_file(self.path, content)
            return
        self._make_parent()
        partial = (self.parent / _partial_name(self.name)).path
        self.system.pipe_file(partial, content)
        self.system.mv(partial, self.path)

    def _call(self, on_disk: Callable[[Path], T], remotely: Callable[[], T]) -> T:
        return retried(lambda: on_disk(self.local) if self.local else self._with_os_errors(remotely), self)

    def _with_os_errors(self, call: Callable[[], T]) -> T:
        try:
            return call()
        except Exception as error:
            code, text = error_number(error), str(error)
            if code and code in (errno.ENOENT, errno.EEXIST) and text in self.path:  # It says only the path.
                text = os.strerror(code)
            raise OSError(code, without_secrets(text or type(error).__name__), self.url) from None


Location = str | os.PathLike[str] | AnyPath


def is_partial(path: str) -> bool:
    """Is this a file that a killed writer had not finished?"""
    return bool(re.fullmatch(r"\..+\.[0-9a-f]{8}\.partial", PurePosixPath(path).name))


def _partial_name(name: str) -> str:
    return f".{name}.{secrets.token_hex(4)}.partial"


def _write_and_rename(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(_partial_name(path.name))
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # Or a power cut could leave the new name on an empty file.
        _rename(partial, path)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def _rename(partial: Path, path: Path) -> None:
    """Windows denies access while a reader or a virus scanner has the old file open."""
    try:
        partial.replace(path)
    except PermissionError as error:
        if getattr(error, "winerror", None) == _WINDOWS_ACCESS_DENIED:
            raise OSError(errno.EBUSY, "Another program has the file open") from error
        raise
