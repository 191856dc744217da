"""Small random cases for the textbook models, with the means to score every fleet."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from mgk_core.common.monitor import Monitor
from mgk_core.jobs import textbook
from mgk_core.model.checker import fleet_faults
from mgk_core.model.times import Range
from mgk_core.optimisation.classic.instance import Instance
from mgk_core.optimisation.classic.search import SearchContext
from support import points_at, random_problem, run, table

JOBS = {job.id: job for job in (*textbook.JOBS, *textbook.SEVERAL_OBJECTIVES)}
SITES, POINTS = 6, 14
EXACT = ("programme", "bound first")
NONE = -math.inf  # the score of a fleet that breaks the model's own rows


class Trial:
    """A random case, and each model's call and score of a fleet on it. A higher score is better."""

    def __init__(self, seed, per_station, reach=np.inf):
        problem = random_problem(seed, POINTS, SITES, side_limits=seed % 2 == 1)
        rng = np.random.default_rng(seed)
        stations = int(rng.integers(2, SITES))
        capacity = np.where(problem.limits.capacity > 0, per_station, 0)
        limits = replace(problem.limits, capacity=capacity, vehicles=int(rng.integers(4, 9)))
        limits = replace(limits, max_stations=max(stations, limits.max_stations))
        demand = replace(problem.demand, population=problem.demand.population * rng.choice([1, 1e-4]))
        travel = problem.travel.within(Range(reach))
        self.instance = Instance(demand, travel, limits, range(POINTS))
        self.people, self.need = demand.population, rng.integers(1, 4, POINTS)
        self.minutes = travel.dense()
        usable = (capacity > 0) & (limits.existing | (limits.max_new != 0))
        self.reachable = np.isfinite(self.minutes[usable]).any(axis=0)
        self.longest = self.minutes[usable][np.isfinite(self.minutes[usable])].max(initial=0)

    def fleets(self):
        limits = self.instance.limits
        every = itertools.product(*(range(most + 1) for most in limits.capacity))
        return [np.array(each) for each in every if not fleet_faults(limits, each)]

    def counts(self, vehicles):
        return vehicles @ np.isfinite(self.minutes)

    def drives(self, vehicles):
        return self.minutes[vehicles > 0].min(axis=0, initial=np.inf)[self.reachable]

    def travel(self, vehicles):
        return self.people[self.reachable] @ np.minimum(self.drives(vehicles), self.longest)

    def if_all_have(self, need, vehicles, score):
        return score() if (self.counts(vehicles) >= need)[self.reachable].all() else NONE


def check_against(best, score, solution, route):
    assert abs(score) == pytest.approx(solution.objective)
    assert math.copysign(solution.bound, best) >= best - 1e-7
    if route in EXACT:
        assert (score, solution.gap_percent) == (pytest.approx(best), 0)


def context():
    return SearchContext(Monitor())


def on_a_line(job, people, sites, monitor=None, site_fields=None, **values):
    """`people` maps km along the line to population. A km takes a minute."""
    demand = points_at(list(people), "homes", population=list(people.values()))
    layers = {"DEMAND": demand, "SITES": points_at(sites, "plots", **site_fields or {})}
    return run(JOBS[job], monitor, **layers, DEMAND_ID="id", SITE_ID="id", POPULATION="population", SPEED=60, **values)


def from_a_table(job, people, minutes, monitor=None, fields=None, costs=None, **values):
    """`minutes` has a row for each site."""
    site, point = zip(*itertools.product(range(len(minutes)), range(len(people))))
    return run(
        JOBS[job],
        monitor,
        DEMAND=table(id=range(len(people)), population=people, **fields or {}),
        SITES=table(id=range(len(minutes))),
        MATRIX=table(
            site_id=site, demand_id=point, travel_min=[cell for row in minutes for cell in row], **costs or {}
        ),
        **{"DEMAND_ID": "id", "SITE_ID": "id", "POPULATION": "population", **values},
    )


def column(outcome, output, field):
    return list(outcome.tables[output].values(field))


def staffed(outcome):
    stations = zip(column(outcome, "STATIONS", "site_id"), column(outcome, "STATIONS", "vehicles"))
    return {site: vehicles for site, vehicles in stations if vehicles}
