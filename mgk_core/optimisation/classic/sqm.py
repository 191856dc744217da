"""The stochastic queue median (Berman, Larson and Chiu 1985; Batta and Berman 1989): one M/G/k station.

min over j of Wⱼ + Σ λᵢdᵢⱼ / Σ λᵢ, where Wⱼ is the mean wait. The centre (Jamil, Baveja and Batta 1999) takes max dᵢⱼ.
SQCL (Batta 1989) adds a weight times the variance of a call's wait plus drive.
"""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.words import counted
from ...model.queueing import erlang_c, mean_wait
from .instance import Instance, Solution
from .objective import Incumbent, site_sums
from .search import SearchContext


def solve(instance: Instance, search: SearchContext, worst: bool = False, variance_weight: float = 0.0) -> Solution:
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
    if variance_weight:
        drive_square = site_sums(travel, weight[travel.point] * travel.minutes**2) / weight.sum()
        variance = _wait_variance(instance, vehicles, load, moment) + (0 if worst else drive_square - mean_drive**2)
        response += variance_weight * np.where(response < np.inf, np.maximum(variance, 0.0), 0.0)
    site = np.lexsort((mean_drive, response))[0]
    if response[site] == np.inf:
        least = load[vehicles > 0].min()
        raise InputError(
            f"One station cannot keep up: at the best site the calls would keep {least:,.2f} vehicles busy all the "
            f"time. It needs at least {counted(math.floor(least) + 1, 'vehicle')} (VEHICLES) and room for them."
        )
    fleet = np.where(np.arange(travel.n_sites) == site, vehicles, 0)
    return instance.solution(fleet, float(response[site]), float(response[site]))


def _wait_variance(instance: Instance, vehicles: Ints, load: Floats, moment: Floats) -> Floats:
    """A delayed call waits as in M/G/1 with a server k times as fast (Takács 1962). Exact for M/G/1 and M/M/k.

    The third moment is that of a gamma time per call, as in the simulation.
    """
    point, demand = instance.travel.point, instance.demand
    busy, spread = demand.busy_minutes(point, instance.travel.minutes), demand.service_cv * demand.service[point]
    cube = busy**3 + 3 * busy * spread**2 + 2 * demand.service_cv * spread**3
    third, delayed = site_sums(instance.travel, demand.rate[point] * cube), erlang_c(vehicles, load)
    with np.errstate(divide="ignore", invalid="ignore"):
        if_delayed = moment / (2 * load * (vehicles - load))
        square = third / (3 * load * vehicles * (vehicles - load)) + 2 * load / vehicles * if_delayed**2
        return np.where((load > 0) & (load < vehicles), delayed * square - (delayed * if_delayed) ** 2, 0.0)


def _vehicles_that_fit(instance: Instance, search: SearchContext) -> Ints:
    """The most vehicles that each site could have as the only station: none where it misses a point."""
    empty = np.zeros(instance.travel.n_sites, dtype=int)
    vehicles = empty.copy()
    for count in range(1, int(instance.limits.capacity.max()) + 1):
        vehicles[instance.constraints.room(empty, count)] = count
    reached = np.diff(instance.travel.starts) * (vehicles > 0)
    if reached.max() < instance.reachable.sum():
        ease = "One station cannot do: use a model with several, or loosen the limits on sites."
        closest = (np.arange(len(empty)) == reached.argmax()) & (vehicles > 0)
        instance.require(1, Incumbent(closest.astype(int), -np.inf), search, ease)
    return np.where(reached == instance.reachable.sum(), vehicles, 0)
