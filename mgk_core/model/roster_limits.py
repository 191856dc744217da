"""What a plan over sites, types and shifts may open, staff and spend, as linear rows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from .duty import Duty, one_of_each
from .limits import Limits
from .service import CallClass
from .standard import ROUNDING

UNLIMITED = 10**6
STAFFING = "CLASSES"


@dataclass(frozen=True, eq=False)
class DutyRows:
    """`opens @ (the site has a vehicle) + vehicles @ (each duty's total) <= most`. Rows about sites come first."""

    names: tuple[str, ...]  # the parameter that sets each
    opens: Floats  # the rows about sites, by sites
    vehicles: Floats  # all rows, by duties
    most: Floats


@dataclass(frozen=True, eq=False)
class RosterLimits:
    """A station counts once, whichever shifts use it. The fleet and a site's room count those on duty at once."""

    sites: Limits
    duties: tuple[Duty, ...]
    cost: Floats  # of one vehicle on each duty
    most: Ints  # vehicles on each duty; kept ones may exceed it
    kept: Ints  # sites × duties: vehicles that must stay
    hours: float | None = None  # vehicle-hours a week
    type_shares: Mapping[str, float] = field(default_factory=dict)  # of the hours, kept to within one vehicle
    classes: tuple[CallClass, ...] = ()  # whose whole response must be on duty at every hour

    @classmethod
    def round_the_clock(cls, sites: Limits) -> RosterLimits:
        """Vehicles of no type."""
        nobody = np.zeros((len(sites.capacity), 1), dtype=int)
        return cls(sites, (Duty(),), np.array([sites.vehicle_cost]), np.array([UNLIMITED]), nobody)

    @cached_property
    def weekly_hours(self) -> Floats:
        return np.array([duty.shift.weekly_hours for duty in self.duties])

    @cached_property
    def on_duty(self) -> Ints:
        """Duties × the distinct sets of them that are on duty together."""
        return np.unique(one_of_each(self.duties).periods, axis=1).astype(int)

    @cached_property
    def rows(self) -> DutyRows:
        shared, each = self.sites.rows, np.ones(len(self.duties))
        at = [row for row, name in enumerate(shared.names) if name != "VEHICLES"]
        table = [
            (name, self.cost if name == "BUDGET" else shared.vehicles[row, 0] * each, shared.most[row])
            for row, name in ((row, shared.names[row]) for row in at)
        ]
        names, vehicles, most = zip(*table, *self._duty_rows())
        return DutyRows(names, shared.opens[at], np.array(vehicles, dtype=float), np.array(most, dtype=float))

    def _duty_rows(self) -> Iterator[tuple[str, Floats, float]]:
        hours = self.weekly_hours
        yield from (("VEHICLES", working, self.sites.vehicles) for working in self.on_duty.T)
        if self.hours is not None:
            yield "UNIT_HOURS", hours, self.hours
        for own, most in zip(np.eye(len(hours)), np.maximum(self.most, self.kept.sum(axis=0))):
            if most < UNLIMITED:
                yield "ROSTER", own, most
        for name, share in self.type_shares.items():
            own = hours * [duty.type == name for duty in self.duties]
            yield "VEHICLE_TYPES", own - share * hours, 0.999 * own.max()
        for each in (each for each in self.classes if each.share):
            fits = np.array([[need.fits(duty.type) for duty in self.duties] for need in each.needs])
            for fitting in (*fits, fits.any(axis=0)):
                # Hall's condition: needs that only these vehicles can meet all draw on them.
                wanted = sum(need.count for need, own in zip(each.needs, fits) if (own <= fitting).all())
                yield from ((STAFFING, -working, -wanted) for working in np.unique(self.on_duty.T * fitting, axis=0))

    @cached_property
    def _allowed(self) -> Floats:
        return self.rows.most + ROUNDING * np.abs(self.rows.most)

    def slack(self, counts: Ints) -> Floats:
        """What a plan leaves of each row. Below 0, it breaks that limit."""
        return self._slack(counts, _stations(counts))

    def _slack(self, counts: Ints, stations: Ints) -> Floats:
        slack = self._allowed - self.rows.vehicles @ counts[stations].sum(axis=0)
        slack[: len(self.rows.opens)] -= self.rows.opens[:, stations].sum(axis=1)
        return slack

    def allows(self, counts: Ints) -> bool:
        stations = _stations(counts)
        fits = counts[stations] @ self.on_duty <= self.sites.capacity[stations, None]
        return bool((counts >= self.kept).all() and fits.all() and self._slack(counts, stations).min() >= 0)

    def room(self, counts: Ints) -> Bools:
        """Sites × duties: where one more vehicle may go. While a limit is broken, only where it brings that nearer."""
        rows, stations, about_sites = self.rows, _stations(counts), len(self.rows.opens)
        slack = self._slack(counts, stations)
        if slack.min() < 0:
            first = int(np.argmax(slack < 0))
            slack = np.maximum(slack, 0.0)
            slack[first] = -ROUNDING
        left = slack[:, None] - rows.vehicles
        duties = left[about_sites:].min(axis=0) >= 0
        if not duties.any():
            return np.zeros(counts.shape, dtype=bool)
        room = (rows.opens[:, None, :] <= left[:about_sites, :, None]).all(axis=0).T & self._has_room
        is_full = counts[stations] @ self.on_duty >= self.sites.capacity[stations, None]
        room[stations] = (is_full @ self.on_duty.T == 0) & (left[:about_sites].min(axis=0) >= 0)
        return room & duties

    @cached_property
    def _has_room(self) -> Bools:
        return self.sites.capacity[:, None] > 0

    def spending(self, counts: Ints) -> float:
        return float(self.sites.cost @ counts.any(axis=1) + self.cost @ counts.sum(axis=0))


def _stations(counts: Ints) -> Ints:
    # A product is several times as quick as a sum along so short an axis, and the search asks this all the time.
    return (counts @ np.ones(counts.shape[1], dtype=counts.dtype)).nonzero()[0]
