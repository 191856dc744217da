"""The textbook jobs' further models as a user meets them, on cases small enough to work out by hand."""

import math
import re
from statistics import NormalDist

import numpy as np
import pytest
from calibration_support import file_of, fitted, located, plain_city
from classic_support import JOBS, column, from_a_table, on_a_line, staffed

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.sample import sample_town
from mgk_core.jobs import evaluate, scenarios
from support import points_at, run, said, table

APART = [[2.0, 10.0], [10.0, 2.0]]  # each site is near one of the two points
DAY_AND_NIGHT = {"day": [0, 100], "night": [100, 0]}
TWO_PERIODS = {"start": ["08:00", 20], "hours": [12, 12], "demand": ["day", "Night"]}
CLASSES = {"class": ["arrest", "fall"], "share": [1, 3], "priority": [1, 2], "type": ["ALS", "als|BLS"]}


def rows(outcome, output, *fields):
    return list(zip(*(column(outcome, output, field) for field in fields)))


@pytest.mark.parametrize("job", sorted(set(JOBS) - {"fleet"}))
@pytest.mark.parametrize("people", [[10, 20], [0, 0]])
@pytest.mark.parametrize("minutes", [[[6.0, 6.0]], [[6.0, 6.0]] * 2, [[0.0, 0.0]] * 2])
def test_drives_that_are_all_equal(job, people, minutes):
    offered = {"MAX_STATIONS": 1, "VEHICLES": 2, "BUSY_FRACTION": 0.05, "GOALS": table(goal=["cover", "drive"])}
    values = {each.name: offered[each.name] for each in JOBS[job].parameters if each.name in offered}
    calls = {"CALL_RATE": "calls", "fields": {"calls": [0, 0]}}
    numbers, drive = from_a_table(job, people, minutes, **values, **calls).numbers, minutes[0][0]
    expected = {"pmedian": drive, "pcenter": drive, "sqm": drive, "mclp": sum(people), "lscp": 1, "qplscp": 1}
    assert numbers["GAP_PERCENT"] == 0
    assert job not in expected or numbers["OBJECTIVE"] == expected[job]


def test_random_drives_count_people_by_their_chance():
    near, far = (NormalDist().cdf(math.log(8 / minutes) / 0.35) for minutes in (2, 10))
    one = from_a_table("mclp", [100, 50], APART, MAX_STATIONS=1, TRAVEL_SPREAD=0.35)
    assert one.numbers["OBJECTIVE"] == pytest.approx(100 * near + 50 * far, rel=1e-9)
    assert column(one, "ASSIGNMENTS", "chance") == pytest.approx([near, far])
    two = from_a_table("mexclp", [100, 100], APART, VEHICLES=2, BUSY_FRACTION=0.4, TRAVEL_SPREAD=0.35)
    assert two.numbers["OBJECTIVE"] == pytest.approx(200 * (0.6 * near + 0.24 * far), rel=1e-9)


def test_each_period_has_its_own_calls_speeds_and_fleet():
    hourly = table(hour=range(24), calls=[3 if 8 <= hour < 20 else 1 for hour in range(24)])
    periods = table(**TWO_PERIODS, vehicles=[2, 1], drive=[None, 0.5])
    inputs = {"fields": DAY_AND_NIGHT, "PERIODS": periods, "HOURLY": hourly, "BUSY_FRACTION": 0.5}
    outcome = from_a_table("mexclp", [1, 1], APART, MAX_STATIONS=1, **inputs)
    assert outcome.numbers["OBJECTIVE"] == pytest.approx(0.75 * 75 + 0.25 * 50)
    assert rows(outcome, "ROSTER", "site_id", "vehicles", "start", "hours") == [(1, 2, 8, 12), (1, 1, 20, 12)]
    assert (outcome.numbers["VEHICLES_USED"], outcome.numbers["EXPECTED_PERCENT"]) == (2, pytest.approx(68.75))


def test_a_periods_busy_fraction_follows_its_calls():
    monitor, periods = Monitor(), table(start=[0, 12], hours=[12, 12], calls=[1, 3])
    from_a_table("mexclp", [1], [[0.0]], monitor, VEHICLES=3, TOTAL_CALLS=2, PERIODS=periods)
    assert re.findall(r"busy ([\d.]+)% of", said(monitor)) == ["25.0", "75.0"]


