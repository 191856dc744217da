"""A service's record: one row for each vehicle sent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from ..common.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of names."""

    names: Sequence[str]
    codes: Ints  # a position among the names, or -1 for an empty cell


@dataclass(frozen=True, eq=False)
class DispatchLog:
    """Times are NaN where the log does not give them, and labels are None where it has no such field."""

    origin: datetime  # a Monday at midnight, local time, no later than the first call
    days: float  # that the log covers

    # One entry an incident, in order of time.
    minute: Floats  # of its earliest call, on the local clock since `origin`
    lonlat: Floats  # NaN without a place
    call_class: Labels | None
    district: Labels | None

    # One entry a vehicle sent, in order of incident. Times are the minutes that passed since the incident's call.
    incident: Ints
    row: Ints  # in the log's layer
    dispatched: Floats
    en_route: Floats
    arrived: Floats  # or the log's own duration
    cleared: Floats
    unit: Labels | None
    station: Labels | None
    vehicle_type: Labels | None
