"""Arrays of records, the form in which both paths hand their data to kernels."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
TOLERANCE = 1e-10  # relative slack on limits: inside the 1e-9 to which a plan is checked
ROUNDING = 1e-14  # relative: what a sum of doubles may be out by


def fields(integers: str, reals: str = "") -> np.dtype:
    """A type of record, from its fields' names with spaces between."""
    return np.dtype([(n, np.int64) for n in integers.split()] + [(n, np.float64) for n in reals.split()])


def records(dtype: np.dtype, size: int | None = None, /, **columns: Any) -> Array:
    """A field that is not given is 0. With no size, there are as many as in the first column."""
    table = np.zeros(len(next(iter(columns.values()))) if size is None else size, dtype)
    for name, values in columns.items():
        table[name] = values
    return table


def spans(sorted_keys: Array, count: int) -> dict[str, Array]:
    """Where each key from 0 to `count` starts and ends."""
    edges = np.searchsorted(sorted_keys, np.arange(count + 1))
    return {"start": edges[:-1], "end": edges[1:]}


def ratio(top: Array | float, bottom: Array) -> Array:
    """0 where the bottom is."""
    return np.divide(top, bottom, out=np.zeros(len(bottom)), where=bottom > 0)
