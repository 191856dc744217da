"""The local clock, which jumps twice a year, against the time that really passes."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import Callable
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ..parsing.dates import Moments

_STEP = 900  # every change of the clocks falls on a quarter of an hour


def zone_named(name: str | None) -> ZoneInfo | None:
    try:
        return None if name is None else ZoneInfo(name.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(
            f"The time zone '{name}' (TIME_ZONE) is not known on this computer. Give a name such as "
            "Europe/London, or leave it empty and give HOURS on the log's own clock."
        ) from error


def on_local_clock(moments: Moments, zone: ZoneInfo | None) -> Floats:
    """Seconds since 1970. A time that names no zone is local already."""
    if zone is None:
        return moments.seconds
    utc = moments.seconds - moments.offset
    local = utc + _offsets(utc, lambda step: zone.fromutc(step.replace(tzinfo=zone)))
    return np.where(np.isnan(local), moments.seconds, local)


def seconds_between(start: Moments, end: Moments, zone: ZoneInfo | None) -> Floats:
    """Where the clocks go back and show an hour twice, the shortest time that is not negative."""
    if zone is None:
        return end.seconds - start.seconds - np.nan_to_num(end.offset - start.offset)
    starts, ends = ([_in_utc(moments, zone, fold) for fold in (0, 1)] for moments in (start, end))
    readings = np.array([later - earlier for earlier in starts for later in ends])
    shortest = np.where(readings >= 0, readings, np.inf).min(axis=0)
    return np.where(np.isfinite(shortest), shortest, readings[0])


def _in_utc(moments: Moments, zone: ZoneInfo, fold: int) -> Floats:
    local = np.where(np.isnan(moments.offset), moments.seconds, np.nan)
    ahead = _offsets(local, lambda step: step.replace(tzinfo=zone, fold=fold))
    return moments.seconds - np.where(np.isnan(local), moments.offset, ahead)


def _offsets(seconds: Floats, zoned: Callable[[datetime], datetime]) -> Floats:
    known = np.isfinite(seconds)
    steps, step_of = np.unique(seconds[known] // _STEP * _STEP, return_inverse=True)
    ahead = np.full(len(seconds), np.nan)
    offsets = (zoned(step).utcoffset() or timedelta() for step in steps.astype(np.int64).astype("M8[s]").tolist())
    ahead[known] = np.array([offset.total_seconds() for offset in offsets])[step_of]
    return ahead
