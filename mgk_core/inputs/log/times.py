"""When each row of a call log was received, reached and cleared."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ..parsing.dates import DAY, DateOrder, Moments, TimeField, settle_order
from .options import LogOptions

_HALF_OF_A_PAIR = re.compile("date|time|datum|zeit|tijd|heure|fecha|hora", re.IGNORECASE)
_ZONE_STEP = 900  # every change of the clocks falls on a quarter of an hour


@dataclass(frozen=True, eq=False)
class LogTimes:
    """One entry a row, NaN where it is missing."""

    received: Floats  # seconds since 1970 on the local clock
    minutes_to_arrival: Floats
    minutes_to_clear: Floats


def read_times(options: LogOptions, monitor: Monitor) -> LogTimes:
    reader = _Reader(options, monitor)
    call = reader.call()
    arrival, clear = (reader.minutes_after(call, name) for name in (options.arrival_field, options.clear_field))
    return LogTimes(_on_local_clock(call, options, monitor), arrival, clear)


class _Reader:
    def __init__(self, options: LogOptions, monitor: Monitor) -> None:
        self.options, self.layer, self.monitor = options, options.layer, monitor
        self.fields: dict[str, TimeField] = {}
        self._load([options.time_field, options.date_field, options.arrival_field, options.clear_field])
        self.used = [*self.fields]

    def call(self) -> Moments:
        name, date_name = self.options.time_field, self.options.date_field
        if date_name is None:
            call = self._whole(name)
        else:
            call = self._moments(name, clock_alone=True).on_days_of(self._moments(date_name))
        if not call.has_days:
            raise InputError(
                f"{self.fields[date_name or name].where} has no dates. Choose the field with the call's date and time "
                "as TIME_FIELD, or if they are in two fields, the date's as DATE_FIELD (under Advanced)."
            )
        if not call.has_clocks and (self.options.hours or self.options.clear_field):
            raise InputError(
                f"{self.fields[name].where} has no times of day, which HOURS and CLEAR_FIELD need. If date and time "
                "are in two fields, choose the time's as TIME_FIELD and the date's as DATE_FIELD (under Advanced)."
            )
        return call

    def minutes_after(self, call: Moments, name: str | None) -> Floats:
        if name is None:
            return np.full(self.layer.count, np.nan)
        later = self._whole(name, by_name_only=True)
        seconds = later.seconds - call.seconds - np.nan_to_num(later.offset - call.offset)
        if not later.has_days:
            seconds = (later.clock - call.clock) % DAY if later.has_clocks else seconds  # maybe past midnight
        elif not later.has_clocks and (seconds < 0).any():
            raise InputError(f"{self.fields[name].where} has no times of day. Choose the field with the time instead.")
        return seconds / 60

    def _load(self, names: list[str | None]) -> None:
        new = [name for name in dict.fromkeys(names) if name and name not in self.fields]
        for name, column in zip(new, self.layer.read(new) if new else []):
            self.fields[name] = TimeField(f"Layer '{self.layer.name}', field '{name}'", column.values, self.monitor)

    def _moments(self, name: str, clock_alone: bool = False) -> Moments:
        field = self.fields[name]
        order = settle_order([self.fields[used] for used in self.used], self.options.date_order, self.monitor)
        moments = field.moments(order, clock_alone)
        unread = np.flatnonzero(moments.unreadable)
        if len(unread):
            shown = some_of((f"'{text[:40]}'" for text in sorted({field.texts[row] for row in unread})), 3)
            if len(unread) > (np.isfinite(moments.day) | np.isfinite(moments.clock)).sum():
                raise InputError(
                    f"{field.where} does not hold dates and times: it has {shown}. Choose another field, or write them "
                    "as 2024-01-31 19:05:00."
                )
            self.monitor.warn(f"{field.where}: no time can be read in {counted(len(unread), 'row')}: {shown}.")
        return moments

    def _whole(self, name: str, by_name_only: bool = False) -> Moments:
        """The field, joined to its other half if it holds only dates or only times of day."""
        own = self._moments(name)
        other = None if own.has_days == own.has_clocks else self._other_half(name, own.has_days, by_name_only)
        if other is None:
            return own
        together = f"Fields '{name}' and '{other}' are read together, as a date and a time of day."
        if _stem(name) == _stem(other):
            self.monitor.info(together)
        else:
            self.monitor.warn(f"{together} If they do not belong together, set TIME_FIELD and DATE_FIELD.")
        self.used.append(other)
        return self._moments(other).on_days_of(own) if own.has_days else own.on_days_of(self._moments(other))

    def _other_half(self, name: str, wants_clock: bool, by_name_only: bool) -> str | None:
        """The field named like this one, as DateOfCall is like TimeOfCall, or else the only one that fits."""

        def fits(field: str) -> bool:
            readings = (self.fields[field].moments(order) for order in (DateOrder.DAY_FIRST, DateOrder.MONTH_FIRST))
            wanted = (wants_clock, not wants_clock)
            return any(own.unreadable.mean() < 0.5 and (own.has_clocks, own.has_days) == wanted for own in readings)

        others = [field for field in self.layer.fields if field not in self.used and _HALF_OF_A_PAIR.search(field)]
        alike = [field for field in others if _stem(field) == _stem(name)]
        for candidates in [alike] if by_name_only else [alike, others]:
            self._load([*candidates])
            fitting = list(filter(fits, candidates))
            if len(fitting) == 1:
                return fitting[0]
        return None


def _stem(field: str) -> str:
    return _HALF_OF_A_PAIR.sub("", field).casefold()


def _on_local_clock(call: Moments, options: LogOptions, monitor: Monitor) -> Floats:
    zoned = np.isfinite(call.offset) & np.isfinite(call.day)
    if options.time_zone is None:
        if options.hours and zoned.any() and not call.offset[zoned].any():
            monitor.warn("The log's times are in UTC, and so HOURS is too. For local hours, set TIME_ZONE.")
        return call.seconds
    if not zoned.any():
        monitor.info("The log's times name no zone, so they are taken as local, and TIME_ZONE is not used.")
    try:
        zone = ZoneInfo(options.time_zone.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(
            f"The time zone '{options.time_zone}' (TIME_ZONE) is not known on this computer. Give a name such as "
            "Europe/London, or leave it empty and give HOURS on the log's own clock."
        ) from error
    utc = (call.seconds - call.offset)[zoned]
    steps, step_of = np.unique(utc // _ZONE_STEP * _ZONE_STEP, return_inverse=True)
    ahead = [(datetime.fromtimestamp(step, zone).utcoffset() or timedelta()).total_seconds() for step in steps.tolist()]
    local = call.seconds
    local[zoned] = utc + np.array(ahead)[step_of]
    return local
