"""Compile the kernels before the clock starts, or load them from the cache."""

from collections.abc import Callable

import numpy as np

from .kernels import anneal, ascent, cuts, transport
from .kernels.jit import cache_folder

KERNELS = (transport.solve_transport, ascent.ascend, cuts.add_cut, anneal.anneal)


def compile_kernels(announce: Callable[[], None] = lambda: None) -> None:
    """`announce` is called only when there is real compiling to wait for."""
    if all(getattr(kernel, "signatures", True) for kernel in KERNELS):
        return
    if len(list(cache_folder().rglob("*.nbi"))) < len(KERNELS):
        announce()
    from .annealer import Annealer
    from .bound import Bound
    from .model import empty_model

    model = empty_model()
    transport.solve_transport(transport.new_table(1, 0), 0, np.zeros(0))
    Bound(model, np.zeros(0)).ascend(0, 0.0, 0.0)
    annealer = Annealer(model, np.random.SeedSequence(0))
    annealer.warm_up()
