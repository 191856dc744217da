"""Simulated annealing on the surrogate model: ruin and recreate, a few vehicles at a time."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from ...common.monitor import Deadline, Monitor
from ...model.limits import Limits
from .cover import ExpectedCover
from .tuning import TUNING


def anneal(
    model: ExpectedCover, limits: Limits, steps: int, rng: np.random.Generator, deadline: Deadline, monitor: Monitor
) -> Ints:
    """The best fleet met on the way."""
    model.become(limits.least_fleet())
    _refill(model, limits, 0.0, rng, monitor)
    current = best = (model.value, model.fleet.copy())
    worth = model.value / max(model.fleet.sum(), 1)
    # The last steps are at zero, to settle differences far smaller than a vehicle's worth.
    temperatures = worth * np.geomspace(*TUNING.temperatures, steps) * (np.arange(steps) < 0.85 * steps)
    for step, temperature in enumerate(temperatures):
        monitor.progress(step / steps)
        if not model.fleet.any() or deadline.passed():
            break
        if not temperature and current is not best:
            current = best
            model.become(best[1])
        _ruin(model, rng)
        _refill(model, limits, temperature, rng, monitor)
        if model.value >= current[0] - temperature * rng.standard_exponential() and limits.allows(model.fleet):
            current = (model.value, model.fleet.copy())
            best = current if current[0] > best[0] else best
        else:
            model.become(current[1])
    return best[1]


def _ruin(model: ExpectedCover, rng: np.random.Generator) -> None:
    """Whole stations go now and then, as under a limit on stations or money no single vehicle can move."""
    stations = np.flatnonzero(model.fleet)
    whole = rng.random() < 0.3
    for site in rng.permutation(stations)[: rng.choice((1, 1, 2, 2, 3))].tolist():
        for _ in range(model.fleet[site] if whole else 1):
            model.change(site, -1)


def _refill(model: ExpectedCover, limits: Limits, noise: float, rng: np.random.Generator, monitor: Monitor) -> None:
    # Under a budget the best buy lies between the greatest gain and the greatest gain for the money.
    thrift = rng.random() if limits.budget else 0.0
    while True:
        monitor.check()
        sites = np.flatnonzero(limits.room(model.fleet, stepwise=True))
        if not len(sites):
            return
        appeal = model.gains[sites] + noise * rng.gumbel(size=len(sites))
        if thrift:
            price = limits.vehicle_cost + limits.cost[sites] * (model.fleet[sites] == 0)
            appeal /= 1 - thrift + thrift * price / (price.mean() or 1.0)
        model.change(int(sites[appeal.argmax()]), 1)
