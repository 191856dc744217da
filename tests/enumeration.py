"""The optimum of a tiny problem, by trying every fleet and every set of points at every station.

It shares nothing with the solvers: the queueing formulas are the textbook's, factorials and all. Up to about ten
points and six sites take a fraction of a second. A set of points is the bits of an integer.
"""

import itertools
import math
from functools import cache

import numpy as np

from mgk_core.model.checker import fleet_faults
from mgk_core.model.standard import QueueModel, WaitRule

TOLERANCE = 1 + 1e-9


def fleets(limits):
    """Every placing of vehicles that the limits allow."""
    choices = [range(min(int(room), limits.vehicles) + 1) for room in limits.capacity]
    for counts in itertools.product(*choices):
        if sum(counts) <= limits.vehicles and not fleet_faults(limits, np.array(counts)):
            yield np.array(counts)


def best_cover(problem):
    """The most population that any valid plan covers."""
    minutes = problem.travel.dense()
    members = _members(problem.n_points)
    left, right = _disjoint_pairs(problem.n_points)
    sets = np.arange(len(members))

    @cache
    def valid(site, vehicles):
        return valid_sets(problem, site, vehicles)

    @cache
    def coverable(stations):
        """Which sets the stations, each a (site, vehicles, points it may take), can share among them."""
        if not stations:
            return sets == 0
        site, vehicles, allowed = stations[-1]
        own = valid(site, vehicles) & ((sets & ~allowed) == 0)
        unions = (left | right)[coverable(stations[:-1])[left] & own[right]]
        return np.bincount(unions, minlength=len(sets)) > 0

    covered = sets == 0
    for fleet in fleets(problem.limits):
        opened = np.flatnonzero(fleet).tolist()
        farthest = minutes[opened].min(axis=0, initial=np.inf) if problem.closest_only else np.inf
        covered |= coverable(tuple((j, int(fleet[j]), _as_set(minutes[j] <= farthest)) for j in opened))
    return max(math.fsum(problem.demand.population[chosen]) for chosen in members[covered])


def valid_sets(problem, site, vehicles):
    """For every set of points, whether this station may serve exactly those."""
    demand, standard = problem.demand, problem.standard
    members = _members(problem.n_points)
    minutes = problem.travel.dense()[site]
    reached = np.isfinite(minutes)
    arrivals = members @ demand.rate
    with np.errstate(all="ignore"):
        mean, square = _service_moments(problem, members, np.where(reached, minutes, 0.0), arrivals)
        load = arrivals * mean
        queueing = load**vehicles / math.factorial(vehicles - 1) / (vehicles - load)
        delayed = queueing / (queueing + sum(load**n / math.factorial(n) for n in range(vehicles)))
        wait = delayed * square / (2 * mean * (vehicles - load))
        if standard.rule == WaitRule.MEAN_WAIT:
            met = wait <= standard.max_wait * TOLERANCE
        else:
            if standard.rule == WaitRule.WAIT_PERCENTILE:
                tail = np.exp(-standard.max_wait * delayed / wait)
            else:
                tail = (arrivals * wait / (arrivals * wait + delayed)) ** (standard.max_queue + 1)
            met = delayed * tail <= (1 - standard.probability) * TOLERANCE
    idle = (arrivals == 0) | (mean == 0)
    return ~members[:, ~reached].any(axis=1) & (idle | (met & (load < vehicles)))


def _service_moments(problem, members, minutes, arrivals):
    demand, model = problem.demand, problem.standard.model
    driving, service = demand.round_trip * minutes, demand.service
    calls = demand.rate.sum() if model == QueueModel.PRINTED else arrivals
    mean = members @ (demand.rate * (driving + service)) / calls
    if model == QueueModel.MMK:
        return mean, 2 * mean**2
    if model == QueueModel.PRINTED:
        return mean, members @ (demand.rate * (driving**2 + 2 * driving + service**2)) / calls
    return mean, members @ (demand.rate * ((driving + service) ** 2 + (demand.service_cv * service) ** 2)) / calls


def _as_set(chosen):
    return sum(1 << point for point in np.flatnonzero(chosen).tolist())


@cache
def _members(points):
    return (np.arange(1 << points)[:, None] >> np.arange(points) & 1).astype(bool)


@cache
def _disjoint_pairs(points):
    left = right = np.zeros(1, dtype=int)
    for point in range(points):
        left, right = (
            np.concatenate([left, left | 1 << point, left]),
            np.concatenate([right, right, right | 1 << point]),
        )
    return left, right
