"""Every point's chance of a timely answer, from snapshots of the fleet.

Counting a point's own simulated calls would give a small point a handful, and a map of noise. Here every point is
tried against every snapshot, so each has the same precision, even one with no calls.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.monitor import Monitor
from .deployment import Deployment

BLOCK = 2048  # points handled at once
_BYTE_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).sum(axis=1, dtype=np.uint8)
_WORD_BITS = (_BYTE_BITS[:, None] + _BYTE_BITS).ravel()


def point_outcomes(deployment: Deployment, delays: Floats, allowance: float, monitor: Monitor) -> tuple[Floats, Floats]:
    """Each point's chance that wait plus drive is within `allowance`, and their mean (NaN where no station goes).

    `delays` is stations × snapshots: the minutes until each station has a free vehicle.
    """
    on_time, minutes, queued = _when_queueing(deployment, delays, allowance, monitor)
    moments = delays.shape[1]
    busy = np.packbits(np.pad(delays > 0, ((0, 0), (0, -moments % 16))), axis=1).view(np.uint16)
    reached = np.flatnonzero(deployment.reached)
    # Neighbours share their first choices, and so the work.
    reached = reached[np.lexsort(deployment.order[reached, :3].T[::-1])]
    for first in range(0, len(reached), BLOCK):
        monitor.check()
        points = reached[first : first + BLOCK]
        chain, unanswered = np.zeros(len(points), dtype=int), np.full(len(points), moments)
        all_busy = np.full((1, busy.shape[1]), 0xFFFF, dtype=np.uint16)
        for rank in range(len(busy)):
            going = unanswered > queued[points]
            points, chain, unanswered = points[going], chain[going], unanswered[going]
            station = deployment.order[points, rank].astype(int)
            # One row of bits for each distinct chain of choices: the snapshots in which all of them are busy.
            links, chain = np.unique(chain * len(busy) + station, return_inverse=True)
            all_busy = all_busy[links // len(busy)] & busy[links % len(busy)]
            answered = unanswered - _WORD_BITS[all_busy].sum(axis=1, dtype=int)[chain]
            drive = deployment.drive[station, points]
            on_time[points] += answered * (drive <= allowance)
            minutes[points] += answered * drive
            unanswered = unanswered - answered
    return on_time / moments, np.where(deployment.reached, minutes / moments, np.nan)


def _when_queueing(
    deployment: Deployment, delays: Floats, allowance: float, monitor: Monitor
) -> tuple[Floats, Floats, Ints]:
    """Over the snapshots in which a point would queue: how many end on time, their minutes, and how many there are."""
    pools, pool_of = deployment.pools
    on_time, minutes, queued = np.zeros(len(pool_of)), np.zeros(len(pool_of)), np.zeros(len(pool_of), dtype=int)
    busy = delays > 0
    members = np.split(np.argsort(pool_of, kind="stable"), np.cumsum(np.bincount(pool_of))[:-1])
    for pool, points in zip(pools, members):
        monitor.check()
        stations = np.flatnonzero(pool)
        if not len(stations):
            continue
        waits = delays[np.ix_(stations, np.flatnonzero(busy[stations].all(axis=0)))]
        queued[points] = waits.shape[1]
        first_free = waits.argmin(axis=0)
        for row in np.unique(first_free):
            wait, drive = np.sort(waits[row, first_free == row]), deployment.drive[stations[row], points]
            on_time[points] += np.searchsorted(wait, allowance - drive, side="right")
            minutes[points] += wait.sum() + len(wait) * drive
    return on_time, minutes, queued