def test_vehicles_move_with_the_demand_unless_the_stations_must_serve_every_state():
    inputs = {"fields": DAY_AND_NIGHT, "MAX_STATIONS": 1}
    moving = from_a_table("pmedian", [1, 1], APART, PERIODS=table(**TWO_PERIODS), **inputs)
    assert (moving.numbers["OBJECTIVE"], rows(moving, "STATIONS", "veh_1", "veh_2")) == (2, [(0, 1), (1, 0)])
    states = table(share=["30%", "70%"], demand=["day", "night"], drive=[1.5, None])
    fixed = from_a_table("pmedian", [1, 1], APART, STATES=states, **inputs)
    assert (fixed.numbers["OBJECTIVE"], staffed(fixed)) == (pytest.approx(0.3 * 15 + 0.7 * 2), {0: 1})
    centre = from_a_table("pcenter", [1, 1], APART, STATES=states, **inputs)
    assert (centre.numbers["OBJECTIVE"], staffed(centre)) == (10, {1: 1})


def test_a_state_may_have_its_own_travel():
    inputs = {"STATES": table(state=["dry", "flood"], travel=[None, "flood_min"]), "MATRIX_COST": "travel_min"}
    outcome = from_a_table("pcenter", [1], [[2.0], [5.0]], costs={"flood_min": [30.0, 6.0]}, MAX_STATIONS=1, **inputs)
    assert (outcome.numbers["OBJECTIVE"], staffed(outcome)) == (6, {1: 1})
    with pytest.raises(InputError, match="row 2: 1 point .* cannot be reached"):
        from_a_table("pmedian", [1, 1], [[2.0, 3.0]], costs={"flood_min": [3.0, None]}, MAX_STATIONS=1, **inputs)


def test_a_station_of_an_early_phase_stays_open():
    """Two stations alone would go to the 60 people, but a third then adds nobody."""
    minutes = [[1.0, 99, 99], [1.0, 99, 99], [99, 1.0, 1.0], [99, 1.0, 99], [99, 99, 1.0]]
    phases = table(phase=[2027, 2030], stations=[2, 3])
    outcome = from_a_table("backup", [60, 50, 45], minutes, PHASES=phases, REACH_ALL=False)
    assert outcome.numbers["OBJECTIVE"] == (50 + 95) / 2
    assert rows(outcome, "STATIONS", "site_id", "phase") == [(2, "2027"), (3, "2027"), (4, "2030")]


def test_two_types_share_the_load_and_keep_their_names():
    """Of 1.5 vehicles' work, the one advanced vehicle has 0.375 alone, and its share of the rest by being free."""
    inputs = {"VEHICLES": 3, "SECOND_VEHICLES": 2, "TOTAL_CALLS": 2, "CLASSES": table(**CLASSES)}
    outcome = from_a_table("mexclp", [100], [[0.0]], **inputs)
    assert outcome.numbers["OBJECTIVE"] == pytest.approx(100 * (1 - (0.375 + 0.75) / 1.75))
    assert rows(outcome, "ROSTER", "type", "vehicles") == [("als", 1), ("bls", 2)]


def test_a_floor_on_cover_costs_expected_drive():
    inputs = {"people": [90, 10], "minutes": [[1.0, 9.0], [7.0, 7.0]], "VEHICLES": 1, "BUSY_FRACTION": 0.2}
    free, held = (from_a_table("mexclp", MIN_COVER=least, **inputs).numbers for least in (0, 75))
    assert [free["OBJECTIVE"], held["OBJECTIVE"], held["EXPECTED_PERCENT"]] == pytest.approx([1.8, 7, 80])
    with pytest.raises(InputError, match="No plan within the limits .* Lower MIN_COVER by 5 points, to 80,"):
        from_a_table("mexclp", MIN_COVER=85, **inputs)


@pytest.mark.parametrize(("vehicles", "variation"), [(1, 0.0), (1, 1.5), (3, 1.0)])
def test_the_variance_is_that_of_a_simulated_queue(vehicles, variation):
    drives, rng, count = np.array([1.0, 9.0]), np.random.default_rng(1), 150_000
    trip = 2.0 if vehicles == 1 else 0.0  # with several vehicles, the formula is exact for exponential times
    inputs = {"VEHICLES": vehicles, "TOTAL_CALLS": 0.5 * vehicles, "SERVICE_CV": variation, "ROUND_TRIP_FACTOR": trip}
    plain, weighed = (from_a_table("sqm", [1, 1], [drives], VARIANCE_WEIGHT=w, **inputs).numbers for w in (0, 1))
    drive, free, responses = rng.choice(drives, count), [0.0] * vehicles, []
    work = rng.gamma(variation**-2, 45 * variation**2, count) if variation else 45.0
    for at, busy, minutes in zip(rng.exponential(120 / vehicles, count).cumsum(), work + trip * drive, drive):
        start = max(min(free), at)
        free[free.index(min(free))] = start + busy
        responses.append(start - at + minutes)
    assert weighed["OBJECTIVE"] - plain["OBJECTIVE"] == pytest.approx(np.var(responses), rel=0.08)


