"""The limits that councils set: a minimum in every district, a most that any may lose, and crews that stay."""

import re

import pytest
from response_support import crews_of, on_a_line, peaked_hours, short_search, vehicles_of

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import ontime, roster
from support import points_at, said, table

pytestmark = pytest.mark.usefixtures(short_search.__name__)
# Two vehicles do best in the two halves of the city, and then the countryside gets nothing.
TOWN = {"km": [0, 20, 40], "people": [50, 40, 10], "sites_km": [0, 20, 40], "DISTRICT": "ward"}
WARDS = {"ward": ["City", "City", "Moor"]}


def planned(monitor=None, job=ontime.JOB, **values):
    return on_a_line(job, monitor=monitor, **{**TOWN, "columns": WARDS, **values})


def cost_of(outcome, promise):
    (sentence,) = (each for each in outcome.answer if each.startswith(promise))
    found = re.search(r"It costs ([\d.]+) points", sentence)
    return float(found[1]) if found else 0.0 if "costs nothing" in sentence else None


def test_a_minimum_is_met_and_its_cost_is_told():
    outcome = planned(VEHICLES=2, DISTRICT_MINIMUM=50)
    assert vehicles_of(outcome) == {0: 1, 2: 1}
    assert outcome.numbers["WORST_DISTRICT_PERCENT"] == pytest.approx(55.6, abs=1)
    assert cost_of(outcome, "At least 50% in time in every district: met") == pytest.approx(30, abs=0.05)


def test_a_minimum_that_cannot_be_met_gets_the_best_that_can_and_the_district_that_stops_it():
    monitor = Monitor()
    assert vehicles_of(planned(monitor, VEHICLES=2, DISTRICT_MINIMUM=80)) == {0: 1, 2: 1}
    assert re.search(r"not met\. The best found is 5[56]\.\d%, and City stops it", said(monitor, warnings_only=True))


def test_a_district_that_no_site_reaches_does_not_cost_the_others_their_minimum():
    town = {"km": [0, 20, 40, 90], "people": [50, 30, 10, 10], "columns": {"ward": ["City", "City", "Moor", "Isle"]}}
    monitor = Monitor()
    assert vehicles_of(planned(monitor, **town, VEHICLES=2, DISTRICT_MINIMUM=50)) == {0: 1, 2: 1}
    assert "The best found is 0.0%, and Isle stops it" in said(monitor, warnings_only=True)


def test_a_goal_takes_the_vehicles_that_the_minimum_needs():
    assert planned(ON_TIME_GOAL=85, DISTRICT_MINIMUM=80).numbers["VEHICLES_USED"] == 3


@pytest.mark.parametrize(("most", "sites", "cost"), [(0, {0: 1, 1: 0, 2: 1}, 30), (100, {0: 1, 1: 1, 2: 0}, 0)])
def test_no_district_loses_more_than_it_may(most, sites, cost):
    outcome = planned(EXISTING=points_at([20, 40]), MAX_LOSS=most)
    assert vehicles_of(outcome) == sites
    assert cost_of(outcome, f"No district loses more than {most} points: met") == pytest.approx(cost, abs=0.05)


def test_with_no_loss_allowed_a_busy_town_keeps_todays_plan_when_nothing_beats_it_everywhere():
    town = {"km": [0, 9], "people": [80, 20], "sites_km": [0, 9], "columns": {"ward": ["City", "Moor"]}}
    today = {"EXISTING": points_at([0, 9]), "TOTAL_CALLS": 0.9}
    assert vehicles_of(planned(**town, **today)) == {0: 2, 1: 0}
    outcome = planned(**town, **today, MAX_LOSS=0)
    assert vehicles_of(outcome) == {0: 1, 1: 1}
    assert cost_of(outcome, "No district loses more than 0 points: met") > 0.5


def test_crews_stay_and_only_the_rest_is_placed():
    outcome = planned(EXISTING=points_at([40]), KEEP_CREWS=True, VEHICLES=2, MAX_STATIONS=2)
    assert vehicles_of(outcome) == {0: 1, 2: 1}
    assert cost_of(outcome, "Today's crews stay where they are: met") == pytest.approx(30, abs=0.05)


def test_in_a_roster_they_keep_their_own_shifts():
    more = {"SHIFTS": table(start=[7, 19], hours=[12, 12]), "HOURLY": peaked_hours(3, 1), "UNIT_HOURS": 252}
    outcome = planned(job=roster.JOB, EXISTING=points_at([40]), KEEP_CREWS=True, MAX_STATIONS=2, **more)
    assert crews_of(outcome, "site_id", "start", "hours") == {(0, 7, 12): 1, (2, 0, 24): 1}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"DISTRICT_MINIMUM": 50, "DISTRICT": None}, "DISTRICT_MINIMUM.* is set without .*DISTRICT"),
        ({"MAX_LOSS": 1}, "MAX_LOSS.* needs today's stations"),
        ({"KEEP_CREWS": True}, "KEEP_CREWS.* needs today's stations"),
        ({"KEEP_CREWS": True, "EXISTING": points_at([0, 20, 40])}, "KEEP_CREWS.*needs 3 vehicles, and VEHICLES is 2"),
        ({"KEEP_CREWS": True, "EXISTING": points_at([0, 20]), "MAX_STATIONS": 1}, "KEEP_CREWS.*MAX_STATIONS is 1"),
        ({"MAX_LOSS": 1, "EXISTING": points_at([0]), "TOTAL_CALLS": 1.5}, "nothing to be measured against.*keep up"),
    ],
)
def test_a_limit_without_what_it_needs_is_explained(values, message):
    with pytest.raises(InputError, match=message):
        planned(VEHICLES=2, **values)
