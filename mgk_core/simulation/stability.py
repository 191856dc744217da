"""Whether a fleet can keep up with its calls, in every part of the area, and the least fleet that could.

Once calls queue, each goes to the next vehicle to come free, however far off. So a fleet that looks ample by its
nearest drives can fall behind for good, and the test is the work that it faces with a backlog. That is the work of a
whole week: a fleet may fall behind at the peak and catch up at night.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.monitor import Monitor
from ..model.week import WEEK
from .calls import draw_calls, mean_service
from .deployment import Deployment
from .dispatch import dispatch

FULL = 0.99  # a fleet busier than this has queues that last longer than any run
MOST_VEHICLES = 2000  # on duty at once, that are simulated
SURGE = 1.15  # the stress test's calls, as a multiple of the real ones; a daily peak is a surge of its own
SURGE_CALLS = (25_000, 200_000)  # the short run fails most of the fleets that the long one would
BACKLOG_CALLS = 625  # a wait in which so many more calls come, beyond one cycle, will not end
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
    surge = 1.0 if deployment.cycle else SURGE
    nearest = np.broadcast_to(deployment.home_drive, deployment.drive.shape)
    if (deployment.roster.size * deployment.roster.duty).sum() > MOST_VEHICLES or not _strain_is_under(
        min(FULL, 1 / surge), deployment, nearest
    ):
        return False
    return all(_survives(deployment, surge, calls, monitor) for calls in SURGE_CALLS)


def least_fleet(deployment: Deployment, monitor: Monitor) -> Ints:
    """The fewest vehicles that keep up in these same crews, shared out by the work that each is nearest to."""
    roster, load = deployment.roster, np.zeros(len(deployment.roster.crews))
    for crews, (rate, service) in zip(deployment.fits, _work_of_needs(deployment)):
        drive = np.where(deployment.stations_of(crews)[:, None], deployment.drive, np.inf)
        points = np.flatnonzero(np.isfinite(drive).any(axis=0))
        work = rate[points] * (service[points] + _driving(deployment) * drive[:, points].min(axis=0))
        at_station = np.bincount(drive[:, points].argmin(axis=0), work, len(drive))
        load[crews] += (
            at_station[roster.site[crews]] / np.bincount(roster.site, crews * roster.duty)[roster.site[crews]]
        )

    def suffices(fleet: int) -> bool:
        monitor.check()
        return keeps_up(deployment.resized(_shared_out(load, fleet)), monitor)

    enough = max(len(load), int(load.sum()))
    short, step = enough - 1, 1
    while not suffices(enough):
        short, enough, step = enough, enough + step, 2 * step
    while enough - short > 1:
        middle = (short + enough) // 2
        short, enough = (short, middle) if suffices(middle) else (middle, enough)
    return _shared_out(load, enough)


def _shared_out(load: Floats, fleet: int) -> Ints:
    """A vehicle for each crew, and the rest so that the greatest load per vehicle is least."""
    vehicles = np.maximum(np.floor(load * (fleet - len(load)) / (load.sum() or 1.0)).astype(int), 1)
    for _ in range(fleet - vehicles.sum()):
        vehicles[np.argmax(load / vehicles)] += 1
    return vehicles


def _work_of_needs(deployment: Deployment) -> list[tuple[Floats, Floats]]:
    """For each need, every point's calls a minute and its minutes a call without driving."""
    demand, service = deployment.demand, deployment.service
    rates = (demand.rate * service.shares[call_class] for call_class, _ in service.needs)
    return list(zip(rates, mean_service(demand, service)))


def _driving(deployment: Deployment) -> float:
    """The mean minutes that a vehicle is busy for each minute of median drive."""
    service = deployment.service
    traffic = np.average(service.hourly.drive, weights=service.hourly.calls)
    return float(deployment.demand.round_trip * service.drive_factor.mean * traffic * (service.shares @ service.drives))


def _strain_is_under(limit: float, deployment: Deployment, drive: Floats) -> bool:
    """Whether the work per vehicle on duty of the hardest-pressed crew stays under the limit, with these drives.

    Crews take their pools' calls in proportion to their pace, which is adjusted until they are equally loaded.
    This is exact when the crews of a pool share all their calls, or when the drives make no difference.
    """
    roster, (pools, pool_of) = deployment.roster, deployment.pools
    driving = np.zeros(pools.shape)  # if one station took all of a pool's calls
    for station, row in enumerate(drive):
        points = np.flatnonzero(np.isfinite(deployment.drive[station]))
        driving[:, station] = np.bincount(pool_of[points], deployment.demand.rate[points] * row[points], len(pools))
    shares = [deployment.service.shares[call_class] for call_class, _ in deployment.service.needs]
    takes = np.concatenate([pools[:, roster.site] & crews for crews in deployment.fits])
    work = takes * np.concatenate(
        [
            np.bincount(pool_of, rate * service)[:, None] + share * _driving(deployment) * driving[:, roster.site]
            for share, (rate, service) in zip(shares, _work_of_needs(deployment))
        ]
    )
    pace = capacity = roster.size * _time_for_calls(deployment)
    for _ in range(BALANCING_STEPS):
        pooled = np.maximum((takes * pace).sum(axis=1, keepdims=True), 1e-300)
        strain = (work * (pace / pooled)).sum(axis=0) / capacity
        if strain.max() < limit or strain.min() >= limit:
            break
        pace = pace / np.maximum(strain / strain.max(), 0.25)
        pace = np.maximum(pace / pace.max(), 1e-250)
    return bool(strain.max() < limit)


def _time_for_calls(deployment: Deployment) -> Floats:
    """For each crew, the share of the week. With a backlog it ends every shift in mid-call, and finishes that call."""
    needs = _work_of_needs(deployment)
    mean = math.fsum((rate * service).sum() for rate, service in needs) / (sum(r.sum() for r, _ in needs) or 1.0)
    overtime = mean * (1 + min(deployment.demand.service_cv, 1.0) ** 2) / 2
    shifts = np.array([len(crew.shift.spells) for crew in deployment.roster])
    return np.minimum(deployment.roster.duty + shifts * overtime / WEEK, 1.0)


def _survives(deployment: Deployment, surge: float, count: int, monitor: Monitor) -> bool:
    """The same calls for every seed and run length, so that the verdict depends on neither."""
    demand = replace(deployment.demand, rate=deployment.demand.rate * surge)
    rate, cycle = math.fsum(demand.rate), deployment.cycle
    calls = draw_calls(demand, deployment.service, 0.0, max(count / rate, 4 * cycle), np.random.default_rng(0))
    longest_wait = (dispatch(deployment, calls, monitor).sent - calls.time).max()
    return bool(longest_wait <= cycle + BACKLOG_CALLS / rate + 10 * mean_service(demand, deployment.service).max())
