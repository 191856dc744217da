"""Which stations a call finds away on other duty, drawn afresh for each call."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..common.arrays import Floats
from ..model.week import hour_of_week
from .calls import Calls
from .deployment import Deployment

PRIME = 1_000_003
LAST_RESORT = 1e-9  # as a wait: such a station is passed over, unless no other has a vehicle


def is_away(deployment: Deployment, calls: Calls) -> Callable[[int, int], bool] | None:
    """Whether a crew's station is away for the call of a row; None if none ever is."""
    if not deployment.service.other_duty:
        return None
    site = deployment.roster.site
    roll, key = _rolls(calls.seed, len(calls))[calls.call].data, _keys(deployment)[site].tolist()
    chance, hour = deployment.away[site].tolist(), hour_of_week(calls.time).data
    return lambda crew, row: roll[row] * key[crew] % 1 < chance[crew][hour[row]]


def with_other_duty(deployment: Deployment, waits: Floats, moments: Floats, seed: int) -> Floats:
    """Snapshots, whose last axes are stations × moments, with those stations marked that are away."""
    if not deployment.service.other_duty:
        return waits
    rolls = _rolls(seed, len(moments)) * _keys(deployment)[:, None] % 1
    return np.maximum(waits, LAST_RESORT * (rolls < deployment.away[:, hour_of_week(moments)]))


def _rolls(seed: int, count: int) -> Floats:
    # The sample town's log comes from these too, and only this generator's stream is promised never to change.
    return np.random.RandomState(seed % 2**32).random_sample(count)


def _keys(deployment: Deployment) -> Floats:
    """Large, unrelated multipliers, which turn one roll a call into one for each station.

    They follow from a station's drives, so that fleets have the same luck at a station that they share.
    """
    drives = deployment.drive[:, :: 1 + len(deployment.demand) // 64]
    whole = np.round(1e6 * np.where(np.isfinite(drives), drives, 0.0).sum(axis=1)) % PRIME
    return PRIME + whole * whole % PRIME
