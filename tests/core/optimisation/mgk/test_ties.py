"""Among plans that cover the same people: least drive and wait, spare vehicles placed, and no point passed over."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import support
from benchmarks.engine_cases import town
from enumeration import best_cover
from mgk_core.common.effort import SECOND, Effort
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.model.checker import plan_faults
from mgk_core.model.limits import Limits
from mgk_core.model.plan import Plan
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import Standard
from mgk_core.model.times import TravelTimes
from mgk_core.optimisation.mgk.grasp.ties.siting import break_ties
from mgk_core.optimisation.mgk.solve import SolveOptions, solve
from mgk_core.optimisation.mgk.tuning import Tuning


def solved(problem):
    return solve(problem, SolveOptions(), Monitor())


def tidied(problem, vehicles, station):
    return break_ties(
        problem, Plan(np.array(vehicles), np.array(station)), Effort(SECOND, Deadline(), Monitor()), Tuning()
    )


def on_a_line(points, sites, people, rate, limits, wait=10.0):
    minutes = np.abs(np.subtract.outer(sites, points)).astype(float)
    demand = Demand(people, np.broadcast_to(rate, len(points)), np.full(len(points), 30.0), round_trip=0.0)
    return Problem(demand, TravelTimes.from_dense(minutes), limits, Standard(wait))


def passed_over(problem, plan):
    """Points that could validly go to a nearer open station, or from uncovered to any."""
    minutes = problem.travel.dense()
    for point, site in itertools.product(range(problem.n_points), np.flatnonzero(plan.vehicles)):
        if minutes[site, point] < (minutes[plan.station[point], point] if plan.station[point] >= 0 else np.inf):
            station = np.where(np.arange(problem.n_points) == point, site, plan.station)
            if not plan_faults(problem, Plan(plan.vehicles, station)):
                yield point


@pytest.mark.parametrize("seed", range(300, 316))
def test_no_point_is_passed_over_by_a_station_with_room(seed):
    problem = support.random_problem(seed, 12, 5, side_limits=seed % 2 == 0, any_standard=seed % 4 > 1)
    people = problem.demand.population * (np.arange(12) % 4 > 0)
    problem = replace(problem, demand=replace(problem.demand, population=people))
    assert list(passed_over(problem, solved(problem).plan)) == []


def test_with_everyone_covered_the_sites_are_the_p_median():
    problem = town(5, points=80, sites=12, stations=3, vehicles=3, wait=10, busy=1e-6)
    minutes = np.random.default_rng(1).uniform(0, 20, (12, 80))
    problem = replace(problem, travel=TravelTimes.from_dense(minutes))
    people = problem.demand.population
    best = min(itertools.combinations(range(12), 3), key=lambda sites: people @ minutes[list(sites)].min(axis=0))
    solution = solved(problem)
    assert tuple(np.flatnonzero(solution.plan.vehicles)) == best
    assert solution.vehicles_needed == 1


def test_spare_vehicles_go_where_they_cut_most_waiting():
    limits = replace(Limits.plain(2, 2, 4), required=np.ones(2, dtype=bool))
    solution = solved(on_a_line([0, 50], [0, 50], [1000, 10], [0.007, 0.0001], limits))
    assert solution.plan.vehicles.tolist() == [3, 1]
    assert solution.vehicles_needed == 2


def test_spare_vehicles_stay_within_the_budget():
    limits = replace(Limits.plain(1, 1, 9, 9), cost=np.array([2.0]), budget=5.0, vehicle_cost=1.0)
    assert solved(on_a_line([0], [0], [1], 0.005, limits)).plan.vehicles.tolist() == [3]


def test_full_stations_trade_points_that_cross():
    problem = on_a_line([1, 9], [0, 10], [5, 5], 0.008, Limits.plain(2, 2, 2, 1))  # a station has room for one
    assert tidied(problem, [1, 1], [1, 0]).station.tolist() == [0, 1]


def test_of_two_equal_points_the_nearer_is_covered():
    problem = on_a_line([1, 4], [0], [5, 5], 0.008, Limits.plain(1, 1, 1, 1))
    assert tidied(problem, [1], [-1, 0]).station.tolist() == [0, -1]


def test_a_station_that_serves_nobody_is_closed_unless_required():
    problem = on_a_line([0], [0, 5, 9], [5], 0.001, replace(Limits.plain(3, 3, 3, 1), required=np.arange(3) == 2))
    assert tidied(problem, [1, 1, 1], [1]).vehicles.tolist() == [1, 0, 1]


@pytest.mark.parametrize("seed", range(400, 410))
def test_vehicles_needed_is_the_smallest_fleet_that_covers_as_many(seed):
    problem = replace(support.random_problem(seed), limits=Limits.plain(4, 3, 8))
    solution = solved(problem)
    covers = (best_cover(replace(problem, limits=Limits.plain(4, 3, fleet))) for fleet in range(9))
    assert solution.vehicles_needed == next(fleet for fleet, cover in enumerate(covers) if cover >= solution.covered)