def test_a_weight_on_the_variance_prefers_even_drives():
    inputs = {"people": [1, 1], "minutes": [[0.0, 8.0], [5.0, 5.0]], "VEHICLES": 5, "TOTAL_CALLS": 0.01}
    assert [list(staffed(from_a_table("sqm", VARIANCE_WEIGHT=w, **inputs))) for w in (0, 0.1)] == [[0], [1]]


TOWNS = {"people": {0: 60, 20: 30, 40: 10}, "sites": [0, 1, 20, 40], "VEHICLES": 3}


@pytest.mark.parametrize(
    ("goals", "achieved"),
    [
        ({"goal": ["Cover", "backup"]}, [100, 0]),
        ({"goal": ["cover", "backup"], "target": ["90%", None]}, [90, 60]),
        ({"goal": ["cover", "backup"], "priority": [2, 1]}, [90, 60]),
        ({"goal": ["cover", "stations"], "weight": [1, 20]}, [90, 2]),
    ],
)
def test_goals_by_order_target_priority_or_weight(goals, achieved):
    assert column(on_a_line("goals", GOALS=table(**goals), **TOWNS), "ACHIEVED", "achieved") == pytest.approx(achieved)


def test_a_goal_out_of_reach_says_by_how_much():
    outcome = on_a_line("goals", GOALS=table(goal=["backup"], target=[75], weight=[2]), **TOWNS)
    assert outcome.numbers["OBJECTIVE"] == pytest.approx(30)
    assert "misses by 15 the target of 75" in outcome.answer[0]


def test_the_curves():
    assert rows(on_a_line("tradeoff", **TOWNS), "OUTPUT", "cover", "vehicles") == [(100, 3), (90, 2), (60, 1)]
    backup = on_a_line("tradeoff", AGAINST="backup", **TOWNS)
    assert rows(backup, "OUTPUT", "cover", "backup") == [(100, 0), (90, 60)]
    assert [site for plan, site in rows(backup, "PLANS", "scenario", "site_id") if plan == "plan B"] == [0, 1, 2]
    inputs = {"fields": {"ward": list("aabb")}, "DISTRICT": "ward", "AGAINST": "district", "VEHICLES": 1}
    wards = from_a_table("tradeoff", [50, 30, 10, 10], [[1.0, 1, 99, 99], [1.0, 99, 1, 99]], **inputs)
    assert rows(wards, "OUTPUT", "cover", "district") == [(80, 0), (60, 50)]


