"""A fleet on the ground: which crews may answer which points, and in what order."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.monitor import Monitor
from ..common.ordering import ranges
from ..model.plan import UNASSIGNED
from ..model.problem import Demand
from ..model.roster import Roster
from ..model.service import Service
from ..model.week import DAY, EVERY_DAY, HOURS_A_DAY, HOURS_A_WEEK, WEEK
from .move_up.ways import MoveUp

CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Deployment:
    """The roster's sites are the stations, and all are staffed.

    `drive` is stations × points: the median minutes, infinite where a station does not go.
    """

    demand: Demand
    service: Service
    roster: Roster
    drive: Floats
    move_up: MoveUp | None = None  # with it, vehicles can be sent from the road too

    @classmethod
    def plain(cls, demand: Demand, vehicles: Ints, drive: Floats, service: Service | None = None) -> Deployment:
        """So many vehicles of no type at each station, round the clock."""
        return cls(demand, service or Service(), Roster.round_the_clock(vehicles), np.asarray(drive, dtype=float))

    @property
    def vehicles(self) -> Ints:
        """The most on duty at once at each station."""
        return self.roster.vehicles

    @property
    def cycle(self) -> float:
        """The minutes after which calls, traffic and shifts repeat; 0 when they never change."""
        if self.service.repeats_every(1) and not self.roster.has_shifts:
            return 0.0
        is_daily = all(crew.shift.days == EVERY_DAY for crew in self.roster)
        return DAY if is_daily and self.service.repeats_every(HOURS_A_DAY) else WEEK

    def districted(self, assigned: Ints) -> Deployment:
        """The same fleet when a point is answered by its assigned station alone, or without one by its nearest."""
        own = np.where(assigned == UNASSIGNED, self.home, assigned)
        return replace(self, drive=np.where(np.arange(len(self.drive))[:, None] == own, self.drive, np.inf))

    def resized(self, size: Ints) -> Deployment:
        """The same crews with so many vehicles each, at least one."""
        return replace(self, roster=self.roster.resized(size))

    def at(self, points: Ints | slice) -> Deployment:
        return replace(self, demand=self.demand.at(points), drive=self.drive[:, points])

    def thinned(self, most: int) -> Deployment:
        """The same fleet on at most so many points, which between them have all the calls."""
        points, demand = thin_demand(self.demand, most)
        return replace(self, demand=demand, drive=self.drive[:, points])

    @cached_property
    def order(self) -> Ints:
        """Points × stations, nearest first. Only a point's first `choices` can reach it."""
        blocks = (np.argsort(self.drive[:, block].T, axis=1, kind="stable") for block in self._blocks())
        return np.concatenate([block.astype(np.uint16) for block in blocks])

    @cached_property
    def choices(self) -> Ints:
        return np.isfinite(self.drive).sum(axis=0)

    @cached_property
    def reached(self) -> Bools:
        return self.choices > 0

    @cached_property
    def home(self) -> Ints:
        """Each point's first choice of station, or UNASSIGNED."""
        return np.where(self.reached, self.order[:, 0].astype(int), UNASSIGNED)

    @cached_property
    def home_drive(self) -> Floats:
        return self.drive.min(axis=0)

    @cached_property
    def pools(self) -> tuple[Bools, Ints]:
        """The distinct sets of stations that can reach a point, as pools × stations, and each point's pool."""
        return distinct_columns(np.isfinite(self.drive))

    @cached_property
    def fits(self) -> Bools:
        """The service's needs × crews."""
        return np.array([[need.fits(crew.type) for crew in self.roster] for _, need in self.service.needs])

    @cached_property
    def class_fits(self) -> Bools:
        """Classes × crews: whether it fits any of the class's needs, and so could be first to arrive."""
        of_class = np.array([call_class for call_class, _ in self.service.needs])
        return np.array([self.fits[of_class == each].any(axis=0) for each in range(len(self.service.classes))])

    @cached_property
    def class_drive(self) -> Floats:
        """Classes × points: the drive from the nearest station that has a fitting crew."""
        return np.array([self.nearest_drive(crews) for crews in self.class_fits])

    @cached_property
    def away(self) -> Floats:
        """Stations × hours of the week: the chance that a call finds it on other duty."""
        return self.service.other_duty.chance(self.roster.on_duty(60.0 * np.arange(HOURS_A_WEEK) + 30))

    def stations_of(self, crews: Bools) -> Bools:
        return np.bincount(self.roster.site[crews], minlength=len(self.drive)) > 0

    def nearest_drive(self, crews: Bools) -> Floats:
        return self.drive.min(axis=0, where=self.stations_of(crews)[:, None], initial=np.inf)

    def run_orders(self, monitor: Monitor) -> tuple[np.ndarray, Ints]:
        """The fitting crews that can reach a point, nearest first; and where each need's first point is among them."""
        if not self._known_orders:
            kinds, kind_of_need = distinct_columns(self.fits.T)
            orders: list[array[int]] = []
            for crews, block in product(kinds, self._blocks()):
                monitor.check()
                orders += self._run_orders(crews, block)
            self._known_orders.append((np.array([*orders, None], dtype=object)[:-1], kind_of_need * len(self.demand)))
        return self._known_orders[0]

    @cached_property
    def _known_orders(self) -> list[tuple[np.ndarray, Ints]]:
        return []

    def _run_orders(self, fitting: Bools, block: slice) -> list[array[int]]:
        crews = np.flatnonzero(fitting)
        crews = crews[np.argsort(self.roster.site[crews], kind="stable")]
        count = np.bincount(self.roster.site[crews], minlength=len(self.drive))
        order, usable = self.order[block], np.arange(len(self.drive)) < self.choices[block, None]
        stops = np.cumsum(count)[order[usable]]
        flat = array("H", crews[ranges(stops - count[order[usable]], stops)].astype(np.uint16).tobytes())
        ends = np.cumsum((count[order] * usable).sum(axis=1)).tolist()
        return [flat[first:last] for first, last in zip([0, *ends], ends)]

    def _blocks(self) -> list[slice]:
        size = max(CELLS_AT_ONCE // len(self.roster.crews), 1)
        return [slice(first, first + size) for first in range(0, len(self.demand), size)]


def distinct_columns(marks: Bools) -> tuple[Bools, Ints]:
    """Each distinct column as a row, and which of them every column is."""
    if len(marks) < 63:
        keys = (marks * (1 << np.arange(len(marks), dtype=np.int64))[:, None]).sum(axis=0)
    else:
        packed = np.ascontiguousarray(np.packbits(marks, axis=0).T)
        keys = packed.view(f"S{packed.shape[1]}")[:, 0]
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return marks[:, first].T, which


def thin_demand(demand: Demand, most: int, order: Ints | None = None) -> tuple[Ints, Demand]:
    """A systematic sample of points along `order`, by calls, and their demand scaled up to the whole."""
    order = np.arange(len(demand)) if order is None else order
    points = order[demand.rate[order] > 0]
    rate = demand.rate[points]
    if len(points) > most:
        running = np.cumsum(rate)
        step = running[-1] / most
        picked, times = np.unique(np.searchsorted(running, (np.arange(most) + 0.5) * step), return_counts=True)
        points, rate = points[picked], times * step
    return points, replace(demand.at(points), rate=rate)
