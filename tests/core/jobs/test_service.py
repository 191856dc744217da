"""The whole service through the jobs: rosters, classes, hours, targets and the breakdown."""

import pytest

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.sample import sample_town
from mgk_core.jobs import evaluate, locate
from support import points_at, run, said, table

QUICK = {"SPEED": 60, "SIMULATED_CALLS": 20_000, "DEMAND_ID": "id", "TOTAL_CALLS": 1e-5}
DAY_AND_NIGHT = {"site_id": [0, 1], "start": ["07:00", "19:00"], "hours": [12, 12], "type": ["ALS", "bls"]}


def evaluated(monitor=None, roster=None, classes=None, km=(2,), **values):
    tables = {"ROSTER": roster and table("crews", **roster), "CLASSES": classes and table("plans", **classes)}
    demand = points_at(km, "homes", people=[1] * len(km), rural=[None, 20.0][: len(km)], ward=["a", "b"][: len(km)])
    layers = {"DEMAND": demand, "POPULATION": "people", "SITES": points_at([0, 12], "bases", vehicles=[2, 0])}
    return run(evaluate.JOB, monitor, **{**QUICK, **layers, **tables, **values})


def breakdown(outcome, by, field="on_time"):
    rows = zip(*(outcome.tables["BREAKDOWN"].values(name) for name in ("by", "key", field)))
    return {key: value for kind, key, value in rows if kind == by}


def test_only_the_day_shift_is_near_enough():
    outcome = evaluated(roster=DAY_AND_NIGHT)
    assert abs(outcome.numbers["ON_TIME_PERCENT"] - 50) < 1.5 * outcome.numbers["ON_TIME_MARGIN"]
    assert breakdown(outcome, "hour") == pytest.approx(
        {str(hour): 100 * (7 <= hour < 19) for hour in range(24)}, abs=0.2
    )
    assert breakdown(outcome, "unit", "mean_min") == pytest.approx(
        {"0 als 07:00+12h": 3, "1 bls 19:00+12h": 11}, abs=0.01
    )
    assert breakdown(outcome, "all", "calls") == pytest.approx({"all": 8760e-5})
    assert list(outcome.tables["ASSIGNMENTS"].values("on_time")) == pytest.approx([50], abs=1.5)
    assert outcome.numbers["HYPERCUBE_ON_TIME_PERCENT"] is None


def test_a_weekend_crew_and_the_end_of_a_shift():
    roster = {"Site ID": [0, 1], "Start": [0, None], "End": ["24:00", None], "Days": ["sat-SUN", None]}
    by_day = breakdown(evaluated(roster=roster), "weekday")
    assert by_day == pytest.approx(
        {**dict.fromkeys(["Mon", "Tue", "Wed", "Thu", "Fri"], 0), "Sat": 100, "Sun": 100}, abs=0.2
    )


def test_a_vehicle_is_busy_for_a_share_of_its_own_hours():
    roster = {"site_id": [0, 0], "vehicles": [2, 3], "start": [0, 12], "hours": [12, 12]}
    outcome = evaluated(roster=roster, TOTAL_CALLS=0.5, DEFAULT_SERVICE_TIME=56, SIMULATED_CALLS=60_000)
    assert list(breakdown(outcome, "unit", "busy").values()) == pytest.approx([1 / 4] * 2 + [1 / 6] * 3, abs=0.01)
    assert breakdown(outcome, "station", "busy") == pytest.approx({"0": 0.2}, abs=0.005)
    assert list(outcome.tables["STATIONS"].values("vehicles")) == [3]


def test_each_class_has_its_own_vehicles_target_and_full_response():
    classes = {
        "class": ["fire", "fire", "rescue", "slow"],
        "share": [1, None, 1, 2],
        "priority": [1, None, 2, 3],
        "target_min": [None, None, 8, 12],
        "type": ["pump", "ladder", "ladder", "ladder"],
    }
    outcome = evaluated(roster={"site_id": [0, 1], "type": ["Pump", "Ladder"]}, classes=classes)
    assert breakdown(outcome, "class") == pytest.approx({"fire": 100, "rescue": 0, "slow": 100}, abs=0.05)
    assert breakdown(outcome, "class", "p90_min") == pytest.approx({"fire": 3, "rescue": 11, "slow": 11}, abs=0.01)
    assert breakdown(outcome, "class", "full_p90")["fire"] == pytest.approx(11, abs=0.01)
    assert outcome.numbers["ON_TIME_PERCENT"] == pytest.approx(75, abs=0.02)
    assert "within their own targets" in outcome.answer[0] and "the full response within 11.0" in outcome.answer[1]


