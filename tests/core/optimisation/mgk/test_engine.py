"""Method 0 and `solve`, against full enumeration, the checker, and cases whose answer is known by construction."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import support
from benchmarks.engine_cases import packing, reference_cases, town
from enumeration import best_cover
from mgk_core.common.effort import SECOND, Effort
from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.model.checker import plan_faults
from mgk_core.model.limits import Limits
from mgk_core.model.plan import Plan
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import Standard
from mgk_core.model.times import TravelTimes
from mgk_core.optimisation.mgk.exact import columns
from mgk_core.optimisation.mgk.exact.branch_and_bound import BranchAndBound
from mgk_core.optimisation.mgk.exact.lagrangian import LagrangianRelaxation
from mgk_core.optimisation.mgk.grasp import search
from mgk_core.optimisation.mgk.grasp.demand_points import DemandPoints
from mgk_core.optimisation.mgk.grasp.fractional_assignment import ValuedFleet
from mgk_core.optimisation.mgk.grasp.packing import pack_exhaustively
from mgk_core.optimisation.mgk.solve import Method, SolveOptions, solve
from mgk_core.optimisation.mgk.tuning import Tuning

PAPER_METHODS = [method for method in Method if method.from_paper]


def solved(problem, starts=(), **options):
    return solve(problem, SolveOptions(**options), Monitor(), starts)


@pytest.fixture
def hurried(monkeypatch):
    """A tenth of the usual work."""
    monkeypatch.setattr(search, "SECOND", search.SECOND / 10)


@pytest.mark.parametrize("seed", range(28))
def test_the_plan_is_the_optimum_of_a_tiny_case_and_the_bound_holds(seed):
    problem = support.random_problem(seed, 7, 4, side_limits=seed % 4 > 0, any_standard=seed % 2 == 1)
    solution, optimum = solved(problem), best_cover(problem)
    assert plan_faults(problem, solution.plan) == []
    assert solution.covered == optimum <= solution.upper_bound


@pytest.mark.parametrize("seed", range(100, 118))
def test_the_bound_holds_beside_a_poor_plan_and_for_fractional_people(seed):
    problem = support.random_problem(seed, 7, 4, any_standard=seed % 2 == 1)
    problem = replace(
        problem, demand=replace(problem.demand, population=problem.demand.population / (1 + seed % 3 * 7))
    )
    solution = solved(problem, method=Method.PAPER, alpha=0.0, iterations=1)
    assert solution.upper_bound >= best_cover(problem) * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(500, 516))
def test_branch_and_bound_never_rules_out_the_optimum(seed):
    problem = support.random_problem(seed, 8, 4, side_limits=seed % 2 == 0, any_standard=seed % 4 > 1)
    problem = replace(problem, closest_only=seed % 3 == 0)
    beaten, effort = best_cover(problem) - 1, Effort(SECOND / 10, Deadline(), Monitor())
    root = LagrangianRelaxation(columns.Columns(problem, Monitor(), Tuning(few_columns=150 * (seed < 506))))
    root.begin(beaten, effort.part(0.1))
    tree = BranchAndBound(root)
    while tree.worst(beaten) and not effort.is_over():
        tree.branch(beaten, effort)
    tree.report(beaten, effort)
    assert root.rounded(beaten) > beaten or beaten < 0


@pytest.mark.parametrize("seed", range(600, 612))
def test_the_exhaustive_beam_finds_a_fleets_best_packing_and_rules_out_better(seed):
    problem = replace(support.random_problem(seed, 6, 3), limits=Limits.plain(3, 3, 6, 1 + seed % 2))
    demand, rng = DemandPoints(columns.Columns(problem, Monitor())), np.random.default_rng(seed)
    valued = ValuedFleet(demand.columns.fleet_of(problem.limits.capacity), np.zeros(3), 0.0)
    prices, effort = problem.demand.population * rng.random(6), Effort(SECOND, Deadline(), Monitor())
    optimum = best_cover(problem)
    assert pack_exhaustively(demand, valued, prices, optimum, rng, effort)[0].covered == optimum
    assert pack_exhaustively(demand, valued, prices, optimum + 1, rng, effort) == (None, True)


@pytest.mark.parametrize("seed", range(200, 206))
def test_the_exact_method_proves_the_optimum(seed):
    problem = support.random_problem(seed, 7, 4, side_limits=True, any_standard=True)
    solution = solved(problem, method=Method.EXACT)
    assert solution.covered == solution.upper_bound == best_cover(problem)


@settings(derandomize=True, deadline=None, database=None, max_examples=10)
@given(seed=st.integers(0, 10**6), points=st.integers(1, 150), sites=st.integers(1, 15))
def test_every_plan_passes_the_checker(seed, points, sites):
    problem = support.random_problem(seed, points, sites, side_limits=True, any_standard=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "SECOND", search.SECOND / 20)
        solution = solved(problem, seed=seed)
    assert plan_faults(problem, solution.plan) == []
    assert solution.covered <= solution.upper_bound <= problem.demand.population.sum()
    assert solution.vehicles_needed <= solution.plan.vehicles.sum()


@pytest.mark.parametrize("points", [90, 2600], ids=["whole", "sampled"])
def test_one_seed_gives_one_plan(hurried, points):
    rng = np.random.default_rng(5)
    people, places = rng.integers(1, 500, points), rng.integers(0, 250, (2, points)) / 10
    minutes = np.abs(places[:, :30, None] - places[:, None]).sum(axis=0)
    demand = Demand(people, people * rng.integers(5, 15, points) / (60 * people.sum()), rng.integers(20, 50, points))
    travel = TravelTimes.from_dense(np.where(minutes <= 9, minutes, np.nan))
    first, second = (solved(Problem(demand, travel, Limits.plain(30, 6, 11), Standard(4.0)), seed=7) for _ in range(2))
    assert (first.plan.station.tolist(), first.upper_bound) == (second.plan.station.tolist(), second.upper_bound)


def test_stations_are_packed_exactly_full():
    problem = packing(seed=11, points=400, stations=30, share=0.6, reach=14)
    holds = np.floor(0.6 * problem.demand.population.sum() / 30)
    solution = solved(problem)
    assert solution.covered == solution.upper_bound == 30 * holds


def test_weights_that_are_too_many_to_store_give_the_same_result(hurried):
    problem = town(3, points=3000, sites=20, stations=4, vehicles=6, wait=3, busy=0.7)
    stored, worked_out = solved(problem), solved(problem, tuning=Tuning(stored_entries=0))
    assert (worked_out.covered, worked_out.upper_bound) == (stored.covered, stored.upper_bound)


def test_weights_that_come_a_few_at_a_time_give_the_same_result():
    # Not hurried: small blocks cost more work, so a run that is cut short ends at another place.
    problem = town(3, points=3000, sites=20, stations=4, vehicles=6, wait=3, busy=0.7)
    whole, blocked = solved(problem), solved(problem, tuning=Tuning(stored_entries=0, block_entries=5000))
    assert (blocked.covered, blocked.upper_bound) == pytest.approx((whole.covered, whole.upper_bound), rel=0.001)


def test_a_station_may_have_hundreds_of_vehicles(hurried):
    problem = town(4, points=40, sites=3, stations=2, vehicles=300, wait=0.5, busy=1.5)
    solution = solved(replace(problem, limits=Limits.plain(3, 2, 300, 250)))
    assert solution.plan.vehicles.max() > 100
    assert solution.gap_percent < 3


def test_ten_thousand_vehicles_at_one_station_are_solved():
    demand = Demand([1, 2, 3, 4], np.full(4, 70.0), np.full(4, 45.0), round_trip=0.0)  # each keeps 3,150 vehicles busy
    problem = Problem(demand, TravelTimes.from_dense(np.ones((1, 4))), Limits.plain(1, 1, 10_000, 10_000))
    solution = solved(problem, effort=0.05)
    assert solution.covered == 9
    assert 9450 < solution.vehicles_needed < 9460


@pytest.mark.parametrize("required", [False, True])
def test_a_budget_that_buys_no_useful_station_covers_nobody(required):
    """A station needs two vehicles, and the money is enough for one."""
    limits = replace(Limits.plain(2, 2, 3, 2), cost=np.array([3.0, 6.0]), budget=5.5, vehicle_cost=2.0)
    limits = replace(limits, required=np.array([required, False]))
    demand = Demand([140, 258.9], [0.001, 0.001], [45, 45])
    solution = solved(Problem(demand, TravelTimes.from_dense([[6, 1], [3, 0]]), limits, Standard(0.1)))
    assert (solution.covered, solution.upper_bound) == (0, 0)


@support.needs_shared
@pytest.mark.parametrize("name", ["qmclap-30-6 p=5 k=5 τ=1.08", "qmclap-30-15 p=2 k=2 τ=33", "town-50-1 p=2 k=4 τ=10"])
def test_known_optima_are_reached_and_proved(name):
    case = next(case for case in reference_cases(cities=False) if case.name == name)
    solution = solved(case.problem)
    assert solution.covered == solution.upper_bound == case.best


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("cause", ["out of range", "no wait allowed", "no people", "no room"])
def test_nothing_can_be_covered(method, cause):
    problem = Problem(
        Demand(
            [0, 0] if cause == "no people" else [5, 7], [1.0, 1.0] if cause == "no people" else [0.01, 0.01], [30, 30]
        ),
        TravelTimes.from_dense(np.full((2, 2), np.nan if cause == "out of range" else 1.0)),
        Limits.plain(2, 1, 1, 0 if cause == "no room" else 1),
        Standard(0.0 if cause == "no wait allowed" else 10.0),
    )
    solution = solved(problem, method=method)
    assert (solution.covered, solution.upper_bound, solution.gap_percent) == (0, 0, 0)
    assert (solution.plan.station == -1).all()


@pytest.mark.parametrize("method", PAPER_METHODS)
@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("SITE_REQUIRED", {"required": np.arange(4) == 0}),
        ("BUDGET", {"budget": 10.0}),
        ("MAX_NEW", {"max_new": 1}),
        ("MAX_CLOSED", {"max_closed": 0}),
        ("ASSIGNMENT_RULE", {}),
    ],
)
def test_the_papers_methods_refuse_a_limit_that_they_cannot_honour(method, name, change):
    problem = support.random_problem(0)
    problem = replace(problem, limits=replace(problem.limits, **change), closest_only=not change)
    with pytest.raises(InputError, match=name):
        solved(problem, method=method)


@pytest.mark.parametrize("method", [Method.BEST, Method.PAPER, Method.EXACT])
def test_a_tiny_time_limit_gives_a_valid_plan_no_worse_than_a_valid_start(hurried, method):
    problem = town(1, points=150, sites=40, stations=6, vehicles=10, wait=3, busy=0.6, uneven=0.4)
    good = solved(problem)
    rushed = solved(problem, method=method, time_limit=1e-6)
    assert rushed.cut_short
    assert not good.cut_short
    assert rushed.covered < good.covered <= rushed.upper_bound
    too_many = Plan(good.plan.vehicles * 4, problem.travel.dense().argmin(axis=0))
    assert solved(problem, [too_many, good.plan], method=method, time_limit=1e-6).covered >= good.covered


@pytest.mark.parametrize("share", [0.0, 0.1, 0.5, 0.65, 0.77])
def test_cancel_stops_every_stage(hurried, share):
    reached = [0.0]
    monitor = Monitor(on_progress=reached.append, is_cancelled=lambda: reached[-1] >= share)
    with pytest.raises(Cancelled):
        solve(town(2, points=300, sites=60, stations=8, vehicles=12, wait=3, busy=0.6), SolveOptions(), monitor)
    assert reached == sorted(reached)
    assert reached[-1] < 1
