from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.parsing.dates import DateOrder, TimeField, settle_order

EVENING = datetime(2024, 1, 31, 19, 5)


def read(values, order=DateOrder.FROM_DATA, **options):
    field = TimeField("Field 'when'", values, Monitor())
    return field.moments(settle_order([field], order, Monitor()), **options)


def times(moments):
    return [None if np.isnan(s) else datetime(1970, 1, 1) + timedelta(seconds=s) for s in moments.seconds.tolist()]


@pytest.mark.parametrize(
    "value",
    [
        "2024-01-31 19:05",
        "2024-01-31T19:05:00.123",
        " 2024/1/31 19:05:00 ",
        "2024-01-31T19:05:00Z",
        "2024-01-31 19:05:00-08:00",
        "2024-01-31 19:05:00 PST",
        "01/31/2024 07:05:00 PM",
        "1/31/24 7:05\u202fp.m.",
        "31/01/2024 19:05",
        "31.01.2024, 19.05",
        "31-Jan-24 07.05.00.000000 PM",
        "31JAN2024:19:05:00",
        "Wednesday, January 31st, 2024 at 7:05 pm",
        "Wed, 31 Jan 2024 19:05:00 +0000",
        "Wed Jan 31 19:05:00 2024",
        "2024 Jan 31 07:05:00 PM",
        "20240131T190500",
        "202401311905",
        20240131190500,
        45322.795138889,
        "45322,795138889",
        1706727900,
        1706727900000.0,
        EVENING,
        EVENING.replace(tzinfo=timezone(timedelta(hours=13))),
        np.datetime64(EVENING, "ns"),
    ],
)
def test_every_spelling_gives_the_clock_as_written(value):
    assert times(read([value])) == [EVENING]


def test_noon_midnight_and_dates_alone():
    cells = [
        "1/31/2024 12:00 AM",
        "1/31/2024 12:30 PM",
        "2024-01-30 24:00",
        "1/31/2024 3 PM",
        date(2024, 1, 31),
        20240131,
    ]
    hours = [0, 12.5, 0, 15, 0, 0]
    assert times(read(cells)) == [datetime(2024, 1, 31) + timedelta(hours=hour) for hour in hours]


def test_offsets():
    cells = ["2024-01-31 19:05Z", "2024-01-31 19:05+05:30", "2024-01-31 19:05 -0800", "2024-01-31 19:05"]
    np.testing.assert_array_equal(read(cells).offset / 3600, [0, 5.5, -8, np.nan])


def test_empty_cells_and_placeholders_are_not_unreadable_ones():
    empty = [None, "", "NULL", np.nan, np.datetime64("NaT", "s"), "1900-01-01 00:00", "1970-01-01", "9999-12-31", 0]
    unreadable = ["soon", "2023-02-29", "2024-01-31 25:00", "2024-01-31 19:65", "31/31/2024", 35]
    moments = read(empty + unreadable)
    assert not moments.has_days
    assert moments.unreadable.tolist() == [False] * len(empty) + [True] * len(unreadable)


@pytest.mark.parametrize("cells", [["7:30", "19:00"], ["0730", "1900"], [73000, 190000], [7.5 / 24, 19 / 24]])
def test_times_of_day(cells):
    assert read(cells, clock_alone=True).clock.tolist() == [7.5 * 3600, 19 * 3600]


def test_one_date_settles_the_order_for_all():
    assert times(read(["01/02/2024", "13/02/2024"]))[0] == datetime(2024, 2, 1)
    assert times(read(["01/02/2024", "01/13/2024"]))[0] == datetime(2024, 1, 2)
    assert times(read(["02/02/2024"])) == [datetime(2024, 2, 2)]
    assert times(read(["01/02/2024"], DateOrder.MONTH_FIRST)) == [datetime(2024, 1, 2)]
    assert times(read(["24-01-15"], DateOrder.YEAR_FIRST)) == [datetime(2024, 1, 15)]


@pytest.mark.parametrize(
    ("cells", "order", "message"),
    [
        (["01/01/2024", "01/02/2024"], 0, "'01/02/2024', which could be day first or month first.*DATE_ORDER"),
        (["24-01-15", "24-01-16"], 0, "could be day first or year first"),
        (["13/01/2024", "01/14/2024"], 0, "'13/01/2024', which is day first.*'01/14/2024', which is month first"),
        (["13/01/2024"], 2, "cannot be month first"),
    ],
)
def test_the_order_is_never_guessed(cells, order, message):
    with pytest.raises(InputError, match=message):
        read(cells, DateOrder(order))


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.lists(st.datetimes(datetime(1971, 1, 1), datetime(2099, 1, 1)), max_size=20),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%Y %H:%M:%S", "%Y%m%d%H%M%S"]),
)
def test_what_python_writes_reads_back(moments, spelling):
    moments = [moment.replace(microsecond=0) for moment in [EVENING, *moments]]
    assert times(read([moment.strftime(spelling) for moment in moments])) == moments
