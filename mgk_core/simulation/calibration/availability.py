"""Which stations each call could have been sent from, nearest first, and which of them were out on other calls."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.roster import Roster
from ...model.service import Need
from ...model.week import DAY, HOURS_A_DAY, WEEK
from .history import History

CHOICES = 8
_SAMPLED_DAYS = 120


@dataclass(frozen=True, eq=False)
class Choices:
    """CHOICES × calls, but for the last two. A station that cannot go is blocked, with an infinite drive."""

    site: Ints
    drive: Floats  # the median
    on_duty: Ints
    blocked: Floats  # the chance that all its vehicles were on other calls
    came: Ints  # the position of the station that was sent, or -1 for one that is farther than these
    hour: Ints

    @cached_property
    def advantage(self) -> Floats:
        """How much nearer each station is than the one that came, as a logarithm."""
        nearness = -np.log1p(np.minimum(self.drive, 1e6))
        return (nearness - nearness[self.came, np.arange(len(self.came))]).astype(np.float32)

    def only(self, calls: Ints) -> Choices:
        return Choices(*(getattr(self, each.name).take(calls, axis=-1) for each in fields(self)))


class Occupancy:
    """How many of each station's fitting vehicles are on calls at any moment."""

    def __init__(self, fitting: Roster, site: Ints, begins: Floats, ends: Floats) -> None:
        self.roster = fitting
        self._days = np.arange(begins.min() // DAY, begins.max() // DAY + 1) if len(site) else np.zeros(1)
        # Each station has a stretch of one long clock, so that one search serves them all.
        self._span = float(ends.max(initial=0)) + 2 * DAY
        self._begins, self._ends = np.sort(site * self._span + begins), np.sort(site * self._span + ends)

    def all_out(self, sites: Ints, moments: Floats) -> Bools:
        """Just before each moment. It holds for a station with nobody on duty."""
        clock = sites * self._span + np.minimum(moments, self._span - DAY) - 1e-3
        out = np.searchsorted(self._begins, clock) - np.searchsorted(self._ends, clock)
        return out >= on_duty(self.roster, sites, moments)

    def usually_out(self) -> Floats:
        """Sites × hours of the day: the share of its time on duty, for a log whose calls have assumed lengths."""
        days = self._days[:: 1 + len(self._days) // _SAMPLED_DAYS]
        moments = (days[:, None] * DAY + np.arange(15, DAY, 30)).ravel()
        sites = np.arange(self.roster.sites)[:, None]
        staffed = on_duty(self.roster, sites, moments) > 0

        def by_hour(marks: Bools) -> Ints:
            return marks.reshape(len(sites), len(days), HOURS_A_DAY, -1).sum(axis=(1, 3))

        return by_hour(self.all_out(sites, moments) & staffed) / np.maximum(by_hour(staffed), 1)


def on_duty(roster: Roster, sites: Ints, moments: Floats) -> Ints:
    changes = roster.changeovers
    return roster.on_duty(changes + 0.01)[sites, np.searchsorted(changes, moments % WEEK, side="right") - 1]


@dataclass(frozen=True, eq=False)
class Dispatching:
    """The calls whose plans start with the same types, and for each the nearest vehicle of those that was sent."""

    history: History
    rows: Ints
    sent_from: Ints
    occupancy: Occupancy

    def only(self, incidents: Bools) -> Dispatching:
        kept = incidents[self.history.log.incident[self.rows]]
        return replace(self, rows=self.rows[kept], sent_from=self.sent_from[kept])

    def choices(self, medians: Floats) -> Choices:
        """From the median drives, as sites × places."""
        sites, drive = self._nearest(medians)
        log = self.history.log
        moments = log.minute[log.incident[self.rows]] + self.history.sent[self.rows]
        hour = (moments % DAY // 60).astype(int)
        was_sent = sites == self.sent_from
        if self.history.has_clear_times:
            blocked = self.occupancy.all_out(sites, moments).astype(float)
        else:
            off_duty = on_duty(self.occupancy.roster, sites, moments) == 0
            blocked = np.where(off_duty, 1.0, np.minimum(self.occupancy.usually_out()[sites, hour], 0.95))
        # A station that was sent had a vehicle, whatever the roster says.
        blocked = np.where(np.isinf(drive), 1.0, np.where(was_sent & (blocked == 1), 0.0, blocked))
        vehicles = np.maximum(on_duty(self.history.ground.roster, sites, moments), 1)
        came = np.where(was_sent.any(axis=0), was_sent.argmax(axis=0), -1)
        return Choices(sites, drive, vehicles, blocked, came, hour)

    def waited(self, distances: Floats) -> Ints:
        """The incidents that found no vehicle free. The simulation makes such waits itself."""
        incidents = self.history.log.incident[self.rows]
        if not self.history.has_clear_times:
            return incidents[:0]
        sites, _ = self._nearest(distances)
        return incidents[self.occupancy.all_out(sites, self.history.log.minute[incidents]).all(axis=0)]

    def _nearest(self, drives: Floats) -> tuple[Ints, Floats]:
        staffed = np.flatnonzero(self.occupancy.roster.vehicles)
        places, place = np.unique(self.history.place[self.history.log.incident[self.rows]], return_inverse=True)
        order = np.argsort(drives[np.ix_(staffed, places)].T, axis=1, kind="stable")[:, :CHOICES]
        sites = np.ascontiguousarray(staffed[order][place].T)
        return sites, drives[sites, places[place]]


def dispatching(history: History, site: Ints, first_types: list[frozenset[str]], busy: Floats) -> list[Dispatching]:
    """`first_types` has one entry a class, and is empty for any type. `site` and `busy` have one a vehicle sent."""
    log, roster = history.log, history.ground.roster
    names, codes = history.vehicle_types
    place = history.place[log.incident]
    known = (site >= 0) & np.isfinite(history.sent)
    distance = np.where(known & (place >= 0), history.ground.straight_km[site, place], np.inf)
    begins = log.minute[log.incident] + history.sent
    groups = []
    for types in dict.fromkeys(first_types):
        fits = known & np.array([name in types or not types for name in names])[codes]
        of_group = np.array([each == types for each in first_types])[history.classes.codes][log.incident]
        nearest = history.rank(np.where(fits, distance, np.inf)) == 0
        rows = np.flatnonzero(of_group & fits & nearest & np.isfinite(distance))
        crews = Roster(roster.sites, tuple(crew for crew in roster if Need(types).fits(crew.type)))
        occupancy = Occupancy(crews, site[fits], begins[fits], (begins + busy)[fits])
        groups += [Dispatching(history, rows, site[rows], occupancy)] * bool(len(rows))
    return groups


def joined(groups: list[Choices]) -> Choices:
    """A group with fewer stations is filled up with ones that cannot go."""
    depth = max(len(each.site) for each in groups)

    def column(name: str, filling: float) -> Floats:
        parts = [getattr(each, name) for each in groups]
        return np.hstack([np.pad(part, ((0, depth - len(part)), (0, 0)), constant_values=filling) for part in parts])

    came, hour = (np.concatenate([getattr(each, name) for each in groups]) for name in ("came", "hour"))
    return Choices(column("site", 0), column("drive", np.inf), column("on_duty", 1), column("blocked", 1), came, hour)
