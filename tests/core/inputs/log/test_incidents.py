from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pytest

from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.geodesy import ground_km
from mgk_core.common.layers import Drawn, Shape, Table
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.sample import sample_town
from mgk_core.inputs.zones import zone_of
from mgk_core.jobs.demandfromincidents import JOB
from mgk_core.results.tables import pick
from support import run, said, table

WEST, EAST, BEYOND = (10.05, 50.05), (10.15, 50.05), (10.5, 50.05)
SQUARE = np.array([[10, 50], [10.1, 50], [10.1, 50.1], [10, 50.1], [10, 50]])
ZONES = table(
    "zones", Drawn(Shape.POLYGON, [SQUARE + [0.1 * i, 0] for i in range(3)]), id=[1, 2, 3], incidents=["a", "b", "c"]
)
# Six calls in the west and two in the east, over two days.
CALLS = [datetime(2024, 1, 30, 1, 30) + timedelta(hours=6 * i) for i in range(8)]
MINUTES = [20, 40, 20, 40, 20, 40, 60, 80]
CLEARS = [call + timedelta(minutes=minutes) for call, minutes in zip(CALLS, MINUTES)]
PLACES = [WEST] * 6 + [EAST] * 2


def log(places=PLACES, **columns):
    return table("log", Drawn.points(np.array([place or (np.nan, np.nan) for place in places])), **columns)


def written(moments, spelling):
    return [moment.strftime(spelling) for moment in moments]


def demand(layer, monitor=None, **values):
    return run(JOB, monitor, **{"INCIDENTS": layer, "TIME_FIELD": "call", "ZONES": ZONES, **values})


def column(outcome, field, output="OUTPUT"):
    return list(outcome.tables[output].values(field))


