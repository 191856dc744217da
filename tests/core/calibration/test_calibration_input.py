"""A calibration in the hands of the other jobs."""

from dataclasses import replace

import numpy as np
import pytest
from calibration_support import (
    PLANE,
    STATIONS_KM,
    calibrated_town,
    file_of,
    fitted,
    located,
    plain_city,
    stations,
    town,
    town_roads,
    town_stations,
)

from mgk_core.common.files import InputFile
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.calibration.router import CalibratedRouter
from mgk_core.inputs.calibration.write import calibration_text
from mgk_core.inputs.travel.straight import StraightRouter
from mgk_core.jobs import evaluate
from mgk_core.jobs.catalogue import JOBS
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.report import render
from mgk_core.jobs.steps.service import read_setting
from mgk_core.model.drive_model import Curve, DriveModel, Grid, LocalMaps, Measure
from mgk_core.model.times import Places, Range
from support import run, said, table


def town_values(calibration=None, **changes):
    calibration = calibration or fitted(calibrated_town()[0])
    file = InputFile("town.json", calibration_text(calibration).encode())
    return {"DEMAND": town()["DEMAND"], "CALL_RATE": "calls_hour", "CALIBRATION": file, **town_stations(), **changes}


def setting(calibration=None, **changes):
    monitor = Monitor()
    return read_setting(Request(evaluate.JOB.parameters, town_values(calibration, **changes)), monitor), monitor


def drives(found):
    return found.study.router.times(Monitor()).dense()


def test_evaluate_gives_what_the_back_test_gave_and_its_report_quotes_the_error():
    outcome, monitor = calibrated_town()[0], Monitor()
    request = Request(evaluate.JOB.parameters, town_values(**town_roads(), SIMULATED_CALLS=100_000))
    evaluated = evaluate.JOB.run(request, monitor)
    assert evaluated.numbers["ON_TIME_PERCENT"] == pytest.approx(outcome.numbers["MODEL_ON_TIME_PERCENT"], abs=2)
    error = abs(outcome.numbers["MODEL_ON_TIME_PERCENT"] - outcome.numbers["RECORD_ON_TIME_PERCENT"])
    page = render(evaluate.JOB, request, evaluated, monitor.notices)
    assert f"an error of {error:.1f} points" in page[: page.index('id="map"')]
    assert "are assumptions" not in page


def test_single_figures_are_replaced_and_the_log_says_so():
    plain, _ = setting(**town_roads())
    given, monitor = setting(**town_roads(), TURNOUT_TIME=4, TRAVEL_SPREAD=1, DEFAULT_SERVICE_TIME=200)
    assert given.service.turnout.mean == plain.service.turnout.mean < 1.2
    assert given.service.classes[-1].needs[0].service_min < 40
    for replaced in ("TURNOUT_TIME", "TRAVEL_SPREAD", "the time per call"):
        assert replaced in next(line for line in said(monitor).splitlines() if "in place of anything given" in line)


def test_an_assumed_time_per_call_gives_way_to_the_users():
    calibration = fitted(calibrated_town()[0])
    untimed = replace(calibration.classes[0], needs=(replace(calibration.classes[0].needs[0], workload=None),))
    calibration = replace(calibration, classes=(untimed,), assumed_service_min=30)
    for changes, minutes in (({}, 30), ({"DEFAULT_SERVICE_TIME": 20}, None), ({"SERVICE_TIME": "svc_min"}, None)):
        assert setting(calibration, **changes)[0].service.classes[0].needs[0].service_min == minutes


def test_tables_stay_as_given_and_take_from_the_calibration_what_they_leave_out():
    calibration = fitted(calibrated_town()[0])
    hourly = table("hours", hour=range(24), calls=[1] * 12 + [3] * 12)
    classes = table("classes", **{"class": ["Urgent", "transfer"]}, share=[3, 1], priority=[1, 2], target_min=[7, 30])
    service = setting(HOURLY=hourly, CLASSES=classes)[0].service
    assert service.hourly.calls[[0, 12]].tolist() == [0.5, 1.5]
    assert service.hourly.drive[:24].tolist() == calibration.hourly_drive.tolist()
    assert [(each.name, each.target) for each in service.classes] == [("Urgent", 7), ("transfer", 30)]
    assert [each.needs[0].service_min is None for each in service.classes] == [False, True]


