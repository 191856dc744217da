"""mgk:scenarios."""

import numpy as np
import pytest

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import evaluate, scenarios
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.report import render
from support import points_at, run, said, table

HOMES = points_at([0, 20, 21], "homes", people=[10, 20, 30], ward=["west", "east", "east"], rise=[300, 0, None])
STUDY = {
    "DEMAND": HOMES,
    "POPULATION": "people",
    "DISTRICT": "ward",
    "TOTAL_CALLS": 1e-5,
    "SPEED": 60,
    "SIMULATED_CALLS": 20_000,
}
SITES = {"SITES": points_at([1, 22], "bases", cost=[5, 7]), "SITE_ID": "id"}
MOVE = {"scenario": ["Today", "Move", "Both", "both"], "site_id": [0, 1, 0, 1], "vehicles": [1, 1, 1, 2]}


def compared(options, monitor=None, **values):
    return run(scenarios.JOB, monitor, **{**STUDY, **SITES, "SCENARIOS": options, **values})


def column(outcome, field, name="OUTPUT"):
    return list(outcome.tables[name].values(field))


def test_options_side_by_side():
    outcome = compared(table(**MOVE, hours=[24, 24, 24, 12]), SITE_COST="cost", VEHICLE_COST=2)
    assert column(outcome, "scenario") == ["Today", "Move", "Both"]
    assert column(outcome, "gain") == pytest.approx([0, 400 / 6, 250 / 6], abs=1)
    assert column(outcome, "worse_off") == [0, 10, 0]
    assert column(outcome, "cost") == [7, 9, 16]
    assert "Worse off: 10 people, in west." in outcome.answer[1]
    rows = zip(*(column(outcome, field, "BREAKDOWN") for field in ("scenario", "by", "key", "on_time")))
    assert {key: round(share) for name, by, key, share in rows if (name, by) == ("Move", "district")} == {
        "east": 100,
        "west": 0,
    }


def test_the_same_calls_leave_no_noise_between_equal_options_and_match_evaluate():
    twice = compared(table(scenario=["a", "b"], site_id=[1, 1], vehicles=[2, 2]), TOTAL_CALLS=1, TRAVEL_SPREAD=0.3)
    alone = run(evaluate.JOB, **{**STUDY, "TOTAL_CALLS": 1}, TRAVEL_SPREAD=0.3, SITES=points_at([22], vehicles=[2]))
    assert column(twice, "gain") == column(twice, "margin") == [0, 0]
    assert column(twice, "on_time")[0] == pytest.approx(alone.numbers["ON_TIME_PERCENT"])


def test_a_station_moved_by_hand_is_where_its_point_is():
    moved = points_at([1, 19, 10], "merged", layer=["today", "moved", "between"], site_id=[0, 0, 0])
    for sites in (SITES, {"SITES": None, "SITE_ID": None}):
        assert column(compared(moved, **sites), "on_time") == pytest.approx([100 / 6, 500 / 6, 0], abs=0.01)


def test_growth_everywhere_or_by_zone():
    options = table(scenario=["now", "by zone", "double"], site_id=[0] * 3, growth=[None, "Rise", "100%"])
    outcome = compared(
        options,
        TOTAL_CALLS=0.3,
        ROUND_TRIP_FACTOR=0,
        DEFAULT_SERVICE_TIME=60,
        RESPONSE_TARGET=2,
        SIMULATED_CALLS=100_000,
    )
    assert column(outcome, "growth") == pytest.approx([0, 50, 100])
    # One vehicle is free for the share of the time that the calls leave it, and is near enough only to the west.
    assert column(outcome, "on_time") == pytest.approx([70 / 6, 55 * 4 / 9, 40 / 6], abs=0.5)


def test_an_option_that_cannot_keep_up_leaves_the_rest():
    monitor = Monitor()
    outcome = compared(table(scenario=["a", "b"], site_id=[1, 1], growth=[0, 900]), monitor, TOTAL_CALLS=0.5)
    assert column(outcome, "note") == [None, "cannot keep up"] and np.isnan(column(outcome, "on_time")[1])
    assert "Scenario 'b' cannot keep up" in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vehicles": [1, 0, 1, 1]}, r"row 2 \(scenario 'Move'\): the scenario has no vehicles"),
        ({"site_id": [0, 9, 0, 1]}, r"row 2 \(scenario 'Move'\): there is no site '9'"),
        ({"growth": [0, "soon", 0, 0]}, "'growth' is 'soon'. Give a percentage"),
        ({"growth": [0, 0, 5, 6]}, "row 4.*'growth' differs"),
        ({"scenario": [None, "a", "b", "b"]}, "row 1: 'scenario' is empty"),
    ],
)
def test_a_bad_scenario_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        compared(table(**{**MOVE, **changes}))


def test_names_stay_text_in_the_report():
    options = table(**{**MOVE, "scenario": ["<b>Today</b>", "$x_{$", "Both", "Both"]})
    request, monitor = Request(scenarios.JOB.parameters, {**STUDY, **SITES, "SCENARIOS": options}), Monitor()
    page = render(scenarios.JOB, request, scenarios.JOB.run(request, monitor), monitor.notices)
    assert "&lt;b&gt;Today" in page and "<b>Today" not in page
    assert "100% (+100.0)" in page


def test_without_a_population_losers_are_calls_a_year_in_table_sentence_and_report():
    homes = points_at([0, 20], "homes", calls=[0.001, 0.002], svc_min=[None, None])
    values = {"DEMAND": homes, "CALL_RATE": "calls", "SPEED": 60, "SIMULATED_CALLS": 20_000, "SCENARIOS": table(**MOVE)}
    request, monitor = Request(scenarios.JOB.parameters, {**values, **SITES}), Monitor()
    outcome = scenarios.JOB.run(request, monitor)
    assert column(outcome, "worse_off") == pytest.approx([0, 8.766, 0], abs=0.01)
    assert "Worse off: 9 calls a year" in " ".join(outcome.answer)
    assert "svc_min" not in said(monitor)  # an empty field is not overlooked
    page = render(scenarios.JOB, request, outcome, monitor.notices)
    assert "Worse off (calls a year)" in page and "Move, on the map" in page and "Today, on the map" not in page
