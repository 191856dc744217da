"""The textbook jobs as a user meets them."""

import itertools

import numpy as np
import pytest
from classic_support import JOBS, column, from_a_table, on_a_line, staffed

from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.sample import sample_town
from mgk_core.jobs import evaluate
from mgk_core.model.queueing import erlang_c
from mgk_core.optimisation import milp
from mgk_core.optimisation.classic import mexclp, reliability
from support import points_at, run, said

# What each job's example tells the user to enter.
EXAMPLES = {
    "lscp": {"MAX_TRAVEL": 12},
    "mclp": {"MAX_STATIONS": 5},
    "backup": {"MAX_STATIONS": 6, "MAX_TRAVEL": 12},
    "fleet": {"VEHICLES": 6, "MAX_STATIONS": 4, "SECOND_VEHICLES": 2, "SECOND_TRAVEL": 12},
    "pmedian": {"MAX_STATIONS": 5},
    "pcenter": {"MAX_STATIONS": 5},
    "sqm": {"TOTAL_CALLS": 4.2, "VEHICLES": 8},
    "mexclp": {"TOTAL_CALLS": 4.2, "VEHICLES": 8},
    "qplscp": {"TOTAL_CALLS": 4.2, "MAX_TRAVEL": 12},
    "qmalp": {"TOTAL_CALLS": 4.2, "VEHICLES": 8},
}


@pytest.fixture(scope="module")
def town():
    layers = sample_town()
    return {name: layers[name] for name in ("DEMAND", "SITES", "ROADS")} | {"POPULATION": "population"}


@pytest.mark.parametrize("job", EXAMPLES)
def test_the_example_runs_and_its_stations_can_be_evaluated(job, town):
    outcome = run(JOBS[job], **town, **EXAMPLES[job], TIME_LIMIT=0.5)
    assert set(outcome.numbers) == {number.name for number in JOBS[job].numbers}
    assert sum(staffed(outcome).values()) == outcome.numbers["VEHICLES_USED"] > 0
    assert all(len(field) <= 10 for field in outcome.tables["STATIONS"].fields if field not in town["SITES"].fields)
    stations = {**town, "SITES": outcome.tables["STATIONS"], "ROADS": None}
    assert run(evaluate.JOB, **stations, TOTAL_CALLS=0.1, SIMULATED_CALLS=10_000).numbers["ON_TIME_PERCENT"] > 0


@pytest.mark.parametrize("job", ["lscp", "backup", "qplscp"])
def test_an_infeasible_cover_names_the_point_and_the_range_that_would_reach_it(job):
    inputs = {"people": {1: 10, 9: 10}, "sites": [0, 2], "TOTAL_CALLS": 0.01}
    with pytest.raises(InputError, match=r"1 point of layer 'homes'.* point 1 \(7 minutes away\)\. A range of 7 min"):
        on_a_line(job, **inputs, MAX_TRAVEL=5)
    with pytest.raises(InputError, match=r"point 1 \(7 km away\)\. A range of 7 km"):
        on_a_line(job, **inputs, MAX_DISTANCE=5)
    assert on_a_line(job, **inputs, MAX_TRAVEL=7).numbers["COVERED_PERCENT"] == 100
    monitor = Monitor()
    outcome = on_a_line(job, **inputs, monitor=monitor, MAX_TRAVEL=5, SKIP_UNREACHED=True)
    assert column(outcome, "ASSIGNMENTS", "status") == ["covered", "out_of_range"]
    assert "point 1" in said(monitor, warnings_only=True)


def test_a_barred_site_does_not_count_as_reaching_a_point():
    with pytest.raises(InputError, match=r"that may open: point 1 \(9 minutes away\)"):
        on_a_line("lscp", {1: 10, 9: 10}, [0, 8], site_fields={"room": [1, 0]}, SITE_CAPACITY="room", MAX_TRAVEL=5)


@pytest.mark.parametrize("job", ["pmedian", "pcenter"])
def test_pairs_without_a_way_are_never_taken_as_free(job):
    apart = [[1, None], [None, 2], [8, 9]]
    assert staffed(from_a_table(job, [10, 0], apart, MAX_STATIONS=1)) == {2: 1}
    with pytest.raises(InputError, match="No plan within the limits.*unreached.*MAX_STATIONS"):
        from_a_table(job, [10, 30], apart[:2], MAX_STATIONS=1)
    with pytest.raises(InputError, match=r"point 1 \(no way there\)"):
        from_a_table(job, [10, 30], apart[:1], MAX_STATIONS=1)