@pytest.mark.parametrize(("priority", "far_away"), [(1, 100), (2, 0)])
def test_a_points_own_target_holds_for_priority_one(priority, far_away):
    classes = {"class": ["only"], "priority": [priority]}
    outcome = evaluated(classes=classes, km=[9, 15], TARGET_FIELD="rural", DISTRICT="ward")
    assert breakdown(outcome, "district") == pytest.approx({"a": 0, "b": far_away}, abs=0.02)
    assert list(outcome.tables["ASSIGNMENTS"].values("status"))[1] == ("covered" if far_away else "no_station")


def test_handling_counts_towards_the_target_and_the_figure_says_what_it_rests_on():
    outcome = evaluated(HANDLING_TIME=5.5)
    assert (outcome.numbers["ON_TIME_PERCENT"], outcome.numbers["MEAN_RESPONSE"]) == pytest.approx((0, 8.5), abs=0.01)
    assert sum("are assumptions" in sentence for sentence in outcome.answer) == 1


def test_two_types_stay_two_types():
    stations = points_at([0, 12], vehicles=[1, 1], veh_first=[1, 0], veh_second=[0, 1])
    outcome = evaluated(SITES=stations, SITE_ID="id", classes={"class": ["both"] * 2, "type": ["first", "second"]})
    assert list(breakdown(outcome, "unit")) == ["0 first", "1 second"]
    assert breakdown(outcome, "all", "full_p90") == pytest.approx({"all": 11}, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "hours"),
    [
        ({"hours": [12, 8]}, "from 03:00 to 07:00 every day"),
        ({"days": ["Mon-Sat", "all"]}, "from 07:00 to 19:00 starting Sun"),
    ],
)
def test_hours_without_a_vehicle_are_named(changes, hours):
    monitor = Monitor()
    evaluated(monitor, {**DAY_AND_NIGHT, **changes})
    assert f"has no vehicle on duty {hours}." in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("roster", "classes", "message"),
    [
        ({"site_id": [0, 7]}, {}, "'crews', row 2: there is no site '7'"),
        ({"hours": [12, 0]}, {}, "'crews', row 2: the shift lasts 0 hours"),
        ({"end": [19, 8]}, {}, "row 2: 'end' is not 12 hours after 'start'"),
        ({"start": [7, "dusk"]}, {}, "row 2: 'start' is 'dusk'"),
        ({"days": [None, "1-5"]}, {}, "row 2: 'days' is '1-5'. Give days such as Mon-Fri"),
        ({"vehicles": [1, None]}, {}, "row 2: 'vehicles' is empty"),
        ({"vehicles": [0, 0]}, {}, "'crews' has no vehicles"),
        ({}, {"type": [None, "doctor"]}, "'plans', row 2: class 'b' needs 1 vehicle of type doctor.*are: als, bls"),
        ({}, {"count": [2, 1]}, "'plans', row 1: class 'a' needs 2 vehicles, and at most 1 are on duty at once"),
        ({}, {"target_min": [8, 0.5]}, "'plans', row 2: 'target_min' is 0.5, which is shorter"),
    ],
)
def test_bad_input_names_its_table_and_row(roster, classes, message):
    with pytest.raises(InputError, match=message):
        evaluated(None, {**DAY_AND_NIGHT, **roster}, {"class": ["a", "b"], "share": [1, 1], **classes})


def test_a_plan_is_held_against_todays_roster_by_todays_own_ids():
    today = {"EXISTING": points_at([0, 12], code=["north", "south"]), "EXISTING_ID": "code"}
    tables = {
        "ROSTER": table(**{**DAY_AND_NIGHT, "site_id": ["North", "South"], "type": ["als", "als"]}),
        "CLASSES": table(**{"class": ["a"], "type": ["als"]}),
    }
    numbers = run(locate.JOB, **QUICK, DEMAND=points_at([2]), SITES=points_at([0, 12]), **today, **tables).numbers
    assert (numbers["ON_TIME_PERCENT"], numbers["TODAY_ON_TIME_PERCENT"]) == pytest.approx((100, 50), abs=1)


def test_the_sample_towns_tables_work_together_and_the_map_agrees_with_the_calls():
    town, monitor = sample_town(), Monitor()
    demand = {"DEMAND": town["DEMAND"], "CALL_RATE": "calls_hour", "SERVICE_TIME": "svc_min", "DISTRICT": "ward"}
    tables = {name: town[name] for name in ("HOURLY", "CLASSES", "ROSTER")}
    outcome = run(
        evaluate.JOB, monitor, SITES=town["STATIONS"], TRAVEL_SPREAD=0.35, SIMULATED_CALLS=200_000, **demand, **tables
    )
    points = list(zip(*(outcome.tables["ASSIGNMENTS"].values(name) for name in ("ward", "calls_hour", "on_time"))))
    for ward, counted in breakdown(outcome, "district").items():
        own = [(calls, chance) for name, calls, chance in points if name == ward]
        assert sum(calls * chance for calls, chance in own) / sum(calls for calls, _ in own) == pytest.approx(
            counted, abs=1.5
        )
    assert "1,344 vehicle-hours a week" in said(monitor)
