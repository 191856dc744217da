"""The checker catches each kind of broken plan, and contradictory limits are named."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from enumeration import best_cover, fleets
from mgk_core.common.errors import InputError
from mgk_core.model.checker import InvalidPlan, fleet_faults, plan_faults, require_valid
from mgk_core.model.limits import Limits
from mgk_core.model.plan import Plan
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import QueueModel, Standard, WaitRule
from mgk_core.model.times import TravelTimes
from support import random_problem

NO = np.inf
TRAVEL = TravelTimes.from_dense([[1, 2, NO, 3], [4, 2, 1, 5], [NO, NO, 6, 1]])
DEMAND = Demand(np.array([10, 20, 30, 40]), np.full(4, 0.005), np.full(4, 30.0))
PROBLEM = Problem(DEMAND, TRAVEL, Limits.plain(3, 2, 4, 2), Standard(max_wait=3))
VEHICLES, STATION = [2, 2, 0], [0, 0, 1, 1]


def limits(**changes):
    arrays = {name: np.array(value) if isinstance(value, list) else value for name, value in changes.items()}
    return replace(PROBLEM.limits, **arrays)


def faults(problem=PROBLEM, vehicles=VEHICLES, station=STATION):
    return plan_faults(problem, Plan(np.array(vehicles), np.array(station)))


def test_a_valid_plan_has_no_faults():
    assert faults() == []
    assert faults(vehicles=[0, 0, 0], station=[-1] * 4) == []


@pytest.mark.parametrize(
    ("vehicles", "station", "fault"),
    [
        ([2, 1, 1], [0, 0, -1, -1], "the number of stations is 3, over the limit of 2"),
        ([3, 0, 0], [0, 0, -1, -1], "site 0 may not have 3 vehicles"),
        ([2, 2, -1], STATION, "site 2 may not have -1 vehicles"),
        ([2, 1.5, 0], [0, 0, -1, -1], "site 1 may not have 1.5 vehicles"),
        (VEHICLES, [0, 0, 0, 1], "point 2 has no open station in range"),
        (VEHICLES, [0, 0, 1, 2], "point 3 has no open station in range"),
        (VEHICLES, [0, 0, 1, 7], "point 3 has no open station in range"),
        (VEHICLES, [0, 0, 1, -2], "point 3 has no open station in range"),
        (VEHICLES, [1, 1, 1, 1], "site 1 misses the waiting limit"),
        ([2, 1, 0], STATION, "site 1 misses the waiting limit"),
        ([2, 2], STATION, "the plan has the wrong size"),
        (VEHICLES, [0, 0, 1], "the plan has the wrong size"),
    ],
)
def test_each_broken_plan_is_caught(vehicles, station, fault):
    assert faults(PROBLEM, vehicles, station) == [fault]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"vehicles": 3}, "the number of vehicles is 4, over the limit of 3"),
        ({"capacity": [2, 1, 2]}, "site 1 may not have 2 vehicles"),
        ({"required": [False, False, True]}, "site 2 may not have 0 vehicles"),
        ({"cost": [3, 4, 50], "vehicle_cost": 1, "budget": 10}, "the cost is 11, over the limit of 10"),
        ({"existing": [True, False, False], "max_new": 0}, "the number of new stations is 1, over the limit of 0"),
        ({"today": [0, 0, 1], "max_closed": 0}, "the number of closed stations is 1, over the limit of 0"),
    ],
)
def test_each_broken_limit_is_caught(changes, fault):
    assert faults(replace(PROBLEM, limits=limits(**changes))) == [fault]


def test_the_closest_rule_lets_a_point_choose_only_between_equals():
    closest = replace(PROBLEM, closest_only=True)
    assert faults(closest) == ["point 3 passes a closer station"]
    assert faults(closest, station=[0, 0, 1, -1]) == faults(closest, station=[0, 1, 1, 0]) == []


@pytest.mark.parametrize("rule", WaitRule)
def test_overload_is_caught_however_lax_the_standard(rule):
    busy = replace(
        PROBLEM, demand=replace(DEMAND, rate=np.full(4, 0.1)), standard=Standard(1e9, rule=rule, max_queue=99)
    )
    assert faults(busy, station=[0, -1, -1, -1]) == ["site 0 misses the waiting limit"]


def test_the_checker_is_as_sharp_as_the_formula_with_hundreds_of_vehicles():
    demand = Demand(np.ones(1), np.array([9.99]), np.array([40.0]))
    problem = Problem(demand, TravelTimes.from_dense([[0.0]]), Limits.plain(1, 1, 400, 400))
    wait = float(problem.standard.wait(400, *problem.station_sums(np.array([0])))[0])
    assert not faults(replace(problem, standard=Standard(wait)), [400], [0])
    assert faults(replace(problem, standard=Standard(wait * (1 - 1e-6))), [400], [0])


def test_a_fault_withholds_the_plan():
    require_valid([])
    with pytest.raises(InvalidPlan, match="site 1 misses"):
        require_valid(faults(station=[1, 1, 1, 1]))


@pytest.mark.parametrize("model", QueueModel)
@pytest.mark.parametrize("rule", WaitRule)
def test_the_checker_the_solvers_formulas_and_the_enumeration_agree(model, rule):
    verdicts = set()
    for seed in range(4):
        problem = random_problem(seed, points=4, sites=2, side_limits=True)
        problem = replace(problem, standard=Standard(3, model, rule, seed % 2, 0.9))
        best = 0.0
        for fleet in fleets(problem.limits):
            for station in map(np.array, itertools.product([-1, *np.flatnonzero(fleet)], repeat=4)):
                found = plan_faults(problem, Plan(fleet, station))
                if not any("in range" in fault for fault in found):
                    met = bool(problem.standard.is_met(fleet, *problem.station_sums(station)).all())
                    assert met != any("waiting limit" in fault for fault in found)
                    verdicts.add(met)
                best = best if found else max(best, Plan(fleet, station).covered(problem.demand.population))
        assert best == best_cover(problem)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({"required": [True] * 3}, "SITE_REQUIRED.*MAX_STATIONS"),
        ({"required": [True, True, False], "vehicles": 1}, "SITE_REQUIRED.*VEHICLES"),
        ({"required": [True, False, False], "capacity": [0, 2, 2]}, "SITE_REQUIRED.*SITE_CAPACITY"),
        ({"required": [True, False, False], "cost": [5, 0, 0], "budget": 4}, "SITE_REQUIRED.*BUDGET"),
        ({"required": [True, False, False], "vehicle_cost": 5, "budget": 4}, "SITE_REQUIRED.*BUDGET"),
        ({"required": [True, False, False], "max_new": 0}, "SITE_REQUIRED.*MAX_NEW"),
        ({"existing": [True] * 3, "today": [1, 1, 1], "max_closed": 0}, "MAX_CLOSED.*MAX_STATIONS"),
        ({"existing": [True] * 3, "today": [1, 1, 1], "max_closed": 1, "vehicles": 1}, "MAX_CLOSED.*VEHICLES"),
        (
            {"existing": [True] * 3, "today": [1, 0, 0], "max_closed": 0, "cost": [5, 0, 0], "budget": 4},
            "MAX_CLOSED.*BUDGET",
        ),
        (
            {"existing": [True] * 3, "today": [1, 0, 0], "max_closed": 0, "capacity": [0, 2, 2]},
            "SITE_CAPACITY.*MAX_CLOSED",
        ),
    ],
)
def test_contradictory_limits_name_both(changes, names):
    with pytest.raises(InputError, match=names):
        replace(PROBLEM, limits=limits(**changes))


def test_limits_are_refused_exactly_when_no_fleet_keeps_to_them():
    rng, refused = np.random.default_rng(0), 0
    for _ in range(300):
        existing = rng.random(3) < 0.6
        own = Limits(
            *rng.integers(1, 4, 2),
            capacity=rng.choice([0, 1, 1, 2, 2, 2], 3),
            required=rng.random(3) < 0.2,
            cost=rng.integers(0, 5, 3),
            existing=existing,
            today=existing * rng.integers(0, 3, 3),
            budget=rng.integers(2, 12),
            vehicle_cost=rng.integers(2),
            max_new=rng.integers(3),
            max_closed=rng.integers(3),
        )
        every = list(map(np.array, itertools.product(range(3), repeat=3)))
        assert [own.allows(fleet) for fleet in every] == [not fleet_faults(own, fleet) for fleet in every]
        if any(map(own.allows, every)):
            assert own.allows(own.least_fleet())
        else:
            refused += 1
            with pytest.raises(InputError):
                own.least_fleet()
    assert 30 < refused < 270
