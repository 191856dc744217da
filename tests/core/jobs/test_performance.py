import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mgk_core.common.errors import InputError
from mgk_core.common.layers import Drawn, Shape
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.parsing.delimited import read_delimited
from mgk_core.jobs.performance import JOB
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.report import render
from support import KM_PER_DEGREE, SHARED, needs_shared, points_at, run, said, table

TUESDAY = datetime(2024, 1, 30)
COLUMNS = ("incident", "kind", "area", "km", "unit", "station", "call", "sent", "left", "there", "clear")
# The call is in minutes from Tuesday's midnight, and the later times in minutes from the call.
VEHICLES = [
    ("a", "red", "West", 1, "E1", "W", 600, 1, 2, 6, 37),
    ("a", "red", "West", 1, "E2", "<b>E</b>", 600, 2, 4, 12, 20),
    ("b", "red", "West", 2, "E2", "<b>E</b>", 630, 2, 3, 10, 56),
    ("c", "green", "East", 9, "E1", "W", 640, 0, 3, None, 36),
    ("d", "green", "East", 8, "E2", "<b>E</b>", 1440 + 900, 3, 4, 8, 75),
    ("e", "green", "East", None, "E1", "W", 1440 + 1200, 1, 1, 16, 73),
]
FIELDS = dict(
    zip(
        [
            "INCIDENT_ID",
            "CLASS_FIELD",
            "DISTRICT_FIELD",
            "UNIT_FIELD",
            "STATION_FIELD",
            "TIME_FIELD",
            "DISPATCH_FIELD",
            "ENROUTE_FIELD",
            "ARRIVAL_FIELD",
            "CLEAR_FIELD",
        ],
        (name for name in COLUMNS if name != "km"),
    )
)
STATIONS = {"SITES": points_at([0, 10], name="stations", code=["w", "<b>E</b>"]), "SITE_ID": "code"}


def log(vehicles=VEHICLES):
    def stamped(*row):
        call, *later = row[6:]
        return (*row[:6], *(None if m is None else TUESDAY + timedelta(minutes=call + m) for m in (0, *later)))

    columns = dict(zip(COLUMNS, zip(*(stamped(*row) for row in vehicles))))
    return points_at(columns.pop("km"), name="log", **columns)


def performance(monitor=None, **values):
    return run(JOB, monitor, **{"INCIDENTS": log(), **FIELDS, **values})


def rows(outcome, by):
    found = outcome.tables["BREAKDOWN"]
    records = (dict(zip(found.fields, cells)) for cells in zip(*(column.values for column in found.columns)))
    return {row["key"]: row for row in records if row["by"] == by}


def figures(outcome, by, field):
    return {key: row[field] for key, row in rows(outcome, by).items()}


def test_the_whole_record_worked_by_hand():
    outcome = performance(**STATIONS)
    assert rows(outcome, "all")["all"] == pytest.approx(
        {
            "by": "all",
            "key": "all",
            "calls": 4,
            "no_arrival": 1,
            "on_time": 50,
            "mean_min": 10,
            "p90_min": 16,
            "full_avg": 11.5,
            "full_p90": 16,
            "handle_avg": 1.75,
            "handle_p90": 3,
            "turn_avg": 0.75,
            "turn_p90": 1,
            "travel_avg": 7.5,
            "travel_p90": 15,
            "busy": 0.05,
            "overlap": 40,
            "near_first": 200 / 3,
        }
    )
    assert list(outcome.numbers.values()) == pytest.approx([50, 10, 16, 4, 1, 1, 40, 200 / 3])


def test_each_way_of_breaking_it_down():
    outcome = performance()
    assert figures(outcome, "class", "mean_min") == {"green": 12, "red": 8}
    assert figures(outcome, "district", "no_arrival") == {"East": 1, "West": 0}
    assert figures(outcome, "district", "overlap") == {"East": 0, "West": 50}
    assert figures(outcome, "hour", "calls") == {"10": 2, "15": 1, "20": 1}
    assert figures(outcome, "weekday", "p90_min") == {"Tue": 10, "Wed": 16}
    assert figures(outcome, "station", "mean_min") == {"<b>E</b>": 9, "W": 11}
    assert figures(outcome, "unit", "busy") == pytest.approx({"E1": 144 / 2880, "E2": 144 / 2880})


