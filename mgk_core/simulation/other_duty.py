"""Which stations a call finds away on other duty, drawn afresh for each call."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..common.arrays import Floats, Ints
from ..model.week import hour_of_week
from .calls import Calls
from .deployment import Deployment

ROLLS = 2**16
LAST_RESORT = 1e-9  # as a wait: such a station is passed over, unless no other has a vehicle


def is_away(deployment: Deployment, calls: Calls) -> Callable[[int, int], bool] | None:
    """Whether a crew's station is away for the call of a row; None if none ever is."""
    if not deployment.service.other_duty:
        return None
    site = deployment.roster.site
    rolls, offsets = _rolls(calls.seed, len(calls))
    roll, offset, key = rolls.data, offsets[calls.call].data, _keys(deployment)[site].tolist()
    chance, hour = deployment.away[site].tolist(), hour_of_week(calls.time).data
    return lambda crew, row: roll[offset[row] + key[crew]] < chance[crew][hour[row]]


def with_other_duty(deployment: Deployment, waits: Floats, moments: Floats, seed: int) -> Floats:
    """Snapshots, whose last axes are stations × moments, with those stations marked that are away."""
    if not deployment.service.other_duty:
        return waits
    rolls, offsets = _rolls(seed, len(moments))
    away = rolls[_keys(deployment)[:, None] + offsets] < deployment.away[:, hour_of_week(moments)]
    return np.maximum(waits, LAST_RESORT * away)


def _rolls(seed: int, count: int) -> tuple[Floats, Ints]:
    rng = np.random.default_rng(seed)
    return rng.random(2 * ROLLS), rng.integers(ROLLS, size=count)


def _keys(deployment: Deployment) -> Ints:
    """A number for each station that follows from its drives, so that fleets have the same luck at one they share."""
    drives = deployment.drive[:, :: 1 + len(deployment.demand) // 64]
    return np.round(1e6 * np.where(np.isfinite(drives), drives, 0.0).sum(axis=1)).astype(np.int64) % ROLLS
