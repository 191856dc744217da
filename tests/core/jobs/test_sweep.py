"""mgk:sweep: its lists, its grid, and what cells learn from each other."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from enumeration import best_cover
from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import parameters
from mgk_core.jobs.request import Kind, Parameter
from mgk_core.jobs.steps.lists import read_list
from mgk_core.jobs.sweep import JOB
from mgk_core.model.checker import plan_faults
from mgk_core.model.limits import Limits
from mgk_core.model.plan import Plan, Solution
from mgk_core.optimisation.mgk import sweeping
from mgk_core.optimisation.mgk.solve import Method, SolveOptions
from mgk_core.optimisation.mgk.sweeping import Cell, problem_of, sweep
from support import points_at, random_problem, run, said

# Four villages, each out of range of the others. At the default limit of 10 minutes one vehicle serves any of them.
VILLAGES = points_at([0, 20, 40, 60], people=[400, 300, 200, 100], calls=[0.2] * 4, must=[0, 0, 1, 1])
LISTED = Parameter("LIST", Kind.TEXT, "List", "")


def rows(*fields, monitor=None, **values):
    table = run(
        JOB, monitor, DEMAND=VILLAGES, POPULATION="people", CALL_RATE="calls", **{"SIMULATE": False, **values}
    ).tables["OUTPUT"]
    return list(zip(*(table.values(field) for field in fields)))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1-5", [1, 2, 3, 4, 5]),
        ("10, 12.75", [10, 12.75]),
        ("10; 12,75", [10, 12.75]),
        (" 3 1,2, 2,", [1, 2, 3]),
        ("1 – 3, 8 TO 9", [1, 2, 3, 8, 9]),
        ("8-25 by 8", [8, 16, 24]),
        ("0.1-0.3 step 0.1", [0.1, 0.2, 0.3]),
        ("[.5, 2]", [0.5, 2]),
    ],
)
def test_lists_are_read_as_people_type_them(text, values):
    assert read_list(text, LISTED, parameters.WAIT[0], "1-5", 100) == values


@pytest.mark.parametrize("name", ["STATIONS_LIST", "VEHICLES_LIST", "WAIT_LIST", "GROWTH_LIST", "METHOD_LIST"])
@pytest.mark.parametrize(
    "text", ["many", "1-", "5-1", "1-5 by 0", "1..5", ",", "nan", "1-2.5", "-100", "1-999999999999"]
)
def test_an_unreadable_list_gets_an_error_with_an_example(name, text):
    with pytest.raises(InputError, match=rf"{name}.*(such as|example:) \d"):
        rows(**{"VEHICLES": 2, name: text})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"STATIONS_LIST": "0-3"}, "STATIONS_LIST.*1 or more"),
        ({"VEHICLES_LIST": "2.5"}, "VEHICLES_LIST.*whole number"),
        ({"VEHICLES": 1, "METHOD_LIST": "6"}, "METHOD_LIST.*exact"),
        ({"VEHICLES_LIST": "20000"}, "more than 10,000 vehicles"),
        ({"VEHICLES_LIST": "stations"}, "Give STATIONS_LIST"),
        ({"STATIONS_LIST": "1-50", "VEHICLES_LIST": "1-50"}, "50 × 50 = 2,500 searches"),
        ({}, "no vehicles"),
    ],
)
def test_an_impossible_grid_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        rows(**values)


def test_the_papers_table_2_has_as_many_vehicles_as_stations():
    expected = [(1, 1, 400, 40, None), (2, 2, 700, 70, 300), (4, 4, 1000, 100, 150)]
    fields = "stations", "vehicles", "covered", "percent", "gain"
    assert rows(*fields, STATIONS_LIST="1, 2, 4") == rows(*fields, VEHICLES_LIST=[1, 2, 4]) == expected
    assert rows(*fields, STATIONS_LIST="1, 2, 4", VEHICLES_LIST="Stations", EXISTING=points_at([0])) == expected


def test_the_papers_table_3_crosses_them_for_each_method():
    found = rows(
        "method",
        "stations",
        "vehicles",
        "covered",
        "gain",
        STATIONS_LIST="1,3",
        VEHICLES_LIST="2-3",
        METHOD_LIST="ls1, 5",
    )
    cells = [(1, 2, 400, None), (1, 3, 400, 0), (3, 2, 700, None), (3, 3, 900, 200)]
    assert found == [(method, *cell) for method in (2, 5) for cell in cells]


def test_the_exact_methods_proof_is_every_methods_bound():
    assert rows("method", "bound", VEHICLES=2, METHOD_LIST="1, 5") == [(1, 700), (5, 700)]


def test_a_missing_list_falls_back_on_its_single_value_or_on_today():
    assert rows("stations", "vehicles", "max_wait", STATIONS_LIST="1-2", VEHICLES=3, MAX_WAIT=4) == [
        (1, 3, 4),
        (2, 3, 4),
    ]
    assert rows("stations", "vehicles", VEHICLES_LIST="1, 3", EXISTING=points_at([0, 20])) == [(2, 1), (2, 3)]


def test_a_single_value_that_a_list_overrides_is_not_dropped_silently():
    monitor = Monitor()
    rows(monitor=monitor, VEHICLES=1, MAX_WAIT=4, WAIT_LIST="7, 9")
    assert "MAX_WAIT has no effect" in said(monitor, warnings_only=True)
    assert "at most 9 minutes" in said(monitor)


def test_growth_and_a_tighter_wait_each_take_a_second_vehicle():
    found = rows("growth", "max_wait", "covered", VEHICLES=2, WAIT_LIST="5, 10", GROWTH_LIST="0%, +50%", METHOD=5)
    assert found == [(0, 5, 400), (0, 10, 700), (50, 5, 400), (50, 10, 400)]


def test_a_cell_with_contradictory_limits_is_reported_and_the_rest_are_solved():
    monitor = Monitor()
    found = rows("covered", "gain", "note", monitor=monitor, STATIONS_LIST="1-3", SITES=VILLAGES, SITE_REQUIRED="must")
    assert [row[:2] for row in found] == [(None, None), (300, None), (700, 400)]
    assert "SITE_REQUIRED" in found[0][2]
    assert "No plan is possible in 1 cell" in said(monitor, warnings_only=True)


def test_when_nothing_can_be_covered_the_answer_says_what_to_loosen():
    outcome = run(JOB, DEMAND=VILLAGES, CALL_RATE="calls", VEHICLES_LIST="1-2", WAIT_LIST="0")
    assert "Nothing can be covered" in outcome.answer[-1]


def test_cancel_ends_a_sweep():
    seen = []
    with pytest.raises(Cancelled):
        rows(
            monitor=Monitor(on_progress=seen.append, is_cancelled=lambda: max(seen, default=0) > 0.3),
            STATIONS_LIST="1-4",
        )


CELLS = [Cell(*values) for values in itertools.product([1, 3], [1, 2, 4], [1.0, 10.0], [0.0, 40.0])]


def roomy(seed):
    return replace(random_problem(seed, 7, 4, any_standard=True), limits=Limits.plain(4, 3, 4))


def test_every_cell_is_valid_and_the_optimum_lies_between_its_cover_and_its_bound():
    problem = roomy(1)
    for cell, solution in sweep(problem, CELLS, SolveOptions(), Monitor()).solutions.items():
        assert plan_faults(problem_of(problem, cell), solution.plan) == []
        assert solution.covered <= best_cover(problem_of(problem, cell)) <= solution.upper_bound


@pytest.mark.parametrize("seed", range(3))
def test_cover_and_bounds_never_fall_as_a_limit_loosens_however_erratic_the_search(monkeypatch, seed):
    rng, solve = np.random.default_rng(seed), sweeping.solve

    def erratic(problem, options, monitor, starts):
        assert not any(plan_faults(problem, start) for start in starts)
        lucky = solve(problem, SolveOptions(Method.PAPER, iterations=1), monitor).plan
        plan = lucky if rng.random() < 0.4 else Plan(lucky.vehicles, np.full(problem.n_points, -1))
        plan = max([plan, *starts], key=lambda plan: plan.covered(problem.demand.population))
        return Solution(plan, plan.covered(problem.demand.population), rng.uniform(1000, 2000), 0)

    monkeypatch.setattr(sweeping, "solve", erratic)
    solutions = sweep(roomy(seed), CELLS, SolveOptions(), Monitor()).solutions
    assert len({solution.covered for solution in solutions.values()}) > 1
    for tight, loose in itertools.permutations(CELLS, 2):
        looser = tight.stations <= loose.stations and tight.vehicles <= loose.vehicles
        if looser and tight.max_wait <= loose.max_wait and tight.growth >= loose.growth:
            assert solutions[tight].covered <= solutions[loose].covered
            assert solutions[tight].upper_bound <= solutions[loose].upper_bound


def test_growth_that_leaves_the_cover_alone_still_costs_calls_in_time():
    """One vehicle at the door of its calls is in time only when it is free, which is 1 - ρ of the time."""
    values = {"TOTAL_CALLS": 0.3, "DEFAULT_SERVICE_TIME": 60, "RESPONSE_TARGET": 1.001, "MAX_WAIT": 500}
    outcome = run(JOB, DEMAND=points_at([0]), VEHICLES=1, GROWTH_LIST="0, 50, 300", SIMULATED_CALLS=100_000, **values)
    cover, on_time, notes = (outcome.tables["OUTPUT"].values(field) for field in ("percent", "on_time", "note"))
    assert cover[:2] == [100, 100] and on_time[:2] == pytest.approx([70, 55], abs=1)
    assert on_time[2] is None and notes[2]
    assert f"from {on_time[1]:.1f}% with 1 vehicle" in " ".join(outcome.answer)
