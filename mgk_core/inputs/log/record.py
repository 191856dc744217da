"""The one reader of call logs: a layer's rows as a DispatchLog, with its times as they are written."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.layers import Layer, Shape
from ...common.monitor import Monitor
from ...model.dispatch_log import DispatchLog, Labels
from ..parsing.dates import DAY
from ..places import is_placed, locate_rows, refuse_if_larger
from .durations import read_durations
from .fates import Fate
from .incidents import group_rows, order_by
from .labels import read_labels
from .options import LogOptions
from .period import days_covered, in_hours, minutes_wanted
from .times import LogTimes

MOST_ROWS = 5_000_000
LONGEST_CALL_HOURS = 24
_NULL_ISLAND_DEGREES = 1e-5
_THURSDAY = 3  # as 1 January 1970 was


@dataclass(frozen=True, eq=False)
class Record:
    layer: Layer
    log: DispatchLog
    fate: Ints  # one entry a row of the layer
    hours_a_day: float  # that are asked for
    has_clocks: bool  # a log may have dates alone
    in_hours: Bools  # one entry an incident
    lead_row: Ints  # the row that stands for each incident: its earliest with a place
    called: Floats  # one entry a vehicle: the minutes from its incident's call to its own row's


def read_record(options: LogOptions, monitor: Monitor, needs_places: bool = True) -> Record:
    """Only a row whose incident has no call time is left out."""
    layer, wanted = options.layer, minutes_wanted(options.hours)
    refuse_if_larger(layer, MOST_ROWS, "Filter it to the latest year or two, which is enough for steady rates.")
    times = LogTimes(options, monitor)
    monitor.progress(0.4)
    lonlat = _places(layer, needs_places, monitor)
    monitor.progress(0.6)
    incidents = group_rows(options, times.received, lonlat, monitor)
    rows, first_row = incidents.rows, incidents.rows[incidents.firsts]
    received, lead_row = times.received[first_row], incidents.first_row_with(is_placed(lonlat))
    monday = received[0] // DAY - (received[0] // DAY + _THURSDAY) % 7
    called = times.minutes_between_calls(first_row[incidents.incident], rows)
    monitor.progress(0.8)

    def minutes(field: str | None) -> Floats:
        return times.minutes_after(first_row[incidents.incident], field, rows)

    def labels(field: str | None, of_incident: bool = False) -> Labels | None:
        if field is None:
            return None
        read = read_labels(layer.values(field), monitor)
        codes = read.codes[rows]
        if of_incident and len(rows) > len(first_row):  # its earliest row with a name, and in a tie the first name
            codes = codes[order_by((codes, called, codes < 0, incidents.incident), monitor)[incidents.firsts]]
        return Labels(read.names, codes)

    log = DispatchLog(
        origin=datetime(1970, 1, 1) + timedelta(days=monday),
        days=days_covered(received, options.period_days, monitor),
        minute=(received - monday * DAY) / 60,
        lonlat=lonlat[lead_row],
        call_class=labels(options.class_field, of_incident=True),
        district=labels(options.district_field, of_incident=True),
        incident=incidents.incident,
        row=rows,
        dispatched=minutes(options.dispatch_field),
        en_route=minutes(options.enroute_field),
        arrived=read_durations(options, monitor)[rows] if options.response_field else minutes(options.arrival_field),
        cleared=minutes(options.clear_field),
        unit=labels(options.unit_field),
        station=labels(options.station_field),
        vehicle_type=labels(options.type_field),
    )
    fate = np.full(layer.count, Fate.NO_TIME)
    fate[rows] = Fate.COUNTED
    return Record(layer, log, fate, wanted.sum() / 60, times.has_clocks, in_hours(received, wanted), lead_row, called)


def _places(layer: Layer, needed: bool, monitor: Monitor) -> Floats:
    if not needed and not layer.has_crs:
        monitor.warn(f"Layer '{layer.name}' has no coordinate reference system (CRS), so its places are not used.")
        return np.full((layer.count, 2), np.nan)
    lonlat = locate_rows(layer, monitor, needed, forgiving=True)
    # A failed geocode stays at 0° 0° when the log is reprojected, so both origins are looked at.
    failed = (np.abs(lonlat) < _NULL_ISLAND_DEGREES).all(axis=1)
    lonlat[failed if layer.shape == Shape.NONE else failed | layer.at_origin()] = np.nan
    return lonlat
