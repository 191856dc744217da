"""mgk:roster."""

import pytest
from response_support import QUICK, crews_of, on_a_line, peaked_hours, short_search

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import evaluate, roster
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.report import render
from support import points_at, said, table

pytestmark = pytest.mark.usefixtures(short_search.__name__)
TWO_SHIFTS = table("shifts", start=["07:00", "19:00"], hours=[12, 12])
ONE_POINT = {"km": [0], "people": [1], "sites_km": [0], "RESPONSE_TARGET": 1, "MAX_PER_STATION": 9}
TWO_TOWNS = {"km": [0, 20], "people": [60, 40], "sites_km": [0, 20]}


def rostered(monitor=None, **values):
    return on_a_line(roster.JOB, monitor=monitor, **{"SHIFTS": TWO_SHIFTS, **values})


def test_hours_go_where_the_calls_are_and_the_result_reads_back_as_a_roster():
    service = {"HOURLY": peaked_hours(9, 1), "TOTAL_CALLS": 1.0, "TRAVEL_SPREAD": 0.3}
    outcome = rostered(**ONE_POINT, **service, UNIT_HOURS=440)
    assert crews_of(outcome, "start", "hours", "days") == {(7, 12, "all"): 4, (19, 12, "all"): 1}
    assert (outcome.numbers["UNIT_HOURS_USED"], outcome.numbers["VEHICLES_USED"]) == (420, 4)
    again = on_a_line(evaluate.JOB, [0], [1], [0], **service, RESPONSE_TARGET=1, ROSTER=outcome.tables["OUTPUT"])
    assert again.numbers["ON_TIME_PERCENT"] == outcome.numbers["ON_TIME_PERCENT"]


def test_day_and_night_share_buildings():
    assert set(crews_of(rostered(**TWO_TOWNS, UNIT_HOURS=336, MAX_PER_STATION=1), "site_id").items()) == {
        (0, 2),
        (1, 2),
    }
    alone = rostered(**TWO_TOWNS, UNIT_HOURS=336, MAX_STATIONS=1, MAX_PER_STATION=1)
    assert crews_of(alone, "site_id", "start") == {(0, 7): 1, (0, 19): 1}


def test_no_hour_is_left_without_a_vehicle_however_few_its_calls():
    outcome = rostered(**TWO_TOWNS, HOURLY=peaked_hours(100, 1), UNIT_HOURS=168)
    assert crews_of(outcome, "start") == {7: 1, 19: 1}


def test_a_budget_buys_the_shifts_that_are_worth_their_cost():
    shifts = table(start=[7, 19], hours=[12, 12], cost=["400,000", "1,000,000"])
    outcome = rostered(**TWO_TOWNS, SHIFTS=shifts, BUDGET=2_100_000)
    assert crews_of(outcome, "start") == {7: 2, 19: 1}
    assert "It costs 1,800,000 of" in " ".join(outcome.answer)


def test_weekend_shifts_follow_weekend_calls():
    shifts = table(start=[0, 0], hours=[24, 24], days=["Mon-Fri", "Sat, Sun"])
    hourly = table(hour=range(168), calls=[1] * 120 + [8] * 48)
    outcome = rostered(**ONE_POINT, SHIFTS=shifts, HOURLY=hourly, TOTAL_CALLS=0.5, UNIT_HOURS=320)
    assert crews_of(outcome, "days") == {"Mon, Tue, Wed, Thu, Fri": 1, "Sat, Sun": 4}


def test_a_goal_gets_the_fewest_hours():
    """The second town needs a vehicle by day, when nine calls in ten come, and can do without at night."""
    outcome = rostered(**TWO_TOWNS, HOURLY=peaked_hours(9, 1), ON_TIME_GOAL=90)
    assert crews_of(outcome, "site_id", "start") == {(0, 7): 1, (0, 19): 1, (1, 7): 1}
    assert outcome.numbers["ON_TIME_PERCENT"] == pytest.approx(96, abs=0.5)


def test_todays_hours_and_mix_of_types_are_kept_when_none_are_given():
    classes = table(**{"class": ["arrest", "fall"]}, share=[1, 3], type=["als", "als|bls"])
    today = table(site_id=[1, 1], type=["ALS", "BLS"])
    outcome = rostered(**TWO_TOWNS, CLASSES=classes, ROSTER=today, MAX_STATIONS=2)
    assert crews_of(outcome, "type", "site_id") == {("als", 0): 2, ("bls", 1): 2}


def test_too_few_hours_to_keep_up_are_told_what_would_be_enough():
    """Three calls an hour of 45 minutes are 378 hours of work a week, of which overtime does 6 for each crew."""
    with pytest.raises(InputError, match="can keep up.*least found that can is 420 vehicle-hours.*UNIT_HOURS"):
        rostered(**ONE_POINT, TOTAL_CALLS=3, UNIT_HOURS=252)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"SHIFTS": table("mine", start=[7, 19], hours=[12, 8])}, "'mine' has no shift from 03:00 to 07:00 every day"),
        ({"SHIFTS": table(start=[0], hours=[24], days=["Mon-Sat"])}, "no shift from 00:00 .* starting Sun"),
        ({"SHIFTS": table(start=[7, 19], hours=[12, 0])}, "row 2: the shift lasts 0 hours"),
        ({"SHIFTS": table(start=[7, 19], hours=[12, None])}, "row 2: 'hours' is empty"),
        ({"SHIFTS": table(start=[7, 19], hours=[12, 12], cost=[5, -1])}, "row 2: 'cost' is '-1'"),
        ({"SHIFTS": table(start=[7, 19], hours=[12, 12], cost=[5, None])}, "row 2: 'cost' is empty"),
        ({"SHIFTS": table(start=[0] * 201, hours=[24] * 201)}, "201 shifts, and at most 200"),
        ({"UNIT_HOURS": 100}, "needs 168 vehicle-hours a week, and UNIT_HOURS is 100"),
        ({"UNIT_HOURS": None}, "no hours to roster"),
        ({"BUDGET": 3, "VEHICLE_COST": 2}, "needs 4 in money, and BUDGET is 3"),
        (
            {
                "SHIFTS": table(start=[7, 19], hours=[12, 12], type=["als", "bls"]),
                "CLASSES": table(**{"class": ["arrest", "fall"]}, share=[1, 1], type=["als", None]),
            },
            "no shift of type als from 19:00 to 07:00 every day, and class 'arrest'",
        ),
    ],
)
def test_bad_input_names_the_row_or_hour_and_what_would_be_enough(values, message):
    with pytest.raises(InputError, match=message):
        rostered(**TWO_TOWNS, **{"UNIT_HOURS": 336, **values})


def test_the_report_shows_the_week_and_keeps_a_types_name_as_text():
    shifts = table(start=[7, 19], hours=[12, 12], type=["<b>a</b>"] * 2)
    values = {"DEMAND": points_at([0, 20], people=[3, 2]), "SITES": points_at([0, 20]), "TOTAL_CALLS": 0.2}
    request, monitor = (
        Request(roster.JOB.parameters, {**QUICK, **values, "SHIFTS": shifts, "UNIT_HOURS": 252}),
        Monitor(),
    )
    page = render(roster.JOB, request, roster.JOB.run(request, monitor), monitor.notices)
    assert "Vehicles against calls through the week" in page
    assert "&lt;b&gt;a&lt;/b&gt;" in page and "<b>a</b>" not in page
    assert "252 vehicle-hours a week, any number of stations" in said(monitor)
    assert "For another vehicle, raise the 252 vehicle-hours a week." in page and "no use for" not in page
