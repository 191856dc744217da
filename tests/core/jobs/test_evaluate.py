"""mgk:evaluate, and today against a plan."""

import numpy as np
import pytest

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import evaluate, locate
from support import points_at, run, said, table

QUICK = {"SPEED": 60, "SIMULATED_CALLS": 20_000, "DEMAND_ID": "id", "SITE_ID": "id"}
RARE = 1e-6
OWN = {"DISPATCH": 1, "ASSIGNED_SITE": "own"}


def evaluated(km, stations_km, vehicles, calls=RARE, monitor=None, own=None, **values):
    demand = points_at(km, "homes", calls=np.broadcast_to(calls, len(km)).tolist(), own=own or [None] * len(km))
    stations = points_at(stations_km, "bases", vehicles=vehicles)
    return run(evaluate.JOB, monitor, **{**QUICK, "DEMAND": demand, "CALL_RATE": "calls", "SITES": stations, **values})


def cells(outcome, name, field):
    return list(outcome.tables[name].values(field))


def travel(*pairs):
    sites, points, minutes = zip(*pairs)
    matrix = table("times", site=sites, point=points, minutes=minutes)
    return {"MATRIX": matrix, "MATRIX_SITE": "site", "MATRIX_DEMAND": "point", "MATRIX_COST": "minutes"}


def test_rare_calls_are_in_time_up_to_the_target_itself():
    outcome = evaluated([2, 7, 7.5, 3], [0], [1], calls=[2 * RARE, RARE, RARE, 0.0])
    assert outcome.numbers["ON_TIME_PERCENT"] == pytest.approx(75, abs=0.01)
    assert outcome.numbers["HYPERCUBE_ON_TIME_PERCENT"] == pytest.approx(75, abs=0.01)
    assert 0 < outcome.numbers["ON_TIME_MARGIN"] < 0.02
    assert outcome.numbers["MEAN_RESPONSE"] == pytest.approx(5.625, abs=0.01)
    assert outcome.numbers["P90_RESPONSE"] == pytest.approx(8.5)
    assert cells(outcome, "ASSIGNMENTS", "on_time") == pytest.approx([100, 100, 0, 100], abs=0.01)
    assert cells(outcome, "ASSIGNMENTS", "resp_min") == pytest.approx([3, 8, 8.5, 4], abs=0.01)
    assert cells(outcome, "ASSIGNMENTS", "status") == ["covered", "covered", "out_of_range", "covered"]
    assert cells(outcome, "ASSIGNMENTS", "site_id") == [0, 0, 0, 0]


def test_neighbours_help_each_other_unless_told_not_to():
    town = {"km": [0, 4], "stations_km": [0, 4], "vehicles": [1, 1], "calls": 0.5, "ROUND_TRIP_FACTOR": 0}
    helping, alone = (evaluated(**town, DISPATCH=rule, SIMULATED_CALLS=200_000) for rule in (0, 1))
    assert helping.numbers["MEAN_WAIT"] == pytest.approx(7.36, rel=0.06)  # M/M/2
    assert alone.numbers["MEAN_WAIT"] == pytest.approx(27.0, rel=0.06)  # two M/M/1
    # A call goes next door when only its own vehicle is busy, and half the time when both are.
    assert cells(helping, "STATIONS", "outside") == pytest.approx([0.375 - 0.2045 / 2] * 2, abs=0.01)
    assert cells(alone, "STATIONS", "outside") == [0, 0]
    assert cells(helping, "STATIONS", "busy") == pytest.approx([0.375] * 2, abs=0.01)


def test_hospitals_keep_vehicles_busy():
    outcome = evaluated([0], [0], [2], calls=1.0, HOSPITALS=points_at([30]), TRANSPORT_SHARE=0.5, SERVICE_CV=0)
    assert cells(outcome, "STATIONS", "busy") == pytest.approx([0.5], abs=0.015)


def test_calls_that_no_station_reaches_are_late_and_named():
    monitor = Monitor()
    outcome = evaluated([1, 2], [0, 5], [1, 0], monitor=monitor, **travel((0, 0, 3.0), (1, 1, 1.0)))
    assert outcome.numbers["ON_TIME_PERCENT"] == pytest.approx(50, abs=0.01)
    assert outcome.numbers["MEAN_RESPONSE"] == pytest.approx(4, abs=0.01)
    assert outcome.numbers["P90_RESPONSE"] is None
    assert cells(outcome, "ASSIGNMENTS", "site_id") == [0, None]
    assert cells(outcome, "ASSIGNMENTS", "status") == ["covered", "no_station"]
    assert "1 demand point with 50.00% of the calls: 1." in said(monitor, warnings_only=True)


def test_an_empty_assignment_goes_to_the_nearest_station():
    monitor = Monitor()
    outcome = evaluated([1, 1, 9], [0, 10], [1, 1], own=["1.0", None, ""], monitor=monitor, **OWN)
    assert cells(outcome, "ASSIGNMENTS", "site_id") == [1, 0, 1]
    assert cells(outcome, "ASSIGNMENTS", "travel_min") == pytest.approx([9, 1, 1])
    assert "empty for 2 points" in said(monitor, warnings_only=True)