def test_an_empty_cost_is_out_of_range():
    outcome = from_a_table("mclp", [10, 30], [[2, None], [9, 3]], MAX_STATIONS=1, MAX_TRAVEL=5)
    assert (staffed(outcome), outcome.numbers["OBJECTIVE"]) == ({1: 1}, 30)
    assert column(outcome, "ASSIGNMENTS", "status") == ["no_station", "covered"]


def test_a_required_site_with_id_0_is_kept():
    inputs = {"site_fields": {"must": [1, 0, 0]}, "SITE_REQUIRED": "must", "MAX_STATIONS": 2, "MAX_TRAVEL": 5}
    outcome = on_a_line("mclp", {0: 1, 20: 50, 40: 100}, [0, 20, 40], **inputs)
    assert (staffed(outcome), outcome.numbers["OBJECTIVE"]) == ({0: 1, 2: 1}, 101)


@pytest.mark.parametrize(("limit", "covered"), [({}, 150), ({"MAX_NEW": 1}, 102), ({"MAX_CLOSED": 0}, 3)])
def test_todays_stations_limit_the_change(limit, covered):
    today = {"EXISTING": points_at([0, 60], "today"), "MAX_TRAVEL": 5}
    outcome = on_a_line("mclp", {0: 1, 20: 50, 40: 100, 60: 2}, [0, 20, 40, 60], **today, **limit)
    assert outcome.numbers["OBJECTIVE"] == covered
    assert column(outcome, "STATIONS", "change").count("closed") == column(outcome, "STATIONS", "change").count("new")


@pytest.mark.parametrize("job", ["lscp", "mclp"])
def test_ties_go_to_the_least_travel(job):
    most = {"MAX_STATIONS": 1} if job == "mclp" else {}
    assert staffed(on_a_line(job, {0: 1, 4: 9}, [0, 2, 4, 5], MAX_TRAVEL=5, **most)) == {2: 1}


def test_backup_says_how_many_stations_reaching_all_takes():
    inputs = {"people": {0: 100, 20: 1}, "sites": [0, 1, 20], "MAX_TRAVEL": 5}
    with pytest.raises(InputError, match="takes 2 stations, but MAX_STATIONS is 1"):
        on_a_line("backup", **inputs, MAX_STATIONS=1)
    assert on_a_line("backup", **inputs).numbers["OBJECTIVE"] == 0
    assert on_a_line("backup", **inputs, MAX_STATIONS=2, REACH_ALL=False).numbers["OBJECTIVE"] == 100


def test_a_point_needs_both_types_each_within_its_own_range():
    outcome = on_a_line("fleet", {0: 10, 8: 20, 30: 5}, [0, 8], VEHICLES=3, MAX_TRAVEL=2, SECOND_TRAVEL=8)
    assert outcome.numbers["OBJECTIVE"] == 30
    assert (column(outcome, "STATIONS", "veh_first"), column(outcome, "STATIONS", "veh_second")) == ([1, 1], [0, 1])
    with pytest.raises(InputError, match="Each type needs at least one"):
        on_a_line("fleet", {0: 10}, [0], VEHICLES=2, SECOND_VEHICLES=2)


def test_the_loads_that_one_to_five_vehicles_carry():
    loads = np.array([0.1111, 0.5954, 1.2708, 2.0454, 2.8811])
    assert reliability.needed_for_load(loads - 1e-4, 0.9).tolist() == [1, 2, 3, 4, 5]
    assert reliability.needed_for_load(loads + 1e-4, 0.9).tolist() == [2, 3, 4, 5, 6]


@pytest.mark.parametrize(("busy", "chance", "need"), [(0, 0.9, 1), (0.1, 0.9, 1), (0.1, 0.99, 2), (0.5, 0.9, 4)])
def test_independent_vehicles(busy, chance, need):
    assert on_a_line("qplscp", {0: 1}, [0], BUSY_FRACTION=busy, RELIABILITY=chance).numbers["OBJECTIVE"] == need


def test_a_points_need_comes_from_the_calls_in_its_range():
    calls = {"TOTAL_CALLS": 2.1, "DEFAULT_SERVICE_TIME": 60, "ROUND_TRIP_FACTOR": 0, "MAX_TRAVEL": 5}
    outcome = on_a_line("qplscp", {0: 100, 4: 100, 30: 10}, [2, 30], **calls)
    assert (column(outcome, "ASSIGNMENTS", "needed"), staffed(outcome)) == ([4, 4, 1], {0: 4, 1: 1})
    assert from_a_table("qplscp", [100, 100, 10], [[2, 2, 28], [30, 26, 0]], **calls).numbers["OBJECTIVE"] == 5
    assert on_a_line("qmalp", {0: 100, 4: 100, 30: 10}, [2, 30], VEHICLES=3, **calls).numbers["OBJECTIVE"] == 10
    with pytest.raises(InputError, match="short of vehicles.*MAX_PER_STATION"):
        on_a_line("qplscp", {0: 100, 4: 100, 30: 10}, [2, 30], MAX_PER_STATION=3, **calls)


