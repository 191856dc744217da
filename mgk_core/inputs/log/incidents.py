"""A call log's rows as incidents: each once, with a time, a place and how long it kept a vehicle busy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from ...common.layers import Layer, Shape
from ...common.monitor import Monitor
from ...common.words import counted
from ..parsing.ids import id_key
from ..parsing.text import BATCH_ROWS, NOTHING
from ..places import is_placed, locate_rows, refuse_if_larger
from .options import LogOptions
from .times import LogTimes, read_times

MOST_ROWS = 5_000_000
LONGEST_CALL_HOURS = 24
_ID_REUSED_AFTER_HOURS = 12  # some services number their incidents afresh each day or year
_NULL_ISLAND_DEGREES = 1e-5


@dataclass(frozen=True, eq=False)
class Incidents:
    """In an order that does not depend on the log's. NaN marks what the log does not tell."""

    row: Ints  # the row that stands for each incident
    received: Floats  # seconds since 1970 on the local clock
    lonlat: Floats
    busy_minutes: Floats


def read_incidents(options: LogOptions, monitor: Monitor) -> Incidents:
    layer = options.layer
    refuse_if_larger(layer, MOST_ROWS, "Filter it to the latest year or two, which is enough for steady rates.")
    if options.arrival_field and not options.clear_field:
        raise InputError("An arrival time (ARRIVAL_FIELD) is set without a clear time (CLEAR_FIELD). Give both.")
    times = read_times(options, monitor.span(0.0, 0.5))
    monitor.progress(0.5)
    lonlat = _places(layer, monitor)
    monitor.progress(0.7)
    order, starts = _grouped(options, times.received, lonlat, monitor)
    monitor.progress(0.9)
    # An incident is where its earliest row with a place says.
    incident = np.cumsum(starts) - 1
    firsts = np.flatnonzero(starts)
    row = order[np.lexsort((~is_placed(lonlat)[order], incident))[firsts]]
    received = np.fmin.reduceat(times.received[order], firsts)
    busy = _busy_minutes(options, times, order, firsts, monitor)
    settled = _order_by((busy, *lonlat[row].T, received), monitor)
    return Incidents(row[settled], received[settled], lonlat[row][settled], busy[settled])


def _order_by(keys: Sequence[Floats], monitor: Monitor) -> Ints:
    """As numpy.lexsort, which on millions of rows would keep Cancel waiting."""
    order = np.arange(len(keys[0]))
    for key in keys:
        order = order[np.argsort(key[order], kind="stable")]
        monitor.check()
    return order


def _places(layer: Layer, monitor: Monitor) -> Floats:
    lonlat = locate_rows(layer, monitor)
    # A failed geocode stays at 0° 0° when the log is reprojected, so both origins are looked at.
    failed = (np.abs(lonlat) < _NULL_ISLAND_DEGREES).all(axis=1)
    lonlat[failed if layer.shape == Shape.NONE else failed | layer.at_origin()] = np.nan
    return lonlat


def _grouped(options: LogOptions, received: Floats, lonlat: Floats, monitor: Monitor) -> tuple[Ints, Bools]:
    """The rows by incident and then by time, and a mark on each incident's first."""
    layer, field = options.layer, options.incident_id
    number = np.full(layer.count, -1) if field is None else _numbered(layer, field, monitor)
    order = _order_by((*lonlat.T, received, number), monitor)
    number, waited = number[order], np.diff(received[order])
    same_id = (np.diff(number) == 0) & (number[1:] >= 0)
    reused = same_id & (waited > 3600 * _ID_REUSED_AFTER_HOURS)
    if reused.any():
        monitor.warn(
            f"Layer '{layer.name}', field '{field}': an id comes back after more than {_ID_REUSED_AFTER_HOURS} hours "
            f"{counted(reused.sum(), 'time')}, and is then taken for a new incident."
        )
    if field is None:
        _warn_of_twins(layer, (waited == 0) & (np.diff(lonlat[order], axis=0) == 0).all(axis=1), monitor)
    elif (number < 0).any():
        monitor.warn(
            f"Layer '{layer.name}', field '{field}' is empty in {counted((number < 0).sum(), 'row')}. Each counts as "
            "an incident of its own."
        )
    return order, np.concatenate([[True], ~same_id | reused])


def _numbered(layer: Layer, field: str, monitor: Monitor) -> Ints:
    """A number for each row's id, and -1 for none."""
    values, parts = layer.values(field), []
    numbers: dict[str | None, int] = dict.fromkeys([None, *NOTHING], -1)
    for start in range(0, layer.count, BATCH_ROWS):
        monitor.check()
        keys = map(id_key, values[start : start + BATCH_ROWS])
        parts.append(np.array([numbers.setdefault(key, len(numbers)) for key in keys]))
    return np.concatenate(parts)


def _warn_of_twins(layer: Layer, twins: Bools, monitor: Monitor) -> None:
    if twins.any():
        monitor.warn(
            f"Layer '{layer.name}' has {counted(twins.sum(), 'row')} with the time and place of another, and each "
            "counts as an incident. If it has a row for each vehicle sent, choose the incident id field (INCIDENT_ID)."
        )


def _busy_minutes(options: LogOptions, times: LogTimes, order: Ints, firsts: Ints, monitor: Monitor) -> Floats:
    """From an incident's first call, or first arrival, until its last vehicle is clear."""
    begun = times.minutes_to_arrival if options.arrival_field else np.zeros(len(order))
    cleared = times.minutes_to_clear
    possible = (begun >= 0) & (cleared > begun) & (cleared <= 60 * LONGEST_CALL_HOURS)
    impossible = np.isfinite(begun + cleared) & ~possible
    if impossible.any():
        monitor.warn(
            f"Layer '{options.layer.name}': in {counted(impossible.sum(), 'row')}, '{options.clear_field}' "
            f"is not after the earlier times, or is over {LONGEST_CALL_HOURS} hours after the call. Those calls are "
            "counted, but not timed."
        )
    start, end = (np.where(possible, times.received + 60 * minutes, np.nan)[order] for minutes in (begun, cleared))
    return np.round(np.fmax.reduceat(end, firsts) - np.fmin.reduceat(start, firsts)) / 60
