"""The median of real drives, from a distance or a router's time, and from where in the city they run."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.geodesy import Plane, ground_km
from .times import Range

PATH_SAMPLES = 5
# A place that is quick to get into takes at most this share off the drive, so that none falls to nothing.
MOST_SAVED = 0.75


class Measure(Enum):
    """What a curve is a function of."""

    STRAIGHT_KM = "km in a straight line"
    ROUTE_KM = "km of the route"
    ROUTE_MINUTES = "minutes of the route"


@dataclass(frozen=True)
class Curve:
    """Minutes as fixed + root·√x + linear·x: a vehicle speeds up on a short trip, and cruises on a long one."""

    fixed: float
    root: float
    linear: float
    straight_from: float  # beyond the log's trips it goes on at its last speed, where the root would keep speeding up

    def rooted(self, x: Floats) -> Floats:
        beyond = np.maximum(x - self.straight_from, 0)
        return np.sqrt(x - beyond) + beyond / (2 * math.sqrt(self.straight_from))

    def moving(self, x: Floats) -> Floats:
        return self.root * self.rooted(x) + self.linear * x

    def farthest(self, moving: float) -> float:
        """The inverse of `moving`."""
        if moving <= 0:
            return 0.0 if self.root or self.linear else math.inf
        last_slope = self.root / (2 * math.sqrt(self.straight_from)) + self.linear
        beyond = moving - float(self.moving(np.array(self.straight_from)))
        if beyond > 0:
            return self.straight_from + beyond / last_slope if last_slope else math.inf
        return (2 * moving / (self.root + math.sqrt(self.root**2 + 4 * self.linear * moving))) ** 2


@dataclass(frozen=True)
class Grid:
    """Nodes in rows from north to south, around a centre. A place beyond it reads its rim, where maps are 0."""

    centre: tuple[float, float]  # longitude and latitude
    step_km: float
    shape: tuple[int, int]

    def position(self, lonlat: Floats) -> Floats:
        """2 × places: the row and column, with their fractions. NaN for a place that is not known."""
        east, north = Plane.around(np.array(self.centre)).to_km(lonlat).T / self.step_km
        return np.array([(self.shape[0] - 1) / 2 - north, (self.shape[1] - 1) / 2 + east])

    def corners(self, position: Floats) -> tuple[Ints, Floats]:
        """4 × places: the nodes around each, and their weights."""
        inside = np.clip(np.nan_to_num(position), 0, np.array(self.shape)[:, None] - 1.000001)
        (row, column), (down, across) = inside.astype(int), inside % 1
        nodes = row * self.shape[1] + column + np.array([0, 1, self.shape[1], self.shape[1] + 1])[:, None]
        return nodes, np.array([(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across])

    def path(self, start: Floats, end: Floats) -> Ints:
        """PATH_SAMPLES × trips: the nodes nearest to even steps along the straight line between two positions."""
        steps = ((np.arange(PATH_SAMPLES) + 0.5) / PATH_SAMPLES)[:, None]
        row, column = (
            np.fmin(np.fmax(first + 0.5 + steps * (last - first), 0), size - 1).astype(np.int32)
            for first, last, size in zip(start, end, self.shape)
        )
        return row * self.shape[1] + column


@dataclass(frozen=True, eq=False)
class LocalMaps:
    """Both belong to the ground, so they hold for a station that does not exist yet."""

    grid: Grid
    slowness: Floats  # the logarithm of a factor on the moving time, averaged along the way
    access: Floats  # minutes added at the call's own place

    def pace(self, start: Floats, end: Floats) -> Floats:
        return np.exp(self.slowness.take(self.grid.path(start, end)).mean(axis=0))

    def access_at(self, position: Floats) -> Floats:
        nodes, weights = self.grid.corners(position)
        return (self.access.take(nodes) * weights).sum(axis=0)


@dataclass(frozen=True, eq=False)
class DriveModel:
    measure: Measure
    curve: Curve
    maps: LocalMaps | None = None

    def minutes(self, x: Floats, pace: Floats | float = 1.0, access: Floats | float = 0.0) -> Floats:
        """From a finite measure, and what the maps say of each trip."""
        drive = self.curve.fixed + self.curve.moving(x) * pace
        return np.maximum(drive + access, (1 - MOST_SAVED) * drive)

    def between(self, x: Floats, start_lonlat: Floats, end_lonlat: Floats) -> Floats:
        """Each trip's median. One start may stand for all."""
        if self.maps is None:
            return self.minutes(x)
        start, end = (self.maps.grid.position(np.reshape(each, (-1, 2))) for each in (start_lonlat, end_lonlat))
        return self.minutes(x, self.maps.pace(start, end), self.maps.access_at(end))

    def of_routes(self, minutes: Floats, km: Floats, start_lonlat: Floats, end_lonlat: Floats) -> Floats:
        """The same from a router's own figures."""
        if self.measure == Measure.STRAIGHT_KM:
            return self.between(ground_km(start_lonlat, end_lonlat), start_lonlat, end_lonlat)
        return self.between(km if self.measure == Measure.ROUTE_KM else minutes, start_lonlat, end_lonlat)

    def search_range(self, reach: Range) -> Range:
        """A range in the measure's own unit that holds every pair whose median drive is in `reach`."""
        pace, access = (math.exp(self.maps.slowness.min()), self.maps.access.min()) if self.maps else (1.0, 0.0)
        drive = min(reach.minutes - access, reach.minutes / (1 - MOST_SAVED))
        farthest = 1.001 * self.curve.farthest((drive - self.curve.fixed) / pace)
        if self.measure == Measure.ROUTE_MINUTES:
            return Range(farthest, reach.km)
        return Range(km=min(farthest, reach.km))
