"""The stochastic queue median (Berman, Larson and Chiu 1985; Batta and Berman 1989): one M/G/k station.

min over j of Wⱼ + Σ λᵢdᵢⱼ / Σ λᵢ, where Wⱼ is the mean wait. The centre (Jamil, Baveja and Batta 1999) takes max dᵢⱼ.
"""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Ints
from ...common.errors import InputError
from ...common.words import counted
from ...model.queueing import mean_wait
from .instance import Instance, Solution
from .objective import Incumbent, site_sums
from .search import SearchContext


def solve(instance: Instance, search: SearchContext, worst: bool = False) -> Solution:
    """The median, or with `worst` the centre, by trying every site."""
    travel, demand = instance.travel, instance.demand
    rate = demand.rate[travel.point]
    load = site_sums(travel, rate * demand.busy_minutes(travel.point, travel.minutes))
    moment = site_sums(travel, rate * demand.busy_square(travel.point, travel.minutes))
    calls = demand.rate * instance.reachable
    weight = calls if calls.any() else instance.weight
    mean_drive = site_sums(travel, weight[travel.point] * travel.minutes) / weight.sum()
    longest = np.array([travel.minutes[travel.pairs_of(site)].max(initial=0.0) for site in range(travel.n_sites)])
    vehicles = _vehicles_that_fit(instance, search)
    response = np.where(vehicles > 0, mean_wait(vehicles, load, moment) + (longest if worst else mean_drive), np.inf)
    site = np.lexsort((mean_drive, response))[0]
    if response[site] == np.inf:
        least = load[vehicles > 0].min()
        raise InputError(
            f"One station cannot keep up: at the best site the calls would keep {least:,.2f} vehicles busy all the "
            f"time. It needs at least {counted(math.floor(least) + 1, 'vehicle')} (VEHICLES) and room for them."
        )
    fleet = np.where(np.arange(travel.n_sites) == site, vehicles, 0)
    return instance.solution(fleet, float(response[site]), float(response[site]))


def _vehicles_that_fit(instance: Instance, search: SearchContext) -> Ints:
    """The most vehicles that each site could have as the only station: none where it misses a point."""
    empty = np.zeros(instance.travel.n_sites, dtype=int)
    vehicles = empty.copy()
    for count in range(1, int(instance.limits.capacity.max()) + 1):
        vehicles[instance.constraints.room(empty, count)] = count
    reached = np.diff(instance.travel.starts) * (vehicles > 0)
    if reached.max() < instance.reachable.sum():
        closest = (np.arange(len(empty)) == reached.argmax()) & (vehicles > 0)
        instance.require(1, Incumbent(closest.astype(int), -np.inf), search)
    return np.where(reached == instance.reachable.sum(), vehicles, 0)
