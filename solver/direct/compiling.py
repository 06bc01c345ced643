"""Compile the kernels before the clock starts, or load them from the cache."""

from collections.abc import Callable

import numpy as np

from ..machine_code.jit import compile_for, must_load
from .bound import relaxation_kernel
from .bound.dual import DirectDual
from .model import lanes_kernel
from .model.building import empty_model
from .routing import rents_kernel, transport_kernel
from .search import anneal_kernel, cuts_kernel
from .search.annealer import Annealer

KERNELS = (
    lanes_kernel.spread_lanes,
    lanes_kernel.raise_to_best_gain,
    rents_kernel.raise_rents,
    transport_kernel.solve_transport,
    relaxation_kernel.ascend,
    cuts_kernel.add_cut,
    anneal_kernel.anneal,
)


def compile_kernels(announce: Callable[[], None] = lambda: None) -> None:
    """`announce` is called only when there is real compiling to wait for."""
    if not must_load(KERNELS, announce):
        return
    model = empty_model()
    transport_kernel.solve_transport(transport_kernel.new_tableau(1, 0), 0, np.zeros(0))
    whole, real, matrix = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0))
    lanes = whole, whole, model.market.lane_customer, real, 1.0
    lanes_kernel.spread_lanes(*lanes, matrix)
    lanes_kernel.raise_to_best_gain(*lanes, real, real)
    rents_kernel.raise_rents(matrix, whole, whole, matrix, real)
    DirectDual(model, np.zeros(0)).run(0)
    annealer = Annealer(model, np.random.SeedSequence(0))
    with annealer.working(model):
        annealer.run(0.0, 0)
    # An empty model has no block to call this one on.
    compile_for(cuts_kernel.add_cut, model.market, 0, annealer.memory.price, annealer.memory)
