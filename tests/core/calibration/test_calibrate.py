"""mgk:calibrate: its back-test, its report, and logs with faults."""

import json
import re

import numpy as np
import pytest
from calibration_support import (
    NAMES,
    STAGES,
    STATIONS_KM,
    City,
    calibrating,
    fitted,
    located,
    log_of,
    plain_city,
    stations,
    town,
    town_log,
    town_roads,
    town_stations,
)

from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import calibrate, travelmatrix
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.report import render
from mgk_core.model.drive_model import Measure
from support import run, said, table

SMALL = City(calls=800)


def rows(outcome, by):
    output = outcome.tables["OUTPUT"]
    cells = (dict(zip(output.fields, row)) for row in zip(*(output.values(field) for field in output.fields)))
    return {row["key"]: row for row in cells if row["by"] == by}


def held_out(calls):
    day = calls["minute"] // 1440
    return day >= int(0.75 * (day[-1] + 1))


def seconds(calls, after):
    return np.round(60 * (calls["minute"] + after))


def record_of(calls):
    response = seconds(calls, calls["arrived"]) - seconds(calls, 0)
    return 100 * np.mean(response[held_out(calls) & (response >= 0)] <= 360)


def test_the_last_quarter_is_forecast_and_the_file_is_fitted_on_all():
    outcome, calls = plain_city(), City(away=0.1).answers()
    assert outcome.numbers["RECORD_ON_TIME_PERCENT"] == pytest.approx(record_of(calls))
    assert outcome.numbers["MODEL_ON_TIME_PERCENT"] == pytest.approx(100 * np.mean(calls["arrived"] <= 6), abs=2)
    assert rows(outcome, "all")["all"]["calls"] == held_out(calls).sum()
    assert (fitted(outcome).calls, fitted(outcome).accuracy.calls) == (3000, held_out(calls).sum())
    assert set(rows(outcome, "station")) == set(NAMES)
    assert (len(rows(outcome, "hour")), set(rows(outcome, "district"))) == (24, {"East", "West"})
    assert rows(outcome, "minutes")["6"]["record"] == pytest.approx(record_of(calls), abs=0.01)
    assert "does not fit:" not in " ".join(outcome.answer)


def test_the_forecast_knows_nothing_of_the_later_calls_and_says_where_it_misses():
    calls = City(away=0.1).answers()
    calls["arrived"] += 2 * (held_out(calls) & (calls["km"][:, 0] > 0))
    outcome = calibrating(calls)
    assert outcome.numbers["MODEL_ON_TIME_PERCENT"] == plain_city().numbers["MODEL_ON_TIME_PERCENT"]
    assert {key: row["fits"] for key, row in rows(outcome, "district").items()} == {"East": "no", "West": "yes"}
    answer = " ".join(outcome.answer)
    assert re.search(r"does not fit: it is [\d.]+ points too hopeful", answer)
    assert "1 of 2 districts: East" in answer
    assert "The curve does not fit" in answer


def test_faulty_rows_are_counted_and_kept_out_of_the_fit_but_real_ones_stay_in_the_record():
    calls, monitor = City(away=0.1).answers(), Monitor()
    calls["arrived"][0::50] += 70
    calls["arrived"][1::100] = -5
    calls["station"][2::60] = "Next town"
    calls["km"][3::100] = np.nan
    calls["km"][4] = (400, 0)
    outcome = calibrating(calls, monitor)
    warnings = said(monitor, warnings_only=True)
    for count in ("31 without a place", "50 from a station that is not in the layer", "60 with a drive so long"):
        assert count in warnings
    assert "30 rows" in warnings
    assert "1 call more than" in warnings
    assert outcome.numbers["RECORD_ON_TIME_PERCENT"] == pytest.approx(record_of(calls))
    clean = fitted(plain_city())
    assert fitted(outcome).drives[0].minutes(2.0) == pytest.approx(clean.drives[0].minutes(2.0), rel=0.02)
    assert fitted(outcome).service(6, 2).drive_factor.mean == pytest.approx(
        clean.service(6, 2).drive_factor.mean, rel=0.02
    )


def test_too_few_calls_are_refused_with_the_number_needed():
    with pytest.raises(InputError, match="too few calls to calibrate on: 120 have .* At least 200 are needed"):
        calibrating(City(calls=120).answers())
    assert fitted(calibrating(City(calls=230).answers())).drives[0].minutes(2.0) == pytest.approx(3.57, rel=0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"SITE_ID": None}, "No station of the log, such as Hall A"),
        ({"SITES": stations(STATIONS_KM + 900)}, "km from the stations of layer 'halls'"),
        ({"SITES": stations(vehicles=0)}, "have no vehicles"),
        ({"MATRIX": table("drives", site_id=["Hall A"], demand_id=[1], travel_min=[2.0])}, r"\(DEMAND\)"),
    ],
)
def test_stations_that_cannot_be_the_logs_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        calibrating(SMALL.answers(), **changes)


def test_a_station_that_the_log_never_used_is_named():
    monitor = Monitor()
    calibrating(SMALL.answers(), monitor, SITES=stations(np.vstack([STATIONS_KM, [4, 4]]), [*NAMES, "Planned"]))
    assert "sent none in the log: Planned" in said(monitor, warnings_only=True)


