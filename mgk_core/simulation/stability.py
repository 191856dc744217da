"""Whether a fleet can keep up with its calls, in every part of the area, and the least fleet that could.

Once calls queue, each goes to the next vehicle to come free, however far off. So a fleet that looks ample by its
nearest drives can fall behind for good, and the test is the work that it faces with a backlog.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.monitor import Monitor
from .calls import CallStream
from .deployment import Deployment
from .dispatch import Dispatcher

FULL = 0.99  # a fleet busier than this has queues that last longer than any run
MOST_VEHICLES = 2000  # that are simulated
SURGE = 1.15  # the stress test's calls, as a multiple of the real ones
SURGE_CHUNKS, SURGE_CALLS = 16, 12_500
BALANCING_STEPS = 300


def clears_backlog(deployment: Deployment) -> bool:
    """Whether every part of the fleet finishes calls faster than they come, while all its vehicles are busy."""
    return _strain_is_under(FULL, deployment, deployment.drive)


def keeps_up(deployment: Deployment, monitor: Monitor) -> bool:
    """Whether queues stay short for ever, or at least through years of calls well above the real rate.

    The second case is a large fleet over a wide area: it could not clear a full backlog, but never comes near one.
    """
    if clears_backlog(deployment):
        return True
    nearest = np.broadcast_to(deployment.home_drive, deployment.drive.shape)
    if deployment.vehicles.sum() > MOST_VEHICLES or not _strain_is_under(1 / SURGE, deployment, nearest):
        return False
    return _survives_surge(deployment, monitor)


def least_fleet(deployment: Deployment, monitor: Monitor) -> Ints:
    """The fewest vehicles that keep up from these same stations, shared out by the work in each one's district."""
    points = np.flatnonzero(deployment.reached)
    work = deployment.demand.rate[points] * deployment.demand.busy_minutes(points, deployment.home_drive[points])
    load = np.bincount(deployment.home[points], work, len(deployment.vehicles))

    def suffices(fleet: int) -> bool:
        monitor.check()
        return keeps_up(deployment.with_vehicles(_shared_out(load, fleet)), monitor)

    enough = max(len(load), int(load.sum()))
    short, step = enough - 1, 1
    while not suffices(enough):
        short, enough, step = enough, enough + step, 2 * step
    while enough - short > 1:
        middle = (short + enough) // 2
        short, enough = (short, middle) if suffices(middle) else (middle, enough)
    return _shared_out(load, enough)


def _shared_out(load: Floats, fleet: int) -> Ints:
    """A vehicle for each station, and the rest so that the greatest load per vehicle is least."""
    vehicles = np.maximum(np.floor(load * (fleet - len(load)) / (load.sum() or 1.0)).astype(int), 1)
    for _ in range(fleet - vehicles.sum()):
        vehicles[np.argmax(load / vehicles)] += 1
    return vehicles


def _strain_is_under(limit: float, deployment: Deployment, drive: Floats) -> bool:
    """Whether the work per vehicle of the hardest-pressed station stays under the limit, with these drives.

    Stations take their pools' calls in proportion to their pace, which is adjusted until they are equally loaded.
    This is exact when the stations of a pool share all their calls, or when the drives make no difference.
    """
    pools, pool_of = deployment.pools
    demand = deployment.demand
    work = np.zeros(pools.shape)  # if one station took all of a pool's calls
    for station, row in enumerate(drive):
        points = np.flatnonzero(np.isfinite(deployment.drive[station]))
        minutes = demand.rate[points] * demand.busy_minutes(points, row[points])
        work[:, station] = np.bincount(pool_of[points], minutes, len(pools))
    pace = deployment.vehicles.astype(float)
    for _ in range(BALANCING_STEPS):
        pooled = np.maximum((pools * pace).sum(axis=1, keepdims=True), 1e-300)
        strain = (work * (pace / pooled)).sum(axis=0) / deployment.vehicles
        if strain.max() < limit or strain.min() >= limit:
            break
        pace = pace / np.maximum(strain / strain.max(), 0.25)
        pace = np.maximum(pace / pace.max(), 1e-250)
    return bool(strain.max() < limit)


def _survives_surge(deployment: Deployment, monitor: Monitor) -> bool:
    """The same calls for every seed and run length, so that the verdict depends on neither."""
    demand = deployment.demand
    surge = replace(demand, rate=demand.rate * SURGE)
    stream, dispatcher = CallStream(surge, np.random.default_rng(0)), Dispatcher(deployment)
    for _ in range(SURGE_CHUNKS):
        monitor.check()
        began = stream.clock
        answers = dispatcher.answer(stream.take(SURGE_CALLS))
        if answers.ready_after.max() - stream.clock > 0.05 * (stream.clock - began) + 10 * demand.service.max():
            return False
    return True