def test_the_busy_fraction_comes_from_the_calls_and_their_drives():
    calls = {"TOTAL_CALLS": 2, "DEFAULT_SERVICE_TIME": 24}
    numbers = on_a_line("mexclp", {3: 100}, [0], VEHICLES=4, **calls).numbers
    assert (numbers["BUSY_FRACTION_USED"], numbers["OBJECTIVE"]) == pytest.approx((0.25, 100 * (1 - 0.25**4)))
    with pytest.raises(InputError, match="keep 1.0 vehicles busy"):
        on_a_line("mexclp", {3: 100}, [0], VEHICLES=1, **calls)
    with pytest.raises(InputError, match="TOTAL_CALLS.*BUSY_FRACTION"):
        on_a_line("mexclp", {3: 100}, [0], VEHICLES=1)


def test_adjusted_cover_at_one_station_is_the_chance_of_no_wait():
    outcome = on_a_line("mexclp", {0: 100}, [0], VEHICLES=4, BUSY_FRACTION=0.5, HYPERCUBE=True)
    assert outcome.numbers["OBJECTIVE"] == pytest.approx(100 * (1 - erlang_c(4, 2.0)))
    for vehicles, busy in itertools.product((2, 7, 60), (0.05, 0.5, 0.95)):
        assert (np.diff(mexclp.answer_chances(vehicles, busy, adjusted=True)) <= 1e-12).all()


def test_one_station_must_keep_up():
    calls = {"TOTAL_CALLS": 2, "ROUND_TRIP_FACTOR": 0}
    assert on_a_line("sqm", {1: 100}, [0], VEHICLES=2, **calls).numbers["OBJECTIVE"] == pytest.approx(58.86, abs=0.01)
    with pytest.raises(InputError, match="at least 2 vehicles"):
        on_a_line("sqm", {1: 100}, [0], VEHICLES=1, **calls)


@pytest.fixture(scope="module")
def scattered():
    rng = np.random.default_rng(3)
    places = rng.uniform(0, 30, (120, 2))
    minutes = np.linalg.norm(places[:30, None] - places[None, 30:], axis=2).round(2)
    return rng.integers(1, 100, 90).tolist(), minutes.tolist()


@pytest.mark.parametrize("job", ["mclp", "pmedian", "pcenter"])
@pytest.mark.parametrize("stop", ["time limit", "no solver"])
def test_a_search_that_is_stopped_gives_a_plan_and_an_honest_gap(job, stop, scattered, monkeypatch):
    best = from_a_table(job, *scattered, MAX_STATIONS=6).numbers["OBJECTIVE"]
    monitor = Monitor()
    monkeypatch.setattr(milp, "has_solver", lambda: stop != "no solver")
    seconds = 1e-9 if stop == "time limit" else None
    numbers = from_a_table(job, *scattered, MAX_STATIONS=6, TIME_LIMIT=seconds, monitor=monitor).numbers
    assert numbers["STATIONS_USED"] == 6
    assert abs(best - numbers["OBJECTIVE"]) <= (numbers["GAP_PERCENT"] + 1e-5) / 100 * numbers["OBJECTIVE"]
    assert ("cut the search short" in said(monitor, warnings_only=True)) == (stop == "time limit")


@pytest.mark.parametrize("job", ["lscp", "mclp", "backup", "pmedian", "pcenter"])
def test_a_cancel_at_any_moment_gives_a_plan_with_a_warning_or_nothing(job, scattered):
    values = {"lscp": {"MAX_TRAVEL": 12}, "backup": {"MAX_TRAVEL": 12}}.get(job, {"MAX_STATIONS": 6})
    asked = itertools.count()
    from_a_table(job, *scattered, monitor=Monitor(is_cancelled=lambda: next(asked) < 0), **values)
    endings = set()
    for moment in np.linspace(0, 0.8 * next(asked), 8):
        asked = itertools.count()
        monitor = Monitor(is_cancelled=lambda moment=moment, asked=asked: next(asked) >= moment)
        try:
            assert from_a_table(job, *scattered, monitor=monitor, **values).numbers["STATIONS_USED"] > 0
        except Cancelled:
            endings.add("nothing")
        else:
            endings.add(said(monitor, warnings_only=True))
    assert endings == {"nothing", "Cancelled: this is the best plan found so far."}
