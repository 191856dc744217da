"""Short simulations on common calls, which tell similar fleets apart far sooner than counting timely calls would.

A call is on time without waiting exactly when some station in time of it has a free vehicle. So at each snapshot of the
fleet the timely share of the whole area is known, and the luck of where the next call falls drops out.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...simulation.calls import Calls, CallStream
from ...simulation.deployment import distinct_columns
from ...simulation.dispatch import Dispatcher
from ...simulation.statistics import BATCHES, CHUNK
from .area import POINTS_PER_MINUTE, UNITS, Area

STRIDE = 4  # calls between snapshots
BLOCK = BATCHES * STRIDE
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
    stream = CallStream(zones.demand, rng)
    warm_up = stream.take(min(WARM_UP_PER_VEHICLE * (10 + max(int(fleet.sum()) for fleet in fleets)), CHUNK))
    pieces = math.ceil(calls / CHUNK)
    chunks = [stream.take(BLOCK * math.ceil(calls / (pieces * BLOCK))) for _ in range(pieces)]
    on_time, minutes = np.zeros((len(fleets), BATCHES)), np.zeros(len(fleets))
    for row, fleet in enumerate(fleets):
        monitor.progress(row / len(fleets))
        if fleet.any():
            on_time[row], minutes[row] = _score(area, zones, fleet, [warm_up, *chunks], monitor)
    return Estimates(on_time, minutes)


def _score(area: Area, zones: Area, fleet: Ints, chunks: list[Calls], monitor: Monitor) -> tuple[Floats, float]:
    dispatcher = Dispatcher(zones.deployment(fleet))
    dispatcher.answer(chunks[0])
    in_time, percent = area.cover
    patterns, pattern_of = distinct_columns(in_time[fleet > 0])
    patterns = patterns.astype(np.float32)
    units = np.round(np.bincount(pattern_of, percent) * UNITS / 100).astype(np.float32)
    series, minutes = [], 0.0
    for calls in chunks[1:]:
        monitor.check()
        answers, moments = dispatcher.answer(calls), calls.time[::STRIDE]
        free = (answers.snapshots(moments) == 0).astype(np.float32)
        at_once = (units @ np.minimum(patterns @ free, 1)).astype(float) / UNITS
        wait = answers.wait
        queued_in_time = answers.calls.time[(wait > 0) & (wait + answers.drive <= area.allowance)]
        queued = np.bincount(np.searchsorted(moments, queued_in_time, side="right") - 1, minlength=len(moments))
        series.append(at_once + queued / STRIDE)
        minutes += (wait + answers.drive).sum() + (len(calls) - len(wait)) * area.longest_drive
    return 100 * np.concatenate(series).reshape(BATCHES, -1).mean(axis=1), minutes / sum(map(len, chunks[1:]))
