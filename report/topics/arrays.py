"""Sums over tables whose names are a case's categoricals."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd


def codes(frame: pd.DataFrame, key: str) -> np.ndarray:
    return frame[key].array.codes.astype(np.int64)


def sums(frame: pd.DataFrame, values: str | np.ndarray, *keys: str) -> np.ndarray:
    """An array with one axis for each key. Rows with a blank in one of the keys are left out."""
    weights = frame[values].to_numpy() if isinstance(values, str) else values
    places = np.array([codes(frame, key) for key in keys])
    named = (places >= 0).all(axis=0)
    shape = [len(frame[key].array.categories) for key in keys]
    flat = np.ravel_multi_index(tuple(places[:, named]), shape) if named.any() else np.zeros(0, int)
    return np.bincount(flat, weights[named], math.prod(shape)).astype(float).reshape(shape)


def at(array: np.ndarray, frame: pd.DataFrame, *keys: str) -> np.ndarray:
    """The reverse of `sums`: the array's entry for each row."""
    return array[tuple(codes(frame, key) for key in keys)]


def ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float = np.nan) -> np.ndarray:
    return np.divide(top, bottom, out=np.full(np.shape(top), otherwise, float), where=bottom != 0)


def rows_for(table: pd.DataFrame, wanted: pd.DataFrame, keys: Sequence[str]) -> np.ndarray:
    """For each wanted row, the position of the table's most specific row that holds for it, or -1.

    A blank in the table holds for every name. The first two keys have no blanks.
    """
    shape = [len(table[key].array.categories) + 1 for key in keys]  # The last name stands for a blank.
    pairs = [codes(frame, keys[0]) * shape[1] + codes(frame, keys[1]) for frame in (table, wanted)]
    near = np.flatnonzero(np.isin(*pairs))
    theirs = np.array([table[key].array.codes[near] for key in keys], np.int64)
    ours = np.array([codes(wanted, key) for key in keys])
    index = pd.Index(np.ravel_multi_index(tuple(theirs), shape, mode="wrap"))
    bits, found = 1 << np.arange(len(keys)), np.full(len(wanted), -1)
    for blanks in sorted(np.unique(bits @ (theirs < 0)).tolist(), key=int.bit_count):
        scope = np.where((bits & blanks)[:, None] > 0, -1, ours)
        rows = index.get_indexer(np.ravel_multi_index(tuple(scope), shape, mode="wrap"))
        found = np.where(found < 0, rows, found)
    return np.append(near, -1)[found]
