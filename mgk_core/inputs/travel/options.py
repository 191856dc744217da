"""How vehicles travel. Each option is named after its parameter, whose help explains it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from ...common.geodesy import KM_PER_MILE
from ...common.layers import Layer


class OsmRules(IntEnum):
    AUTOMATIC = 0
    ON = 1
    OFF = 2


@dataclass(frozen=True)
class TravelOptions:
    speed: float = 50.0
    speed_unit: int = 0  # km/h or mph
    roads: Layer | None = None
    speed_field: str | None = None
    direction_field: str | None = None
    snap_limit: float = 5.0  # km
    no_snap: str | None = None
    road_tolerance: float = 0.5  # metres
    osm_rules: int = OsmRules.AUTOMATIC.value
    class_speeds: str | None = None
    needs_speeds: bool = True  # False for a job that only looks at where the roads are
    matrix: Layer | None = None
    matrix_site: str | None = None
    matrix_demand: str | None = None
    matrix_cost: str | None = None
    matrix_unit: int | None = None  # a position in matrix.units.UNITS
    matrix_check: bool = True
    max_travel: float | None = None  # the range is not applied here, but bears on how a table is read
    max_distance: float | None = None

    @property
    def unit_kmh(self) -> float:
        return (1.0, KM_PER_MILE)[self.speed_unit]

    @property
    def speed_kmh(self) -> float:
        return self.speed * self.unit_kmh
