"""mgk:ontime: its surrogate, its search against enumeration, its limits and its goal."""

from itertools import product

import numpy as np
import pytest

from benchmarks.simulation_exact import exact_chain, small_town
from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.jobs import ontime
from mgk_core.model.checker import fleet_faults
from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand
from mgk_core.model.service import Service
from mgk_core.optimisation.response import area as area_module
from mgk_core.optimisation.response.area import Area
from mgk_core.optimisation.response.cover import ExpectedCover, Rings
from mgk_core.optimisation.response.estimate import estimate
from mgk_core.optimisation.response.moves import changed
from mgk_core.optimisation.response.search import FleetSearch
from mgk_core.simulation.hypercube import neighbours_busy_chances
from mgk_core.simulation.statistics import batch_margin
from support import points_at, random_problem, run, said

QUICK = {"SPEED": 60, "SIMULATED_CALLS": 40_000, "SITE_ID": "id", "POPULATION": "people"}


def planned(km, people, sites_km, monitor=None, **values):
    layers = {"DEMAND": points_at(km, people=people), "SITES": points_at(sites_km)}
    return run(ontime.JOB, monitor, **{**QUICK, **layers, "TOTAL_CALLS": 1e-6, **values})


def vehicles_of(outcome):
    stations = outcome.tables["STATIONS"]
    return dict(zip(stations.values("site_id"), stations.values("vehicles")))


def town_area(seed, sites, vehicles, busy):
    rng, demand = np.random.default_rng(seed), small_town(seed, vehicles, busy).demand
    return Area(
        demand, np.linalg.norm(rng.uniform(0, 18, (sites, 1, 2)) - rng.uniform(0, 18, (60, 2)), axis=2), Service()
    )


def exact_percent(area, fleet):
    return exact_chain(area.deployment(fleet), area.allowance)[0] @ area.percent


def all_fleets(limits):
    return [fleet for fleet in map(np.array, product(*map(range, limits.capacity + 1))) if limits.allows(fleet)]


def test_the_surrogate_keeps_its_value_and_gains_up_to_date():
    area, rng = town_area(0, 12, 4, 0.4), np.random.default_rng(0)
    model = ExpectedCover(area, Rings(area, 20.0, rng), busy=0.4, price=0.0)

    def afresh(fleet):
        return area.percent @ (1 - neighbours_busy_chances(40, 0.4)[fleet @ area.in_time])

    for fleet in rng.integers(0, 3, (5, 12)):
        model.become(fleet)
        assert model.value == pytest.approx(afresh(fleet), abs=0.01)
        assert model.value + model.gains[3] == pytest.approx(afresh(changed(fleet, 3, 1)), abs=0.01)
        assert model.value_with(5, 2) == pytest.approx(afresh(changed(fleet, 5, 2)), abs=0.01)


def test_rings_measure_the_mean_drive():
    area = town_area(1, 3, 4, 0.4)
    rings = Rings(area, 30.0, np.random.default_rng(0))
    assert ~rings.inside @ rings.minutes == pytest.approx(area.drive @ area.percent / 100, abs=0.3)


def test_an_estimate_agrees_with_the_exact_chain():
    area, fleets = town_area(2, 4, 3, 0.7), np.array([[1, 1, 1, 0], [0, 2, 0, 1]])
    scores = estimate(area, fleets, 200_000, np.random.default_rng(0), Monitor()).on_time
    errors = scores.mean(axis=1) - [exact_percent(area, fleet) for fleet in fleets]
    assert (abs(errors) < 1.5 * batch_margin(scores)).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_best_fleet_of_the_exact_chain(seed):
    area, limits = town_area(seed, 7, 4, 0.45), Limits.plain(7, 3 + seed % 2, 4)
    best = max(exact_percent(area, fleet) for fleet in all_fleets(limits) if fleet.sum() == 4)
    found = FleetSearch(area, limits, np.random.default_rng(seed), Deadline(), Monitor()).best(Monitor(), effort=0.3)
    assert exact_percent(area, found) > best - 0.05


@pytest.mark.parametrize("seed", range(40))
def test_every_limit_holds_and_rare_calls_get_the_most_cover(seed):
    problem = random_problem(seed, points=10, sites=5, side_limits=True)
    limits, rate = problem.limits, 1e-9 * (1 + problem.demand.population)
    area = Area(Demand(rate, rate, problem.demand.service), problem.travel.dense(), Service(5.0))
    found = FleetSearch(area, limits, np.random.default_rng(seed), Deadline(), Monitor()).best(Monitor(), effort=0.01)
    fleets = all_fleets(limits)
    assert not fleet_faults(limits, found)
    assert area.percent @ (found @ area.in_time > 0) == pytest.approx(
        max(area.percent @ (fleet @ area.in_time > 0) for fleet in fleets)
    )


def test_among_fleets_that_reach_everyone_the_quickest_wins():
    assert vehicles_of(planned([0, 4], [1, 3], [0, 2, 4, 6], VEHICLES=1)) == {2: 1}


