"""Simulated annealing on the surrogate model: ruin and recreate, a few vehicles at a time."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Deadline, Monitor
from ...model.roster_limits import RosterLimits
from .surrogate import Surrogate
from .tuning import TUNING

REFRESH = 40  # steps, after which the gains are worked out afresh for the plan's own busy shares and multipliers


def anneal(
    model: Surrogate,
    limits: RosterLimits,
    start: Ints,
    temperatures: Floats,
    rng: np.random.Generator,
    deadline: Deadline,
    monitor: Monitor,
) -> Ints:
    """The best plan met from an allowed start. Temperatures are in the mean worth of one vehicle."""
    model.become(start)
    best, best_merit = start, model.merit()
    merit, state, worth = best_merit, model.state, vehicle_worth(start)
    for step, temperature in enumerate((worth * temperatures).tolist()):
        if deadline.passed() or (model.counts == limits.kept).all():
            break
        settling = not temperature and merit < best_merit
        if step % REFRESH == 0 or settling:
            monitor.progress(step / len(temperatures))
            model.update_multipliers()
            model.become(best if settling else model.counts)
            merit, state = best_merit if settling else merit, model.state
        ruin(model, limits, rng)
        recreate(model, limits, temperature, rng, monitor)
        changed, least = model.merit(), merit - temperature * rng.standard_exponential()
        if changed >= least and (model.counts != state[0]).any() and limits.allows(model.counts):
            merit, state = changed, model.state
            if merit > best_merit:
                best, best_merit = state[0], merit
        else:
            model.restore(state)
    return best


def cooling(steps: int, heat: float = 1.0) -> Floats:
    """The last steps are at zero, to settle differences far smaller than a vehicle's worth."""
    hot, cold = TUNING.temperatures
    return np.geomspace(heat * hot, cold, steps) * (np.arange(steps) < 0.85 * steps)


def vehicle_worth(counts: Ints) -> float:
    return 100 / max(int(counts.sum()), 1)


def ruin(model: Surrogate, limits: RosterLimits, rng: np.random.Generator) -> None:
    """Whole stations go now and then, as under a limit on stations or money no single vehicle can move."""
    movable = model.counts - limits.kept
    stations = rng.permutation(np.flatnonzero(movable.any(axis=1)))
    size, whole, related = rng.random(3)
    count = 1 if size < 0.3 else 2 if size < 0.75 else 3
    if count > 1 and related < 0.7:
        apart = model.problem.apart(int(stations[0]), stations) * rng.uniform(1, 2, len(stations))
        stations = stations[np.argsort(apart, kind="stable")]
    for site in stations[:count].tolist():
        duties = np.flatnonzero(movable[site]).tolist()
        for duty in duties if whole < 0.3 else [duties[int(rng.random() * len(duties))]]:
            model.change(site, duty, -int(movable[site, duty]) if whole < 0.3 else -1)


def recreate(model: Surrogate, limits: RosterLimits, noise: float, rng: np.random.Generator, monitor: Monitor) -> None:
    """Adds vehicles until the limits allow no more."""
    # Under a budget the best buy lies between the greatest gain and the greatest gain for the money.
    thrift = rng.random() if limits.sites.budget else 0.0
    hours = limits.weekly_hours / limits.weekly_hours.max()
    while True:
        monitor.check()
        sites, duties = np.nonzero(limits.room(model.counts))
        if not len(sites):
            return
        appeal = model.gains()[sites, duties] / hours[duties]
        if noise:
            appeal -= noise * np.log(rng.standard_exponential(len(sites)))
        if thrift:
            price = (limits.cost[duties] + limits.sites.cost[sites] * (model.counts.sum(axis=1)[sites] == 0)) / hours[
                duties
            ]
            appeal /= 1 - thrift + thrift * price / (price.mean() or 1.0)
        choice = appeal.argmax()
        model.change(int(sites[choice]), int(duties[choice]), 1)
