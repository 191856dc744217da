"""Calibration recovers services that are known. Most tests fit a log of their own, which takes about a second."""

import numpy as np
import pytest
from calibration_support import (
    NAMES,
    PLANE,
    STATIONS_KM,
    City,
    calibrated_town,
    calibrating,
    file_of,
    fitted,
    located,
    plain_city,
    stations,
    town,
)

from mgk_core.common.monitor import Monitor
from mgk_core.inputs.sample.service import known_service, median_drive
from mgk_core.jobs import evaluate
from mgk_core.model.drive_model import Measure
from support import run, said

KM = np.array([0.5, 1, 2, 3])
LEVELS = np.array([0.1, 0.5, 0.9])


def test_the_sample_towns_service_is_recovered():
    calibration, truth = fitted(calibrated_town()[0]), known_service()
    service = calibration.service(8, 2, {"als", "bls"})
    minutes = np.array([1.0, 2, 4, 8, 12])
    assert calibration.drives[0].measure == Measure.ROUTE_MINUTES
    drives = calibration.drives[0].minutes(minutes) * service.hourly.drive.mean()
    # The town reckons its own road minutes, a few percent below the router's.
    assert drives == pytest.approx(median_drive(minutes) * truth.hourly.drive.mean(), rel=0.09)
    for part in ("handling", "turnout", "drive_factor"):
        assert getattr(service, part).quantile(LEVELS) == pytest.approx(getattr(truth, part).quantile(LEVELS), rel=0.08)
    rush = truth.hourly.drive > 1
    assert service.hourly.drive[rush].mean() / service.hourly.drive[~rush].mean() == pytest.approx(1.15, abs=0.05)
    assert np.corrcoef(service.hourly.calls, truth.hourly.calls)[0, 1] > 0.9
    away = service.other_duty.chance(np.ones(168, dtype=int)).mean()
    assert away == pytest.approx(truth.other_duty.share, abs=0.025)
    classes = {each.name: each for each in service.classes}
    for known in truth.classes:
        assert classes[known.name].share == pytest.approx(known.share, abs=0.02)
        assert [(need.types, need.count) for need in classes[known.name].needs] == [
            (need.types, need.count) for need in known.needs
        ]
    on_task = np.average(town()["DEMAND"].values("svc_min"), weights=town()["DEMAND"].values("calls_hour"))
    assert classes["urgent"].needs[0].service_min == pytest.approx(on_task + truth.turnout.mean, rel=0.06)


def test_a_city_that_is_alike_everywhere_gets_one_curve():
    calibration = fitted(plain_city())
    assert calibration.drives[0].maps is None
    assert calibration.drives[0].minutes(KM) == pytest.approx(2.2 * KM**0.7, rel=0.04)
    assert set(calibration.hourly_drive) == set(calibration.hourly_calls) == {1.0}


def test_a_vehicle_that_is_free_on_clearing_keeps_its_workload():
    calls, (need,) = City(away=0.1).answers(), fitted(plain_city()).classes[0].needs
    drive = np.mean(calls["arrived"] - calls["left"])
    for round_trip in (0, 2):
        busy = need.need(round_trip, ()).service_min + round_trip * drive
        assert busy == pytest.approx(np.mean(calls["clear"] - calls["sent"]), rel=0.01)


def test_slow_ground_is_found_and_holds_for_a_station_that_does_not_exist():
    city = City(calls=5000, slow_east=1.5)
    model = fitted(calibrating(city.answers())).drives[0]
    starts, ends = np.array([[-1.5, 1.5], [1.8, -1.5]]), np.array([[-3.0, 2.5], [3.3, -2.5]])
    found = model.between(np.linalg.norm(ends - starts, axis=1), PLANE.to_lonlat(starts), PLANE.to_lonlat(ends))
    assert found == pytest.approx(np.diag(city.medians(ends, starts)), rel=0.1)


