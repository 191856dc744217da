"""The discrete-event core: each need gets the nearest free vehicle that is on duty and fits it, or else waits.

The state is the time at which each vehicle comes free. There is no event list: while nothing waits and no shift
changes, a need costs one walk down its run order.
"""

from __future__ import annotations

from collections import deque
from heapq import heapreplace
from itertools import islice
from math import inf

import numpy as np

from ..common.monitor import Monitor
from ..model.week import HOURS_A_WEEK
from .calls import Calls
from .deployment import Deployment
from .dispatches import NOBODY, StationDispatches
from .other_duty import is_away

ROWS_BETWEEN_CHECKS = 10_000


def dispatch(deployment: Deployment, calls: Calls, monitor: Monitor) -> StationDispatches:
    """The fleet starts idle, and works on until every call that it can reach is answered."""
    return _Dispatcher(deployment, calls, monitor).run(monitor)


class _Dispatcher:
    def __init__(self, deployment: Deployment, calls: Calls, monitor: Monitor) -> None:
        self._deployment, self._calls = deployment, calls
        service, roster = deployment.service, deployment.roster
        orders, first_order = deployment.run_orders(monitor)
        self._orders = orders[first_order[calls.need] + calls.point].tolist()  # one entry a row
        stations = [np.ascontiguousarray(row, dtype=float).data for row in deployment.drive]
        self._drive = [stations[crew.site] for crew in roster]
        self._heaps = [[-inf] * crew.vehicles for crew in roster]  # when each of a crew's vehicles comes free
        self._ready = [-inf] * len(self._heaps)  # the top of each heap; infinite while the crew is off duty
        self._crew: list[int] = []  # one entry a row
        self._freed: list[float] = []
        self._sent_late: dict[int, float] = {}

        # Needs that the same crews can meet wait in one queue for each priority.
        self._queues: dict[tuple[int, int, int], deque[int]] = {}
        priorities = [service.classes[call_class].priority for call_class, _ in service.needs]
        self._queue_of_need = list(zip(priorities, first_order.tolist()))
        self._first_come = len(set(priorities)) == 1 and not roster.has_shifts
        self._need, self._luck, self._pool = calls.need.data, calls.luck.data, deployment.pools[1].data
        self._traffic = service.hourly.drive.tolist()

        self._period_start, self._period_end = -inf, -inf if roster.has_shifts else inf

    def run(self, monitor: Monitor) -> StationDispatches:
        drive, heaps, ready, sent, freed = self._drive, self._heaps, self._ready, self._crew, self._freed
        away = is_away(self._deployment, self._calls)
        rows, next_event = zip(self._orders, *self._calls.lists), -inf
        for _ in range(0, len(self._orders), ROWS_BETWEEN_CHECKS):
            monitor.check()
            for order, now, point, service, pace in islice(rows, ROWS_BETWEEN_CHECKS):
                if now >= next_event:
                    next_event = self._advance(now)
                for crew in order:
                    if ready[crew] <= now and not (away and away(crew, len(sent))):
                        heap = heaps[crew]
                        freed.append(heapreplace(heap, now + service + pace * drive[crew][point]))
                        sent.append(crew)
                        ready[crew] = heap[0]
                        break
                else:
                    next_event = min(next_event, self._wait(now))
        while self._queues:
            monitor.check()
            next_event = self._advance(next_event)
        return self._dispatches()

    def _wait(self, now: float) -> float:
        """Queues the next row, and gives the soonest that it could be served."""
        row = len(self._crew)
        self._crew.append(NOBODY)
        self._freed.append(inf)
        soonest = min(map(self._ready.__getitem__, self._orders[row]), default=None)
        if soonest is None:
            return inf
        # Its fate is settled if nothing later can overtake it, or if it only passed over stations on other duty.
        if self._first_come or soonest <= now:
            self._send_late(row, max(soonest, now))
            return inf
        queue = *self._queue_of_need[self._need[row]], self._pool[self._calls.lists[1][row]]
        self._queues.setdefault(queue, deque()).append(row)
        return soonest

    def _advance(self, until: float) -> float:
        """Plays out what happens between calls, and gives the time of the next such event."""
        ready_of = self._ready.__getitem__
        while True:
            served: tuple[float, int, int] = inf, 0, 0
            for queue, rows in self._queues.items():
                soonest = max(min(map(ready_of, self._orders[rows[0]])), self._period_start)
                if (soonest, queue[0], rows[0]) < served:
                    served, chosen = (soonest, queue[0], rows[0]), queue
            moment = min(served[0], self._period_end)
            if moment > until:
                return moment
            if moment == self._period_end:
                self._change_shift(moment if self._queues else until)
            else:
                self._send_late(self._queues[chosen].popleft(), moment)
                if not self._queues[chosen]:
                    del self._queues[chosen]

    def _send_late(self, row: int, now: float) -> None:
        _, points, services, _ = self._calls.lists
        ready = self._ready
        for crew in self._orders[row]:
            if ready[crew] <= now:
                break
        drive = self._drive[crew][points[row]] * self._luck[row] * self._traffic[int(now / 60) % HOURS_A_WEEK]
        heap = self._heaps[crew]
        self._freed[row] = heapreplace(heap, now + services[row] + self._calls.round_trip * drive)
        self._crew[row], self._sent_late[row], ready[crew] = crew, now, heap[0]

    def _change_shift(self, now: float) -> None:
        self._period_start, self._period_end, working = self._deployment.roster.period_at(now)
        self._ready[:] = [heap[0] if on_duty else inf for heap, on_duty in zip(self._heaps, working)]

    def _dispatches(self) -> StationDispatches:
        calls, deployment = self._calls, self._deployment
        crew, late = np.fromiter(self._crew, int, len(self._crew)), np.fromiter(self._sent_late, int)
        sent, traffic = calls.time.copy(), calls.traffic.copy()
        sent[late] = np.fromiter(self._sent_late.values(), float)
        traffic[late] = deployment.service.hourly.drive_at(sent[late])
        median = np.where(crew == NOBODY, inf, deployment.drive[deployment.roster.site[crew], calls.point] * traffic)
        freed, finally_free = np.fromiter(self._freed, float, len(crew)), np.array([heap[0] for heap in self._heaps])
        return StationDispatches(deployment, calls, crew, sent, median, freed, finally_free)
