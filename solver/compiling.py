"""Compile the kernels before the clock starts, or load them from the cache."""

from collections.abc import Callable

import numba
import numpy as np

from .annealer import Annealer
from .bound import Bound
from .kernels import anneal, ascent, cuts, transport
from .kernels.jit import cache_folder
from .model import empty_model

KERNELS = (transport.solve_transport, ascent.ascend, cuts.add_cut, anneal.anneal)


def compile_kernels(announce: Callable[[], None] = lambda: None) -> None:
    """`announce` is called only when there is real compiling to wait for."""
    if all(getattr(kernel, "signatures", True) for kernel in KERNELS):
        return
    if len(list(cache_folder().rglob("*.nbi"))) < len(KERNELS):
        announce()
    model = empty_model()
    transport.solve_transport(transport.new_table(1, 0), 0, np.zeros(0))
    Bound(model, np.zeros(0)).climber(model)(0, 0.0, 0.0)
    annealer = Annealer(model, np.random.SeedSequence(0))
    with annealer.working(model):
        annealer.run(0.0, 0)
    # An empty model has no block to call this one on.
    arguments = model.network, 0, annealer.memory.price, annealer.memory
    cuts.add_cut.compile(tuple(map(numba.typeof, arguments)))  # type: ignore[attr-defined]
