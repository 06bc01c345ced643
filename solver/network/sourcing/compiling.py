"""Compile the kernels of single sourcing before the clock starts, or load them from the cache."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...machine_code.jit import compile_for, must_load
from ..compiling import empty
from .annealing_kernel import CAPACITY, LINK, LOAD, WALK, Board, anneal
from .packing.ascent_kernel import CLIMB, VARIANT, Relaxation, ascend
from .packing.knapsack_kernel import new_knapsack


def compile_kernels(packing: bool, announce: Callable[[], None] = lambda: None) -> None:
    kinds = dict.fromkeys(Board._fields, np.int64)
    board = empty(Board, **kinds | {"walk": WALK, "links": LINK, "loads": LOAD, "capacities": CAPACITY})
    relaxed = empty(
        Relaxation, climb=CLIMB, variants=VARIANT, group=np.uint32, packed=np.uint32, use=np.zeros((0, 0))
    )
    kernels: dict[Any, tuple[Any, ...]] = {anneal: (board, 0)}
    if packing:
        kernels[ascend] = relaxed, new_knapsack(0), 0
    if must_load(kernels, announce):
        for kernel, arguments in kernels.items():
            compile_for(kernel, *arguments)
