"""Maximum expected covering (Daskin 1983): max Σ aᵢ(1 − q^nᵢ), with each vehicle busy a fraction q of the time."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...model.times import TravelTimes
from ...simulation.hypercube import all_busy_chances
from .cover import Cover
from .drive import nearest_stations
from .instance import Instance, Solution
from .reduce import with_sites
from .search import SearchContext
from .vector_assignment import VectorAssignment

NEGLIGIBLE = 1e-13


def solve(
    instance: Instance, search: SearchContext, busy: float, adjusted: bool = False, chances: TravelTimes | None = None
) -> Solution:
    shares = answer_chances(instance.limits.vehicles, busy, adjusted)
    return instance.cover_most(expected_cover(instance, shares, chances), search)


def expected_cover(instance: Instance, shares: Floats, chances: TravelTimes | None = None) -> Cover | VectorAssignment:
    """With `random_drives.chances`, each vehicle counts by its chance of being in range."""
    if chances is None:
        return Cover(instance.travel, instance.demand.population, shares=shares)
    return VectorAssignment(with_sites(chances, instance.limits.usable), instance.demand.population, shares)


def answer_chances(vehicles: int, busy: float, adjusted: bool) -> Floats:
    """The chance that a point's first, second, ... vehicle is the first one free.

    Adjusted (Batta, Dolan and Krishnamurthy 1989), they are busy together as in M/M/k: each is times Larson's Q.
    """
    chances = -np.diff(all_busy_chances(vehicles, busy * vehicles) if adjusted else busy ** np.arange(vehicles + 1))
    return chances[: max(np.count_nonzero(chances > NEGLIGIBLE), 1)]


def nearest_drives(instance: Instance, search: SearchContext) -> Floats:
    """Each point's drive in a greedy p-median plan, and at most the longest in range."""
    drive = instance.drive
    return np.minimum(nearest_stations(instance.travel, instance.greedy([drive], search))[1], drive.beyond)


def busy_fraction(instance: Instance, search: SearchContext) -> float:
    """The calls' load over the fleet."""
    demand, vehicles = instance.demand, instance.limits.vehicles
    load = float((demand.rate * demand.busy_minutes(np.arange(len(demand)), nearest_drives(instance, search))).sum())
    if load >= vehicles:
        raise InputError(
            f"The calls would keep {load:,.1f} vehicles busy all the time, and the fleet is {vehicles} (VEHICLES). "
            f"Give at least {int(load) + 1}, check the unit of the calls (CALL_RATE_UNIT), or give BUSY_FRACTION."
        )
    return load / vehicles
