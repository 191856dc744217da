"""From a matrix of minutes to a plan, beside PySAL's spopt with each of its free solvers."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from functools import partial
from typing import Any, Callable, NamedTuple

import numpy as np
import pulp
from spopt import locate

from mgk_core.common.arrays import Floats
from mgk_core.common.monitor import Monitor
from mgk_core.jobs.steps.study import read_study
from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand
from mgk_core.model.times import Range, TravelTimes
from mgk_core.optimisation.classic import backup, lscp, mclp, pcenter, pmedian
from mgk_core.optimisation.classic.instance import Instance, Solution
from mgk_core.optimisation.classic.search import SearchContext
from mgk_core.optimisation.milp import has_solver

from .measure import print_table, timed
from .simulation_cities import city_request

RANGE = 8.0
PEER_SECONDS = 45
MODELS = (("lscp", 0), ("mclp", 8), ("mclp", 16), ("backup", 0), ("pmedian", 16), ("pcenter", 16))
OURS: dict[str, Callable[[Instance, SearchContext], Solution]] = {
    "lscp": lscp.solve,
    "mclp": mclp.solve,
    "backup": partial(backup.after_reaching_all, fewest=True),
    "pmedian": pmedian.solve,
    "pcenter": pcenter.solve,
}


class Matrix(NamedTuple):
    minutes: Floats  # sites × points
    population: Floats


def city_matrix(city: str, every_point: int, every_site: int) -> Matrix:
    """Without points that fewer than two sites reach: spopt cannot leave them out, and counts them as reached twice."""
    study = read_study(city_request(city, POPULATION="population"), Monitor())
    minutes = study.router.times(Monitor()).dense()[::every_site, ::every_point]
    kept = ((minutes <= RANGE).sum(axis=0) >= 2) & np.isfinite(minutes).all(axis=0)
    return Matrix(minutes[:, kept], study.demand.population[::every_point][kept])


def ours(model: str, stations: int, matrix: Matrix) -> float:
    n_sites, n_points = matrix.minutes.shape
    travel = TravelTimes.from_dense(matrix.minutes)
    travel = travel if model in ("pmedian", "pcenter") else travel.within(Range(RANGE))
    weight = np.ones(n_points) if model == "backup" else matrix.population  # spopt's backup model counts points
    limits = Limits.plain(n_sites, stations or n_sites, stations or n_sites, 1)
    instance = Instance(Demand(weight, np.zeros(n_points), np.zeros(n_points)), travel, limits, range(n_points))
    return OURS[model](instance, SearchContext(Monitor())).objective


def spopts(model: str, stations: int, matrix: Matrix, solver: Any) -> tuple[float, float, bool]:
    """Its objective, its CPU seconds with its solver's, and whether it finished."""
    cost, population = matrix.minutes.T, matrix.population
    build = {
        "lscp": lambda: locate.LSCP.from_cost_matrix(cost, RANGE),
        "mclp": lambda: locate.MCLP.from_cost_matrix(cost, population, RANGE, stations),
        "backup": lambda: locate.LSCPB.from_cost_matrix(cost, RANGE, solver),
        "pmedian": lambda: locate.PMedian.from_cost_matrix(cost, population / population.sum(), stations),
        "pcenter": lambda: locate.PCenter.from_cost_matrix(cost, stations),
    }[model]
    start = sum(os.times()[:4])
    problem = build().problem
    problem.solve(solver)
    seconds = sum(os.times()[:4]) - start
    return problem.objective.value(), seconds, problem.sol_status == pulp.LpSolutionOptimal


def rows(name: str, matrix: Matrix) -> Iterator[list[str]]:
    solvers = {
        "CBC": pulp.PULP_CBC_CMD(msg=False, timeLimit=PEER_SECONDS, timeMode="cpu"),
        "HiGHS": pulp.HiGHS(msg=False, timeLimit=PEER_SECONDS, threads=1),
    }
    for model, stations in MODELS:
        objective, seconds = timed(partial(ours, model, stations, matrix))
        runs = {solver: spopts(model, stations, matrix, solvers[solver]) for solver in solvers}
        solver = min(runs, key=lambda solver: (not runs[solver][2], runs[solver][1]))
        theirs, their_seconds, finished = runs[solver]
        same = "same" if theirs and math.isclose(objective, theirs, rel_tol=1e-6) else f"{theirs or math.nan:,.7g}"
        over = "" if finished else "over "
        yield [
            f"{name}, {matrix.minutes.shape[1]} × {matrix.minutes.shape[0]}",
            f"`{model}`" + (f", p = {stations}" if stations else ""),
            f"{objective:,.7g}",
            same if finished else f"{same}, unfinished",
            f"{seconds:.3f}",
            f"{over}{their_seconds:.2f} ({solver})",
            f"{over}{their_seconds / seconds:.1f}×",
        ]


def print_comparison() -> None:
    has_solver()  # imports SciPy outside the timing, as spopt's imports are
    cities = {"Edmonton": city_matrix("edmonton", 1, 1), "Auckland sample": city_matrix("auckland", 25, 2)}
    print_table(
        ["Points × sites", "Model", "Objective", "spopt's", "CPU s", "spopt's CPU s", "Faster by"],
        (row for name, matrix in cities.items() for row in rows(name, matrix)),
    )
