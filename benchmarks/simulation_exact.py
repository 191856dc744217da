"""The exact hypercube chain, with a state for every set of busy vehicles, as a yardstick for small fleets."""

from __future__ import annotations

import numpy as np

from mgk_core.common.arrays import Floats
from mgk_core.model.distribution import Distribution
from mgk_core.model.problem import Demand
from mgk_core.model.service import Service
from mgk_core.simulation.deployment import Deployment

SERVICE = 40.0
NO_TURNOUT = Service(8.0, Distribution.constant(0.0))


def small_town(seed: int, vehicles: int, busy: float) -> Deployment:
    """A case that the chain solves exactly: one exponential service time, which the drive does not lengthen."""
    rng = np.random.default_rng(seed)
    counts = np.unique(rng.integers(0, vehicles, vehicles), return_counts=True)[1]
    points, stations = rng.uniform(0, 18, (60, 2)), rng.uniform(3, 15, (len(counts), 2))
    rate = rng.dirichlet(np.ones(60)) * busy * vehicles / SERVICE
    drive = np.linalg.norm(stations[:, None] - points, axis=2)
    return Deployment.plain(Demand(rate, rate, np.full(60, SERVICE), 1.0, 0.0), counts, drive, NO_TURNOUT)


def exact_chain(town: Deployment, allowance: float) -> tuple[Floats, Floats]:
    """Each point's chance of an answer in time, and each station's busy share."""
    rate, station = town.demand.rate, np.repeat(np.arange(len(town.vehicles)), town.vehicles)
    drive, fleet, points = town.drive[station], len(station), np.arange(len(rate))
    states = np.arange(2**fleet)
    is_busy = (states[:, None] >> np.arange(fleet) & 1).astype(bool)
    flows, timely = np.zeros((len(states), len(states))), np.zeros((len(states), len(rate)))
    for state in states:
        flows[state, state - 2 ** np.flatnonzero(is_busy[state])] = 1 / SERVICE
        if not is_busy[state].all():
            sent = np.where(is_busy[state, :, None], np.inf, drive).argmin(axis=0)
            np.add.at(flows[state], state + 2**sent, rate)
            timely[state] = drive[sent, points] <= allowance
    balance = (flows - np.diag(flows.sum(axis=1))).T
    balance[0] = 1
    chance = np.linalg.solve(balance, (states == 0).astype(float))
    # With every vehicle busy the queue is geometric, a wait is exponential, and any vehicle may be the next free.
    draining = fleet / SERVICE - rate.sum()
    chance[-1] *= fleet / SERVICE / draining
    chance /= chance.sum()
    timely[-1] = -np.expm1(-draining * np.maximum(allowance - drive, 0)).mean(axis=0)
    return chance @ timely, np.bincount(station, chance @ is_busy) / town.vehicles
