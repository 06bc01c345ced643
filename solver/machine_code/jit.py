"""How kernels are compiled, and where the machine code is kept."""

import ast
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.misc.appdirs import AppDirs

F = TypeVar("F", bound=Callable[..., Any])
# A step is compiled once for each kind of integer that it is given, so keep to this one.
signed: Any = np.int64

# Kernels never allocate, so reference counting is off: it would make threads fight over shared arrays.
# Sums are never reordered or fused, so every processor gives the same result. A long one uses `simd`.
OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"nnan", "nsz"},
    "no_cfunc_wrapper": True,
}


@cache
def cache_root() -> Path:
    """The first folder that can be written to."""
    user = os.getuid() if hasattr(os, "getuid") else ""
    roots = [
        os.environ.get("NUMBA_CACHE_DIR"),
        AppDirs("sectorplan", appauthor=False).user_cache_dir,
        Path(__file__).parent / "__pycache__",
        Path(tempfile.gettempdir()) / f"sectorplan-{user}",
    ]
    for root in map(Path, filter(None, roots)):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached kernels are code: never take them from a shared folder that someone else made.
            if root == roots[-1] and user != "" and root.stat().st_uid != user:
                continue
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        return root
    return Path(tempfile.mkdtemp(prefix="sectorplan-"))


@cache
def text_of(module: str) -> str:
    return Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")


@cache
def built_from(module: str) -> frozenset[str]:
    """A module, and all of ours that it imports, at any remove."""
    package, imported = sys.modules[module].__package__, set()
    for node in ast.parse(text_of(module)).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            source = resolve_name("." * node.level + (node.module or ""), package)
            imported |= {source, *(f"{source}.{alias.name}" for alias in node.names)}
    return frozenset({module}).union(*map(built_from, imported & sys.modules.keys()))


def cache_folder(function: Callable[..., Any]) -> Path:
    """Named for all the text that a kernel is built from, since numba watches only the kernel's own file."""
    texts = map(text_of, sorted(built_from(function.__module__)))
    # numba compiles afresh for each of these, and an empty folder is how a run knows to say so.
    install = __file__, sys.version, numba.__version__, os.environ.get("NUMBA_CPU_NAME", "")
    digest = hashlib.sha256("".join([*install, *texts]).encode()).hexdigest()[:16]
    return cache_root() / f"kernels-{function.__name__}-{digest}"


def kernel(function: F) -> F:
    """A compiled function that Python calls."""
    config: Any = numba.config
    configured, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder(function))
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    finally:
        config.CACHE_DIR = configured


def must_load(kernels: Iterable[Any], announce: Callable[[], None]) -> bool:
    """Whether any kernel is not loaded yet. Calls `announce` if one is not in the cache either."""
    waiting = [kernel.py_func for kernel in kernels if not getattr(kernel, "signatures", True)]
    if not all(any(cache_folder(function).rglob("*.nbi")) for function in waiting):
        announce()
    return bool(waiting)


def compile_for(kernel: Any, *arguments: Any) -> None:
    """Compile a kernel for arguments of these types, or load it from the cache, without running it."""
    kernel.compile(tuple(map(numba.typeof, arguments)))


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


@step
def uniform(walk: np.record) -> float:
    """Between 0 and 1. Knuth's 64-bit linear congruential generator: its upper half is random enough."""
    walk.random = walk.random * 6364136223846793005 + 1442695040888963407
    return (((walk.random >> 32) & 0xFFFFFFFF) + 0.5) / 4294967296.0
