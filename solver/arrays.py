"""Arrays of records, the form in which both paths hand their data to kernels."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]


def fields(integers: str, reals: str = "") -> np.dtype:
    """A type of record, from its fields' names with spaces between."""
    return np.dtype([(n, np.int64) for n in integers.split()] + [(n, np.float64) for n in reals.split()])


def records(dtype: np.dtype, size: int, **columns: Any) -> Array:
    """A field that is not given is 0."""
    table = np.zeros(size, dtype)
    for name, values in columns.items():
        table[name] = values
    return table


def spans(sorted_keys: Array, count: int) -> dict[str, Array]:
    """Where each key from 0 to `count` starts and ends."""
    edges = np.searchsorted(sorted_keys, np.arange(count + 1))
    return {"start": edges[:-1], "end": edges[1:]}
