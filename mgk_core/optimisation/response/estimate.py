"""Short simulations on common calls, which tell similar fleets apart far sooner than counting timely calls would.

A call is on time without waiting exactly when some station in time of it has a free vehicle. So at each snapshot of the
fleet the timely share of the whole area is known, and the luck of where the next call falls drops out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...simulation.calls import Calls, draw_calls
from ...simulation.deployment import distinct_columns
from ...simulation.dispatch import dispatch
from ...simulation.statistics import BATCHES
from .area import POINTS_PER_MINUTE, UNITS, Area

STRIDE = 4  # calls between snapshots
WARM_UP_PER_VEHICLE = 20
ZONES_PER_CALL = 0.05  # a short run draws its calls from a sample of the points, which is quicker to set up


@dataclass(frozen=True, eq=False)
class Estimates:
    """One row a fleet, all on the same calls."""

    on_time: Floats  # fleets × batches, in percent
    minutes: Floats  # the mean wait plus drive; a call that cannot be reached counts as the longest drive

    @property
    def merit(self) -> Floats:
        """Fleets × batches. Rounded, so that the last digit of a logarithm decides nothing."""
        return np.round(self.on_time - POINTS_PER_MINUTE * self.minutes[:, None], 8)


def estimate(area: Area, fleets: Sequence[Ints], calls: int, rng: np.random.Generator, monitor: Monitor) -> Estimates:
    """Every fleet on the same new calls, about so many."""
    zones = area.thinned(int(ZONES_PER_CALL * calls))
    warm_up = WARM_UP_PER_VEHICLE * (10 + max(int(fleet.sum()) for fleet in fleets))
    drawn = draw_calls(zones.demand, area.service, 0.0, (warm_up + calls) / zones.demand.rate.sum(), rng)
    on_time, minutes = np.zeros((len(fleets), BATCHES)), np.zeros(len(fleets))
    for row, fleet in enumerate(fleets):
        monitor.progress(row / len(fleets))
        if fleet.any():
            on_time[row], minutes[row] = _score(area, zones, fleet, drawn, warm_up, monitor)
    return Estimates(on_time, minutes)


def _score(area: Area, zones: Area, fleet: Ints, calls: Calls, warm_up: int, monitor: Monitor) -> tuple[Floats, float]:
    sent = dispatch(zones.deployment(fleet), calls, monitor)
    in_time, percent = area.cover
    patterns, pattern_of = distinct_columns(in_time[fleet > 0])
    units = np.round(np.bincount(pattern_of, percent) * UNITS / 100).astype(np.float32)
    counted = slice(warm_up, warm_up + (len(calls) - warm_up) // (BATCHES * STRIDE) * BATCHES * STRIDE)
    free = (sent.snapshots(calls.time[counted][::STRIDE])[0] == 0).astype(np.float32)
    pieces = np.array_split(free, BATCHES, axis=1)
    at_once = np.array([(units @ np.minimum(patterns @ piece, 1)).mean(dtype=float) for piece in pieces]) / UNITS
    queued = (sent.in_time * (sent.wait > 0))[counted].reshape(BATCHES, -1).mean(axis=1)
    delay = np.where(np.isfinite(sent.median), sent.wait + sent.median, area.longest_drive)
    return 100 * (at_once + queued), float(delay[counted].mean())
