"""What the user says about a call log, and about the demand to make of it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from ...common.layers import Layer
from ..parsing.dates import DateOrder


class DurationUnit(IntEnum):
    MINUTES = 0
    SECONDS = 1


@dataclass(frozen=True, eq=False)
class LogOptions:
    layer: Layer
    time_field: str
    date_field: str | None = None
    dispatch_field: str | None = None
    enroute_field: str | None = None
    arrival_field: str | None = None
    clear_field: str | None = None
    incident_id: str | None = None
    response_field: str | None = None
    response_unit: DurationUnit = DurationUnit.MINUTES
    unit_field: str | None = None
    station_field: str | None = None
    type_field: str | None = None
    class_field: str | None = None
    district_field: str | None = None
    date_order: DateOrder = DateOrder.FROM_DATA
    time_zone: str | None = None
    hours: str | None = None
    period_days: float | None = None
    zones: Layer | None = None
    zone_name: str | None = None
    by_hour: bool = False  # whether the results tell hours of the day apart


@dataclass(frozen=True)
class RateOptions:
    cell_size: float | None = None  # km
    spread_unplaced: bool = False
    min_calls: int = 5
