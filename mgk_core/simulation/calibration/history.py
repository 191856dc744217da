"""A log on the ground: where its calls were, which station each vehicle came from, and how far that is."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.ordering import ranks_within
from ...model.dispatch_log import DispatchLog, Labels
from ...model.week import DAY
from .ground import Ground

LEAST_CALLS_A_CLASS = 30
MOST_CLASSES = 12
LONGEST_CALL = DAY  # a longer one was closed late
LONGEST_WAY_HOME = 60.0
ONE_CLASS, OTHER_CLASSES = "all", "other"


@dataclass(frozen=True, eq=False)
class History:
    log: DispatchLog
    ground: Ground
    place: Ints  # one entry an incident; -1 without one
    site: Ints | None  # one entry a vehicle sent; -1 for a station that is not among the sites. None if not logged

    def only(self, incidents: Bools) -> History:
        rows = incidents[self.log.incident]
        site = None if self.site is None else self.site[rows]
        return History(log_of_rows(self.log, rows), self.ground, self.place[incidents], site)

    @property
    def likely_site(self) -> Ints:
        """The nearest station, for a log that does not say."""
        if self.site is not None:
            return self.site
        return np.where(self.place >= 0, self.ground.nearest[self.place], -1)[self.log.incident]

    @property
    def calls(self) -> int:
        return len(self.place)

    @property
    def period(self) -> tuple[str, str]:
        first, last = (self.log.origin + timedelta(minutes=float(minute)) for minute in self.log.minute[[0, -1]])
        return first.date().isoformat(), last.date().isoformat()

    @cached_property
    def hour(self) -> Ints:
        return (self.log.minute % DAY // 60).astype(int)

    @cached_property
    def response(self) -> Floats:
        """To each incident's first arrival, or NaN."""
        return self.earliest(np.where(self.log.arrived >= 0, self.log.arrived, np.nan))

    @cached_property
    def arrival_rank(self) -> Ints:
        """0 for the first vehicle to arrive at its incident, 1 for the next. Those that never did come last."""
        return self.rank(np.where(self.log.arrived >= 0, self.log.arrived, np.inf))

    @cached_property
    def classes(self) -> Labels:
        """Every incident has one: rare classes and empty cells are put together."""
        logged = self.log.call_class
        if logged is None:
            return Labels([ONE_CLASS], np.zeros(self.calls, dtype=int))
        counts = np.bincount(logged.codes[np.isfinite(self.response)] + 1, minlength=len(logged.names) + 1)[1:]
        common = np.sort(np.argsort(-counts, kind="stable")[:MOST_CLASSES])
        kept = [
            code
            for code in common.tolist()
            if counts[code] >= LEAST_CALLS_A_CLASS and logged.names[code].casefold() != OTHER_CLASSES
        ]
        renumbered = np.full(len(logged.names) + 1, len(kept))
        renumbered[kept] = np.arange(len(kept))
        codes = renumbered[logged.codes]
        rest = [OTHER_CLASSES if kept else ONE_CLASS] * bool((codes == len(kept)).any())
        return Labels([*(logged.names[code] for code in kept), *rest], codes)

    def has(self, times: Floats) -> bool:
        """Whether the log gives this time for most vehicles that arrived."""
        return bool(2 * np.isfinite(times[self.log.arrived >= 0]).sum() > (self.log.arrived >= 0).sum())

    @cached_property
    def sent(self) -> Floats:
        """When each vehicle was sent: at the call, in a log that does not say."""
        return self.log.dispatched if self.has(self.log.dispatched) else np.zeros(len(self.log.incident))

    @cached_property
    def has_turnout(self) -> bool:
        return self.has(self.log.en_route)

    @cached_property
    def travel(self) -> Floats:
        """Each vehicle's drive, with its turnout unless the log parts them."""
        return self.log.arrived - (self.log.en_route if self.has_turnout else self.sent)

    @cached_property
    def busy(self) -> Floats:
        """From each vehicle's dispatch until it can be sent again, or NaN."""
        busy = self.log.cleared - self.sent + self._way_home
        return np.where((busy >= 0) & (busy <= LONGEST_CALL), busy, np.nan)

    @property
    def _way_home(self) -> Floats | float:
        """As long as the drive out, if vehicles are hardly ever sent in that time after clearing; otherwise none."""
        log = self.log
        fleet = log.unit.codes if log.unit else self.likely_site * len(self.vehicle_types[0]) + self.vehicle_types[1]
        order = np.lexsort((log.minute[log.incident] + self.sent, fleet))
        drive = np.where((self.travel > 0) & (self.travel < LONGEST_WAY_HOME), self.travel, 0.0)
        rest = np.diff(log.minute[log.incident[order]]) + self.sent[order][1:] - log.cleared[order][:-1]
        drives_later = (rest / np.where(drive > 0, drive, np.nan)[order][:-1])[np.diff(fleet[order]) == 0]
        on_the_way, back = (((drives_later >= low) & (drives_later < low + 0.6)).sum() for low in (0, 1.4))
        return drive if back >= 10 and on_the_way < back / 4 else 0.0

    @cached_property
    def has_clear_times(self) -> bool:
        return self.has(np.where(self.busy > 0, self.busy, np.nan))

    @cached_property
    def vehicle_types(self) -> tuple[list[str], Ints]:
        """In lower case, as a roster has them, and each vehicle's among them. "" is a type that is not known."""
        logged = self.log.vehicle_type
        if logged is None:
            return [""], np.zeros(len(self.log.incident), dtype=int)
        names, codes = np.unique([*(name.strip().casefold() for name in logged.names), ""], return_inverse=True)
        return names.tolist(), codes[logged.codes]

    def earliest(self, times: Floats) -> Floats:
        """The least of each incident's, or NaN."""
        return np.fmin.reduceat(times, np.searchsorted(self.log.incident, np.arange(self.calls)))

    def rank(self, values: Floats, within: Ints | None = None) -> Ints:
        """Each vehicle's position by these values, among those of its incident or of a finer group."""
        return ranks_within(self.log.incident if within is None else within, values)


def log_of_rows(log: DispatchLog, rows: Bools) -> DispatchLog:
    """These vehicles, and the incidents that they went to."""
    incidents, renumbered = np.unique(log.incident[rows], return_inverse=True)

    def labels(column: Labels | None, wanted: Bools | Ints) -> Labels | None:
        return column and Labels(column.names, column.codes[wanted])

    return replace(
        log,
        minute=log.minute[incidents],
        lonlat=log.lonlat[incidents],
        call_class=labels(log.call_class, incidents),
        district=labels(log.district, incidents),
        incident=renumbered,
        row=log.row[rows],
        dispatched=log.dispatched[rows],
        en_route=log.en_route[rows],
        arrived=log.arrived[rows],
        cleared=log.cleared[rows],
        unit=labels(log.unit, rows),
        station=labels(log.station, rows),
        vehicle_type=labels(log.vehicle_type, rows),
    )
