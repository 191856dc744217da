"""Backup covering (Hogan and ReVelle 1986): stations that reach the most people twice."""

from __future__ import annotations

import numpy as np

from ...common.errors import InputError
from ...common.words import counted
from ...model.times import TravelTimes
from .cover import Cover
from .instance import Instance, Solution
from .search import Search


def after_reaching_all(case: Instance, search: Search, fewest: bool = False) -> Solution:
    """BACOP1. With `fewest`, on no more stations than reaching every point takes."""
    everyone, n_sites = case.reachable.astype(int), case.travel.n_sites
    start = case.limited(max_stations=n_sites, vehicles=n_sites).fewest(everyone, search)
    stations = int(start.fleet.sum())
    if fewest:
        case = case.limited(max_stations=stations, vehicles=stations)
        proven = "" if -start.bound == stations else " that were found"
        search.log.info(f"Stations: {stations}, the fewest{proven} that reach every point.")
    elif stations > case.limits.max_stations:
        search.monitor.check()
        takes = "takes" if -start.bound == stations else "was only managed with"
        raise InputError(
            f"Reaching every point {takes} {counted(stations, 'station')}, but MAX_STATIONS is "
            f"{case.limits.max_stations}. Raise it, lengthen the range, or switch off REACH_ALL."
        )
    return case.cover_most(Cover(case.travel, case.demand.population, need=everyone), search, start.fleet)


def weighing_both(case: Instance, search: Search, once_weight: float = 0.0) -> Solution:
    """BACOP2: `once_weight` times the people reached, plus the rest of 1 times those reached twice."""
    travel, population = case.travel, case.demand.population
    if once_weight >= 0.5:
        return case.cover_most(Cover(travel, population, shares=[once_weight, 1 - once_weight]), search)
    # A second station is worth more than the first, which rungs cannot say: so each point counts as two.
    twins = np.stack([travel.point, travel.point + travel.n_points], axis=1).ravel()
    reach = TravelTimes(2 * travel.n_points, 2 * travel.starts, twins, travel.minutes.repeat(2))
    weight = np.concatenate([once_weight * population, (1 - once_weight) * population])
    return case.cover_most(Cover(reach, weight, depth=np.repeat([1, 2], travel.n_points)), search)