NEW_YORK = "%m/%d/%Y %I:%M:%S %p"
LONDON = {"DateOfCall": written(CALLS, "%d/%m/%Y"), "TimeOfCall": written(CALLS, "%H:%M:%S")}
LAYOUTS = {
    "typed": (log(call=CALLS, clear=CLEARS), {}),
    "New York": (log(call=written(CALLS, NEW_YORK), clear=written(CLEARS, NEW_YORK)), {}),
    "Seattle": (log(call=[c.isoformat() for c in CALLS], clear=[c.isoformat() for c in CLEARS]), {}),
    "London by its time": (log(**LONDON, clear=written(CLEARS, "%H:%M")), {"TIME_FIELD": "TimeOfCall"}),
    "London by its date": (log(**LONDON, clear=CLEARS), {"TIME_FIELD": "DateOfCall"}),
    "month first in two fields": (
        log(Date=written(CALLS, "%m/%d/%y"), Time=written(CALLS, "%I:%M %p"), clear=CLEARS),
        {"TIME_FIELD": "Time"},
    ),
    "named halves": (log(d=[c.date() for c in CALLS], call=written(CALLS, "%H%M"), clear=CLEARS), {"DATE_FIELD": "d"}),
    "clear in two fields": (
        log(call=CALLS, end_date=[c.date() for c in CLEARS], end_time=[c.time() for c in CLEARS]),
        {"CLEAR_FIELD": "end_date"},
    ),
    "two zones of time": (
        log(
            call=written(CALLS, "%Y-%m-%dT%H:%M+01:00"),
            clear=written([clear - timedelta(hours=1) for clear in CLEARS], "%Y-%m-%dT%H:%MZ"),
        ),
        {},
    ),
    "serials": (log(call=[(c - datetime(1899, 12, 30)) / timedelta(days=1) for c in CALLS], clear=CLEARS), {}),
    "no geometry": (table(call=CALLS, clear=CLEARS, Longitude=[p[0] for p in PLACES], Latitude=["50,05"] * 8), {}),
    "San Francisco": (
        log(
            [None] * 8 + PLACES,
            number=[*range(8), *map(str, range(8))],
            call=CALLS + [call + timedelta(minutes=2) for call in CALLS],
            clear=[call + timedelta(minutes=5) for call in CALLS] + CLEARS,
        ),
        {"INCIDENT_ID": "number"},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_demand(layout):
    layer, values = LAYOUTS[layout]
    monitor = Monitor()
    outcome = demand(layer, monitor, **{"CLEAR_FIELD": "clear", **values})
    assert column(outcome, "incidents") == [6, 2, 0]
    assert column(outcome, "calls_hour") == pytest.approx([6 / 48, 2 / 48, 0])
    assert column(outcome, "svc_min") == pytest.approx([30, 40, 40])  # two calls or none borrow the overall mean
    overall_cv = np.std(MINUTES, ddof=1) / 40
    assert column(outcome, "svc_cv") == pytest.approx([np.std(MINUTES[:6], ddof=1) / 30, overall_cv, overall_cv])
    assert column(outcome, "has_drive") == [1, 1, 1]
    assert column(outcome, "incidents_in") == ["a", "b", "c"]
    assert not said(monitor, warnings_only=True)


def test_failed_geocodes_are_reported_and_can_be_made_up_for():
    layer = log([WEST] * 7 + [(0, 0), (0, 0), None], call=[CALLS[0] + timedelta(hours=i) for i in range(10)])
    monitor = Monitor()
    outcome = demand(layer, monitor, ZONES=None)
    assert (column(outcome, "incidents"), column(outcome, "calls_hour")) == ([7], [7 / 24])
    assert "left out 3 rows without a place, or at (0, 0): feature 8, 9, 10" in said(monitor)
    assert "30.0% too low" in said(monitor)
    assert demand(layer, SPREAD_UNPLACED=True).numbers["CALLS_AN_HOUR"] == pytest.approx(10 / 24)


def test_every_row_is_counted_or_listed_with_its_reason():
    night, noon = "2024-01-30 23:00", "2024-01-30 12:00"
    layer = log(
        [WEST, WEST, WEST, WEST, WEST, None, BEYOND, EAST, EAST],
        number=["a", "A", "b", "c", "d", "e", "f", "NULL", "NULL"],
        call=[night, night, "NULL", "soon", noon, night, night, night, night],
    )
    outcome = demand(layer, INCIDENT_ID="number", HOURS="19-7")
    assert column(outcome, "incidents") == [1, 2, 0]
    assert list(zip(column(outcome, "number", "LEFT_OUT"), column(outcome, "reason", "LEFT_OUT"))) == [
        ("A", "repeat"),
        ("b", "no_time"),
        ("c", "no_time"),
        ("d", "other_hours"),
        ("e", "no_place"),
        ("f", "outside_zones"),
    ]


@pytest.mark.parametrize(
    ("hours", "calls", "length"),
    [("19-7", 4, 12), ("7-19", 4, 12), ("0-24", 8, 24), ("7:30–13:30", 2, 6), ("1-2, 7pm-8pm", 4, 2), ("19-0", 2, 5)],
)
def test_a_window_divides_by_its_own_hours(hours, calls, length):
    outcome = demand(log(call=CALLS), HOURS=hours, PERIOD_DAYS=10)
    assert outcome.numbers["CALLS_AN_HOUR"] == pytest.approx(calls / (10 * length))


def test_an_area_takes_the_district_of_most_of_its_calls():
    outcome = demand(log(call=CALLS, ward=["B", "B", "A", None, None, None, "D", "C"]), DISTRICT_FIELD="ward")
    assert column(outcome, "district") == ["B", "C", None]


def test_hours_of_a_log_in_utc():
    layer = log(PLACES[:2], call=["2024-01-15T12:30Z", "2024-07-15T12:30Z"])
    monitor = Monitor()
    assert demand(layer, monitor, HOURS="12-13").numbers["INCIDENTS_COUNTED"] == 2
    assert "in UTC" in said(monitor, warnings_only=True)
    assert demand(layer, HOURS="7-8", TIME_ZONE="America/New_York").numbers["INCIDENTS_COUNTED"] == 1


def test_an_arrival_time_takes_the_drive_out():
    arrivals = [call + timedelta(minutes=6) for call in CALLS]
    outcome = demand(log(call=CALLS, there=arrivals, clear=CLEARS), CLEAR_FIELD="clear", ARRIVAL_FIELD="there")
    assert (column(outcome, "svc_min"), column(outcome, "has_drive")) == ([24, 34, 34], [0, 0, 0])


@pytest.mark.parametrize("values", [{}, {"CLEAR_FIELD": "clear"}])
def test_without_clear_times_there_are_still_rates(values):
    outcome = demand(log(call=CALLS, clear=["NULL"] * 8), **values)
    assert column(outcome, "incidents") == [6, 2, 0]
    assert np.isnan(column(outcome, "svc_min")).all()
    assert (column(outcome, "has_drive"), outcome.numbers["MEAN_SERVICE_TIME"]) == ([0, 0, 0], None)


def test_impossible_clear_times_do_not_reach_the_mean():
    clears = [CALLS[0] - timedelta(minutes=1), CALLS[1] + timedelta(days=3), None, *CLEARS[3:]]
    monitor = Monitor()
    outcome = demand(log(call=CALLS, clear=clears), monitor, CLEAR_FIELD="clear")
    assert (outcome.numbers["INCIDENTS_COUNTED"], outcome.numbers["MEAN_SERVICE_TIME"]) == (8, 48)
    assert "in 2 rows, 'clear' is not after" in said(monitor)


def test_a_clear_time_of_day_may_be_past_midnight():
    outcome = demand(log([WEST], call=["2024-01-30 23:50"], clear=["00:20"]), CLEAR_FIELD="clear")
    assert outcome.numbers["MEAN_SERVICE_TIME"] == 30


def test_an_id_used_again_another_day_is_another_incident():
    outcome = demand(log(call=CALLS, number=[1, 2, 3, 4] * 2), INCIDENT_ID="number")
    assert outcome.numbers["INCIDENTS_COUNTED"] == 8


@pytest.mark.parametrize(
    ("layer", "values", "warning"),
    [
        (log(call=[*CALLS[:7], CALLS[7].replace(year=2042)]), {}, "no call from 2024-01-31 13:30 to 2042"),
        (log(call=["01/30/2024"] * 8, drive_time=["00:07"] * 8), {}, "If they do not belong together"),
        (log(call=[CALLS[0]] * 8), {}, "6 rows with the time and place of another"),
        (log(call=[CALLS[0] + timedelta(days=i) for i in range(8)]), {"PERIOD_DAYS": 2}, "rates are too high"),
        (log(call=CALLS), {"ZONES": None, "CELL_SIZE": 500}, "If you meant metres"),
        (log([*PLACES[:7], (-1, -1)], call=CALLS), {"ZONES": None}, "1 call over 500 km from the rest"),
    ],
)
def test_what_would_skew_the_rates_gets_a_warning(layer, values, warning):
    monitor = Monitor()
    demand(layer, monitor, **values)
    assert warning in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("layer", "values", "message"),
    [
        (log(call=["01/02/2024 10:00"] * 8), {}, "could be day first or month first"),
        (log(call=["fire"] * 8), {}, "field 'call' does not hold dates and times: it has 'fire'"),
        (log(call=CALLS, clear=MINUTES), {"CLEAR_FIELD": "clear"}, "field 'clear' does not hold dates and times"),
        (log(call=CALLS, clear=[c.date() for c in CLEARS]), {"CLEAR_FIELD": "clear"}, "'clear' has no times of day"),
        (log(call=["10:00"] * 8), {}, "has no dates.*DATE_FIELD"),
        (log(call=[None] * 8), {}, "has no dates"),
        (log(call=[call.date() for call in CALLS]), {"HOURS": "19-7"}, "has no times of day"),
        (log(call=CALLS), {"HOURS": "night"}, "HOURS"),
        (log(call=CALLS), {"HOURS": "7-7"}, "HOURS"),
        (log(call=CALLS), {"HOURS": "7-25"}, "HOURS"),
        (log(call=CALLS), {"HOURS": "3-4", "ZONES": None}, "8 rows outside the hours"),
        (log(call=CALLS), {"TIME_ZONE": "Middle Earth"}, "TIME_ZONE"),
        (log(call=CALLS), {"ARRIVAL_FIELD": "call"}, "CLEAR_FIELD"),
        (log([BEYOND] * 8, call=CALLS), {}, "8 rows outside every zone.*CRS"),
        (table(call=CALLS, x=[530000] * 8, y=[180000] * 8), {}, "Create Points Layer From Table"),
    ],
)
def test_a_log_that_cannot_be_used_gets_its_remedy(layer, values, message):
    with pytest.raises(InputError, match=message):
        demand(layer, **values)


def test_a_huge_log_is_refused_before_it_is_read():
    layer = log(call=["unreadable"] * 8)
    layer.count = 10**8
    with pytest.raises(InputError, match="the most is 5,000,000. Filter it"):
        demand(layer)


def test_cancel():
    with pytest.raises(Cancelled):
        demand(log(call=CALLS), Monitor(is_cancelled=lambda: True))


SAMPLE_FIELDS = {"TIME_FIELD": "received", "CLEAR_FIELD": "cleared", "INCIDENT_ID": "incident"}


def test_hexagons_have_the_width_asked_for_and_hold_their_calls():
    calls = sample_town()["INCIDENTS"]
    cells = run(JOB, INCIDENTS=calls, TIME_FIELD="received", CELL_SIZE=0.8).tables["OUTPUT"]
    outlines = np.array(cells.geometry.lonlat)
    np.testing.assert_allclose(ground_km(outlines[:, 0], outlines[:, 2]), 0.8, rtol=1e-4)
    inside = Counter(zone_of(calls.anchors(), cells.paths()).tolist())
    assert [inside[cell] for cell in range(cells.count)] == list(cells.values("incidents"))


@pytest.mark.parametrize("by_zone", [True, False])
def test_row_order_changes_nothing(by_zone):
    town = sample_town()
    calls = town["INCIDENTS"]
    order = np.random.RandomState(0).permutation(calls.count)
    shuffled = Table("log", [pick(field, order) for field in calls.columns], Drawn.points(calls.anchors()[order]))
    first, second = (
        run(JOB, INCIDENTS=layer, ZONES=town["ZONES"] if by_zone else None, **SAMPLE_FIELDS).tables["OUTPUT"]
        for layer in (calls, shuffled)
    )
    for field in first.fields:
        np.testing.assert_array_equal(first.values(field), second.values(field))
    np.testing.assert_array_equal(first.anchors(), second.anchors())


def test_the_sample_log_gives_back_the_sample_demand():
    town = sample_town()
    options = {"ZONES": town["ZONES"], "ARRIVAL_FIELD": "arrived", "SPREAD_UNPLACED": True}
    outcome = run(JOB, INCIDENTS=town["INCIDENTS"], **SAMPLE_FIELDS, **options)
    rate, minutes = town["DEMAND"].values("calls_hour"), town["DEMAND"].values("svc_min")
    assert outcome.numbers["CALLS_AN_HOUR"] == pytest.approx(rate.sum(), rel=0.05)
    assert outcome.numbers["MEAN_SERVICE_TIME"] == pytest.approx(np.average(minutes, weights=rate), rel=0.05)
    assert np.corrcoef(column(outcome, "calls_hour"), rate)[0, 1] > 0.8