def test_late_calls_and_rows_left_out_keep_the_logs_own_fields():
    tables = performance().tables
    late, left_out = tables["LATE_CALLS"], tables["LEFT_OUT"]
    assert list(zip(late.values("incident"), late.values("late_min"))) == [("b", 2), ("e", 8)]
    np.testing.assert_allclose(late.anchors(), [[10 + 2 / KM_PER_DEGREE, 0], [np.nan, np.nan]])
    assert list(zip(left_out.values("incident"), left_out.values("reason"))) == [("c", "no_arrival")]


def test_a_class_has_its_own_target_and_an_unknown_one_the_usual():
    monitor = Monitor()
    outcome = performance(monitor, CLASSES=table(**{"class": ["GREEN"], "target_min": [16]}), RESPONSE_TARGET=5)
    assert figures(outcome, "class", "on_time") == {"green": 100, "red": 0}
    assert "target of 5 minutes (2 times): red" in said(monitor, warnings_only=True)


def test_zones_are_districts_and_calls_outside_them_stay_in_the_total():
    west = np.array([[10, -1], [10.05, -1], [10.05, 1], [10, 1], [10, -1]])
    outcome = performance(DISTRICT_FIELD=None, ZONES=table("zones", Drawn(Shape.POLYGON, [west]), Name=["Old Town"]))
    assert (figures(outcome, "district", "calls"), outcome.numbers["INCIDENTS_COUNTED"]) == ({"Old Town": 2}, 4)


def test_hours_narrow_the_calls_and_the_time_that_a_vehicle_is_busy_in():
    outcome = performance(HOURS="10-12")
    assert outcome.numbers["MEAN_RESPONSE"] == 8
    assert figures(outcome, "unit", "busy") == pytest.approx({"E1": 72 / 240, "E2": 72 / 240})


def test_a_closed_or_unknown_station_is_not_held_against_the_nearest():
    monitor, sites = Monitor(), points_at([0, 1.5, 30], code=["W", "shut", None], n=[1, 0, 1])
    outcome = performance(monitor, SITES=sites, SITE_ID="code", SITE_VEHICLES="n")
    assert (outcome.numbers["NEAREST_FIRST_PERCENT"], outcome.numbers["INCIDENTS_COUNTED"]) == (100, 4)
    assert "(2 times): <b>E</b>" in said(monitor, warnings_only=True)


BAREST = {"INCIDENTS": table(day=["2024-01-30"] * 2, took=[4, 9]), "TIME_FIELD": "day", "RESPONSE_FIELD": "took"}


def test_dates_and_durations_are_enough():
    outcome = run(JOB, **BAREST)
    assert (outcome.numbers["ON_TIME_PERCENT"], outcome.numbers["OVERLAP_PERCENT"]) == (50, None)
    assert outcome.tables["BREAKDOWN"].values("by") == ["all", "weekday"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"CLASS_FIELD": None, "CLASSES": table(**{"class": ["a", "b"]})}, "CLASS_FIELD"),
        ({**STATIONS, "SITE_ID": "id"}, "No station that the log names.*such as '<b>E</b>'"),
        ({**STATIONS, "SITES": points_at([900], code=["W"])}, "898 km from the calls"),
        ({**STATIONS, "SITES": points_at([0], code=["W"], n=[0]), "SITE_VEHICLES": "n"}, "No station that the log"),
    ],
)
def test_inputs_that_do_not_fit_the_log_get_their_remedy(values, message):
    with pytest.raises(InputError, match=message):
        performance(**values)


vehicles = st.tuples(
    st.integers(0, 8), st.sampled_from("xy"), st.sampled_from("ABC"), st.integers(1, 9), st.integers(9, 90)
)


