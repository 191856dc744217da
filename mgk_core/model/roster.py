"""Which vehicles work where, and when."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from .week import DAY, EVERY_DAY, HOURS_A_WEEK, WEEK, WEEKDAYS

# A vehicle that fits every need, as those of a plan do that knows no types. One whose type is "" fits only the needs
# that name none.
ANY_TYPE = "*"


@dataclass(frozen=True)
class Shift:
    """It starts on each of `days` (0 is Monday), and may run on past midnight."""

    start: float = 0.0  # hour of the day
    hours: float = 24.0
    days: frozenset[int] = EVERY_DAY

    def __str__(self) -> str:
        """Such as "07:30+12h Sat,Sun"; nothing for one that never ends."""
        days = "" if self.days == EVERY_DAY else " " + ",".join(WEEKDAYS[day] for day in sorted(self.days))
        hour, minute = divmod(round(60 * self.start), 60)
        return "" if self.never_ends else f"{hour:02}:{minute:02}+{self.hours:g}h{days}"

    @cached_property
    def spells(self) -> tuple[tuple[float, float], ...]:
        """Stretches on duty, in minutes of the week. Those that touch are one; the last may end in the next week."""
        spells: list[tuple[float, float]] = []
        for begins in (day * DAY + 60 * self.start for day in sorted(self.days)):
            joined = spells.pop()[0] if spells and spells[-1][1] >= begins else begins
            spells.append((joined, begins + 60 * self.hours))
        while len(spells) > 1 and spells[-1][1] - WEEK >= spells[0][0]:
            _, ends = spells.pop(0)
            spells[-1] = (spells[-1][0], max(spells[-1][1], ends + WEEK))
        return tuple(spells)

    @cached_property
    def weekly_hours(self) -> float:
        return min(sum(ends - begins for begins, ends in self.spells), WEEK) / 60

    @property
    def never_ends(self) -> bool:
        return 60 * self.weekly_hours >= WEEK

    def on_duty(self, minutes: Floats) -> Bools:
        return self.never_ends | (self.spell_from(minutes)[0] <= minutes)

    def spell_from(self, minutes: Floats) -> tuple[Floats, Floats]:
        """When the stretch on duty that holds each moment, or else the next one, begins and ends."""
        begins, ends = np.concatenate([np.array(self.spells) + weeks * WEEK for weeks in (-1, 0, 1)]).T
        week = np.floor(minutes / WEEK) * WEEK
        spell = np.searchsorted(ends, minutes - week, side="right")
        return week + begins[spell], week + ends[spell]


@dataclass(frozen=True)
class Crew:
    """A row of a roster: vehicles of one type that work one shift at one site."""

    site: int
    vehicles: int = 1
    type: str = ""  # in lower case
    shift: Shift = Shift()


@dataclass(frozen=True)
class Roster:
    sites: int  # how many there are, staffed or not
    crews: tuple[Crew, ...]  # none is empty

    @classmethod
    def round_the_clock(cls, vehicles: Ints, type: str = "") -> Roster:
        """From the vehicles at each site."""
        return cls(len(vehicles), tuple(Crew(site, int(count), type) for site, count in enumerate(vehicles) if count))

    def __iter__(self) -> Iterator[Crew]:
        return iter(self.crews)

    @property
    def weekly_hours(self) -> float:
        return sum(crew.vehicles * crew.shift.weekly_hours for crew in self)

    @cached_property
    def has_shifts(self) -> bool:
        return not all(crew.shift.never_ends for crew in self)

    @cached_property
    def changeovers(self) -> Floats:
        """The minutes of the week at which a shift starts or ends, and 0, in order."""
        return np.unique(
            [0.0, *(round(minute, 4) % WEEK for crew in self for spell in crew.shift.spells for minute in spell)]
        )

    @cached_property
    def vehicles(self) -> Ints:
        """The most on duty at once at each site."""
        return self.on_duty(self._middles).max(axis=1)

    @property
    def most_on_duty(self) -> int:
        return int((self.size @ self.periods).max())

    @cached_property
    def periods(self) -> Bools:
        """Crews × periods, each from one changeover to the next: whether it is on duty."""
        return self.working(self._middles)

    def period_at(self, now: float) -> tuple[float, float, list[bool]]:
        """When the period that holds a minute begins and ends, and which crews work it."""
        edges, working = self._timetable
        if not self.has_shifts:
            return -inf, inf, working[0]
        week, minute = divmod(now + 1e-3, WEEK)  # a moment on, so that rounding cannot repeat the period that ends now
        period = bisect_right(edges, minute) - 1
        return week * WEEK + edges[period], week * WEEK + edges[period + 1], working[period]

    @cached_property
    def _timetable(self) -> tuple[list[float], list[list[bool]]]:
        return [*self.changeovers.tolist(), WEEK], self.periods.T.tolist()

    @property
    def _middles(self) -> Floats:
        return (self.changeovers + np.append(self.changeovers[1:], WEEK)) / 2

    @cached_property
    def site(self) -> Ints:
        """One entry a crew."""
        return np.array([crew.site for crew in self], dtype=int)

    @cached_property
    def size(self) -> Ints:
        """One entry a crew: its vehicles."""
        return np.array([crew.vehicles for crew in self], dtype=int)

    @cached_property
    def duty(self) -> Floats:
        """One entry a crew: the share of the week that it works."""
        return np.array([crew.shift.weekly_hours / HOURS_A_WEEK for crew in self])

    def working(self, minutes: Floats) -> Bools:
        """Crews × moments."""
        by_shift = {shift: shift.on_duty(minutes) for shift in {crew.shift for crew in self}}
        return np.array([by_shift[crew.shift] for crew in self], dtype=bool).reshape(len(self.crews), len(minutes))

    def on_duty(self, minutes: Floats) -> Ints:
        """Sites × moments: how many vehicles."""
        counts = np.zeros((self.sites, len(minutes)), dtype=int)
        np.add.at(counts, self.site, self.size[:, None] * self.working(minutes))
        return counts

    def at_stations(self) -> tuple[Ints, Roster]:
        """The staffed sites, and the same roster with those numbered from 0."""
        staffed = sorted({crew.site for crew in self})
        station = {site: number for number, site in enumerate(staffed)}
        crews = tuple(replace(crew, site=station[crew.site]) for crew in self)
        return np.array(staffed, dtype=int), Roster(len(staffed), crews)

    def resized(self, size: Ints) -> Roster:
        """The same crews with so many vehicles each."""
        return Roster(self.sites, tuple(replace(crew, vehicles=int(n)) for crew, n in zip(self, size) if n))
