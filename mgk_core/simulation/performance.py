"""What a dispatch log shows, as a Standards of Cover study reports it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..model.dispatch_log import DispatchLog, Labels
from .breakdown import ALL, CLASS, DISTRICT, HOUR, STATION, UNIT, Figures, Grouping, Responses, break_down, by_clock
from .workload import busy_shares, calls_in_progress

STAGES = HANDLING, TURNOUT, TRAVEL = "handle_p90", "turn_p90", "travel_p90"
_ROUNDING = 1e-9  # of a minute: an arrival exactly at the target is in time


@dataclass(frozen=True, eq=False)
class Performance:
    """Arrays have one entry an incident."""

    log: DispatchLog
    target: Floats
    first: Ints  # the vehicle that arrived first, or any if none did
    responses: Responses
    in_progress: Floats  # other calls that were still open when it came; NaN without clear times
    nearest_first: Floats  # 1 or 0, and NaN where that is not known
    rows: list[Figures]  # whose calls are those with an arrival
    further: Mapping[str, Floats]  # more figures, each with one entry a row

    @property
    def overall(self) -> Figures:
        return self.rows[0]

    @property
    def late(self) -> Bools:
        return self.responses.in_time == 0


def first_to_arrive(log: DispatchLog) -> Ints:
    """Each incident's vehicle. Names settle a tie, so that the order of the rows does not."""
    names = [labels.codes for labels in (log.unit, log.station) if labels]
    order = np.lexsort((log.en_route, log.dispatched, *names, log.arrived, log.incident))
    return order[np.flatnonzero(np.diff(log.incident, prepend=-1))]


def measure(
    log: DispatchLog, first: Ints, target: Floats, nearest_first: Floats, hours_a_day: float, by_hour: bool
) -> Performance:
    response = log.arrived[first]
    reached = ~np.isnan(response)
    moments = (np.zeros(len(first)), log.dispatched[first], log.en_route[first], response)
    stages = {
        name: np.where(reached & (end >= start), end - start, np.nan)
        for name, start, end in zip(STAGES, moments, moments[1:])
    }
    groupings = _groupings(log, first, reached, 60 * hours_a_day * log.days)
    if not by_hour:
        del groupings[HOUR]
    in_time = np.where(reached, response <= target + _ROUNDING, np.nan)
    full = np.fmax.reduceat(log.arrived, np.flatnonzero(np.diff(log.incident, prepend=-1)))
    responses = Responses(response, in_time, full, groupings, stages)
    rows, in_progress = break_down(responses), calls_in_progress(log)

    def means(values: Floats) -> Floats:
        found = {by: dict(zip(each.keys, _means(each, values))) for by, each in groupings.items()}
        return np.array([found[row.by][row.key] for row in rows])

    missed = np.round(np.nan_to_num(means(1.0 - reached)) * [row.calls for row in rows])
    overlap = means(100 * np.minimum(in_progress, 1))
    if log.district:
        own = means(100 * np.minimum(calls_in_progress(log, log.district.codes), 1))
        overlap = np.where([row.by == DISTRICT for row in rows], own, overlap)
    further = {
        **{name.replace("p90", "avg"): means(times) for name, times in stages.items()},
        "full_avg": means(full),
        "no_arrival": missed,
        "overlap": overlap,
        "near_first": means(100 * nearest_first),
    }
    rows = [replace(row, calls=row.calls - count) for row, count in zip(rows, missed.tolist())]
    return Performance(log, target, first, responses, in_progress, nearest_first, rows, further)


def _groupings(log: DispatchLog, first: Ints, reached: Bools, minutes: float) -> dict[str, Grouping]:
    groupings, busy = by_clock(log.minute), busy_shares(log, minutes)
    groupings[ALL] = replace(groupings[ALL], busy=busy.get(ALL))
    of_incidents: dict[str, Labels | None] = {CLASS: log.call_class, DISTRICT: log.district}
    groupings.update({by: Grouping(labels.names, labels.codes) for by, labels in of_incidents.items() if labels})
    for by, labels in ((STATION, log.station), (UNIT, log.unit)):
        if labels:
            groupings[by] = Grouping(labels.names, np.where(reached, labels.codes[first], -1), busy.get(by))
    return groupings


def _means(grouping: Grouping, values: Floats) -> Floats:
    known, size = (grouping.of_call >= 0) & ~np.isnan(values), len(grouping.keys)
    counts = np.bincount(grouping.of_call[known], minlength=size)
    return np.bincount(grouping.of_call[known], values[known], size) / np.where(counts, counts, np.nan)
