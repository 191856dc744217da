"""When each row of a call log was received, and how long after that each of its other times is."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ..parsing.dates import DAY, DateOrder, Moments, TimeField, settle_order
from .clocks import on_local_clock, seconds_between, zone_named
from .options import LogOptions

_HALF_OF_A_PAIR = re.compile("date|time|datum|zeit|tijd|heure|fecha|hora", re.IGNORECASE)
_SHEET_HINT = " If a spreadsheet shows times there, their format hides them from GDAL: save the sheet as CSV."
_EARLY = 3600  # seconds by which a time of day may be before the call's without being the next day's


class LogTimes:
    def __init__(self, options: LogOptions, monitor: Monitor) -> None:
        self.options, self.layer, self.monitor = options, options.layer, monitor
        self.zone = zone_named(options.time_zone)
        self.fields: dict[str, TimeField] = {}
        later = [options.dispatch_field, options.enroute_field, options.arrival_field, options.clear_field]
        self._load([options.time_field, options.date_field, *later])
        self.used = [*self.fields]
        self.order = self._settled_order()
        self.call = self._call()
        self.has_clocks = self.call.has_clocks
        self.received = on_local_clock(self.call, self.zone)  # seconds since 1970, or NaN
        offsets = self.call.offset[np.isfinite(self.call.offset + self.call.day)]
        if self.zone is None and len(offsets) and not offsets.any() and (options.hours or options.by_hour):
            self.monitor.warn("The log's times are in UTC, and so are its hours. For local hours, set TIME_ZONE.")
        elif self.zone is not None and not len(offsets):
            monitor.info(
                f"The log's times name no zone, so they are taken as those of {self.zone}, clock changes and all."
            )

    def minutes_between_calls(self, call_rows: Ints, rows: Ints) -> Floats:
        return seconds_between(self.call.at(call_rows), self.call.at(rows), self.zone) / 60

    def minutes_after(self, call_rows: Ints, name: str | None, rows: Ints) -> Floats:
        """From the call time of each of `call_rows` to this field's time in each of `rows`."""
        if name is None:
            return np.full(len(rows), np.nan)
        call, later = self.call.at(call_rows), self._whole(name, by_name_only=True).at(rows)
        if later.has_clocks and not later.has_days:
            later = replace(later, day=call.day - (later.clock - call.clock + _EARLY) // DAY)
        seconds = seconds_between(call, later, self.zone)
        if later.has_days and not later.has_clocks and (seconds < 0).any():
            raise InputError(
                f"{self.fields[name].where} has no times of day. Choose the field with the time instead.{_SHEET_HINT}"
            )
        return seconds / 60

    def _call(self) -> Moments:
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
        needs_clock = self.options.hours or self.options.clear_field or self.options.arrival_field
        if needs_clock and not call.has_clocks:
            raise InputError(
                f"{self.fields[name].where} has no times of day, which HOURS and the later times need. If date and "
                "time are in two fields, choose the time's as TIME_FIELD and the date's as DATE_FIELD (under "
                f"Advanced).{_SHEET_HINT}"
            )
        return call

    def _load(self, names: list[str | None]) -> None:
        new = [name for name in dict.fromkeys(names) if name and name not in self.fields]
        for name, column in zip(new, self.layer.read(new) if new else []):
            self.fields[name] = TimeField(f"Layer '{self.layer.name}', field '{name}'", column.values, self.monitor)

    def _settled_order(self) -> DateOrder:
        return settle_order([self.fields[used] for used in self.used], self.options.date_order, self.monitor)

    def _moments(self, name: str, clock_alone: bool = False) -> Moments:
        field = self.fields[name]
        moments = field.moments(self.order, clock_alone)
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
        self.order = self._settled_order()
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
