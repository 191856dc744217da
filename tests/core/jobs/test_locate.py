"""The main job from layers to tables, without QGIS."""

import numpy as np
import pytest

from mgk_core import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs.locate import JOB, solve_options
from mgk_core.jobs.request import Request
from support import points_at, run, said, table

RARE = {"POPULATION": "people", "TOTAL_CALLS": 1e-6, "DEMAND_ID": "id", "SIMULATE": False}
ONE_KM_A_MINUTE = {"SPEED": 60, "MAX_TRAVEL": 5}


def locate(monitor=None, **values):
    if "CALL_RATE" in values:
        values.setdefault("TOTAL_CALLS", None)
    if "SITES" in values:
        values.setdefault("SITE_ID", "id")
    return run(JOB, monitor, **{**RARE, **ONE_KM_A_MINUTE, **values})


def column(outcome, output, field):
    return list(outcome.tables[output].values(field))


def test_range_holds_when_vehicles_are_spare():
    outcome = locate(DEMAND=points_at([3, 9], people=[100, 50]), SITES=points_at([0]), VEHICLES=3)
    assert outcome.numbers["COVERED_POPULATION"] == 100
    assert outcome.numbers["COVERED_PERCENT"] == pytest.approx(200 / 3)
    assert (outcome.numbers["VEHICLES_USED"], outcome.numbers["VEHICLES_NEEDED"]) == (3, 1)


def test_the_limit_itself_is_in_range():
    outcome = locate(DEMAND=points_at([5, 5.001], people=[1, 2]), SITES=points_at([0]), VEHICLES=1)
    assert column(outcome, "ASSIGNMENTS", "status") == ["covered", "out_of_range"]


def test_a_required_site_with_id_zero_stays():
    sites = points_at([0, 20, 40], must=[1, 0, None])
    demand = points_at([0, 20, 40], people=[1, 50, 100])
    outcome = locate(DEMAND=demand, SITES=sites, SITE_REQUIRED="must", VEHICLES=2)
    assert column(outcome, "STATIONS", "site_id") == [0, 2]
    assert outcome.numbers["COVERED_POPULATION"] == 101


@pytest.mark.parametrize(("vehicles", "wait"), [(1, None), (2, 57.857)])
def test_overload_is_never_covered(vehicles, wait):
    demand = points_at([0], people=[10], calls=[2.0])
    outcome = locate(DEMAND=demand, CALL_RATE="calls", VEHICLES=vehicles, MAX_WAIT=1e6)
    assert outcome.numbers["COVERED_POPULATION"] == (10 if wait else 0)
    if wait:
        assert column(outcome, "STATIONS", "wait_min") == [pytest.approx(wait, abs=1e-3)]
        assert column(outcome, "STATIONS", "busy") == [pytest.approx(0.75)]
        assert column(outcome, "STATIONS", "wait_prob") == [pytest.approx(9 / 14)]
        assert column(outcome, "ASSIGNMENTS", "wait_min") == [pytest.approx(wait, abs=1e-3)]


def test_all_five_statuses():
    demand = points_at([0, 1, 20, 50, None], people=[100, 90, 5, 5, 5], calls=[0.2] * 5)
    monitor = Monitor()
    outcome = locate(monitor, DEMAND=demand, SITES=points_at([0, 20]), CALL_RATE="calls", VEHICLES=1)
    assert column(outcome, "ASSIGNMENTS", "status") == [
        "covered",
        "no_capacity",
        "no_station",
        "out_of_range",
        "invalid",
    ]
    assert column(outcome, "ASSIGNMENTS", "site_id") == [0, None, None, None, None]
    assert column(outcome, "ASSIGNMENTS", "demand_id") == [0, 1, 2, 3, 4]
    assert column(outcome, "LINES", "demand_id") == [0]
    assert column(outcome, "SUMMARY", "covered") == [100]
    assert "left out 1 feature without a usable geometry: 4" in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"MAX_TRAVEL": 0.5}, "no site is within 0.5 minutes"),
        ({"TOTAL_CALLS": 500}, "CALL_RATE_UNIT"),
        ({"MAX_WAIT": 0}, "MAX_WAIT"),
        ({"BUDGET": 5, "VEHICLE_COST": 10}, "Raise BUDGET"),
    ],
)
def test_when_nothing_can_be_covered_the_run_says_why(changes, reason):
    monitor = Monitor()
    outcome = locate(monitor, DEMAND=points_at([1], people=[10]), SITES=points_at([0]), VEHICLES=1, **changes)
    assert outcome.numbers["COVERED_POPULATION"] == outcome.numbers["GAP_PERCENT"] == 0
    assert "Nothing can be covered" in outcome.answer[0]
    assert reason in said(monitor, warnings_only=True)