def test_types_hold_with_a_roster_that_has_them_and_else_any_vehicle_goes():
    typed, quiet = setting(**town_roads(), ROSTER=town()["ROSTER"])
    untyped, monitor = setting(**town_roads())
    assert typed.service.classes[0].needs[0].types == {"als"}
    assert [need.types for need in untyped.service.classes[0].needs] == [frozenset()] * 2
    assert "any vehicle goes" in said(monitor, warnings_only=True)
    assert "any vehicle goes" not in said(quiet)


@pytest.mark.parametrize(
    ("travel", "measure"), [({}, "the distance in a straight line"), ({"ROADS": town()["ROADS"]}, "the route's length")]
)
def test_a_run_without_the_roads_or_their_speeds_goes_by_what_it_has(travel, measure):
    (slow, monitor), (fast, _) = setting(**travel, SPEED=20), setting(**travel, SPEED=80)
    assert f"so it goes by {measure}" in said(monitor, warnings_only=True)
    assert "it may be more" in slow.service.basis
    assert drives(slow) == pytest.approx(drives(fast), rel=1e-4)
    calls = slow.study.demand.rate
    nearest, tested = (drives(each).min(axis=0) @ calls for each in (slow, setting(**town_roads())[0]))
    assert nearest == pytest.approx(tested, rel=0.1)


def test_a_fit_on_straight_lines_does_not_read_road_distances_as_straight_ones():
    calibration = fitted(calibrated_town()[0])
    straight = replace(
        calibration, drives=tuple(each for each in calibration.drives if each.measure == Measure.STRAIGHT_KM)
    )
    with_roads, monitor = setting(straight, **town_roads())
    assert drives(with_roads).tolist() == drives(setting(straight)[0]).tolist()
    assert "Drives do not follow layer 'Roads'" in said(monitor, warnings_only=True)


def test_a_covering_model_goes_by_median_drives():
    curve = fitted(plain_city()).drives[0]
    km = np.array([1.0, 1.9, 2.1, 3.0])
    demand = located("homes", np.column_stack([km, np.zeros(4)]), people=[1, 2, 4, 8])
    values = {
        "DEMAND": demand,
        "POPULATION": "people",
        "SITES": stations(STATIONS_KM[4:5], ["Hall"]),
        "MAX_STATIONS": 1,
    }
    monitor = Monitor()
    outcome = run(
        JOBS["mclp"], monitor, **values, MAX_TRAVEL=float(curve.minutes(2.0)), CALIBRATION=file_of(plain_city())
    )
    assert outcome.numbers["OBJECTIVE"] == 3
    assert "an error of" in said(monitor)


def test_demand_beyond_the_logs_area_is_warned_of():
    monitor = Monitor()
    values = {"DEMAND": located("homes", [(0, 1), (30, 0)], id=[1, 2]), "SITES": stations(), "MAX_STATIONS": 1}
    run(JOBS["pmedian"], monitor, **values, CALIBRATION=file_of(plain_city()))
    assert "50% of layer 'homes' lies outside" in said(monitor, warnings_only=True)


@pytest.mark.parametrize("seed", range(12))
def test_a_range_finds_exactly_the_pairs_whose_median_is_within_it(seed):
    rng = np.random.default_rng(seed)
    maps = LocalMaps(Grid((10.0, 50.0), 1.0, (9, 11)), rng.normal(0, 0.4, (9, 11)), rng.normal(0, 1, (9, 11)))
    curve = Curve(*(rng.uniform(0, 2, 3) * (rng.random(3) < 0.7)), rng.uniform(0.5, 5))
    model = DriveModel((Measure.STRAIGHT_KM, Measure.ROUTE_MINUTES)[seed % 2], curve, maps if seed % 3 else None)
    sites, points = (Places("places", [*range(n)], PLANE.to_lonlat(rng.uniform(-7, 7, (n, 2)))) for n in (6, 80))
    router = CalibratedRouter(StraightRouter(sites, points, 40), model, sites, points)
    every = router.times(Monitor())
    for share in (0.02, 0.2, 0.8):
        reach = Range(float(np.quantile(every.minutes, share)), 9)
        assert router.times(Monitor(), reach).dense().tolist() == every.within(reach).dense().tolist()
    assert router.times(Monitor(), sites=np.array([4, 1])).dense().tolist() == every.dense()[[4, 1]].tolist()
    assert router.between(sites, points, Monitor()).dense().tolist() == every.dense().tolist()
    assert not router.between(sites, sites, Monitor()).dense().diagonal().any()
