"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.misc.appdirs import AppDirs

F = TypeVar("F", bound=Callable[..., Any])
signed: Any = (
    np.int64
)  # a step is compiled once for each kind of integer that it is given, so keep to this one

# Kernels never allocate, so reference counting is off: it would make threads fight over shared arrays.
# Sums may be reordered, which lets them vectorise, but infinity keeps its meaning.
OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"nnan", "nsz", "reassoc"},
    "no_cfunc_wrapper": True,
}


@cache
def cache_folder() -> Path:
    """A writable folder named for all the kernels' text, since numba watches only a kernel's own file."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    # numba compiles afresh for each install and version, and an empty folder is how a run knows to say so.
    install = f"{sources[0]} {sys.version} {numba.__version__}".encode()
    digest = hashlib.sha256(install + b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    user = os.getuid() if hasattr(os, "getuid") else ""
    roots = [
        os.environ.get("NUMBA_CACHE_DIR"),
        AppDirs("sectorplan", appauthor=False).user_cache_dir,
        Path(__file__).parent / "__pycache__",
        Path(tempfile.gettempdir()) / f"sectorplan-{user}",
    ]
    for root in filter(None, roots):
        folder = Path(root) / f"kernels-{digest}"
        try:
            Path(root).mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached kernels are code: never take them from a shared folder that someone else made.
            if root == roots[-1] and user != "" and Path(root).stat().st_uid != user:
                continue
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return Path(tempfile.mkdtemp(prefix="sectorplan-"))


def kernel(function: F) -> F:
    """A compiled function that Python calls."""
    config: Any = numba.config
    configured, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    finally:
        config.CACHE_DIR = configured


class UnfinishedLibrary(JITCodeLibrary):
    """Code that is optimised and assembled only as part of the kernel that calls it.

    Left alone, numba does both again at every level of calls, which doubles the time to compile. These are
    its internals, so its version is bounded.
    """

    codegen = SimpleNamespace(set_env=lambda *_: None)  # there is no machine code to link to Python

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class StepCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = UnfinishedLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


def step(function: F) -> F:
    """A compiled function that only kernels can call."""
    options = OPTIONS | {"no_cpython_wrapper": True, "forceinline": True, "pipeline_class": StepCompiler}
    return numba.njit(**options)(function)