@pytest.mark.parametrize(("unit", "total"), [(0, 0.1), (1, 2.4), (2, 876.6), (3, 0.1 / 60)])
def test_call_units_and_the_demand_factor(unit, total):
    demand = points_at([0, 1], people=[10, 30])
    outcome = locate(DEMAND=demand, TOTAL_CALLS=total, CALL_RATE_UNIT=unit, DEMAND_FACTOR=1.5, VEHICLES=2, MAX_TRAVEL=0)
    assert column(outcome, "STATIONS", "calls_hour") == pytest.approx([0.0375, 0.1125])


def test_without_population_calls_are_covered():
    demand = points_at([0, 20], calls=[100, 300])
    outcome = locate(DEMAND=demand, POPULATION=None, CALL_RATE="calls", CALL_RATE_UNIT=2, VEHICLES=1)
    assert outcome.numbers["COVERED_POPULATION"] == 300
    assert "300 calls a year (75.0%)" in outcome.answer[0]


def busy_minutes(demand, monitor=None, **values):
    """The time that a call 2 km from the only site keeps its vehicle busy."""
    outcome = locate(monitor, DEMAND=demand, SITES=points_at([0]), TOTAL_CALLS=0.06, VEHICLES=1, **values)
    return column(outcome, "STATIONS", "busy")[0] * 1000


def test_a_share_of_the_drive_to_the_nearest_hospital_is_added():
    hospitals = points_at([12, 40])
    assert busy_minutes(points_at([2], people=[1]), HOSPITALS=hospitals, TRANSPORT_SHARE=0.5) == pytest.approx(54)


def test_an_empty_service_time_gets_the_default():
    demand = points_at([2], people=[1], minutes=[None])
    assert busy_minutes(demand, SERVICE_TIME="minutes", DEFAULT_SERVICE_TIME=20) == pytest.approx(24)


@pytest.mark.parametrize(("has_drive", "minutes"), [(0, 44), (1, 30)])
def test_logged_driving_is_not_counted_twice(has_drive, minutes):
    demand = points_at([2], people=[1], svc_min=[30], has_drive=[has_drive])
    assert busy_minutes(demand, SERVICE_TIME="svc_min", HOSPITALS=points_at([12])) == pytest.approx(minutes)


def test_attributes_are_carried_over_and_collisions_renamed():
    demand = points_at([0], people=[1], fid=[7], Status=["old"], Status_in=["older"])
    outcome = locate(DEMAND=demand, SITES=points_at([0], vehicles=[9]), VEHICLES=1)
    assert outcome.tables["ASSIGNMENTS"].fields[-5:] == ["id", "people", "fid_in", "Status_in_in", "Status_in"]
    assert column(outcome, "ASSIGNMENTS", "Status_in_in") == ["old"]
    assert column(outcome, "STATIONS", "vehicles_in") == [9]


def test_todays_stations_join_the_candidates_and_set_the_limits():
    demand = points_at([0, 20, 40], people=[50, 1, 100])
    today = points_at([0.009, 20], name="today", fleet=[1, 1], label=["North", "South"])
    outcome = locate(DEMAND=demand, SITES=points_at([0, 40]), EXISTING=today, EXISTING_VEHICLES="fleet")
    stations = zip(*(column(outcome, "STATIONS", f) for f in ("site_id", "change", "vehicles", "veh_today", "label")))
    assert list(stations) == [
        ("0", "kept", 1, 1, "North"),
        ("1", "new", 1, 0, None),
        ("today-1", "closed", 0, 1, "South"),
    ]


