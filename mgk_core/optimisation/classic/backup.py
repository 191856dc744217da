"""Backup covering (Hogan and ReVelle 1986): p stations that reach the most people twice."""

from __future__ import annotations

import numpy as np

from ...common.errors import InputError
from ...common.words import counted
from ...model.times import TravelTimes
from .cover import Cover
from .instance import Instance, Solution
from .search import SearchContext


def after_reaching_all(instance: Instance, search: SearchContext, fewest: bool = False) -> Solution:
    """BACOP1: max Σ aᵢuᵢ, with 1 + uᵢ ≤ nᵢ and uᵢ ≤ 1. With `fewest`, p is the least that reaches every point."""
    everyone, n_sites = instance.reachable.astype(int), instance.travel.n_sites
    start = instance.limited(max_stations=n_sites, vehicles=n_sites).fewest(everyone, search)
    stations = int(start.fleet.sum())
    if fewest:
        instance = instance.limited(max_stations=stations, vehicles=stations)
        proven = "" if -start.bound == stations else " that were found"
        search.log.info(f"Stations: {stations}, the fewest{proven} that reach every point.")
    elif stations > instance.limits.max_stations:
        search.monitor.check()
        takes = "takes" if -start.bound == stations else "was only managed with"
        raise InputError(
            f"Reaching every point {takes} {counted(stations, 'station')}, but MAX_STATIONS is "
            f"{instance.limits.max_stations}. Raise it to {stations}, lengthen the range, or switch off REACH_ALL."
        )
    return instance.cover_most(twice_after_all(instance), search, start.fleet)


def weighing_both(instance: Instance, search: SearchContext, once_weight: float = 0.0) -> Solution:
    """BACOP2: max Σ aᵢ(θyᵢ + (1 − θ)uᵢ), with yᵢ + uᵢ ≤ nᵢ and uᵢ ≤ yᵢ, each 0 or 1. θ is `once_weight`."""
    return instance.cover_most(both(instance, once_weight), search)


def twice_after_all(instance: Instance) -> Cover:
    return Cover(instance.travel, instance.demand.population, need=instance.reachable)


def both(instance: Instance, once_weight: float) -> Cover:
    travel, population = instance.travel, instance.demand.population
    if once_weight >= 0.5:
        return Cover(travel, population, shares=[once_weight, 1 - once_weight])
    # A second station is worth more than the first, which levels cannot say: so each point counts as two.
    twins = np.stack([travel.point, travel.point + travel.n_points], axis=1).ravel()
    reach = TravelTimes(2 * travel.n_points, 2 * travel.starts, twins, travel.minutes.repeat(2))
    weight = np.concatenate([once_weight * population, (1 - once_weight) * population])
    return Cover(reach, weight, depth=np.repeat([1, 2], travel.n_points))
