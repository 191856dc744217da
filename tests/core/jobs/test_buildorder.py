"""Villages lie 20 km apart, so that each is in time only from its own site."""

import numpy as np
import pytest
from pytest import approx

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import buildorder, evaluate
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.report import render
from mgk_core.model.limits import Limits
from mgk_core.model.phases import Phase, Prices, Programme, programme_faults
from support import points_at, run, said, table

VILLAGES = [0, 20, 40, 60]


def given(phases, calls=(4, 3, 2, 1), cost=(10, 10, 10, 10), today=(1, 0, 0, 0), **values):
    stations = [km for km, count in zip(VILLAGES, today) if count]
    return {
        "DEMAND": points_at(VILLAGES, calls=[each / 1000 for each in calls], boom=[0, 0, 0, 900], ward=list("WXYZ")),
        "CALL_RATE": "calls",
        "SITES": points_at(VILLAGES, id=list("ABCD"), cost=list(cost), must=[0, 0, 0, 1]),
        "SITE_ID": "id",
        "SITE_COST": "cost",
        "EXISTING": points_at(stations, vehicles=[count for count in today if count]),
        "EXISTING_VEHICLES": "vehicles",
        "PHASES": table("phases", **{"phase": range(2030, 2030 + len(phases["budget"])), **phases}),
        "SIMULATED_CALLS": 40_000,
        **values,
    }


def order(phases, monitor=None, **values):
    made = run(buildorder.JOB, monitor, **given(phases, **values)).tables["OUTPUT"]
    return list(zip(*map(made.values, ("phase", "action", "site_id")))), made


def test_the_busiest_village_comes_first_within_each_budget():
    actions, made = order({"budget": [12, 0, 13]}, VEHICLE_COST=2)
    assert actions == [("2030", "open", "B"), ("2031", "none", None), ("2032", "open", "C")]
    assert made.values("spent") == [12, 0, 12]
    assert made.values("on_time") == approx([70, 70, 90], abs=1.5) and made.values("unchanged") == approx(
        [40] * 3, abs=1.5
    )


def test_nothing_is_built_early_that_the_forecast_makes_a_mistake():
    actions, _ = order({"budget": [10, 0], "growth": [None, "boom"], "new_vehicles": [1, 0]})
    assert actions[0] == ("2030", "open", "D")


def test_money_is_saved_up_only_if_it_may_be():
    phases, cost = {"budget": [10, 10], "new_vehicles": [1, 1]}, (0, 20, 99, 7)
    for carry_over, expected in ((True, ("2031", "open", "B")), (False, ("2030", "open", "D"))):
        assert [row for row in order(phases, cost=cost, CARRY_OVER=carry_over)[0] if "open" in row] == [expected]


def test_a_station_moves_unless_none_may_close_and_no_vehicle_is_sold():
    actions, made = order({"budget": [10]}, calls=(1, 8, 1, 1), VEHICLE_COST=50)
    assert actions == [("2030", "move", "B"), ("2030", "close", "A")] and made.values("replaces") == ["A", None]
    assert order({"budget": [10]}, calls=(1, 8, 1, 1), MAX_CLOSED=0)[0] == [("2030", "none", None)]
    assert order({"budget": [0]}, today=(2, 0, 0, 0), VEHICLE_COST=50)[0] == [("2030", "none", None)]


def test_without_costs_the_budget_counts_stations_and_required_ones_come_first():
    actions, made = order({"budget": [1, 1]}, today=(3, 0, 0, 0), SITE_COST=None, SITE_REQUIRED="must")
    assert [row[1:] for row in actions] == [("open", "D"), ("remove", "A"), ("open", "B"), ("remove", "A")]
    assert made.values("change") == [1, -1, 1, -1]


def test_crews_keep_their_shifts_and_the_last_roster_evaluates_alike():
    roster = table("roster", site_id=["A", "A"], vehicles=[1, 1], type=["als", "als"], start=[0, 8], hours=[24, 12])
    values = given({"budget": [10]}, ROSTER=roster, EXISTING=None, EXISTING_VEHICLES=None)
    made = run(buildorder.JOB, **values)
    rosters = made.tables["ROSTERS"]
    assert sorted(zip(*map(rosters.values, ("site_id", "hours")))) == [("A", 24), ("B", 12)]
    same = {name: values[name] for name in ("DEMAND", "CALL_RATE", "SITES", "SITE_ID", "SIMULATED_CALLS")}
    again = run(evaluate.JOB, ROSTER=rosters, **same)
    assert again.numbers["ON_TIME_PERCENT"] == approx(made.numbers["ON_TIME_PERCENT"], abs=1)


def test_a_phase_that_cannot_keep_up_is_said_and_the_report_keeps_names_as_text():
    phases = {"phase": ["<b>Soon</b>", "$x$"], "budget": ["0", "1,000"], "growth": [400, None]}
    values, monitor = given(phases, calls=(200, 100, 1, 1), VEHICLE_COST=300, DISTRICT="ward"), Monitor()
    request = Request(buildorder.JOB.parameters, values)
    made = buildorder.JOB.run(request, monitor)
    assert made.tables["OUTPUT"].values("on_time")[0] is None and made.numbers["ON_TIME_PERCENT"] > 0
    assert "The plan for '<b>Soon</b>' cannot keep up" in said(monitor, warnings_only=True)
    page = render(buildorder.JOB, request, made, monitor.notices)
    assert "&lt;b&gt;Soon" in page and "<b>Soon" not in page and "falls behind" in page


@pytest.mark.parametrize(
    ("phases", "values", "words"),
    [
        ({"budget": [5, None]}, {}, "row 2: 'budget' is empty"),
        ({"budget": [-5]}, {}, "budget"),
        ({"budget": [5, 5], "phase": ["One", "one"]}, {}, "row 2.*its own name"),
        ({"budget": [5], "growth": ["lots"]}, {}, "'growth' is 'lots'"),
        ({"budget": [5] * 13}, {}, "the most is 12"),
        ({"budget": [5]}, {"SITE_REQUIRED": "must"}, "cost 10, and the first phase, '2030', has 5"),
        ({"budget": [5]}, {"EXISTING": None, "EXISTING_VEHICLES": None}, "today's stations"),
    ],
)
def test_bad_input_gets_a_message(phases, values, words):
    with pytest.raises(InputError, match=words):
        order(phases, **values)


def test_the_checker_finds_broken_promises():
    today, built = np.array([[1], [0]]), np.array([[0], [2]])
    programme = Programme(Limits.plain(2, 2, 9), today, Prices(np.array([0.0, 5.0]), 1.0), 0, False)
    phases = [Phase("a", 5.5, np.ones(1), 0), Phase("b", 9, np.ones(1))]
    assert programme_faults(programme, phases, [built, today]) == [
        "phase 'a' overspends",
        "phase 'a' adds too many vehicles",
        "phase 'b' closes what was built",
        "phase 'b' reopens what was closed",
    ]
