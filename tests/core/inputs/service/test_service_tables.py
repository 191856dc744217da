"""Hours, classes and rosters as people write them."""

import datetime

import pytest

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.service.classes import read_classes
from mgk_core.inputs.service.clock import days_of, hours_of, time_of_day
from mgk_core.inputs.service.hourly import read_hourly
from support import said, table

SPELLINGS = [7.5, "7.5", "7,5", "07:30", "7:30:00", "7h30", "7:30 AM", "7:30a.m.", "0730", 730, "1899-12-30 07:30:00"]
STORED = [datetime.time(7, 30), datetime.datetime(1899, 12, 30, 7, 30), datetime.timedelta(hours=7.5)]


@pytest.mark.parametrize("cell", [*SPELLINGS, *STORED])
def test_half_past_seven(cell):
    assert time_of_day(cell) == 7.5


@pytest.mark.parametrize(("cell", "hour"), [("7 pm", 19), ("12am", 0), ("12 PM", 12), ("24:00", 0), ("19h", 19)])
def test_other_times_of_day(cell, hour):
    assert time_of_day(cell) == hour


@pytest.mark.parametrize("cell", ["noonish", "7:75", "25", -1, "7-19", "2575", "7 19"])
def test_what_is_no_time_of_day(cell):
    with pytest.raises(ValueError):
        time_of_day(cell)


def test_a_length_may_name_its_unit_but_no_other():
    assert [hours_of(cell) for cell in ("12 h", "12 hours", "36:00")] == [12, 12, 36]
    with pytest.raises(ValueError):
        hours_of("2 days")


@pytest.mark.parametrize(
    ("days", "cells"),
    [
        ({0, 1, 2, 3, 4}, ["Mon-Fri", "MON – FRI", "monday to Friday", "Mo-Fr", "weekdays", "mon,tues,wed,thurs,fri"]),
        ({5, 6}, ["Sat, Sun", "sat|sun", "Sat. and Sun.", "Weekend", "Saturdays & Sundays", "Sa/Su"]),
        ({4, 5, 6, 0}, ["Fri-Mon", "Fri-Sun; Mon"]),
        (set(range(7)), ["all", "Daily", "every day", "Mon-Sun", "all week"]),
    ],
)
def test_days(days, cells):
    assert [cell for cell in cells if days_of(cell) != days] == []


@pytest.mark.parametrize("cell", ["1-5", 3, "S", "Mon-", "Lundi"])
def test_days_that_could_be_any_are_refused(cell):
    with pytest.raises(ValueError):
        days_of(cell)


def test_hours_in_any_order_and_spelling():
    hours = [f"{hour:02}:00-{hour:02}:59" for hour in range(24)][::-1]
    hourly = read_hourly(
        table(**{"Hour": hours, " CALLS": ["3,0"] * 12 + ["1"] * 12, "drive": ["115%"] + [None] * 23}), Monitor()
    )
    assert hourly.calls[[0, 12, 24, 167]].tolist() == [0.5, 1.5, 0.5, 1.5]
    assert hourly.drive[[0, 23, 47]].tolist() == [1, 1.15, 1.15]


def test_a_week_by_its_hours_or_by_its_days():
    by_hour = table(hour=range(168), calls=[1] * 120 + [2] * 48)
    by_day = table(hour=[*range(24)] * 2, day=["Mon-Fri"] * 24 + ["weekend"] * 24, calls=[1] * 24 + [2] * 24)
    assert [read_hourly(each, Monitor()).calls[[119, 120]] for each in (by_hour, by_day)] == [
        pytest.approx([7 / 9, 14 / 9])
    ] * 2


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"hour": [*range(7), *range(8, 24)], "calls": [1] * 23}, "'hours' has no row for hour 7"),
        ({"hour": [*range(24), 3], "calls": [1] * 25}, "'hours', row 25: hour 3 is given twice"),
        ({"hour": range(1, 25), "calls": [1] * 24}, "row 24: 'hour' is 24. Hours run from 0"),
        ({"hour": range(24), "calls": [0] * 24}, "'calls' is 0 in every row"),
        ({"hour": range(24), "calls": [1] * 23 + [None]}, "row 24: 'calls' is empty"),
        ({"hour": range(24), "calls": [-1] * 24}, "row 1: 'calls' is '-1'"),
        ({"hour": range(24), "drive": [0] * 24}, "row 1: 'drive' is 0"),
        ({"hour": range(24), "drive": [115] * 24}, "row 1: 'drive' is 115. Give a factor"),
        ({"hour": range(24), "volume": [1] * 24}, "neither 'calls' nor 'drive'"),
        ({"time": range(24)}, "has no column 'hour'. It has time"),
    ],
)
def test_a_bad_table_of_hours_is_named(columns, message):
    with pytest.raises(InputError, match=message):
        read_hourly(table("hours", **columns), Monitor())


def test_a_class_takes_its_figures_from_its_first_row_and_a_need_from_each():
    monitor = Monitor()
    columns = {
        "Class": ["Arrest", None, "fall", "ARREST", None],
        "Share": ["10%", None, "90%", "20%", None],
        "Target min": ["7:30", None, None, None, None],
        "Type": ["ALS", "als | BLS", "any", "Doctor", None],
        "count": [None, 2, None, None, None],
        "priorty": [1, None, 2, None, None],
    }
    arrest, fall = read_classes(table("plans", **columns), monitor)
    assert (arrest.name, arrest.share, arrest.target, fall.target) == ("Arrest", 0.1, 7.5, None)
    assert [(set(need.types), need.count) for need in arrest.needs] == [
        ({"als"}, 1),
        ({"als", "bls"}, 2),
        ({"doctor"}, 1),
    ]
    assert not fall.needs[0].types
    warnings = said(monitor, warnings_only=True)
    assert "row 4: 'share' is not used" in warnings and "column priorty is not used" in warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"share": [0, 0]}, "'plans': 'share' is 0 in row 1 and in every other"),
        ({"share": [1, None]}, "'plans', row 2: 'share' is empty"),
        ({"priority": [1, "high"]}, "row 2: 'priority' is 'high'"),
        ({"count": [1, 0]}, "row 2: 'count' is '0'"),
        ({"count": [1.5, 1]}, "row 1: 'count' is '1.5'"),
        ({"target_min": [0, 8]}, "row 1: 'target_min' is 0"),
        ({"class": [None, "b"]}, "row 1: 'class' is empty"),
    ],
)
def test_a_bad_table_of_classes_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        read_classes(table("plans", **{"class": ["a", "b"], "share": [1, 1], **changes}), Monitor())
