"""The grid of the local maps, and each map as a term of the regression."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.geodesy import Plane
from ...model.drive_model import PATH_SAMPLES, Grid
from .regression import Lookup

STEPS_A_TRIP = 4  # of the grid, in the median trip
MOST_NODES = 250  # along a side
LEAST_STEP_KM = 0.2
# The distance between knots in steps of the grid, and how much slowness is taken to vary between them.
REGIONS, STREETS = (16, 0.08), (4, 0.2)
# So that a map never tells of one call.
LEAST_CALLS_A_NODE = 5


def grid_around(lonlat: Floats, trip_km: float) -> Grid:
    """Over these places but for a few strays, with a margin."""
    plane = Plane.around(lonlat)
    low, high = np.quantile(plane.to_km(lonlat), [0.0005, 0.9995], axis=0)
    width, height = high - low + 2 * trip_km
    step = round(float(max(trip_km / STEPS_A_TRIP, max(width, height) / MOST_NODES, LEAST_STEP_KM)), 2)
    lon, lat = plane.to_lonlat((low + high) / 2).round(2).tolist()
    # Rounding the centre moves it by up to 0.6 km.
    return Grid((lon, lat), step, (int((height + 1.2) / step) + 3, int((width + 1.2) / step) + 3))


class Slowness:
    """A sum of smooth maps, each straight between its knots, and read along each trip."""

    def __init__(self, grid: Grid, scales: list[tuple[int, float]], path: Ints) -> None:
        self._shape, self._path = grid.shape, path
        self._knots = [(_ramps(grid.shape[0], apart) * size, _ramps(grid.shape[1], apart)) for apart, size in scales]
        self._sizes = [down.shape[1] * across.shape[1] for down, across in self._knots]
        self.size = sum(self._sizes)
        self.slope = np.ones(path.shape[1])  # minutes of each trip for a unit of slowness

    def map(self, coefficients: Floats) -> Floats:
        parts = zip(self._knots, np.split(coefficients, np.cumsum(self._sizes)[:-1]))
        return np.sum([down @ own.reshape(down.shape[1], -1) @ across.T for (down, across), own in parts], axis=0)

    def along(self, coefficients: Floats) -> Floats:
        return self.map(coefficients).take(self._path).mean(axis=0)

    def apply(self, coefficients: Floats) -> Floats:
        return self.slope * self.along(coefficients)

    def gather(self, values: Floats) -> Floats:
        each_sample = np.tile(values * self.slope / PATH_SAMPLES, PATH_SAMPLES)
        on_map = np.bincount(self._path.ravel(), each_sample, self._shape[0] * self._shape[1]).reshape(self._shape)
        return np.concatenate([(down.T @ on_map @ across).ravel() for down, across in self._knots])


class Access(Lookup):
    """Minutes at each node that enough calls are near."""

    def __init__(self, grid: Grid, ends: Floats, usual_minutes: float) -> None:
        nodes, weights = grid.corners(ends)
        self.size = grid.shape[0] * grid.shape[1]
        known = np.bincount(nodes.ravel(), minlength=self.size).reshape(grid.shape) >= LEAST_CALLS_A_NODE
        known[[0, -1]] = known[:, [0, -1]] = False
        self._scale = usual_minutes * known
        super().__init__(nodes, weights * self._scale.take(nodes), self.size)

    def map(self, coefficients: Floats) -> Floats:
        return self._scale * coefficients.reshape(self._scale.shape)


def _ramps(nodes: int, apart: int) -> Floats:
    """Nodes × knots: each knot's weight at each node, and none at the rim."""
    knots = np.arange(0, nodes + apart - 1, apart)
    ramps = np.maximum(1 - np.abs(np.arange(nodes)[:, None] - knots) / apart, 0)
    ramps[[0, -1]] = 0
    return ramps
