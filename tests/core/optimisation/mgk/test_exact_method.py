"""The exact method equals full enumeration, and says whether it finished."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.engine_highs import highs_alone
from enumeration import best_cover
from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.model.checker import plan_faults
from mgk_core.model.limits import Limits
from mgk_core.model.plan import Plan
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import QueueModel, Standard
from mgk_core.model.times import TravelTimes
from mgk_core.optimisation.mgk.exact import milp_model, programme
from mgk_core.optimisation.mgk.exact.milp_model import solve_exactly
from mgk_core.optimisation.mgk.solve import Method, SolveOptions, solve
from support import random_problem, said


def exactly(problem, deadline=None, monitor=None, start=None):
    """The cover and the bound, from a plan that serves nobody."""
    start = start or Plan(problem.limits.least_fleet(), np.full(problem.n_points, -1))
    population = problem.demand.population
    plan, bound = solve_exactly(problem, start, population.sum(), deadline or Deadline(), monitor or Monitor())
    assert plan_faults(problem, plan) == []
    return plan.covered(population), bound


@pytest.mark.parametrize("seed", range(60))
def test_it_equals_enumeration_with_every_limit_in_play(seed):
    problem = random_problem(seed, 7, 4, side_limits=seed % 4 > 0, any_standard=seed % 3 > 0)
    assert exactly(problem) == (best_cover(problem),) * 2


@pytest.mark.parametrize("seed", range(100, 108))
def test_method_5_is_proven_and_equals_enumeration(seed):
    problem = random_problem(seed, 7, 4, side_limits=True, any_standard=True)
    solution = solve(problem, SolveOptions(Method.EXACT), Monitor())
    assert (solution.covered, solution.upper_bound, solution.cut_short) == (*(best_cover(problem),) * 2, False)


@pytest.mark.parametrize("any_standard", [False, True])
def test_the_cuts_alone_keep_it_exact_when_the_chord_is_loose(monkeypatch, any_standard):
    weights, forbid, cuts = programme.Linearisation.weights, programme.LinearisedProgramme.forbid, []
    monkeypatch.setattr(programme.Linearisation, "weights", lambda *given: weights(*given) / 2)
    monkeypatch.setattr(programme.LinearisedProgramme, "forbid", lambda *given: cuts.append(forbid(*given)))
    for seed in range(14):
        problem = random_problem(seed, 5, 3, side_limits=seed % 2 > 0, any_standard=any_standard)
        assert exactly(problem) == (best_cover(problem),) * 2
    assert len(cuts) > 10


BASE = random_problem(5)
DEGENERATE = {
    "nothing in range": {"travel": TravelTimes.from_dense(np.full((4, 6), np.inf))},
    "no room anywhere": {"limits": Limits.plain(4, 2, 2, 0)},
    "no money": {"limits": replace(BASE.limits, budget=0.0, vehicle_cost=1.0)},
    "no wait allowed": {"standard": Standard(0)},
    "nobody": {"demand": replace(BASE.demand, population=np.zeros(6))},
    "no calls": {"demand": replace(BASE.demand, rate=np.zeros(6))},
    "calls that take no time": {"demand": replace(BASE.demand, service=np.zeros(6), round_trip=0)},
}


@pytest.mark.parametrize("closest_only", [False, True])
@pytest.mark.parametrize("case", DEGENERATE)
def test_degenerate_problems_are_solved_too(case, closest_only):
    problem = replace(BASE, closest_only=closest_only, **DEGENERATE[case])
    assert exactly(problem) == (best_cover(problem),) * 2


def test_a_point_without_people_is_served_when_its_quick_calls_mend_a_station():
    demand = Demand(np.array([9, 0]), np.array([0.0001, 0.05]), np.array([1000.0, 1.0]))
    problem = Problem(demand, TravelTimes.from_dense([[0, 0]]), Limits.plain(1, 1, 1), Standard(60, QueueModel.MMK))
    assert exactly(problem) == (9, 9)


def test_the_closest_rule_costs_cover_and_lets_equally_close_stations_share():
    demand = Demand(np.array([5, 7]), np.full(2, 0.005), np.full(2, 40.0), round_trip=0)

    def closest(minutes):
        return Problem(demand, TravelTimes.from_dense(minutes), Limits.plain(2, 2, 2, 1), Standard(12), True)

    assert exactly(closest([[1, 1], [2, 2]])) == (7, 7)
    assert exactly(closest([[1, 1], [2, 1]])) == (12, 12)


@pytest.mark.parametrize("unit", [1e-9, 1e7])
def test_the_unit_of_population_does_not_matter(unit):
    problem = random_problem(5, 8, 4)
    scaled = replace(problem, demand=replace(problem.demand, population=problem.demand.population * unit))
    cover, bound = exactly(scaled)
    assert cover == bound == pytest.approx(best_cover(problem) * unit, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_a_valid_plan_is_a_solution_of_the_programme(seed):
    problem = replace(random_problem(seed, 9, 4, side_limits=True, any_standard=True), closest_only=seed % 2 == 0)
    plan, _ = highs_alone(problem, 60, Monitor())
    chord = programme.LinearisedProgramme(problem, Monitor())
    values, rows = chord.values(plan), chord.milp.programme()
    assert (rows.matrix @ values <= rows.row_upper + 1e-9).all()
    assert (rows.matrix @ values >= rows.row_lower - 1e-9).all()
    assert chord.plan(values).covered(problem.demand.population) == plan.covered(problem.demand.population)


def test_it_says_that_it_finished_and_that_it_assumed_a_time_limit():
    monitor = Monitor()
    exactly(random_problem(5), monitor=monitor)
    assert "finished: no plan covers more" in said(monitor)
    assert "stops after 60 seconds (assumed)" in said(monitor)
    assert said(monitor, warnings_only=True) == ""


@pytest.mark.parametrize("seconds", [0, None])
def test_out_of_time_it_keeps_its_start_and_says_so(monkeypatch, seconds):
    monkeypatch.setattr(milp_model, "DEFAULT_SECONDS", 0)
    problem, deadline, monitor = random_problem(5), Deadline(seconds), Monitor()
    start, best = highs_alone(problem, 60, Monitor())
    assert exactly(problem, deadline, monitor, start) == (best, problem.demand.population.sum())
    assert deadline.cut_short
    assert "did not finish" in said(monitor, warnings_only=True)


def test_a_problem_too_large_is_not_tried_and_it_says_so(monkeypatch):
    monkeypatch.setattr(milp_model, "MOST_LINKS", 3)
    problem, monitor = random_problem(5), Monitor()
    assert exactly(problem, monitor=monitor) == (0, problem.demand.population.sum())
    assert "did not run" in said(monitor, warnings_only=True)


def test_an_old_scipy_gets_a_plain_message(monkeypatch):
    monkeypatch.delattr("scipy.optimize.milp")
    with pytest.raises(InputError, match="SciPy 1.9.*METHOD 0"):
        exactly(random_problem(5))


def test_cancel_ends_it():
    with pytest.raises(Cancelled):
        exactly(random_problem(5), monitor=Monitor(is_cancelled=lambda: True))
