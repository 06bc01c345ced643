"""Places and land outlines, in a Mercator view that holds the case."""

import json
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

COUNTRIES = Path(__file__).parent.with_name("assets") / "countries-50m.json"
SIZE = 1000  # of the square around the places, in the map's units
REACH = 1500  # land is kept this far from the middle, since a wide window shows more than the square
FARTHEST_LATITUDE = 84


@dataclass(frozen=True)
class View:
    longitude: float  # of the middle
    height: float  # of the middle, in Mercator degrees
    scale: float

    @classmethod
    def around(cls, latitudes: np.ndarray, longitudes: np.ndarray) -> "View":
        """The view opens at the widest stretch of longitude with no place, which may not be the date line."""
        ring = np.sort(longitudes)
        gaps = np.diff(ring, append=ring[0] + 360)
        width, heights = 360 - gaps.max(), _mercator(latitudes)
        middle = (ring[gaps.argmax()] - width / 2 + 180) % 360 - 180
        return cls(middle, (heights.min() + heights.max()) / 2, SIZE / max(width, np.ptp(heights), 0.2))

    def place(self, latitudes: np.ndarray, longitudes: np.ndarray) -> np.ndarray:
        """A row of x and y for each place, from the middle."""
        return self._points(latitudes, (longitudes - self.longitude + 180) % 360 - 180)

    def land(self) -> str:
        """An SVG path of the countries in sight."""
        topology = json.loads(COUNTRIES.read_bytes())
        arcs, starts = _arcs(topology)
        points = self._points(arcs[:, 1], arcs[:, 0] - self.longitude)
        lowest, highest = np.minimum.reduceat(points, starts[:-1]), np.maximum.reduceat(points, starts[:-1])
        boxes, turn, shapes = np.hstack([lowest, highest]).tolist(), 360 * self.scale, []
        for ring in _rings(topology):
            left, top, right, bottom = zip(*(boxes[max(arc, ~arc)] for arc in ring), strict=True)
            if min(top) > REACH or max(bottom) < -REACH:
                continue
            if not any(min(left) + s < REACH and max(right) + s > -REACH for s in (-turn, 0, turn)):
                continue
            pieces = [
                points[starts[max(a, ~a)] : starts[max(a, ~a) + 1]][:: 1 if a >= 0 else -1] for a in ring
            ]
            outline = np.concatenate(pieces)
            outline[:, 0] = np.unwrap(outline[:, 0], period=turn)  # some countries cross the date line
            shapes += [_path(outline + np.array([shift, 0])) for shift in (-turn, 0, turn)]
        return "".join(shapes)

    def _points(self, latitudes: np.ndarray, east: np.ndarray) -> np.ndarray:
        return np.column_stack([east, self.height - _mercator(latitudes)]) * self.scale


def _mercator(latitudes: np.ndarray) -> np.ndarray:
    return np.degrees(np.arcsinh(np.tan(np.radians(latitudes.clip(-FARTHEST_LATITUDE, FARTHEST_LATITUDE)))))


def _arcs(topology: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude of every point, and where each arc starts. TopoJSON stores steps on a grid."""
    lengths = [len(arc) for arc in topology["arcs"]]
    starts = np.cumsum([0, *lengths])
    steps = np.fromiter(chain.from_iterable(chain.from_iterable(topology["arcs"])), float).reshape(-1, 2)
    walked = steps.cumsum(axis=0)
    walked -= np.repeat((walked - steps)[starts[:-1]], lengths, axis=0)
    return walked * topology["transform"]["scale"] + topology["transform"]["translate"], starts


def _rings(topology: dict[str, Any]) -> list[list[int]]:
    """Each outline's arcs, where ~n is arc n backwards. Antarctica has no closed outline in this view."""
    return [
        ring
        for country in topology["objects"]["countries"]["geometries"]
        if country["properties"]["name"] != "Antarctica"
        for polygon in (country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]])
        for ring in polygon
    ]


def _path(outline: np.ndarray) -> str:
    """Points out of sight are pressed onto the edge, which leaves the shape within it as it was."""
    if outline[:, 0].min() > REACH or outline[:, 0].max() < -REACH:
        return ""
    points = outline.clip(-REACH, REACH).round().astype(int)
    steps = np.diff(points, axis=0)
    steps = steps[steps.any(axis=1)]
    if len(steps) < 3:
        return ""
    return f"M{points[0, 0]} {points[0, 1]}l{' '.join(map(str, steps.ravel().tolist()))}z"
