"""What runs on a Dask worker. The scheduler imports this module too, so the solver is imported late."""

import pickle
import threading
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ...solver.entry import SolverPath

IDLE_SECONDS = 1800  # A model whose run was killed is dropped after this. A live run would send it again.


@dataclass
class Kept:
    model: Any
    used: float = field(default_factory=time.monotonic)
    stops: dict[str, threading.Event] = field(default_factory=lambda: defaultdict(threading.Event))


class Identity(NamedTuple):
    address: str
    solver: str
    processor: str


_kept: dict[str, Kept] = {}


def prepare(path: "SolverPath") -> Identity:
    """Load the kernels, and say which worker this is."""
    from distributed import get_worker

    from ...solver.entry import compile_kernels
    from ..loop.provenance import processor, solver_fingerprint

    compile_kernels(path)
    return Identity(get_worker().address, solver_fingerprint(), processor())


def keep(run: str, model: bytes) -> None:
    for name, kept in list(_kept.items()):
        if time.monotonic() - kept.used > IDLE_SECONDS:
            forget(name)
    _kept[run] = Kept(pickle.loads(model))


def has(run: str) -> bool:
    return run in _kept


def forget(run: str) -> None:
    _kept.pop(run, None)


def stop(run: str, job: str) -> None:
    if kept := _kept.get(run):
        kept.stops[job].set()


def perform(run: str, path: "SolverPath", job: str, parcel: bytes, stopped: bool) -> bytes | Identity:
    """The pickled result. A worker that lacks the run's model says which it is."""
    if (kept := _kept.get(run)) is None:
        return prepare(path)
    kept.used = time.monotonic()
    work, clock = pickle.loads(parcel)
    if stopped:
        stop(run, job)
    try:
        return pickle.dumps(work(kept.model, replace(clock, stop=kept.stops[job])), pickle.HIGHEST_PROTOCOL)
    finally:
        kept.stops.pop(job, None)
