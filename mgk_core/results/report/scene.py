"""What a map shows, flattened to kilometres: the stations, the demand and the roads of one run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.geodesy import Plane
from ...common.layers import Layer, Paths, Shape, Table
from ...inputs.places import is_placed
from ..findings import Findings
from .main_roads import main_roads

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

    def of_rows(self, wanted: Bools) -> Outlines:
        kept, sizes = wanted[self.row], np.diff(self.starts)
        return Outlines(self.xy[kept.repeat(sizes)], np.concatenate([[0], np.cumsum(sizes[kept])]), self.row[kept])


@dataclass(frozen=True, eq=False)
class Scene:
    stations: Table
    demand: Table
    roads: Layer | None
    plane: Plane
    station_xy: Floats
    demand_xy: Floats
    weight: Floats  # each demand row's people
    district: Ints  # each demand row's place in `districts`, or -1
    districts: list[str]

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
        district, (names, of_point) = np.full(demand.count, -1), np.unique(points.district or [], return_inverse=True)
        district[points.rows[: len(of_point)]] = of_point
        return cls(stations, demand, findings.study.roads, plane, *xy, weight, district, names.tolist())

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
    def is_main_road(self) -> Bools:
        """One entry a row of the roads."""
        return np.zeros(0, dtype=bool) if self.roads is None else main_roads(self.roads)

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
