"""Queues with priorities whose mean waits are known exactly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mgk_core.common.arrays import Floats
from mgk_core.model.problem import Demand
from mgk_core.model.queueing import erlang_c
from mgk_core.model.service import CallClass, Need
from mgk_core.simulation.deployment import Deployment

from .simulation_exact import NO_TURNOUT

SHARES, BUSY = (0.2, 0.3, 0.5), 0.65


def priority_station(vehicles: int, variation: float, minutes: Sequence[float]) -> Deployment:
    """Three priorities with these mean times per call, and no driving."""
    classes = tuple(
        CallClass(str(priority), share, priority, needs=(Need(service_min=mean),))
        for priority, (share, mean) in enumerate(zip(SHARES, minutes), 1)
    )
    demand = Demand(np.ones(1), np.array([BUSY * vehicles / np.dot(SHARES, minutes)]), np.ones(1), variation)
    return Deployment.plain(demand, np.array([vehicles]), np.zeros((1, 1)), replace(NO_TURNOUT, classes=classes))


def cobham_waits(station: Deployment) -> Floats:
    """Cobham (1954): exact for one vehicle, and for several whose times per call are exponential with one mean."""
    vehicles, minutes = int(station.vehicles[0]), np.array([need.service_min for _, need in station.service.needs])
    load = station.demand.rate[0] * station.service.shares * minutes
    residual = (load * minutes).sum() / load.sum() * (1 + station.demand.service_cv**2) / 2
    through = np.cumsum(load) / vehicles
    return erlang_c(vehicles, load.sum()) * residual / vehicles / ((1 - through + load / vehicles) * (1 - through))