def test_row_order_never_changes_the_plan():
    rng = np.random.default_rng(4)
    km, people = rng.integers(0, 30, 25), rng.choice([10, 20], 25)

    def plan(order):
        demand = points_at(km[order].tolist(), id=order.tolist(), people=people[order].tolist())
        outcome = locate(DEMAND=demand, TOTAL_CALLS=1.5, VEHICLES=4)
        return sorted(zip(column(outcome, "ASSIGNMENTS", "demand_id"), column(outcome, "ASSIGNMENTS", "site_id")))

    assert plan(np.arange(25)) == plan(rng.permutation(25))


def test_a_table_with_coordinate_columns_is_placed_and_its_failed_geocodes_are_not():
    demand = table(id=[1, 2, 3], people=["1,200", "300", "50"], Lon=["10,001", "10,012", "0"], Lat=[50.0, 50.0, 0.0])
    outcome = locate(DEMAND=demand, VEHICLES=2)
    assert outcome.numbers["COVERED_POPULATION"] == 1500
    assert column(outcome, "ASSIGNMENTS", "status") == ["covered", "covered", "invalid"]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"TOTAL_CALLS": 70}, "52 times the fleet"),
        ({"SITES": points_at([5000])}, "5,000 km from the demand"),
        ({"HOSPITALS": points_at([1, 3000], name="wards")}, "'wards': feature 2 is 3,000 km from the demand"),
        ({"DEMAND": points_at([0, 1, 2, 3000], people=[1] * 4)}, "feature 3 is 2,99"),
        ({"DEMAND": points_at([0, 0.001], people=[1, 1])}, "coordinates may be degrees"),
        ({"DEFAULT_SERVICE_TIME": 2700}, "Check that the time is in minutes"),
        ({"QUEUE_MODEL": 2}, "understate waits"),
        ({"BUDGET": 10}, "The budget limits nothing"),
        ({"PROBABILITY": 0.8}, "PROBABILITY has no effect"),
        ({"DEMAND": points_at([0, 1], people=[1, None])}, "left out 1 feature with an empty 'people': 1"),
    ],
)
def test_suspect_numbers_get_a_warning(changes, warning):
    monitor = Monitor()
    locate(monitor, **{"DEMAND": points_at([0], people=[10]), "VEHICLES": 1, **changes})
    assert warning in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"POPULATION": "folk"}, ["'homes'", "no field 'folk'", "people"]),
        ({"CALL_RATE": "negative"}, ["'homes'", "'negative'", "feature 1"]),
        ({"CALL_RATE": "words"}, ["'homes'", "'words'", "many"]),
        ({"CALL_RATE": "people", "TOTAL_CALLS": 3}, ["CALL_RATE", "TOTAL_CALLS", "Clear one"]),
        ({"TOTAL_CALLS": None}, ["'homes'", "TOTAL_CALLS", "CALL_RATE"]),
        ({"DEMAND": points_at([], name="homes")}, ["'homes'", "is empty"]),
        ({"DEMAND": table("homes", id=[1], people=[1], x=[5e5], y=[5e6])}, ["'homes'", "'x' and 'y'", "not degrees"]),
        ({"DEMAND_ID": "twice"}, ["'twice'", "more than once"]),
        ({"VEHICLES": None}, ["no vehicles", "VEHICLES"]),
        ({"VEHICLES": 0}, ["VEHICLES", "1 or more"]),
        ({"VEHICLES": 2.5}, ["VEHICLES", "whole number"]),
        ({"MAX_WAIT": -1}, ["MAX_WAIT", "0 or more"]),
        ({"METHOD": 9}, ["METHOD", "5 (exact)"]),
        ({"SITE_COST": "people"}, ["SITE_COST", "SITES"]),
        ({"MAX_NEW": 1}, ["MAX_NEW", "EXISTING"]),
        ({"SITES": points_at([0, 1], must=[1, 1]), "SITE_REQUIRED": "must"}, ["SITE_REQUIRED", "MAX_STATIONS"]),
        ({"SITES": points_at([0], must=["maybe"]), "SITE_REQUIRED": "must"}, ["'must'", "maybe", "feature 0"]),
        ({"SITES": points_at([0, None], must=[0, 1]), "SITE_REQUIRED": "must"}, ["feature 1", "no usable geometry"]),
        ({"SITES": points_at([0], cost=[None]), "SITE_COST": "cost", "BUDGET": 9}, ["'cost'", "feature 0"]),
        ({"EXISTING": points_at([0], fleet=[1.5]), "EXISTING_VEHICLES": "fleet"}, ["'fleet'", "feature 1"]),
    ],
)
def test_bad_input_names_the_fault(changes, words):
    homes = points_at([0, 1], name="homes", people=[1, 2], negative=[1, -1], words=["1", "many"], twice=[7, 7])
    with pytest.raises(InputError) as raised:
        locate(**{"DEMAND": homes, "VEHICLES": 1, **changes})
    assert [word for word in words if word not in str(raised.value)] == []