@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(st.lists(vehicles, min_size=1, max_size=15), st.randoms())
def test_workload_agrees_with_counting_minutes_in_any_order_of_rows(drawn, random):
    listed = [(n, kind, "d", 1, unit, "s", 60 + 20 * n, 0, 0, there, clear) for n, kind, unit, there, clear in drawn]
    outcome, shuffled = (performance(INCIDENTS=log(each)) for each in (listed, random.sample(listed, len(listed))))
    for first, second in zip(outcome.tables["BREAKDOWN"].columns, shuffled.tables["BREAKDOWN"].columns):
        assert list(first.values) == pytest.approx(list(second.values), nan_ok=True)
    for unit, busy in figures(outcome, "unit", "busy").items():
        minutes = {20 * n + minute for n, _, own, _, clear in drawn if own == unit for minute in range(clear)}
        assert busy == pytest.approx(len(minutes) / 1440)
    during = [any(m < n and 20 * m + clear > 20 * n for m, *_, clear in drawn) for n in {row[0] for row in drawn}]
    assert outcome.numbers["OVERLAP_PERCENT"] == pytest.approx(100 * np.mean(during))


def report(**values):
    request, monitor = Request(JOB.parameters, values), Monitor()
    page = render(JOB, request, JOB.run(request, monitor), monitor.notices)
    return " ".join(re.sub("<[^>]*>", " ", page).split()), page


@pytest.mark.parametrize(("most_dots", "caption"), [(10, "Each call, and whether"), (1, "in hexagons")])
def test_the_report_has_the_figures_and_keeps_names_as_text(most_dots, caption, monkeypatch):
    monkeypatch.setattr("mgk_core.results.report.performance_pictures._MOST_DOTS", most_dots)
    text, page = report(INCIDENTS=log(), **FIELDS, **STATIONS, TYPE_FIELD="kind")
    assert "50.0% of 4 calls were reached within 8 minutes" in text and caption in text
    assert "Travel 4 7.50 4.00 15.00" in text and "E1 green 2 50.0% 11.0 16.0 1.0 5%" in text
    assert "&lt;b&gt;E" in page and "<b>E" not in page


def test_the_report_of_a_large_fleet_has_its_busiest_vehicles():
    fleet = [(n, "red", "West", 1, f"Medic{n}", "W", 60 + n, 0, 1, 5, 10 + n) for n in range(45)]
    text, _ = report(INCIDENTS=log(fleet), **FIELDS)
    assert re.findall(r"Medic(\d+)", text) == [str(n) for n in range(44, 4, -1)] and "first 40 of 45 vehicles" in text


def test_the_report_of_the_barest_log_has_only_what_it_shows():
    text, _ = report(**BAREST)
    assert "First response 2 6.50 4.00 9.00" in text
    assert not re.search("By (class|district|station|vehicle)|same time|Turnout|Each call, and", text)


@needs_shared
def test_londons_record():
    calls = read_delimited(SHARED / "data" / "london" / "incidents-2012.csv")
    values = {"RESPONSE_FIELD": "first_attendance_s", "RESPONSE_UNIT": 1, "DISTRICT_FIELD": "borough"}
    outcome = run(JOB, INCIDENTS=calls, TIME_FIELD="call_time", RESPONSE_TARGET=6, **values)
    assert [round(figure, 2) for figure in list(outcome.numbers.values())[:4]] == [70.35, 5.34, 8.17, 98_412]
    assert len(rows(outcome, "district")) == 33


@needs_shared
def test_san_franciscos_record():
    calls = read_delimited(SHARED / "data" / "san-francisco-fire" / "calls-2020.csv")
    values = {"ARRIVAL_FIELD": "On Scene DtTm", "INCIDENT_ID": "Call Number", "CLASS_FIELD": "Final Priority"}
    outcome = run(JOB, INCIDENTS=calls, TIME_FIELD="Received DtTm", **values)
    found = {**rows(outcome, "all"), **rows(outcome, "class")}
    assert {key: [round(row[name], 2) for name in ("calls", "on_time", "p90_min")] for key, row in found.items()} == {
        "all": [6905, 57.48, 17.13],
        "3": [3971, 83.28, 9.03],
        "2": [2934, 22.56, 21.42],
    }
    assert np.isfinite(outcome.tables["LATE_CALLS"].anchors()).all()
