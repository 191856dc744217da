"""Every point's chance of a timely answer, from snapshots of the fleet.

Counting a point's own simulated calls would give a small point a handful, and a map of noise. Here every point is
tried against every snapshot, so each has the same precision, even one with no calls.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.monitor import Monitor
from .deployment import Deployment
from .move_up.points import sighted_outcomes
from .statistics import Statistics
from .targets import Reach

BLOCK = 2048  # points handled at once
_BYTE_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).sum(axis=1, dtype=np.uint8)
_WORD_BITS = (_BYTE_BITS[:, None] + _BYTE_BITS).ravel()


def point_figures(statistics: Statistics, monitor: Monitor) -> tuple[Floats, Floats]:
    """Over all classes, each point's chance of being in time, and its mean response (NaN where no station goes)."""
    deployment, kept = statistics.deployment, statistics.kept
    chances, minutes = np.zeros((2, *statistics.weights.shape))
    for position, (call_class, reach) in enumerate(zip(deployment.service.classes, statistics.reaches)):
        fitting, move_up = deployment.class_fits[position], deployment.move_up
        if move_up is None:
            snapshots = statistics.snapshots(position)
            chance, mean = point_outcomes(deployment, deployment.stations_of(fitting), snapshots, reach, monitor)
        else:
            chance, mean = sighted_outcomes(deployment, move_up.ways, fitting, statistics.sightings, reach, monitor)
        own = np.flatnonzero((kept.call_class == position) & np.isfinite(kept.response))
        if (move_up or sum(need.count for need in call_class.needs) > 1) and len(own):
            # Snapshots follow the nearest vehicle alone, though another that is sent may beat it, and sightings know no
            # queue. The class's own calls say by how much: as if each call had so many tries, not a whole number.
            point, tries = kept.point[own], np.geomspace(1 / 8, 8, 121)
            calls = np.bincount(point, minlength=len(chance)) / len(own)
            late = [(calls * (1 - chance) ** each).sum() for each in tries]
            chance = 1 - (1 - chance) ** np.interp(1 - kept.in_time[own].mean(dtype=float), late[::-1], tries[::-1])
            mean = mean * kept.response[own].mean(dtype=float) / (np.nanmean(mean[point]) or 1.0)
        chances[position], minutes[position] = chance, mean
    shares = deployment.service.shares[:, None]
    with np.errstate(invalid="ignore"):
        mean = np.nansum(shares * minutes, axis=0) / (shares * np.isfinite(minutes)).sum(axis=0)
    return (shares * chances).sum(axis=0), mean


def point_outcomes(
    deployment: Deployment, fitting: Bools, waits: Floats, reach: Reach, monitor: Monitor
) -> tuple[Floats, Floats]:
    """The same for one class, which only the `fitting` stations can answer.

    `waits` is stations × snapshots: the minutes until each has a vehicle for it.
    """
    on_time, minutes, queued = _when_queueing(deployment, fitting, waits, reach, monitor)
    moments = waits.shape[1]
    busy = np.packbits(np.pad(waits > 0, ((0, 0), (0, -moments % 16))), axis=1).view(np.uint16)
    reached = np.flatnonzero(np.isfinite(minutes))
    # Neighbours share their first choices, and so the work.
    reached = reached[np.lexsort(deployment.order[reached, :3].T[::-1])]
    for first in range(0, len(reached), BLOCK):
        monitor.check()
        points = reached[first : first + BLOCK]
        chain, unanswered = np.zeros(len(points), dtype=int), np.full(len(points), moments)
        all_busy = np.full((1, busy.shape[1]), 0xFFFF, dtype=np.uint16)
        for rank in range(len(busy)):
            going = unanswered > queued[points]
            if not going.any():
                break
            points, chain, unanswered = points[going], chain[going], unanswered[going]
            station = deployment.order[points, rank].astype(int)
            # One row of bits for each distinct chain of choices: the snapshots in which all of them are busy.
            links, chain = np.unique(chain * len(busy) + station, return_inverse=True)
            all_busy = all_busy[links // len(busy)] & busy[links % len(busy)]
            answered = unanswered - _WORD_BITS[all_busy].sum(axis=1, dtype=int)[chain]
            drive = deployment.drive[station, points]
            on_time[points] += answered * reach.chance(drive, points)
            minutes[points] += answered * drive * reach.mean_factor
            unanswered = unanswered - answered
    return on_time / moments, reach.mean_lead + minutes / moments


def _when_queueing(
    deployment: Deployment, fitting: Bools, waits: Floats, reach: Reach, monitor: Monitor
) -> tuple[Floats, Floats, Ints]:
    """Over the snapshots in which a point would queue: how many end on time, their minutes, and how many there are."""
    pools, pool_of = deployment.pools
    on_time, minutes, queued = np.zeros(len(pool_of)), np.zeros(len(pool_of)), np.zeros(len(pool_of), dtype=int)
    busy = waits > 0
    members = np.split(np.argsort(pool_of, kind="stable"), np.cumsum(np.bincount(pool_of))[:-1])
    for pool, points in zip(pools, members):
        monitor.check()
        stations = np.flatnonzero(pool & fitting)
        if not len(stations):
            minutes[points] = np.nan
            continue
        own = waits[np.ix_(stations, np.flatnonzero(busy[stations].all(axis=0)))]
        queued[points] = own.shape[1]
        first_free = own.argmin(axis=0)
        for row in np.unique(first_free):
            wait, drive = own[row, first_free == row], deployment.drive[stations[row], points]
            on_time[points] += len(wait) * reach.chance(drive, points, wait)
            minutes[points] += wait.sum() + len(wait) * drive * reach.mean_factor
    return on_time, minutes, queued