@pytest.mark.parametrize("named_in_layer", [True, False])
def test_a_fleet_without_stations_is_left_out_of_both_record_and_model(named_in_layer):
    engines = SMALL.answers()
    both = {name: np.concatenate([values, values]) for name, values in engines.items()}
    both["arrived"][800:] = both["left"][800:] + 1
    units = [name.replace("Hall ", "E") for name in engines["station"]] + [f"M{call % 7}" for call in range(800)]
    columns = {"unit": units, "call": [*range(800)] * 2, "kind": ["Engine"] * 800 + ["Medic"] * 800}
    engine = {"engine": [name.replace("Hall ", "E") for name in NAMES]} if named_in_layer else {}
    fields = {"STATION_FIELD": None, "UNIT_FIELD": "unit", "INCIDENT_ID": "call", "TYPE_FIELD": "kind"}
    monitor = Monitor()
    outcome = calibrating(both, monitor, columns, SITES=located("halls", STATIONS_KM, hall=NAMES, **engine), **fields)
    assert outcome.numbers == pytest.approx(calibrating(engines).numbers)
    assert "800 rows of the log are of a fleet" in said(monitor, warnings_only=True)
    assert "own vehicles alone: 800 of the log's 1,600 rows" in " ".join(outcome.answer)
    assert ("field 'engine'" in said(monitor)) == named_in_layer


def test_the_order_of_the_rows_changes_nothing():
    calls, order = SMALL.answers(), np.random.default_rng(0).permutation(800)
    shuffled = {name: values[order] for name, values in calls.items()}
    assert calibrating(shuffled, SITES=stations(STATIONS_KM[::-1], NAMES[::-1])).files == calibrating(calls).files


def test_a_log_whose_times_never_vary_is_fitted_with_a_warning():
    calls = SMALL.answers()
    calls.update(
        {name: np.full(800, after) for name, after in (("sent", 0), ("left", 1), ("arrived", 5), ("clear", 9))}
    )
    for changes in ({}, {"ENROUTE_FIELD": None}):
        monitor = Monitor()
        assert calibrating(calls, monitor, **changes).numbers["MODEL_ON_TIME_PERCENT"] > 97
        assert "hardly grow with the distance" in said(monitor, warnings_only=True)


def test_fields_in_the_wrong_order_are_refused_with_the_cause():
    with pytest.raises(InputError, match="800 that leave before they are sent. Check the log's fields"):
        calibrating(SMALL.answers(), DISPATCH_FIELD="left", ENROUTE_FIELD="sent")


def test_a_log_of_dates_is_not_read_as_a_rush_at_midnight():
    calls = SMALL.answers()
    dates = [f"2025-03-{3 + int(minute // 1440):02d}" for minute in calls["minute"]]
    fields = {"TIME_FIELD": "day", "RESPONSE_FIELD": "took", **dict.fromkeys(["ARRIVAL_FIELD", *STAGES])}
    outcome = calibrating(calls, None, {"day": dates, "took": calls["arrived"].tolist()}, **fields)
    assert fitted(outcome).hourly_calls.max() < 1.3
    assert not rows(outcome, "hour")


def test_classes_take_their_targets_and_priorities_from_a_table():
    classes = table("standards", **{"class": ["EAST", "north"]}, share=[1, 1], priority=[2, 1], target_min=[20, 5])
    monitor = Monitor()
    outcome = calibrating(SMALL.answers(), monitor, CLASS_FIELD="side", CLASSES=classes)
    assert [(each.name, each.priority, each.target) for each in fitted(outcome).classes] == [
        ("East", 2, 20),
        ("West", 1, None),
    ]
    assert rows(outcome, "class")["East"]["record"] == 100
    assert "or none: north" in said(monitor, warnings_only=True)


def test_a_travel_table_is_fitted_through_its_demand_points():
    demand = {"DEMAND": town()["DEMAND"], "DEMAND_ID": "id"}
    sites = {name: value for name, value in town_stations().items() if name != "SITE_VEHICLES"}
    matrix = run(travelmatrix.JOB, **demand, **sites, **town_roads()).tables["OUTPUT"]
    outcome = run(calibrate.JOB, **town_log(), **demand, MATRIX=matrix)
    assert [each.measure for each in fitted(outcome).drives] == [Measure.ROUTE_MINUTES, Measure.STRAIGHT_KM]


def test_the_file_names_no_station_district_or_moment():
    text = plain_city().files["CALIBRATION"]
    assert not re.search(r"Hall|East|\d\d:\d\d", text)
    assert all(round(side, 2) == side for side in json.loads(text)["area"].values())
    assert len(text) < 4000


def test_the_report_shows_the_back_test_and_keeps_names_as_text():
    calls = City(calls=5000, slow_east=1.5).answers()
    name = "<b>$x^$</b>"
    calls["station"][calls["station"] == NAMES[0]] = name
    calls["arrived"] += 3 * (held_out(calls) & (calls["station"] == name))
    fields = {"TIME_FIELD": "called", "ARRIVAL_FIELD": "arrived", "STATION_FIELD": "station", "DISTRICT_FIELD": "side"}
    values = {"INCIDENTS": log_of(calls), "SITES": stations(names=[name, *NAMES[1:]]), "SITE_ID": "hall", **fields}
    request, monitor = Request(calibrate.JOB.parameters, values), Monitor()
    outcome = calibrate.JOB.run(request, monitor)
    page = render(calibrate.JOB, request, outcome, monitor.notices)
    assert f"{outcome.numbers['RECORD_ON_TIME_PERCENT']:.1f}%" in page
    assert "stations: &lt;b&gt;$x^$&lt;/b&gt; (model" in page
    assert name not in page
    assert page.count("<img") == 4  # the curve, the map, hours and stations


def test_a_cancel_stops_the_fit():
    reached = []
    with pytest.raises(Cancelled):
        calibrating(SMALL.answers(), Monitor(reached.append, is_cancelled=lambda: max(reached, default=0) > 0.4))
    assert max(reached) < 0.6
