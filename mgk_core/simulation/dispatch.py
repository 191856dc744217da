"""The discrete-event core: each call gets the nearest free vehicle, or else queues for the next to come free.

Calls are served first come, first served, so a call's fate is settled by the calls before it. The only state needed is
the time at which each vehicle comes free: no event list and no queue, however long the real queue grows.
"""

from __future__ import annotations

from array import array
from dataclasses import dataclass
from heapq import heapreplace

import numpy as np

from ..common.arrays import Floats, Ints
from .calls import Calls
from .deployment import Deployment


@dataclass(frozen=True, eq=False)
class Dispatches:
    """One entry for each call that some station can reach."""

    calls: Calls
    station: Ints
    drive: Floats
    ready: Floats  # when that station's vehicle came free: before the call, unless the call waited
    ready_after: Floats  # one entry a station: when it has a vehicle, after the last of these calls

    @property
    def wait(self) -> Floats:
        return np.maximum(self.ready - self.calls.time, 0.0)

    def snapshots(self, moments: Floats) -> Floats:
        """Stations × moments: the minutes until each has a free vehicle, just before any call at that moment.

        Poisson arrivals see time averages, so at the times of calls these are what a call anywhere would have met.
        """
        ready = np.full((len(self.ready_after), len(moments) + 1), np.inf)
        ready[:, -1] = self.ready_after
        # A station's ready time changes only when it is sent, and only rises: so at any moment it is the least that
        # a later call finds there.
        since = np.cumsum(np.bincount(np.searchsorted(self.calls.time, moments), minlength=len(self.calls) + 1)) - 1
        later = slice(np.searchsorted(since, 0), len(self.calls))
        np.minimum.at(ready.ravel(), self.station[later] * ready.shape[1] + since[later], self.ready[later])
        ready = np.minimum.accumulate(ready[:, ::-1], axis=1)[:, :0:-1]
        return np.maximum(ready - moments, 0.0)


class Dispatcher:
    """A fleet's state, which starts idle and carries over from one run of calls to the next."""

    def __init__(self, deployment: Deployment) -> None:
        self._deployment = deployment
        usable = np.arange(len(deployment.vehicles)) < deployment.choices[:, None]
        flat = array("H", deployment.order[usable].tobytes())
        ends = np.cumsum(deployment.choices).tolist()
        self._preferences = [flat[first:last] for first, last in zip([0, *ends], ends)]
        self._drive = [np.ascontiguousarray(row, dtype=float).data for row in deployment.drive]
        self._heaps = [[0.0] * count for count in deployment.vehicles.tolist()]  # when each vehicle comes free
        self._ready = [0.0] * len(self._heaps)  # the top of each heap

    def answer(self, calls: Calls) -> Dispatches:
        calls = calls.only(self._deployment.reached[calls.point])
        preferences, drive, heaps, ready = self._preferences, self._drive, self._heaps, self._ready
        round_trip = self._deployment.demand.round_trip
        sent, found = [], []
        for start, point, service in zip(*calls.lists):
            for station in preferences[point]:
                if ready[station] <= start:
                    break
            else:
                station = min(preferences[point], key=ready.__getitem__)
                start = ready[station]
            heap = heaps[station]
            found.append(heapreplace(heap, start + service + round_trip * drive[station][point]))
            sent.append(station)
            ready[station] = heap[0]
        stations = np.fromiter(sent, int, len(sent))
        driven = self._deployment.drive[stations, calls.point]
        return Dispatches(calls, stations, driven, np.fromiter(found, float, len(found)), np.array(ready))
