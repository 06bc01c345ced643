"""Lanes made from coordinates and a price per kilometre."""

import math

import numpy as np
import pandas as pd

from ..schemas.input_settings import Limits
from .spreading import refuse_too_many, spread

EARTH_RADIUS_KM = 6371.0
PAIR, BLOCK = ["plant", "customer"], ["product", "period"]


def great_circle_km(origins: pd.DataFrame, destinations: pd.DataFrame) -> np.ndarray:
    """Distances with one row for each origin, by the haversine formula."""
    from_lat, from_lon = np.radians(origins[["latitude", "longitude"]].to_numpy()).T[:, :, None]
    to_lat, to_lon = np.radians(destinations[["latitude", "longitude"]].to_numpy()).T[:, None, :]
    haversine = np.sin((to_lat - from_lat) / 2) ** 2
    haversine += np.cos(from_lat) * np.cos(to_lat) * np.sin((to_lon - from_lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def with_freight_lanes(frames: dict[str, pd.DataFrame], limits: Limits) -> pd.DataFrame:
    """The `lanes` table, and a lane from `freight` wherever none of its rows holds."""
    lanes, freight = frames["lanes"], frames["freight"]
    plants, customers = (frames[name].dropna(subset="latitude") for name in ("plants", "customers"))
    if freight.empty or plants.empty or customers.empty:
        return lanes
    blocks = math.prod(len(lanes[key].cat.categories) for key in BLOCK)
    refuse_too_many(len(plants) * len(customers) * blocks, "freight", limits)

    routes = plants[["plant"]].merge(customers[["customer"]], how="cross")
    routes["km"] = great_circle_km(plants, customers).ravel()
    listed = _among(routes, lanes, PAIR)
    made = [lanes, _priced(routes[~listed], freight, _named(freight))]

    # Where lanes cover only some products or periods of a route, freight fills the rest. It is spread out
    # as finely as the lanes are, so that no freight row overlaps one of them and wins by being more specific.
    partly_listed = routes[listed & ~_among(routes, lanes[lanes[BLOCK].isna().all(axis=1)], PAIR)]
    if len(partly_listed):
        level = _named(freight, lanes)
        filling = _priced(partly_listed, freight, level)
        made.append(filling[~_among(filling, spread(lanes, PAIR + BLOCK, level), PAIR + level)])
    return pd.concat(made, ignore_index=True)


def _named(*frames: pd.DataFrame) -> list[str]:
    return [key for key in BLOCK if any(frame[key].notna().any() for frame in frames)]


def _priced(routes: pd.DataFrame, freight: pd.DataFrame, level: list[str]) -> pd.DataFrame:
    lanes = []
    rates = spread(freight, BLOCK, level)
    for position, (cost_per_km, max_km) in enumerate(zip(rates["cost_per_km"], rates["max_km"], strict=True)):
        near = routes[~(routes["km"] > max_km)]
        block = {key: rates[key].array.take(np.full(len(near), position)) for key in BLOCK}
        lanes.append(near[PAIR].assign(**block, unit_cost=near["km"] * cost_per_km))
    return pd.concat(lanes, ignore_index=True)


def _among(frame: pd.DataFrame, other: pd.DataFrame, keys: list[str]) -> np.ndarray:
    shape = [len(frame[key].cat.categories) for key in keys]
    ours, theirs = (np.ravel_multi_index([t[key].cat.codes for key in keys], shape) for t in (frame, other))
    return np.isin(ours, theirs)
