"""Which rows of a call log are one incident."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.monitor import Monitor
from ...common.words import counted
from .labels import numbered
from .options import LogOptions

_ID_REUSED_AFTER_HOURS = 12  # some services number their incidents afresh each day or year


@dataclass(frozen=True, eq=False)
class Incidents:
    """The rows that belong to an incident with a call time: by incident, and each one's earliest call first."""

    rows: Ints
    incident: Ints  # of each of those rows, counted in order of time

    @property
    def firsts(self) -> Ints:
        return np.flatnonzero(np.diff(self.incident, prepend=-1))

    def first_row_with(self, has: Bools) -> Ints:
        """Each incident's earliest row that `has` marks, or else its earliest."""
        count = len(self.rows)
        return self.rows[np.minimum.reduceat(np.arange(count) + count * ~has[self.rows], self.firsts) % count]


def group_rows(options: LogOptions, received: Floats, lonlat: Floats, monitor: Monitor) -> Incidents:
    layer, field = options.layer, options.incident_id
    number = np.full(layer.count, -1) if field is None else numbered(layer.values(field), monitor)
    order = order_by((*lonlat.T, received, number), monitor)
    number, waited = number[order], np.diff(received[order])
    same_id = (np.diff(number) == 0) & (number[1:] >= 0)
    reused = same_id & (waited > 3600 * _ID_REUSED_AFTER_HOURS)
    if reused.any():
        monitor.warn(
            f"Layer '{layer.name}', field '{field}': an id comes back after more than {_ID_REUSED_AFTER_HOURS} hours "
            f"{counted(reused.sum(), 'time')}, and is then taken for a new incident."
        )
    if field is None:
        _warn_of_twins(layer.name, (waited == 0) & (np.diff(lonlat[order], axis=0) == 0).all(axis=1), monitor)
    elif (number < 0).any():
        monitor.warn(
            f"Layer '{layer.name}', field '{field}' is empty in {counted((number < 0).sum(), 'row')}. Each counts as "
            "an incident of its own."
        )
    starts = np.concatenate([[True], ~same_id | reused])
    first = order[starts]
    rank = np.argsort(order_by((*lonlat[first].T, received[first]), monitor), kind="stable")
    incident = rank[np.cumsum(starts) - 1]
    by_time = np.argsort(incident, kind="stable")
    timed = by_time[incident[by_time] < np.isfinite(received[first]).sum()]
    return Incidents(order[timed], incident[timed])


def order_by(keys: Sequence[Floats], monitor: Monitor) -> Ints:
    """As numpy.lexsort, which on millions of rows would keep Cancel waiting."""
    order = np.arange(len(keys[0]))
    for key in keys:
        order = order[np.argsort(key[order], kind="stable")]
        monitor.check()
    return order


def _warn_of_twins(name: str, twins: Bools, monitor: Monitor) -> None:
    if twins.any():
        monitor.warn(
            f"Layer '{name}' has {counted(twins.sum(), 'row')} with the time and place of another, and each "
            "counts as an incident. If it has a row for each vehicle sent, choose the incident id field (INCIDENT_ID)."
        )
