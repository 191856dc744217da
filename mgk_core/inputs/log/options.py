"""What the user says about a call log, and about the demand to make of it."""

from __future__ import annotations

from dataclasses import dataclass

from ...common.layers import Layer
from ..parsing.dates import DateOrder


@dataclass(frozen=True, eq=False)
class LogOptions:
    layer: Layer
    time_field: str
    date_field: str | None = None
    arrival_field: str | None = None
    clear_field: str | None = None
    incident_id: str | None = None
    date_order: DateOrder = DateOrder.FROM_DATA
    time_zone: str | None = None
    hours: str | None = None
    period_days: float | None = None
    zones: Layer | None = None


@dataclass(frozen=True)
class RateOptions:
    cell_size: float | None = None  # km
    spread_unplaced: bool = False
    min_calls: int = 5