@pytest.mark.parametrize(
    ("job", "inputs", "advice"),
    [
        ("lscp", {"BUDGET": 5, "SITE_COST": "cost"}, "Raise BUDGET from 5 to 9."),
        ("lscp", {"EXISTING": points_at([0]), "MAX_NEW": 1}, "Raise MAX_NEW from 1 to 2."),
        ("qplscp", {"BUSY_FRACTION": 0.3, "MAX_STATIONS": 2}, "Raise MAX_STATIONS from 2 to 3."),
        ("qplscp", {"BUSY_FRACTION": 0.3, "MAX_PER_STATION": 1}, "MAX_PER_STATION) to 2 vehicles each."),
        ("backup", {"PHASES": table(stations=[1, 2])}, "Raise MAX_STATIONS from 2 to 3."),
        (
            "qplscp",
            {"BUSY_FRACTION": 0.0, "MAX_STATIONS": 2, "BUDGET": 5, "SITE_COST": "cost"},
            "Raise MAX_STATIONS from 2 to 3 and BUDGET from 5 to",
        ),
    ],
)
def test_a_model_without_a_plan_says_which_limit_to_ease_and_how_far(job, inputs, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        on_a_line(job, TOWNS["people"], TOWNS["sites"], site_fields={"cost": [5, 2, 3, 4]}, **inputs)


@pytest.mark.parametrize(
    ("job", "inputs", "message"),
    [
        ("mexclp", {"PERIODS": table(start=[0, 8], hours=[9, 16])}, "row 2: it overlaps row 1 on Mon 08:00"),
        ("mexclp", {"PERIODS": table(start=[0], demand=["dya"])}, "row 1: 'demand' must name a field"),
        ("mexclp", {"PERIODS": table(start=[0], vehicles=[3])}, "Leave VEHICLES empty"),
        ("mexclp", {"PERIODS": table(start=[0]), "MIN_COVER": 5}, "No model has both"),
        ("mexclp", {"CLASSES": table(**CLASSES)}, "only with two types"),
        ("mexclp", {"SECOND_VEHICLES": 1, "CLASSES": table(**{"class": ["a"], "type": ["x|y|z"]})}, "name 3 types"),
        ("mexclp", {"TRAVEL_SPREAD": 0.3, "MAX_DISTANCE": 5}, "need a range in minutes"),
        ("pmedian", {"STATES": table(travel=["wet"])}, "there are no roads"),
        ("pmedian", {"STATES": table(share=[1, 0])}, "row 2: 'share' is 0"),
        ("backup", {"PHASES": table(stations=[3, 2])}, "row 2: 'stations' falls from 3 to 2"),
        ("goals", {"GOALS": table(goal=["speed"])}, "Give one of cover, backup"),
        ("goals", {"GOALS": table(goal=["cover"], target=[0.9])}, "such as 90"),
        ("goals", {"GOALS": table(goal=["cost"])}, "Give SITE_COST"),
        ("tradeoff", {"AGAINST": "district"}, r"\(DISTRICT\)"),
    ],
)
def test_bad_input_names_its_cause(job, inputs, message):
    usual = {"mexclp": {"VEHICLES": 2, "BUSY_FRACTION": 0.3}, "pmedian": {"MAX_STATIONS": 1}, "backup": {}}
    with pytest.raises(InputError, match=message):
        on_a_line(job, TOWNS["people"], TOWNS["sites"], **usual.get(job, {"VEHICLES": 2}), **inputs)


def test_hours_in_no_period_are_a_warning():
    monitor, periods = Monitor(), table(start=[0], days=["Mon-Fri"])
    on_a_line("pmedian", {0: 1}, [0], monitor, MAX_STATIONS=1, PERIODS=periods)
    assert "48 hours a week are in no period, from Sat 00:00" in said(monitor, warnings_only=True)


@pytest.mark.parametrize("model", ["periods", "types"])
def test_a_roster_goes_straight_to_the_simulation(model):
    town = sample_town()
    calls = {"DEMAND": town["DEMAND"], "POPULATION": "population", "TOTAL_CALLS": 2}
    own = {"HOURLY": town["HOURLY"]} if model == "periods" else {"CLASSES": table(**CLASSES)}
    second = {} if model == "periods" else {"SECOND_VEHICLES": 3}
    plan = run(JOBS["mexclp"], **calls, **own, **second, SITES=town["SITES"], VEHICLES=6, TIME_LIMIT=0.3).tables
    monitor = Monitor()
    given = {"SITES": plan["STATIONS"], "ROSTER": plan["ROSTER"], "SIMULATED_CALLS": 10_000}
    assert run(evaluate.JOB, monitor, **calls, **own, **given).numbers["ON_TIME_PERCENT"] > 20
    assert f"{6 * 168:,} vehicle-hours" in said(monitor)


def test_a_points_neighbourhood_goes_by_a_calibrations_median_drives():
    """The two points are 3 km apart: in each other's range at 200 km/h, but not by the calibration."""
    homes = located("homes", [[0.0, 0.0], [3.0, 0.0]], calls=[0.1, 0.1])
    inputs = {"DEMAND": homes, "CALL_RATE": "calls", "VEHICLES": 2, "ROUND_TRIP_FACTOR": 0, "SPEED": 200}
    inputs["MAX_TRAVEL"] = float(fitted(plain_city()).drives[0].minutes(2.0))
    assert column(run(JOBS["qmalp"], **inputs), "ASSIGNMENTS", "needed") == [2, 2]
    assert column(run(JOBS["qmalp"], **inputs, CALIBRATION=file_of(plain_city())), "ASSIGNMENTS", "needed") == [1, 1]


def test_a_curves_plans_go_straight_to_the_scenarios():
    inputs = {"DEMAND": points_at([0, 20, 40], people=[60, 30, 10]), "POPULATION": "people", "TOTAL_CALLS": 0.001}
    inputs |= {"SITES": points_at([0, 20, 40]), "SITE_ID": "id"}
    plans = run(JOBS["tradeoff"], **inputs, VEHICLES=3).tables["PLANS"]
    simulated = run(scenarios.JOB, **inputs, SCENARIOS=plans, SIMULATED_CALLS=10_000)
    assert column(simulated, "OUTPUT", "on_time") == pytest.approx([100, 90, 60], abs=1.5)
