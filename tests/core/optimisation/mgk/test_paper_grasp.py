"""The paper's GRASP: valid, near the optimum, repeatable, and easy to stop."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from enumeration import best_cover
from mgk_core.common.errors import Cancelled
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.model.checker import plan_faults
from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import Standard
from mgk_core.model.times import Range, TravelTimes
from mgk_core.optimisation.mgk.grasp.paper.loop import search
from mgk_core.optimisation.mgk.grasp.paper.packing import exchange_points, first_fit
from mgk_core.optimisation.mgk.tuning import PAPER
from support import random_problem

NO = np.inf


def paper(problem, ls1=False, ls2=False, alpha=PAPER.alpha, iterations=1, seed=0, deadline=None, monitor=None):
    rng = np.random.default_rng(seed)
    return search(problem, ls1, ls2, alpha, iterations, rng, deadline or Deadline(), monitor or Monitor())


def covered(problem, **options):
    plan = paper(problem, **options)
    assert plan_faults(problem, plan) == []
    return plan.covered(problem.demand.population)


def town(seed, points=30, sites=12):
    """A problem with more calls than its vehicles can take."""
    rng = np.random.default_rng(seed)
    demand = Demand(rng.integers(1, 100, points), rng.random(points) / points / 5, rng.integers(20, 50, points))
    travel = TravelTimes.from_dense(rng.integers(0, 30, (sites, points))).within(Range(8))
    return Problem(demand, travel, Limits.plain(sites, 4, 6), Standard(15))


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    points=st.integers(1, 25),
    capacity=st.lists(st.integers(0, 4), min_size=1, max_size=6),
    alpha=st.floats(0, 1),
    ls1=st.booleans(),
    ls2=st.booleans(),
)
def test_every_plan_passes_the_checker(seed, points, capacity, alpha, ls1, ls2):
    problem = random_problem(seed, points, len(capacity), any_standard=True)
    problem = replace(problem, limits=replace(problem.limits, capacity=np.array(capacity)))
    assert plan_faults(problem, paper(problem, ls1, ls2, alpha, seed=seed)) == []


def test_it_reaches_the_optimum_on_nearly_every_tiny_case():
    problems = [random_problem(seed, 7, 4) for seed in range(40)]
    found = np.array([covered(problem, ls1=True, ls2=True, alpha=0.5, iterations=4) for problem in problems])
    best = np.array([best_cover(problem) for problem in problems])
    assert (found <= best).all()
    assert (found == best).mean() >= 0.9


def test_with_one_seed_more_local_search_never_covers_less():
    cover = np.array(
        [
            [[covered(town(seed), ls1=ls1, ls2=ls2) for ls2 in (False, True)] for ls1 in (False, True)]
            for seed in range(6)
        ]
    )
    for gains in (cover[:, 1] - cover[:, 0], cover[:, :, 1] - cover[:, :, 0]):
        assert gains.min() >= 0
        assert gains.max() > 0


def test_ls1_moves_a_vehicle_that_gains_little_to_a_site_of_its_own():
    # One vehicle can serve one point, and two can serve both of site 0's.
    demand = Demand(np.array([100, 10, 60]), np.full(3, 0.005), np.full(3, 40.0))
    problem = Problem(demand, TravelTimes.from_dense([[0, 0, NO], [NO, NO, 0]]), Limits.plain(2, 2, 2), Standard(12))
    assert (covered(problem, alpha=1), covered(problem, alpha=1, ls1=True)) == (110, 160)


def test_ls2_shares_a_stations_vehicles_between_two_sites():
    demand = Demand(np.array([40, 40, 40, 75, 70]), np.array([5, 5, 5, 1, 1]) / 1000, np.full(5, 40.0))
    travel = TravelTimes.from_dense([[0, 0, 0, NO, NO], [NO, NO, NO, 0, NO], [NO, NO, NO, NO, 0]])
    problem = Problem(demand, travel, Limits.plain(3, 2, 2), Standard(12))
    assert (covered(problem, alpha=1, ls1=True), covered(problem, alpha=1, ls2=True)) == (120, 145)


def test_filling_many_stations_at_once_equals_taking_their_offers_one_by_one():
    rng, standard, vehicles = np.random.default_rng(0), Standard(4), np.array([1, 3, 2, 2, 4])
    row = np.repeat(np.arange(5), [30, 50, 0, 1, 80])
    rate, busy = rng.exponential(0.002, len(row)), rng.uniform(10, 70, len(row))
    terms = np.array([rate, rate * busy, rate * busy**2])
    sums, expected = np.zeros((3, 5)), []
    for own, term in zip(row, terms.T):
        expected.append(bool(standard.is_met(vehicles[own], *(sums[:, own] + term))))
        sums[:, own] += term * expected[-1]
    assert 0.2 < np.mean(expected) < 0.8
    assert first_fit(standard, vehicles, np.zeros((3, 5)), row, terms).tolist() == expected


def test_a_station_swaps_a_point_for_a_larger_one_and_fills_the_room_that_leaves():
    rate = np.array([0.005, 0.003, 0.002, 0.05])
    terms = np.array([rate, rate * 40, rate * 3200])
    served = exchange_points(Standard(10), 1, np.array([5, 6, 1, 99]), terms, np.array([True, False, False, False]))
    assert served.tolist() == [False, True, True, False]


def test_no_station_has_room_for_a_point_left_out():
    problem = town(3, points=80)
    plan = paper(problem)
    site, point = problem.travel.site, problem.travel.point
    left_out = (plan.station[point] < 0) & (plan.vehicles[site] > 0)
    terms = problem.pair_rate, problem.pair_load, problem.pair_moment
    sums = [total[site] + term for total, term in zip(problem.station_sums(plan.station), terms)]
    assert left_out.any()
    assert not problem.standard.is_met(plan.vehicles[site], *sums)[left_out].any()


def test_one_seed_gives_this_plan_on_every_numpy():
    plan = paper(town(4), ls1=True, ls2=True, iterations=2, seed=7)
    assert plan.vehicles.tolist() == [2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 3, 0]
    assert "".join("-" if site < 0 else f"{site:x}" for site in plan.station) == "-a05aaa-aaa-aa0-5a0--0-00-a-50"


def test_nothing_in_range_gives_an_empty_plan():
    problem = replace(town(0), travel=TravelTimes.from_dense(np.full((12, 30), NO)))
    assert not paper(problem, ls1=True, ls2=True, iterations=None).vehicles.any()


def test_progress_moves_forward_to_the_end():
    seen = []
    paper(town(1), ls1=True, ls2=True, iterations=2, monitor=Monitor(on_progress=seen.append))
    assert np.diff(seen).min() > -1e-12
    assert len(set(seen)) > 20
    assert seen[-1] == 1


def test_cancel_ends_the_search():
    asked = iter(range(100))
    with pytest.raises(Cancelled):
        paper(town(1), iterations=10**6, monitor=Monitor(is_cancelled=lambda: next(asked) > 50))


def test_a_passed_deadline_still_gives_a_valid_plan():
    deadline = Deadline(0)
    assert covered(town(1), ls1=True, ls2=True, iterations=10**6, deadline=deadline) > 0
    assert deadline.cut_short
