"""Steps on sparse matrices that several parts of the general path take."""

from typing import Any

import numpy as np
from scipy.sparse import bmat
from scipy.sparse.csgraph import connected_components

from ...common.arrays import Array
from ...common.programs import sparse


def linked(shape: tuple[int, int], *entries: tuple[Any, Any, Any]) -> Any:
    """A matrix from groups of (rows, columns, values), where a value may stand for its whole group."""
    nothing = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    matrix = sparse(shape, nothing, *(np.broadcast_arrays(*group) for group in entries))
    matrix.eliminate_zeros()
    return matrix


def connected_parts(matrix: Any) -> tuple[Array, Array]:
    """A number for each row and each column, which is the same wherever entries join them."""
    _, part = connected_components(bmat([[None, matrix], [matrix.T, None]]), directed=False)
    return part[: matrix.shape[0]], part[matrix.shape[0] :]
