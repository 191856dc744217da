"""What a map shows, flattened to kilometres: the stations, the demand and the roads of one run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.geodesy import Plane
from ...common.layers import Layer, Paths, Shape, Table
from ...inputs.places import is_placed
from ..columns import numbers
from ..findings import Findings

# A point this many times farther out than nine in ten others is a stray, which would shrink the map to a dot.
_STRAY = 8.0
_MARGIN = 0.035
_LEAST_SPAN_KM = 1.0


@dataclass(frozen=True, eq=False)
class Outlines:
    """Path p is `xy[starts[p]:starts[p + 1]]`, of row `row[p]`."""

    xy: Floats
    starts: Ints
    row: Ints


@dataclass(frozen=True, eq=False)
class Scene:
    stations: Table
    demand: Table
    roads: Layer | None
    plane: Plane
    station_xy: Floats
    demand_xy: Floats
    weight: Floats  # each demand row's people

    @classmethod
    def of(cls, findings: Findings) -> Scene | None:
        """None for inputs without places."""
        stations, demand, points = findings.stations, findings.tables["ASSIGNMENTS"], findings.points
        places = demand.anchors()
        if not is_placed(places).any():
            return None
        plane = Plane.around(places)
        weight = np.bincount(points.rows, points.demand.population, demand.count)
        xy = plane.to_km(stations.anchors()), plane.to_km(places)
        return cls(stations, demand, findings.study.roads, plane, *xy, weight)

    @cached_property
    def station_of(self) -> Ints:
        """Each demand row's station, as a row of the stations table, or -1."""
        rows = {str(site): row for row, site in enumerate(self.stations.values("site_id"))}
        return np.array([-1 if site is None else rows.get(str(site), -1) for site in self.demand.values("site_id")])

    @cached_property
    def shown(self) -> Bools:
        distance = np.hypot(*self.demand_xy.T)
        return distance <= _STRAY * max(np.nanpercentile(distance, 90), _LEAST_SPAN_KM)

    @cached_property
    def areas(self) -> Outlines | None:
        return self._flat(self.demand.paths()) if self.demand.shape == Shape.POLYGON else None

    @cached_property
    def streets(self) -> Outlines | None:
        return None if self.roads is None else self._flat(self.roads.paths())

    @cached_property
    def extent(self) -> tuple[Floats, Floats]:
        """The lower left and upper right corners. Huge rural areas are cut off, so as to leave room for the town."""
        places = np.vstack([self.demand_xy[self.shown], self.station_xy[is_placed(self.station_xy)]])
        low, high = places.min(axis=0), places.max(axis=0)
        span = max((high - low).max(), _LEAST_SPAN_KM)
        if self.areas is not None and len(self.areas.xy):
            spill = 0.1 * span if len(places) > 30 else 2 * span
            low = np.clip(np.nanmin(self.areas.xy, axis=0), low - spill, low)
            high = np.clip(np.nanmax(self.areas.xy, axis=0), high, high + spill)
        return low - _MARGIN * span, high + _MARGIN * span

    def _flat(self, paths: Paths) -> Outlines:
        return Outlines(self.plane.to_km(paths.lonlat), paths.starts, paths.row)


def station_order(stations: Table) -> Ints:
    """The rows as the report lists them: open stations, then closed ones."""
    return np.argsort(numbers(stations, "vehicles") == 0, kind="stable")


def station_keys(stations: Table) -> list[str]:
    """For each row, the letters that tie a station on the map to the tables: A to Z, then AA."""
    return [_letters(place) for place in np.argsort(station_order(stations), kind="stable").tolist()]


def _letters(number: int) -> str:
    rest, letter = divmod(number, len(ascii_uppercase))
    return (_letters(rest - 1) if rest else "") + ascii_uppercase[letter]