def test_a_busy_town_gets_its_second_vehicle_before_a_hamlet_its_first():
    town = {"km": [0, 10], "people": [95, 5], "sites_km": [0, 10], "VEHICLES": 2}
    assert vehicles_of(planned(**town)) == {0: 1, 1: 1}
    assert vehicles_of(planned(**town, TOTAL_CALLS=0.8)) == {0: 2}


def test_a_fleet_that_keeps_up_beats_one_that_looks_better():
    """Only from the middle are the drives short enough, although nothing is in time from there."""
    town = {"km": [0, 20, 40], "people": [1, 8, 1], "sites_km": [0, 28, 40], "DEFAULT_SERVICE_TIME": 10}
    assert vehicles_of(planned(**town, VEHICLES=1, TOTAL_CALLS=1.5)) == {1: 1}


def test_today_is_compared_and_its_limits_hold():
    today = {"EXISTING": points_at([0, 40], crews=[1, 1]), "EXISTING_VEHICLES": "crews", "MAX_CLOSED": 1}
    outcome = planned([0, 20, 40, 60], [10, 30, 20, 40], [0, 20, 40, 60], **today)
    assert vehicles_of(outcome) == {0: 0, 2: 1, 3: 1}
    assert outcome.numbers["ON_TIME_GAIN"] == pytest.approx(30, abs=0.01)
    assert outcome.tables["ASSIGNMENTS"].values("gain_min") == pytest.approx([-40, 0, 0, 20], abs=0.01)


@pytest.mark.parametrize(("goal", "fewest"), [(30, 2), (70, 3), (90, 4), (97, 5)])
def test_a_goal_gets_the_fewest_vehicles(goal, fewest):
    """By Erlang C, 2 to 5 vehicles leave 35.7%, 76.3%, 92.5% and 98.0% of these calls without a wait."""
    queue = {"TOTAL_CALLS": 2, "RESPONSE_TARGET": 1, "MAX_PER_STATION": 9}
    outcome = planned([0], [1], [0], ON_TIME_GOAL=goal, **queue)
    assert outcome.numbers["VEHICLES_USED"] == fewest
    assert outcome.numbers["ON_TIME_PERCENT"] >= goal


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"ON_TIME_GOAL": 95}, "No fleet can reach 95%.*ceiling is 90.00%"),
        ({"ON_TIME_GOAL": 80, "MAX_STATIONS": 1}, "No fleet within the limits.*ceiling from its stations is 60.00%"),
        ({"ON_TIME_GOAL": 80, "VEHICLES": 1}, "No fleet within the limits.*1 vehicle at 1 station"),
        ({"VEHICLES": 1, "TOTAL_CALLS": 5}, "cannot keep up.*least fleet"),
        ({"VEHICLES": 1, "BUDGET": 1, "VEHICLE_COST": 2}, "allow no vehicle"),
        ({"VEHICLES": 1, "TOTAL_CALLS": 0}, "has no calls"),
        ({"VEHICLES": 5000}, "at most 2,000"),
        ({}, "VEHICLES"),
    ],
)
def test_what_cannot_be_done_is_explained(values, message):
    with pytest.raises(InputError, match=message):
        planned([0, 20, 40], [60, 30, 10], [0, 20], **values)


def test_a_large_study_is_searched_on_a_sample_and_measured_whole(monkeypatch):
    monkeypatch.setattr(area_module, "MOST_POINTS", 20)
    monkeypatch.setattr(area_module, "PAIRS_AT_ONCE", 400)
    monitor = Monitor()
    outcome = planned(np.arange(200) / 4 + 0.1, [1] * 100 + [3] * 100, [10, 24, 40], monitor, VEHICLES=1)
    assert "sample of 20 demand points" in said(monitor)
    assert vehicles_of(outcome) == {2: 1}
    assert outcome.numbers["ON_TIME_PERCENT"] == pytest.approx(42, abs=0.01)


def test_a_time_limit_still_gives_a_plan_and_says_so():
    monitor = Monitor()
    outcome = planned(range(30), [1] * 30, range(30), monitor, VEHICLES=3, TOTAL_CALLS=1, TIME_LIMIT=1e-6)
    assert outcome.numbers["VEHICLES_USED"] == 3
    assert "cut the search short" in said(monitor, warnings_only=True)


def test_progress_only_rises_and_cancel_is_heard():
    seen = []
    town = {"km": range(0, 30, 3), "people": [1] * 10, "sites_km": range(0, 30, 6), "VEHICLES": 2, "TOTAL_CALLS": 0.5}
    planned(**town, monitor=Monitor(seen.append))
    assert (np.diff(seen) > -1e-9).all()
    half, seen = len(seen) // 2, []
    with pytest.raises(Cancelled):
        planned(**town, monitor=Monitor(seen.append, is_cancelled=lambda: len(seen) > half))