def test_stations_without_a_vehicles_field_have_one_each():
    monitor = Monitor()
    outcome = evaluated([1], [0], [1], monitor=monitor, SITES=points_at([0, 5], "bases"))
    assert cells(outcome, "STATIONS", "vehicles") == [1, 1]
    assert "'bases' has no vehicles field (SITE_VEHICLES), so each station has one" in said(monitor)


def test_a_plan_by_periods_asks_for_its_roster():
    monitor = Monitor()
    evaluated([1], [0], [1], monitor=monitor, SITES=points_at([0], "plan", vehicles=[2], veh_1=[2], veh_2=[1]))
    assert "'plan' is a plan by periods" in said(monitor, warnings_only=True)


def test_an_assignment_that_is_not_used_is_pointed_out():
    monitor = Monitor()
    evaluated([1], [0], [1], own=[0], monitor=monitor, ASSIGNED_SITE="own")
    assert "has no effect" in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"vehicles": [1, 1.5]}, "bases.*vehicles.*feature 1"),
        ({"vehicles": [1, -1]}, "bases.*vehicles.*feature 1"),
        ({"vehicles": [1, None]}, "bases.*vehicles.*feature 1"),
        ({"vehicles": [0, 0]}, "bases' has no vehicles"),
        ({"vehicles": [1, 90_000]}, "90,001 vehicles, and at most"),
        ({"calls": 0.0}, "homes' has no calls"),
        ({"own": [0, 7], **OWN}, "homes.*own.*does not exist: feature 1 has '7'"),
        ({"own": [0, 1], "vehicles": [1, 0], **OWN}, "no vehicles: feature 1 has '1'"),
        ({"RESPONSE_TARGET": 2, "TURNOUT_TIME": 3}, "RESPONSE_TARGET.*shorter.*TURNOUT_TIME"),
        ({"vehicles": [1, 0], **travel((1, 0, 1.0))}, "can reach no point"),
    ],
)
def test_bad_input_is_named(values, message):
    with pytest.raises(InputError, match=message):
        evaluated(**{"km": [1, 2], "stations_km": [0, 3], "vehicles": [1, 1], **values})


@pytest.mark.parametrize("calls", [10_000, 1_000_000])
def test_an_overloaded_fleet_gets_the_least_that_would_do(calls):
    with pytest.raises(InputError, match="cannot keep up.*least fleet that could is 2 vehicles, with 2 at station 0"):
        evaluated([0], [0], [1], calls=2.0, SIMULATED_CALLS=calls)


def located(monitor=None, today=(1,), **values):
    demand = points_at([0, 20, 21], "homes", people=[10, 20, 30])
    inputs = {"DEMAND": demand, "POPULATION": "people", "SITES": points_at([1, 22]), "TOTAL_CALLS": RARE}
    stations = {"EXISTING": points_at([1], crews=today), "EXISTING_VEHICLES": "crews", "VEHICLES": 1}
    return run(locate.JOB, monitor, **{**QUICK, **inputs, **stations, **values})


def test_a_plan_shows_who_gains_and_who_loses():
    outcome = located()
    assert outcome.numbers["TODAY_ON_TIME_PERCENT"] == pytest.approx(100 / 6, abs=0.01)
    assert outcome.numbers["ON_TIME_GAIN"] == pytest.approx(400 / 6, abs=0.01)
    assert cells(outcome, "ASSIGNMENTS", "resp_was") == pytest.approx([2, 20, 21], abs=0.01)
    assert cells(outcome, "ASSIGNMENTS", "gain_min") == pytest.approx([-21, 17, 19], abs=0.01)
    assert "gains 66.7 points" in " ".join(outcome.answer)


@pytest.mark.parametrize(
    ("values", "missing", "reason"),
    [
        ({"TOTAL_CALLS": 1.2, "today": [5], "MAX_WAIT": 200}, ["ON_TIME_PERCENT"], "The plan cannot keep up"),
        ({"TOTAL_CALLS": 2, "VEHICLES": 3}, ["TODAY_ON_TIME_PERCENT"], "Today's fleet cannot keep up"),
        ({"today": [0]}, ["TODAY_ON_TIME_PERCENT"], "Today's fleet has no vehicles"),
        ({"TOTAL_CALLS": 0}, ["ON_TIME_PERCENT", "TODAY_ON_TIME_PERCENT"], "has no calls"),
    ],
)
def test_a_fleet_without_figures_does_not_fail_the_plan(values, missing, reason):
    outcome = located(**values)
    assert [name for name in ("ON_TIME_PERCENT", "TODAY_ON_TIME_PERCENT") if outcome.numbers[name] is None] == missing
    assert " ".join(outcome.answer).count(reason) == 1


def test_a_plan_is_taken_as_it_is_and_gets_the_same_figure():
    plan = located(TOTAL_CALLS=0.5, VEHICLES=2)
    assert cells(plan, "STATIONS", "vehicles") == [0, 2]
    layers = {"DEMAND": plan.tables["ASSIGNMENTS"], "SITES": plan.tables["STATIONS"], "POPULATION": "people"}
    values = {**QUICK, **layers, "SITE_ID": None, "TOTAL_CALLS": 0.5, "DISPATCH": 1, "ASSIGNED_SITE": "site_id"}
    assert run(evaluate.JOB, **values).numbers["ON_TIME_PERCENT"] == pytest.approx(plan.numbers["ON_TIME_PERCENT"])
