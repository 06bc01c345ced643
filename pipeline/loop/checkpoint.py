"""A method's state between iterations, as bytes. Only the solver's own classes and arrays are read back."""

import io
import pickle
from typing import Any

import pyarrow as pa

from ... import solver
from ...schemas.outcome import Cause, StaleCheckpointError
from ...schemas.settings import Settings
from ...solver.entry import method_for_form
from ...solver.method import Collected, Method
from .provenance import solver_fingerprint

ALSO_READ = {
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.multiarray", "scalar"),
    (Cause.__module__, "Cause"),
    (method_for_form.__module__, method_for_form.__name__),
}
CODEC = "zstd"  # A large case's state shrinks to a third, in about the time that hashing the rest would take.
DAMAGE = (OSError, pickle.UnpicklingError, EOFError, ValueError, TypeError, AttributeError, ImportError)


def header() -> bytes:
    """A state means something only to the code that made it."""
    return bytes.fromhex(solver_fingerprint())


class Reader(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in ALSO_READ:
            return super().find_class(module, name)
        if module.startswith(f"{solver.__name__}.") and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is no part of a checkpoint")


def dump(method: Method, collected: Collected) -> bytes:
    state = {name: value for name, value in vars(method).items() if name not in ("model", "settings")}
    return packed((type(method), state, collected))


def packed(content: object) -> bytes:
    buffer = pa.BufferOutputStream()
    buffer.write(header())
    with pa.CompressedOutputStream(buffer, CODEC) as stream:
        pickle.dump(content, stream, protocol=4)
    return buffer.getvalue().to_pybytes()


def load(saved: bytes, model: Any, settings: Settings) -> tuple[Method, Collected]:
    if not saved.startswith(header()):
        raise StaleCheckpointError("another version of the solver wrote the checkpoint")
    try:
        with pa.CompressedInputStream(pa.py_buffer(saved).slice(len(header())), CODEC) as stream:
            kind, state, collected = Reader(io.BytesIO(stream.read())).load()
    except DAMAGE as error:
        raise StaleCheckpointError(f"the checkpoint is damaged: {error}") from error
    method: Method = object.__new__(kind)
    vars(method).update(state, model=model, settings=settings)
    return method, collected