def test_turnout_is_told_from_the_drive_in_a_log_that_has_only_their_sum():
    service = fitted(outcome := calibrating(City(calls=6000).answers(), ENROUTE_FIELD=None)).service(6, 2)
    assert service.turnout.quantile(0.5) + fitted(outcome).drives[0].minutes(KM) == pytest.approx(
        1.2 + 2.2 * KM**0.7, rel=0.05
    )
    assert service.turnout.quantile(0.5) == pytest.approx(1.2, abs=0.4)
    assert service.drive_factor.quantile(0.9) == pytest.approx(np.exp(0.3 * 1.2816), rel=0.08)


def test_a_dispatcher_who_confuses_near_stations_is_not_taken_for_absence():
    calls = City(whim=0.2).answers()
    nearest = np.array(NAMES)[City().medians(calls["km"]).argmin(axis=1)]
    assert np.mean(calls["station"] != nearest) > 0.18
    assert fitted(calibrating(calls)).other_duty.chance(np.ones(168, dtype=int)).mean() < 0.03


def test_a_station_whose_vehicles_leave_together_is_told_from_one_vehicle_away():
    duty = fitted(calibrating(City(vehicles=2, away=0.15, whim=0.1).answers(), SITES=stations(vehicles=2))).other_duty
    assert duty.chance(np.full(168, 2)).mean() == pytest.approx(0.15, abs=0.03)


def test_a_class_that_drives_without_sirens_leaves_the_urgent_drives_alone():
    calls = City().answers()
    is_routine = np.arange(3000) % 3 == 0
    calls["arrived"] += 0.6 * is_routine * (calls["arrived"] - calls["left"])
    kind = np.where(is_routine, "routine", "urgent").tolist()
    calibration = fitted(calibrating(calls, columns={"kind": kind}, CLASS_FIELD="kind"))
    assert [each.drive for each in calibration.classes] == pytest.approx([1.6, 1], abs=0.06)
    assert calibration.drives[0].minutes(KM) == pytest.approx(2.2 * KM**0.7, rel=0.05)


def test_without_stations_in_the_log_the_curve_still_holds():
    monitor = Monitor()
    outcome = calibrating(City().answers(), monitor, STATION_FIELD=None)
    assert "does not say which station" in said(monitor, warnings_only=True)
    assert fitted(outcome).drives[0].minutes(KM) == pytest.approx(2.2 * KM**0.7, rel=0.08)
    assert outcome.numbers["MODEL_ON_TIME_PERCENT"] == pytest.approx(outcome.numbers["RECORD_ON_TIME_PERCENT"], abs=4)


def test_a_closure_and_a_new_station_are_forecast():
    """Slow, since it simulates three fleets; it is what a calibration is for."""
    truth = {"away": 0.12, "whim": 0.15, "slow_east": 1.3}
    calibration = file_of(calibrating(City(calls=6000, **truth).answers()))
    future = City(calls=12_000, seed=1, **truth)
    km = future.answers()["km"]

    def responses(sites):
        """Each later call's, as forecast and as it turns out."""
        demand = {
            "DEMAND": located("calls", km, id=range(len(km))),
            "TOTAL_CALLS": 2,
            "SITES": stations(sites, range(len(sites))),
        }
        outcome = run(evaluate.JOB, **demand, RESPONSE_TARGET=6, CALIBRATION=calibration, SIMULATED_CALLS=50_000)
        real = future.answers(sites)["arrived"]
        assert outcome.numbers["ON_TIME_PERCENT"] == pytest.approx(100 * np.mean(real <= 6), abs=2)
        return np.array([outcome.tables["ASSIGNMENTS"].values("resp_min"), real])

    today, new = responses(STATIONS_KM), [1.8, 1.5]
    for sites, place in ((np.delete(STATIONS_KM, 4, 0), STATIONS_KM[4]), (np.vstack([STATIONS_KM, new]), new)):
        forecast, real = (responses(sites) - today)[:, np.linalg.norm(km - place, axis=1) < 1.5].mean(axis=1)
        assert abs(real) > 0.8
        assert forecast == pytest.approx(real, rel=0.15)
