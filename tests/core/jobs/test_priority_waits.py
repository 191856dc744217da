"""The main model with a limit on each priority's mean wait."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import enumeration
from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import locate
from mgk_core.model.standard import Standard
from mgk_core.optimisation.mgk.solve import SolveOptions, solve
from support import points_at, random_problem, run, said, table

CLASSES = table(**{"class": ["routine", "urgent", "arrest"], "share": [6, 3, 1], "priority": [2, 1, 1]})


def located(monitor=None, **values):
    """Each point keeps the one vehicle busy a quarter of the time, for an exponential 30 minutes a call."""
    demand = points_at([0, 0.1, 0.2], people=[30, 20, 10], calls=[0.5] * 3)
    calls = {"POPULATION": "people", "CALL_RATE": "calls", "DEFAULT_SERVICE_TIME": 30, "ROUND_TRIP_FACTOR": 0}
    inputs = {"DEMAND": demand, "SITES": points_at([0]), "VEHICLES": 1, "SIMULATE": False, "CLASSES": CLASSES}
    return run(locate.JOB, monitor, **{**inputs, **calls, **values})


@pytest.mark.parametrize(
    ("waits", "covered"), [("18.75, 37.5", 50), ("18,7; 99", 30), ("99 37.4", 30), ([33, 129], 60)]
)
def test_each_priority_has_cobhams_wait(waits, covered):
    """With two points, the waits are 15 / 0.8 and 15 / (0.8 × 0.5) minutes."""
    monitor = Monitor()
    assert located(monitor, PRIORITY_WAITS=waits).numbers["COVERED_POPULATION"] == covered
    assert "by priority" in said(monitor)


@pytest.mark.parametrize(
    ("values", "message"),
    [({"PRIORITY_WAITS": "5"}, "priorities 1, 2"), ({"CLASSES": None}, "CLASSES"), ({"WAIT_RULE": 1}, "WAIT_RULE")],
)
def test_bad_input_names_its_cause(values, message):
    with pytest.raises(InputError, match=message):
        located(**{"PRIORITY_WAITS": "5, 9", **values})


def keeps_to_the_limits(problem, site, vehicles, points):
    demand, drive = problem.demand, problem.travel.dense()[site, points]
    if not vehicles or not np.isfinite(drive).all():
        return not points
    busy, rate = demand.round_trip * drive + demand.service[points], demand.rate[points]
    load, square = rate @ busy, rate @ (busy**2 + (demand.service_cv * demand.service[points]) ** 2)
    if not 0 < load < vehicles:
        return load == 0
    queueing = load**vehicles / math.factorial(vehicles - 1) / (vehicles - load)
    delayed = queueing / (queueing + sum(load**n / math.factorial(n) for n in range(vehicles)))
    shares, limits = zip(*problem.standard.priorities)
    free = 1 - np.cumsum([0, *shares]) * load / vehicles
    return (delayed * square / (2 * load * vehicles) / (free[:-1] * free[1:]) <= limits).all()


def test_it_equals_full_enumeration(seeds=range(6)):
    for seed in seeds:
        problem = replace(random_problem(seed, 5, 3), standard=Standard(priorities=((0.3, 4.0), (0.7, 7.0))))
        sets = [points for size in range(6) for points in itertools.combinations(range(5), size)]
        cases = itertools.product(range(3), range(4), sets)
        valid = {(site, n, points) for site, n, points in cases if keeps_to_the_limits(problem, site, n, list(points))}
        best = max(
            problem.demand.population[np.array(station) >= 0].sum()
            for fleet in enumeration.fleets(problem.limits)
            for station in itertools.product([-1, *np.flatnonzero(fleet)], repeat=5)
            if all((j, fleet[j], tuple(i for i in range(5) if station[i] == j)) in valid for j in range(3))
        )
        solution = solve(problem, SolveOptions(effort=0.2), Monitor())
        assert solution.covered == best <= solution.upper_bound
