"""mgk:ontime: its limits, its goal, and the whole service."""

from functools import partial

import numpy as np
import pytest
from response_support import crews_of, on_a_line, short_search, vehicles_of

from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import ontime
from mgk_core.optimisation.response import problem as problem_module
from support import points_at, said, table

pytestmark = pytest.mark.usefixtures(short_search.__name__)
planned = partial(on_a_line, ontime.JOB)
TYPED = table("classes", **{"class": ["burn", "fall"]}, share=[1, 1], type=["engine", "medic"])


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
    monkeypatch.setattr(problem_module, "MOST_POINTS", 20)
    monkeypatch.setattr(problem_module, "PAIRS_AT_ONCE", 400)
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


def test_drives_that_vary_draw_a_station_back_from_the_cliff():
    """From the middle both towns are just in time, and so with luck only half the time."""
    town = {"km": [0, 13.8], "people": [70, 30], "sites_km": [0, 6.9], "VEHICLES": 1}
    assert vehicles_of(planned(**town)) == {1: 1}
    assert vehicles_of(planned(**town, TRAVEL_SPREAD=0.35)) == {0: 1}


def test_a_point_with_a_longer_target_of_its_own_needs_no_station():
    town = {"km": [0, 15], "people": [30, 70], "sites_km": [0, 15], "VEHICLES": 1}
    outcome = planned(**town, columns={"rural": [None, 20]}, TARGET_FIELD="rural")
    assert vehicles_of(outcome) == {0: 1}


@pytest.mark.parametrize(("weight", "site", "on_time"), [(1, 1, 80), (10, 0, 60)])
def test_class_weights_steer_the_plan_but_not_the_figure(weight, site, on_time):
    classes = table(**{"class": ["arrest", "fall"]}, share=[1, 4], target_min=[3, 12], weight=[weight, 1])
    outcome = planned([0, 20], [60, 40], [0, 10], VEHICLES=1, CLASSES=classes)
    assert vehicles_of(outcome) == {site: 1}
    assert outcome.numbers["ON_TIME_PERCENT"] == pytest.approx(on_time, abs=0.01)


def test_each_type_is_placed_for_its_own_calls():
    outcome = planned([0, 20], [60, 40], [0, 20], CLASSES=TYPED, VEHICLE_TYPES="Engine: 1; 2 medic")
    assert crews_of(outcome, "type", "site_id") == {("engine", 0): 1, ("medic", 0): 1, ("medic", 1): 1}


def test_types_that_nothing_limits_are_chosen_and_the_log_says_so():
    monitor = Monitor()
    outcome = planned([0, 20], [60, 40], [0, 20], monitor, CLASSES=TYPED, VEHICLES=4)
    assert crews_of(outcome, "type") == {"engine": 2, "medic": 2}
    assert "any number of engine, medic" in said(monitor, warnings_only=True)


def test_todays_crews_are_placed_afresh_with_their_types_and_shifts():
    today = table(site_id=[2, 2, 2], type=["medic", "medic", "engine"], start=[7, 19, 0], hours=[12, 12, 24])
    outcome = planned([0], [1], [0, 20, 40], CLASSES=TYPED, ROSTER=today)
    assert crews_of(outcome, "site_id", "type", "start") == {
        (0, "engine", 0): 1,
        (0, "medic", 7): 1,
        (0, "medic", 19): 1,
    }
    assert outcome.numbers["ON_TIME_GAIN"] == pytest.approx(100, abs=0.01)


def test_counting_the_full_response_keeps_vehicles_together():
    fires = table(**{"class": ["fire"]}, share=[1], count=[2])
    town = {"km": [0, 20], "people": [60, 40], "sites_km": [0, 20], "VEHICLES": 2, "CLASSES": fires}
    assert vehicles_of(planned(**town)) == {0: 1, 1: 1}
    together = planned(**town, FULL_RESPONSE_TARGET=10)
    assert vehicles_of(together) == {0: 2}
    assert together.numbers["FULL_ON_TIME_PERCENT"] == pytest.approx(60, abs=0.5)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"VEHICLES": 1}, "whole response on duty.*needs 2 vehicles, and VEHICLES is 1"),
        ({"VEHICLE_TYPES": "engine 2"}, "row 2: class 'fall' needs a vehicle of type medic"),
        ({"VEHICLE_TYPES": "engine, medic"}, "VEHICLE_TYPES has 'engine'"),
        ({"VEHICLE_TYPES": "engine 0"}, "VEHICLE_TYPES has no vehicles"),
    ],
)
def test_types_that_cannot_serve_are_explained(values, message):
    with pytest.raises(InputError, match=message):
        planned([0], [1], [0], CLASSES=TYPED, **values)
