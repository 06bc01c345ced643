"""Compile the kernels before the clock starts, or load them from the cache."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import int32, int64, uint32

from ..machine_code.jit import compile_for, must_load
from .bound import arrays
from .bound.ascent_kernel import CLIMB, Ascent, ascend
from .routing.loading_kernel import ROW_FACTS, Linear, Piece, load
from .routing.router import new_request, new_tableau
from .routing.simplex_kernel import improve
from .search.move_kernel import KNOWN, WALK, Moves, find_move

KERNELS = (load, improve, ascend, find_move)


def empty(named_tuple: Any, **kinds: Any) -> Any:
    """A named tuple of arrays with no items, which is enough to compile a kernel for.

    An array holds floats, unless `kinds` gives its type, or a value to stand in its stead.
    """
    given = [kinds.get(name, float) for name in named_tuple._fields]
    return named_tuple(*(np.zeros(0, kind) if isinstance(kind, type | np.dtype) else kind for kind in given))


def of_kind(kind: Any, names: str) -> dict[str, Any]:
    """For `empty`: the same kind for each of these fields, which have spaces between."""
    return dict.fromkeys(names.split(), kind)


def compile_kernels(announce: Callable[[], None] = lambda: None) -> None:
    """`announce` is called only when there is real compiling to wait for."""
    if must_load(KERNELS, announce):
        compile_routing()
        compile_for(ascend, *bound_arguments())
        compile_for(find_move, *move_arguments())


def compile_routing() -> None:
    indexes = of_kind(int32, "start row owner lane_demand use_row")
    linear = empty(Linear, rows=ROW_FACTS, use_start=np.zeros(1, int32), widest_lane=0, **indexes)
    piece = empty(Piece, **dict.fromkeys(Piece._fields, int32))
    tableau = new_tableau(linear, piece, 0)
    compile_for(load, linear, piece, new_request(linear, 0), tableau, 0)
    compile_for(improve, tableau, 0, 0.0, False)


def bound_arguments() -> tuple[Any, ...]:
    plants = empty(
        arrays.Plants,
        sweep=arrays.SWEEP,
        plants=arrays.PLANT,
        tallies=arrays.TALLY,
        tallied=int64,
        options=arrays.OPTION,
        allowed=bool,
        pools=arrays.POOL,
        offers=arrays.OFFER,
        inlets=arrays.INLET,
        sites=arrays.SITE,
        intakes=arrays.INTAKE,
        feeders=arrays.FEEDER,
        use_start=int32,
        cut_use=np.zeros((0, 0)),
        **of_kind(uint32, "entry_row use_row item_lane"),
    )
    lanes = empty(arrays.Lanes, demand=uint32, start=int32, row=int32)
    return lanes, plants, empty(Ascent, climb=CLIMB, block=uint32), 0


def move_arguments() -> tuple[Any, ...]:
    whole = of_kind(int64, "selection trial found promising promising_first changed plant option_key")
    tables = {"partners": np.zeros((0, 0), int64), "worth": np.zeros((0, 0)), "use": np.zeros((0, 0))}
    return empty(Moves, walk=WALK, works=bool, known=KNOWN, **whole, **tables), 0
