"""A method's state between iterations, as bytes. Only the solver's own classes and arrays are read back."""

import hashlib
import io
import pickle
from functools import cache
from pathlib import Path
from typing import Any

from .. import solver
from ..schemas.outcome import Cause, StaleCheckpointError
from ..schemas.settings import Settings
from ..solver.method import Collected, Method
from ..solver.model import Model

ARRAY_PARTS = {
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.multiarray", "scalar"),
    (Cause.__module__, "Cause"),
}


@cache
def solver_version() -> bytes:
    """A state means something only to the code that made it."""
    sources = sorted(Path(solver.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


class Reader(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in ARRAY_PARTS:
            return super().find_class(module, name)
        if module.startswith(f"{solver.__name__}.") and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is no part of a checkpoint")


def dump(method: Method, collected: Collected) -> bytes:
    state = {name: value for name, value in vars(method).items() if name not in ("model", "settings")}
    return solver_version() + pickle.dumps((type(method), state, collected), protocol=4)


def load(saved: bytes, model: Model, settings: Settings) -> tuple[Method, Collected]:
    if not saved.startswith(solver_version()):
        raise StaleCheckpointError("another version of the solver wrote the checkpoint")
    try:
        kind, state, collected = Reader(io.BytesIO(saved[len(solver_version()) :])).load()
    except (pickle.UnpicklingError, EOFError, ValueError, TypeError, AttributeError, ImportError) as error:
        raise StaleCheckpointError(f"the checkpoint is damaged: {error}") from error
    method: Method = object.__new__(kind)
    vars(method).update(state, model=model, settings=settings)
    return method, collected
