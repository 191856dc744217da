from datetime import datetime, time, timedelta

import numpy as np
import pytest

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.log.dispatches import read_dispatch_log
from mgk_core.inputs.log.fates import Fate
from mgk_core.inputs.log.options import DurationUnit, LogOptions
from mgk_core.inputs.parsing.dates import DateOrder
from support import said, table

NAN = np.nan


def read(columns, monitor=None, **options):
    fields = {"arrival_field": "there"} if "there" in columns else {}
    return read_dispatch_log(LogOptions(table(**columns), "call", **fields, **options), monitor or Monitor(), False)


def names(labels):
    return [labels.names[code] if code >= 0 else None for code in labels.codes]


def test_vehicles_are_timed_from_their_incidents_earliest_call():
    columns = {
        "id": ["b", "a", "B", "b"],
        "call": ["2024-01-31 10:02", "2024-02-01 23:58", "2024-01-31 10:00", None],
        "sent": ["10:03", "23:59", "10:01", "10:04"],
        "there": ["10:09", "00:05", None, "10:12"],
        "unit": ["E10", "e2", "E2", None],
        "kind": [3.0, NAN, NAN, 3.0],
        "place": ["(50.5, 100.5)", None, "?", None],
    }
    record = read(columns, incident_id="id", dispatch_field="sent", unit_field="unit", class_field="kind")
    log = record.log
    assert (log.origin, log.days) == (datetime(2024, 1, 29), 2)
    assert [log.origin + timedelta(minutes=minute) for minute in log.minute] == [
        datetime(2024, 1, 31, 10),
        datetime(2024, 2, 1, 23, 58),
    ]
    assert (log.incident.tolist(), log.row.tolist(), log.dispatched.tolist()) == (
        [0, 0, 0, 1],
        [2, 0, 3, 1],
        [1, 3, 4, 1],
    )
    np.testing.assert_array_equal(log.arrived, [NAN, 9, 12, 7])
    np.testing.assert_array_equal(log.lonlat, [[100.5, 50.5], [NAN, NAN]])
    assert (log.unit.names, log.unit.codes.tolist()) == (["e2", "E10"], [0, 1, -1, 0])
    assert (names(log.call_class), log.station) == (["3", None], None)


def test_names_that_look_alike_are_one():
    stations = ["Saint Étienne", "saint\u00a0E\u0301tienne", "07", 7.0]
    log = read({"call": ["2024-01-31 10:00"] * 4, "there": ["10:05"] * 4, "s": stations}, station_field="s").log
    assert names(log.station) == ["Saint Étienne", "Saint Étienne", "07", "07"]


def test_each_row_that_gives_no_response_has_its_reason():
    day = "2024-01-31 "
    rows = [
        (1, day + "10:00", day + "11:30", Fate.COUNTED),  # a late button press is still the record
        (1, day + "10:00", None, Fate.NOT_ARRIVED),
        (2, day + "11:00", "?", Fate.NO_ARRIVAL),
        (3, day + "12:00", day + "11:59", Fate.BAD_ARRIVAL),
        (4, day + "13:00", "2024-03-31 13:05", Fate.BAD_ARRIVAL),
        (5, "soon", day + "14:00", Fate.NO_TIME),
        (6, day + "03:00", day + "03:05", Fate.OTHER_HOURS),
    ]
    monitor = Monitor()
    *columns, fates = zip(*rows)
    record = read(dict(zip(("id", "call", "there"), columns)), monitor, incident_id="id", hours="8-18")
    assert record.fate.tolist() == list(fates)
    assert (record.log.incident.tolist(), record.hours_a_day) == ([0, 0, 1, 2, 3], 10)
    np.testing.assert_array_equal(record.log.arrived, [90, NAN, NAN, NAN, NAN])
    assert "2 rows with an arrival before the call, or over a day after it: feature 4, 5" in said(monitor)


@pytest.mark.parametrize(
    ("cell", "unit"),
    [
        (330, 1),
        ("330", 1),
        (5.5, 0),
        ("5,5", 0),
        ("5:30", 0),
        ("00:05:30", 1),
        (time(0, 5, 30), 0),
        (timedelta(0, 330), 0),
    ],
)
def test_a_duration_however_it_is_written(cell, unit):
    columns = {"call": ["2024-01-31 10:00"] * 4, "took": [cell, cell, "#REF!", None]}
    record = read(columns, response_field="took", response_unit=DurationUnit(unit))
    np.testing.assert_array_equal(record.log.arrived, [5.5, 5.5, NAN, NAN])


def test_seconds_that_are_taken_for_minutes_get_a_warning():
    monitor = Monitor()
    read({"call": ["2024-01-31 10:00"], "took": [330]}, monitor, response_field="took")
    assert "median response 330 minutes. Check RESPONSE_UNIT" in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("call", "there", "hour"),
    [
        ("2023-03-26 00:50", "2023-03-26 02:10", 0),
        ("2023-03-26 00:50", "02:10", 0),
        ("2023-10-29 01:50", "2023-10-29 01:10", 1),
        ("2023-10-29 01:50", "01:10", 1),
        ("2023-10-29 01:50", "2023-10-29 02:10", 1),
        ("2023-10-29 01:10", "2023-10-29 01:30", 1),
        ("2023-10-29T00:50Z", "2023-10-29T01:10Z", 1),
        ("2023-07-01T11:00Z", "2023-07-01 12:20", 12),
    ],
)
def test_twenty_minutes_across_a_change_of_the_clocks(call, there, hour):
    log = read({"call": [call], "there": [there]}, time_zone="Europe/London").log
    assert (log.arrived.tolist(), log.minute[0] // 60 % 24) == ([20], hour)


@pytest.mark.parametrize("order", [DateOrder.FROM_DATA, DateOrder.MONTH_FIRST])
def test_one_date_in_the_other_order_costs_its_row(order):
    calls = ["03/13/2024 10:00", "03/14/2024 10:00", "15/03/2024 10:00", "03/12/2024 10:00"]
    record = read({"call": calls, "there": ["10:05"] * 4}, date_order=order)
    assert (record.fate.tolist(), record.log.days) == ([0, 0, Fate.NO_TIME, 0], 3)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({}, {}, "ARRIVAL_FIELD.*RESPONSE_FIELD"),
        ({"there": ["2024-01-31 09:55"]}, {}, "not swapped"),
        ({"there": [None]}, {}, "1 row of an incident with no arrival"),
        ({"took": ["2024-01-31 10:05"]}, {"response_field": "took"}, "does not hold durations"),
    ],
)
def test_a_log_without_responses_gets_its_remedy(columns, options, message):
    with pytest.raises(InputError, match=message):
        read({"call": ["2024-01-31 10:00"], **columns}, **options)
