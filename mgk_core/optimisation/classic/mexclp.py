"""Maximum expected covering (Daskin 1983): max Σ aᵢ(1 − q^nᵢ), with each vehicle busy a fraction q of the time."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...simulation.hypercube import all_busy_chances
from .cover import Cover
from .drive import Drive, nearest_stations
from .instance import Instance, Solution
from .search import SearchContext

NEGLIGIBLE = 1e-13


def solve(instance: Instance, search: SearchContext, busy: float, adjusted: bool = False) -> Solution:
    shares = answer_chances(instance.limits.vehicles, busy, adjusted)
    return instance.cover_most(Cover(instance.travel, instance.demand.population, shares=shares), search)


def answer_chances(vehicles: int, busy: float, adjusted: bool) -> Floats:
    """The chance that a point's first, second, ... vehicle is the first one free.

    Adjusted (Batta, Dolan and Krishnamurthy 1989), they are busy together as in M/M/k: each is times Larson's Q.
    """
    chances = -np.diff(all_busy_chances(vehicles, busy * vehicles) if adjusted else busy ** np.arange(vehicles + 1))
    return chances[: max(np.count_nonzero(chances > NEGLIGIBLE), 1)]


def busy_fraction(instance: Instance, search: SearchContext) -> float:
    """The calls' load over the fleet. Drives are those of a greedy p-median plan, and at most the longest in range."""
    drive = Drive(instance.travel, instance.weight)
    _, minutes = nearest_stations(instance.travel, instance.greedy([drive], search))
    demand, vehicles = instance.demand, instance.limits.vehicles
    load = float((demand.rate * demand.busy_minutes(np.arange(len(demand)), np.minimum(minutes, drive.beyond))).sum())
    if load >= vehicles:
        raise InputError(
            f"The calls would keep {load:,.1f} vehicles busy all the time, and the fleet is {vehicles} (VEHICLES). "
            "Give more vehicles, check the unit of the calls (CALL_RATE_UNIT), or give BUSY_FRACTION."
        )
    return load / vehicles
