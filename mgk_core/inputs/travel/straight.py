"""Travel in straight lines over the ground, at one speed."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.geodesy import arc_km, to_space
from ...common.monitor import Monitor
from ...model.times import DECIMALS, UNLIMITED, Places, Range, TravelTimes
from .collect import SLACK, Pairs, collect

_ACROSS_THE_EARTH_KM = 13_000.0


class StraightRouter:
    def __init__(self, sites: Places, points: Places, speed_kmh: float) -> None:
        self._sites = sites.lonlat
        self._points = np.ascontiguousarray(to_space(points.lonlat).T)
        self._speed_kmh, self._minutes_per_km = speed_kmh, 60 / speed_kmh

    def times(self, monitor: Monitor, reach: Range = UNLIMITED, sites: Ints | None = None) -> TravelTimes:
        # A chord is never longer than its arc, so only the pairs that it lets through need the arc.
        farthest = min(reach.km + SLACK, (reach.minutes + SLACK) / self._minutes_per_km, _ACROSS_THE_EARTH_KM)

        def find(block: Ints) -> Pairs:
            places = to_space(self._sites[block])
            low, high = places.min(axis=0)[:, None] - farthest, places.max(axis=0)[:, None] + farthest
            boxed = np.flatnonzero(((self._points >= low) & (self._points <= high)).all(axis=0))
            squares = _squared_chords(places, self._points.take(boxed, axis=1))
            near = squares <= farthest**2
            row, column = np.nonzero(near)
            km = arc_km(np.sqrt(squares[near]))
            return Pairs(row, boxed[column], km * self._minutes_per_km, km)

        return collect(find, self._sites, sites, self._points.shape[1], reach, monitor)

    def between(self, origins: Places, targets: Places, monitor: Monitor, reach: Range = UNLIMITED) -> TravelTimes:
        return StraightRouter(origins, targets, self._speed_kmh).times(monitor, reach)

    def minutes_to_nearest(self, targets: Places, monitor: Monitor) -> Floats:
        least = np.full(self._points.shape[1], np.inf)
        for done, target in enumerate(to_space(targets.lonlat)):
            monitor.progress(done / len(targets))
            least = np.fmin(least, _squared_chords(target[None], self._points)[0])
        minutes = np.round(arc_km(np.sqrt(least)) * self._minutes_per_km, DECIMALS)
        return np.where(np.isfinite(least), minutes, np.inf)


def _squared_chords(places: Floats, points: Floats) -> Floats:
    """From places × 3 to 3 × points."""
    squares = np.zeros((len(places), points.shape[1]))
    for axis in range(3):
        gap = points[axis] - places[:, axis, None]
        gap *= gap
        squares += gap
    return squares
