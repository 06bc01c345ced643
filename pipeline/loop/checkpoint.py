"""A method's state between iterations, as bytes. Only the solver's own classes and arrays are read back."""

import io
import pickle
from typing import Any

import pyarrow as pa

from ... import solver
from ...schemas.outcome import Cause, StaleCheckpointError
from ...schemas.settings import Settings
from ...solver.methods.method import Collected, Method
from .provenance import solver_fingerprint

ALSO_READ = {
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.multiarray", "scalar"),
    (Cause.__module__, "Cause"),
}
CODEC = "zstd"  # A large case's state shrinks to a third, in about the time that hashing the rest would take.
DAMAGE = (
    OSError,
    pickle.UnpicklingError,
    EOFError,
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
    ImportError,
)


def header() -> bytes:
    """A state means something only to the code that made it."""
    return bytes.fromhex(solver_fingerprint())


class Writer(pickle.Pickler):
    """The model and the settings are only named: a resumed run brings its own."""

    given: dict[int, str]

    def persistent_id(self, content: object) -> str | None:
        return self.given.get(id(content))


class Reader(pickle.Unpickler):
    given: dict[str, object]

    def persistent_load(self, name: str) -> object:
        return self.given[name]

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in ALSO_READ:
            return super().find_class(module, name)
        if module.startswith(f"{solver.__name__}.") and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is no part of a checkpoint")


def dump(method: Method, collected: Collected) -> bytes:
    return packed((method, collected), model=method.model, settings=method.settings)


def packed(content: object, **given: object) -> bytes:
    buffer = pa.BufferOutputStream()
    buffer.write(header())
    with pa.CompressedOutputStream(buffer, CODEC) as stream:
        writer = Writer(stream, protocol=4)
        writer.given = {id(own): name for name, own in given.items()}
        writer.dump(content)
    return buffer.getvalue().to_pybytes()


def load(saved: bytes, model: Any, settings: Settings) -> tuple[Method, Collected]:
    if not saved.startswith(header()):
        raise StaleCheckpointError("another version of the solver wrote the checkpoint")
    try:
        with pa.CompressedInputStream(pa.py_buffer(saved).slice(len(header())), CODEC) as stream:
            reader = Reader(io.BytesIO(stream.read()))
        reader.given = {"model": model, "settings": settings}
        method, collected = reader.load()
    except DAMAGE as error:
        raise StaleCheckpointError(f"the checkpoint is damaged: {error}") from error
    return method, collected
