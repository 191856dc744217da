"""The waiting formulas against a simulated station. Run as `python -m benchmarks.waits`."""

from __future__ import annotations

import heapq
import itertools

import numpy as np

from mgk_core.common.arrays import Floats, Ints
from mgk_core.model import queueing

from .measure import print_table

CALLS, MEAN_MINUTES = 1_000_000, 40.0
FLEETS, BUSY_SHARES, QUEUES = (1, 2, 4), (0.3, 0.6, 0.8), (0, 1, 3)


def simulate(vehicles: int, rate: float, busy: Floats) -> tuple[Floats, Ints]:
    """Each call's wait, and the calls that it found queueing, first come, first served."""
    arrivals = np.cumsum(np.random.default_rng(1).exponential(1 / rate, len(busy)))
    free, starts = [0.0] * vehicles, []
    for arrival, minutes in zip(arrivals.tolist(), busy.tolist()):
        starts.append(max(arrival, free[0]))
        heapq.heapreplace(free, starts[-1] + minutes)
    return np.array(starts) - arrivals, np.maximum(np.arange(len(busy)) - np.searchsorted(starts, arrivals), 0)


def gamma(mean: Floats, cv: float, rng: np.random.Generator) -> Floats:
    return mean * (rng.gamma(1 / cv**2, cv**2, len(mean)) if cv else 1.0)


def errors(vehicles: int, share: float, cv: float) -> list[float]:
    """Formula less simulation: the mean wait as a share, the chance of a longer wait, those of longer queues."""
    load = share * vehicles
    rate, moment = load / MEAN_MINUTES, load * MEAN_MINUTES * (1 + cv**2)
    waits, found = simulate(vehicles, rate, gamma(np.full(CALLS, MEAN_MINUTES), cv, np.random.default_rng(3)))
    long = float(np.quantile(waits, 0.9))
    return [
        float(queueing.mean_wait(vehicles, load, moment) / waits.mean() - 1),
        float(queueing.chance_of_longer_wait(vehicles, load, moment, long) - (waits > long).mean()),
        *(float(queueing.chance_of_longer_queue(vehicles, rate, load, moment, b) - (found > b).mean()) for b in QUEUES),
    ]


def main() -> None:
    rows = []
    for cv in (0.0, 0.5, 1.0, 1.5):
        found = 100 * np.array([errors(*case, cv) for case in itertools.product(FLEETS, BUSY_SHARES)])
        spans = (f"{part.min():+.1f} to {part.max():+.1f}" for part in (found[:, 0], found[:, 1], found[:, 2:]))
        rows.append([f"{cv:g}", *spans])
    print_table(["c", "Mean wait, %", "Chance of a longer wait, points", "Chance of a longer queue, points"], rows)


if __name__ == "__main__":
    main()
