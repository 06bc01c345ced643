"""Rows that hold for "all" of something, written out in full."""

import numpy as np
import pandas as pd

from ...schemas.input_settings import Limits
from ...schemas.problems import InputError, Problem


def count_spread(frame: pd.DataFrame, keys: list[str]) -> int:
    """How many rows there would be with every blank in `keys` spread out."""
    copies = np.ones(len(frame))
    for key in keys:
        copies[frame[key].array.isna()] *= len(frame[key].array.categories)
    return int(copies.sum())


def refuse_too_many(count: int, what: str, limits: Limits) -> None:
    if count > limits.max_lanes:
        message = (
            f"The {what} expands to {count:,} rows over all products and periods, and the limit is "
            f"{limits.max_lanes:,}. To raise it, set input.limits.max_lanes in the config."
        )
        raise InputError([Problem(message)])


def spread(frame: pd.DataFrame, keys: list[str], over: list[str]) -> pd.DataFrame:
    """Replace each blank in the columns `over` by every name. The most specific row for a key wins."""
    blanks = np.sum([frame[key].array.isna() for key in over], axis=0)
    if not np.any(blanks):
        return frame
    frame = frame.iloc[np.argsort(blanks, kind="stable")]
    for key in over:
        codes = frame[key].array.codes
        if not (codes < 0).any():
            continue
        copies = np.where(codes < 0, len(frame[key].cat.categories), 1)
        rows = np.repeat(np.arange(len(frame)), copies)
        copy_number = np.arange(len(rows)) - np.repeat(np.cumsum(copies) - copies, copies)
        filled = np.where(codes[rows] < 0, copy_number, codes[rows])
        frame = frame.iloc[rows].assign(**{key: pd.Categorical.from_codes(filled, dtype=frame[key].dtype)})
    return frame.drop_duplicates(keys)


def among(frame: pd.DataFrame, other: pd.DataFrame, keys: list[str]) -> np.ndarray:
    """Whether each row's keys, none of them blank, are those of a row of the other table."""
    shape = [len(frame[key].cat.categories) for key in keys]
    ours, theirs = (np.ravel_multi_index([t[key].cat.codes for key in keys], shape) for t in (frame, other))
    return np.isin(ours, theirs)


def in_key_order(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Sorted by its keys, blanks first, so that the order of the user's rows leaves no trace."""
    columns = (getattr(frame[key].array, "codes", frame[key].array) for key in reversed(keys))
    if len(frame) > 1 and (varying := [column for column in columns if column.min() < column.max()]):
        frame = frame.iloc[np.lexsort(varying)]
    return frame.reset_index(drop=True)
