"""mgk:ranksites."""

import math
from dataclasses import replace

import pytest
from response_support import on_a_line, peaked_hours

from mgk_core.common.errors import InputError
from mgk_core.jobs import evaluate, ranksites
from mgk_core.optimisation.response import ranking
from mgk_core.simulation import replications as simulation
from support import points_at, run, table


@pytest.fixture(autouse=True)
def shorter_trials(monkeypatch):
    monkeypatch.setattr(simulation, "FIRST_RUN", 20_000)
    monkeypatch.setattr(simulation, "LONGEST_RUN", 20_000)
    monkeypatch.setattr(ranking, "TUNING", replace(ranking.TUNING, ranked_calls=150_000, screening_work=3e7))


def ranked(km, people, sites, today, **values):
    """Rows by action and site. `today` gives the vehicles at the first few sites."""
    stations = points_at(km[: len(today)], crews=today)
    inputs = {"DEMAND": points_at(km, people=people), "POPULATION": "people", "SITES": sites, "SITE_ID": "id"}
    values = {"EXISTING": stations, "EXISTING_VEHICLES": "crews", "SPEED": 60, "TOTAL_CALLS": 1e-6, **values}
    output = run(ranksites.JOB, **inputs, **values).tables["OUTPUT"]
    rows = [dict(zip(output.fields, row)) for row in zip(*(column.values for column in output.columns))]
    return {(row["action"], row["site_id"]): row for row in rows}


def test_each_action_is_ranked_by_gain_and_equal_gains_tie():
    km = [0, 20, 40, 60, 80, 100]
    rows = ranked(km, [10, 20, 5, 25, 25, 15], points_at(km), today=[1, 2, 0])
    assert {key: (round(row["gain"], 1), row["rank"], row["tied"]) for key, row in rows.items()} == {
        ("open", 3): (25, 1, 1),
        ("open", 4): (25, 1, 1),
        ("open", 5): (15, 3, 0),
        ("close", 0): (-10, 1, 0),
        ("close", 1): (-20, 2, 0),
        ("add", 2): (5, 1, 0),
        ("add", 0): (0, 2, 1),
        ("add", 1): (0, 2, 1),
        ("remove", 1): (0, 1, 0),
        ("remove", 0): (-10, 2, 0),
    }


def test_gains_are_those_of_erlang_c():
    rows = ranked([0], [1], points_at([0]), today=[3], TOTAL_CALLS=2, RESPONSE_TARGET=1)
    for action, gain in (("add", 92.54 - 76.32), ("remove", 35.71 - 76.32), ("close", -76.32)):
        assert abs(rows[action, 0]["gain"] - gain) < 1.5 * rows[action, 0]["margin"] < 2


def test_mirror_images_tie_within_the_noise():
    rows = ranked([0, 10], [1, 1], points_at([0, 10]), today=[1, 1], TOTAL_CALLS=0.8)
    assert rows["add", 0]["gain"] != rows["add", 1]["gain"]
    assert rows["add", 0]["rank"] == rows["add", 1]["rank"] == 1


def test_a_change_that_overloads_the_fleet_has_no_figure_and_comes_last():
    rows = ranked([0, 1], [1, 1], points_at([0, 1]), today=[2, 1], TOTAL_CALLS=1.6)
    assert math.isnan(rows["close", 0]["gain"])
    assert (rows["close", 0]["rank"], rows["close", 0]["note"], rows["close", 1]["rank"]) == (2, "cannot keep up", 1)


def test_required_and_full_sites_are_left_as_they_are():
    sites = points_at([0, 20, 40], must=[1, 0, 0], room=[3, 1, 0])
    rows = ranked([0, 20, 40], [1, 1, 1], sites, today=[1, 1], SITE_REQUIRED="must", SITE_CAPACITY="room")
    assert set(rows) == {("close", 1), ("add", 0), ("remove", 1)}


def test_many_sites_are_screened_and_all_are_listed():
    km = list(range(0, 900, 20))
    rows = ranked(km, list(range(1, 46)), points_at(km), today=[1])
    assert [rows["open", site]["rank"] for site in range(1, 45)] == list(range(44, 0, -1))


def test_an_overloaded_fleet_is_not_ranked():
    with pytest.raises(InputError, match="Today's fleet cannot keep up.*2 vehicles"):
        ranked([0], [1], points_at([0]), today=[1], TOTAL_CALLS=2)


def test_under_the_whole_service_a_gain_is_the_difference_of_two_evaluations():
    crews = {"site_id": [0, 0, 1, 1, 2], "type": ["als", "als", "bls", "als", "bls"], "start": [7, 19, 7, 7, 19]}
    classes = {"class": ["arrest", "arrest", "other"], "share": [1, 1, 3], "priority": [1, 1, 2]}
    town = {"km": [0, 6, 12], "people": [3, 2, 1], "sites_km": [0, 6, 12, 9], "TOTAL_CALLS": 0.8, "TRAVEL_SPREAD": 0.3}
    town.update(CLASSES=table(**classes, type=["als", None, None]), HOURLY=peaked_hours(3, 1))

    def on_time(**more):
        rows = {name: [*cells, *more.get(name, [])] for name, cells in crews.items()}
        roster = table(**rows, hours=[12] * len(rows["start"]))
        return on_a_line(evaluate.JOB, **town, ROSTER=roster, SIMULATED_CALLS=100_000).numbers["ON_TIME_PERCENT"]

    layers = {"DEMAND": points_at(town["km"], people=town["people"]), "SITES": points_at(town["sites_km"])}
    values = {name: value for name, value in town.items() if name.isupper()}
    roster = table(**crews, hours=[12] * 5)
    outcome = run(ranksites.JOB, **layers, **values, POPULATION="people", SITE_ID="id", SPEED=60, ROSTER=roster)
    output = outcome.tables["OUTPUT"]
    rows = [dict(zip(output.fields, row)) for row in zip(*(column.values for column in output.columns))]
    (opened,) = (row for row in rows if row["action"] == "open")
    gain = on_time(site_id=[3], type=[opened["type"]], start=[opened["start"]]) - on_time()
    assert gain > 3
    assert opened["gain"] == pytest.approx(gain, abs=0.5)
    assert "class" in outcome.tables["BREAKDOWN"].values("by")


def test_today_must_be_given():
    with pytest.raises(InputError, match="EXISTING.* is needed, or else a roster"):
        run(ranksites.JOB, DEMAND=points_at([0]), TOTAL_CALLS=1)
