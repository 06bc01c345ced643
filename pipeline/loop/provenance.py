"""Which code, and which processor, is at work on a run."""

import hashlib
import platform
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ... import solver
from ...schemas.manifest import Manifest
from ...schemas.settings import Settings

_LIBRARIES = ("sectorplan", "numba", "numpy", "ortools", "pandas", "pandera", "prefect", "pyarrow", "scipy")


@cache
def solver_fingerprint() -> str:
    """Of the solver's source, which changes between versions too. A checkout's line endings do not count."""
    sources = sorted(Path(solver.__file__).parent.rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sources)).hexdigest()


@cache
def processor() -> str:
    """The one that the kernels are compiled for, which NUMBA_CPU_NAME can change."""
    from llvmlite.binding import get_host_cpu_name
    from numba import config

    return f"{platform.machine()} {config.CPU_NAME or get_host_cpu_name()}"


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def other_processors(seen: Iterable[str]) -> list[str]:
    return sorted(set(seen) - {processor()})


def working_with(
    settings: Settings, flow_run_id: str | None, processors: Iterable[str] = ()
) -> dict[str, Any]:
    """The manifest's fields that describe the process at work on the run."""
    return {
        "settings": settings.model_dump(mode="json"),
        "workers": settings.threads,
        "versions": versions(),
        "solver_fingerprint": solver_fingerprint(),
        "processor": processor(),
        "other_processors": other_processors(processors),
        "flow_run_id": flow_run_id,
    }


def changes_since(run: Manifest) -> Iterator[str]:
    """A sentence for each thing that is not as it was for the run, and so could change its result."""
    if run.solver_fingerprint is None:
        yield "The run was made before the solver's fingerprint was recorded, so by other code than this."
    elif run.solver_fingerprint != solver_fingerprint():
        yield f"The run had the solver {run.solver_fingerprint:.12}, and this is {solver_fingerprint():.12}."
    if run.processor not in (None, processor()):
        yield f"The run had the processor {run.processor}, and this is {processor()}."
    for other in other_processors(run.other_processors):
        yield f"Part of the run was done on the processor {other}, and this is {processor()}."
    for name, now in versions().items():
        if run.versions.get(name, now) != now:
            yield f"The run had {name} {run.versions[name]}, and this is {now}."
