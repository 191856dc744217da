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
from ...jobs.job import Outcome
from ...jobs.request import Request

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
    weight: Floats  # each demand row's people, where they are known

    @classmethod
    def of(cls, request: Request, outcome: Outcome) -> Scene | None:
        """None for a run without stations and demand, or without places for them."""
        stations, demand = (outcome.tables.get(name) for name in ("STATIONS", "ASSIGNMENTS"))
        if stations is None or demand is None:
            return None
        station_places, demand_places = stations.anchors(), demand.anchors()
        if not is_placed(demand_places).any():
            return None
        plane = Plane.around(demand_places)
        weight = np.ones(demand.count)
        if outcome.findings is not None:
            points = outcome.findings.study.points
            weight = np.zeros(demand.count)
            weight[points.rows] = points.demand.population
        xy = plane.to_km(station_places), plane.to_km(demand_places)
        return cls(stations, demand, request.get("ROADS"), plane, *xy, weight)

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


def numbers(table: Table, field: str) -> Floats:
    """A result column with NaN for its empty cells."""
    return np.array(table.values(field), dtype=float)


def made(table: Table, field: str) -> bool:
    """Whether the job made this column. One of the same name that was carried over from an input has no label."""
    return any(column.name == field and column.native is None and column.label for column in table.columns)


def station_order(stations: Table) -> Ints:
    """The rows as the report lists them: open stations, then closed ones."""
    return np.argsort(numbers(stations, "vehicles") == 0, kind="stable")


def station_keys(stations: Table) -> list[str]:
    """For each row, the letters that tie a station on the map to the tables: A to Z, then AA."""
    return [_letters(place) for place in np.argsort(station_order(stations), kind="stable").tolist()]


def _letters(number: int) -> str:
    rest, letter = divmod(number, len(ascii_uppercase))
    return (_letters(rest - 1) if rest else "") + ascii_uppercase[letter]
