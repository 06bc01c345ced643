"""Sums over tables whose names are a case's categoricals."""

import math

import numpy as np
import pandas as pd

LANE = ("plant", "customer", "product", "period")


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


def freight_rates(lanes: pd.DataFrame, shipments: pd.DataFrame) -> np.ndarray:
    """Each shipment's cost for one unit, from the most specific lane that holds for it."""
    shape = [len(lanes[key].array.categories) + 1 for key in LANE]  # the last name stands for a blank
    pairs = [codes(frame, "plant") * shape[1] + codes(frame, "customer") for frame in (lanes, shipments)]
    used = lanes[np.isin(*pairs)]
    index = pd.Index(np.ravel_multi_index([codes(used, key) for key in LANE], shape, mode="wrap"))
    plant, customer, product, period = (codes(shipments, key) for key in LANE)
    blank, found = np.full(len(plant), -1), np.full(len(plant), -1)
    for scope in ((product, period), (blank, period), (product, blank), (blank, blank)):
        rows = index.get_indexer(np.ravel_multi_index((plant, customer, *scope), shape, mode="wrap"))
        found = np.where(found < 0, rows, found)
    return used["unit_cost"].to_numpy()[found]
