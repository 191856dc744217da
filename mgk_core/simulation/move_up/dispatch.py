"""Dispatch with an event list, as vehicles are somewhere else at every call.

The last drive's worth of a vehicle's busy time is its way back, on which it is free.
"""

from __future__ import annotations

from bisect import insort
from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...model.week import HOURS_A_WEEK
from ..calls import Calls
from ..deployment import Deployment
from ..dispatches import NOBODY, Dispatches
from ..other_duty import is_away
from .vehicles import FreeVehicles, Vehicle
from .ways import MoveUp, Place, drive_from

ROWS_BETWEEN_CHECKS, CALLS_BETWEEN_SIGHTINGS = 200, 20
Sighting = list[tuple[int, Place]]  # each free vehicle's crew and place, as a call found them


@dataclass(frozen=True, eq=False)
class RoamingDispatches(Dispatches):
    busy: Floats
    moves: Floats  # when each began
    found_free: Ints  # one entry a call: how many vehicles were
    sightings: list[tuple[float, Sighting]]

    @property
    def work(self) -> Floats:
        return self.busy


def dispatch_roaming(deployment: Deployment, move_up: MoveUp, calls: Calls, monitor: Monitor) -> RoamingDispatches:
    return _Dispatcher(deployment, move_up, calls).run(monitor)


class _Dispatcher:
    def __init__(self, deployment: Deployment, move_up: MoveUp, calls: Calls) -> None:
        self._deployment, self._calls, self._free = deployment, calls, FreeVehicles(move_up)
        roster, service, homes = deployment.roster, deployment.service, move_up.home.tolist()
        self._fleet = [Vehicle(at, homes[crew.site]) for at, crew in enumerate(roster) for _ in range(crew.vehicles)]
        self._number = {vehicle: number for number, vehicle in enumerate(self._fleet)}
        self._column, self._scene = (len(move_up.ways.sites) + calls.point).tolist(), move_up.ways.scene.tolist()
        self._need, self._luck, self._traffic = calls.need.tolist(), calls.luck.tolist(), service.hourly.drive.tolist()
        self._priority = [service.classes[call_class].priority for call_class, _ in service.needs]
        # As with fixed stations, a crew answers only the points that it can reach from its own.
        self._fits, self._reaches = deployment.fits.tolist(), [np.isfinite(row).data for row in deployment.drive]
        self._site, self._away = roster.site.tolist(), is_away(deployment, calls)
        self._on_duty, self._period_end = [False] * len(roster.crews), -inf
        self._clearing: list[tuple[float, int, int]] = []  # when, which vehicle, and from which row
        self._waiting: list[tuple[int, int]] = []  # priority and row
        self._crew, self._sent = np.full(len(calls.time), NOBODY), calls.time.copy()
        self._median, self._busy = np.full(len(calls.time), inf), np.zeros(len(calls.time))

    def run(self, monitor: Monitor) -> RoamingDispatches:
        calls, free, sightings = self._calls, self._free, []
        found_free: list[int] = []
        reachable = np.array([np.isfinite(self._deployment.nearest_drive(crews)) for crews in self._deployment.fits])
        is_first = np.diff(calls.call, prepend=-1, append=len(calls)).tolist()
        for row, (now, can_go) in enumerate(zip(calls.lists[0], reachable[calls.need, calls.point].tolist())):
            if not row % ROWS_BETWEEN_CHECKS:
                monitor.check()
            if is_first[row]:
                self._advance(now)
                if not len(found_free) % CALLS_BETWEEN_SIGHTINGS:
                    sightings.append((now, [(each.crew, each.place(now)) for each in free.vehicles]))
                found_free.append(len(free.vehicles))
            if can_go and not self._send(row, now):
                insort(self._waiting, (self._priority[self._need[row]], row))
            if is_first[row + 1]:
                free.comply(now, self._pace(row, now))
        while self._waiting:
            monitor.check()
            self._advance(min(self._clearing[0][0] if self._clearing else inf, self._period_end))
        figures = self._busy, np.array(free.moves), np.array(found_free), sightings
        return RoamingDispatches(self._deployment, calls, self._crew, self._sent, self._median, *figures)

    def _advance(self, until: float) -> None:
        while (now := min(self._clearing[0][0] if self._clearing else inf, self._period_end)) <= until:
            if now == self._period_end:
                now, row = self._change_shift(now if self._waiting or self._clearing else until), 0
            else:
                _, number, row = heappop(self._clearing)
                vehicle = self._fleet[number]
                vehicle.is_busy = False
                vehicle.appear(self._scene[self._calls.lists[1][row]])
                self._free.vehicles += [vehicle] * self._on_duty[vehicle.crew]
            for waiting in self._waiting[:]:
                if not self._free.vehicles:
                    break
                if self._send(waiting[1], now):
                    self._waiting.remove(waiting)
            self._free.comply(now, self._pace(row, now))

    def _change_shift(self, now: float) -> float:
        """Vehicles come on duty at their own stations."""
        began, self._period_end, on_duty = self._deployment.roster.period_at(now)
        for vehicle in self._fleet:
            if not self._on_duty[vehicle.crew] and not vehicle.is_busy:
                vehicle.appear(vehicle.home, vehicle.home)
        self._on_duty = on_duty
        self._free.vehicles = [each for each in self._fleet if on_duty[each.crew] and not each.is_busy]
        return max(began, 0.0)

    def _send(self, row: int, now: float) -> bool:
        _, points, services, _ = self._calls.lists
        fits, rows, column, away = self._fits[self._need[row]], self._free.rows, self._column[row], self._away
        best, chosen = (True, inf, 0), None
        for vehicle in self._free.vehicles:
            if fits[vehicle.crew] and self._reaches[self._site[vehicle.crew]][points[row]]:
                minutes = drive_from(vehicle.place(now), rows, column)
                if minutes == inf:  # no way from where it is, so by way of its own station
                    minutes = min(drive_from(vehicle.place(now), rows, vehicle.home), vehicle.came)
                    minutes += rows[vehicle.home][column]
                offer = (bool(away and away(vehicle.crew, row)), minutes, vehicle.crew)
                if offer < best:
                    best, chosen = offer, vehicle
        if chosen is None:
            return False
        self._free.vehicles.remove(chosen)
        chosen.is_busy, chosen.came = True, best[1]
        drive = best[1] * self._pace(row, now)
        busy = max(services[row] + (self._calls.round_trip - 1) * drive, drive)
        heappush(self._clearing, (now + busy, self._number[chosen], row))
        self._crew[row], self._sent[row], self._busy[row] = chosen.crew, now, busy
        self._median[row] = drive / self._luck[row]
        return True

    def _pace(self, row: int, now: float) -> float:
        return self._luck[row] * self._traffic[int(now / 60) % HOURS_A_WEEK]