def test_too_large_a_layer_is_refused_before_it_is_read():
    huge = points_at([0], name="addresses", people=[1])
    huge.count, huge.read = 2_000_000, None
    with pytest.raises(InputError, match="'addresses' has 2,000,000 features.*grid"):
        locate(DEMAND=huge, VEHICLES=1)


def test_only_a_time_per_call_that_was_not_given_is_called_assumed():
    for minutes, expected in ((None, "45.0 minutes (assumed) with"), (30, "30.0 minutes with")):
        monitor = Monitor()
        locate(monitor, DEMAND=points_at([0], people=[1]), VEHICLES=1, DEFAULT_SERVICE_TIME=minutes)
        assert expected in said(monitor)


def test_effort_reaches_the_search():
    values = {**RARE, "DEMAND": points_at([0], people=[1]), "EFFORT": 5}
    assert solve_options(Request(JOB.parameters, values)).effort == 5


def test_a_station_of_today_without_a_cost_is_named():
    monitor, today = Monitor(), points_at([0, 9], id=[7, 8])
    sites = {"SITES": points_at([0], cost=[100]), "SITE_COST": "cost", "BUDGET": 100}
    locate(monitor, DEMAND=points_at([0], people=[1]), EXISTING=today, **sites)
    assert "station 8 is not among the candidates, so keeping it costs nothing" in said(monitor, warnings_only=True)


ADD_ONE = {
    "DEMAND": points_at([0, 20, 40], people=[1, 2, 4]),
    "EXISTING": points_at([0, 20], "today"),
    "MAX_NEW": 1,
    "MAX_CLOSED": 0,
}


@pytest.mark.parametrize(
    ("changes", "covered", "advice"),
    [
        ({}, 3, "raise MAX_STATIONS and VEHICLES to 3 or more"),
        ({"VEHICLES": 3}, 3, "raise MAX_STATIONS to 3 or more"),
        ({"MAX_STATIONS": 3}, 3, "raise VEHICLES to 3 or more"),
        ({"MAX_STATIONS": 3, "VEHICLES": 3}, 7, None),
        ({"MAX_CLOSED": 1}, 6, None),
    ],
)
def test_a_new_station_that_the_other_limits_shut_out_gets_a_warning(changes, covered, advice):
    monitor = Monitor()
    assert locate(monitor, **{**ADD_ONE, **changes}).numbers["COVERED_POPULATION"] == covered
    warnings = said(monitor, warnings_only=True)
    assert advice in warnings if advice else "MAX_NEW" not in warnings


def test_the_log_names_every_side_limit():
    monitor = Monitor()
    sites = points_at([0, 20, 40], must=[1, 0, 0])
    locate(monitor, **ADD_ONE, SITES=sites, SITE_REQUIRED="must", BUDGET=1500, VEHICLE_COST=10)
    limits = "1 site must be open; at most 1 station may be new; at most 0 of today's may close; the budget is 1,500."
    assert limits in said(monitor)
