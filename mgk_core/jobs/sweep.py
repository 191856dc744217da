"""mgk:sweep: the main job over lists of limits, with travel worked out once."""

from __future__ import annotations

import math
from typing import Any

from ..common.layers import Column, Shape, Table
from ..common.monitor import Monitor
from ..common.words import counted, percent, some_of
from ..inputs.limits import warn_if_overloaded
from ..model.plan import Solution
from ..model.problem import Problem
from ..optimisation.mgk.exact.milp_model import DEFAULT_SECONDS
from ..optimisation.mgk.solve import Method
from ..optimisation.mgk.sweeping import Cell, Swept, gains, problem_of, sweep
from ..results import tables
from ..results.findings import Findings
from ..results.report.page import Page
from . import parameters as shared
from .job import Group, Job, Outcome, TableOutput
from .limits import read_limits, read_range, read_standard
from .locate import solve_options
from .request import Kind, Parameter, Request
from .study import read_study
from .sweep_grid import AS_STATIONS, read_grid
from .travel_parameters import TRAVEL

LISTS = (
    Parameter(
        "STATIONS_LIST",
        Kind.TEXT,
        "Numbers of stations to try (p)",
        "Such as 1-5 or 4, 8, 12. Left empty, as many as today, or without today's stations, as many as vehicles.",
        advanced=False,
    ),
    Parameter(
        "VEHICLES_LIST",
        Kind.TEXT,
        "Numbers of vehicles to try (k̄)",
        f"Such as 8-24 by 4, or the word {AS_STATIONS} for as many as stations. Left empty, as many as today, or "
        "without today's stations, as many as stations.",
        advanced=False,
    ),
    Parameter(
        "WAIT_LIST",
        Kind.TEXT,
        "Waiting limits to try, in minutes (τ)",
        "Such as 10, 12.75 or 2-10 by 2. Left empty, the one limit under Advanced.",
        advanced=False,
    ),
    Parameter(
        "GROWTH_LIST",
        Kind.TEXT,
        "Growth in calls to try, in percent",
        "Such as 0, 10, 20. Calls grow at every point alike, and the population stays as it is.",
    ),
    Parameter(
        "METHOD_LIST",
        Kind.TEXT,
        "Search methods to try",
        "Their numbers, such as 0-4: 0 best, 1 the paper's GRASP, 2 with LS1, 3 with LS2, 4 with both, 5 exact.",
    ),
)


def run(request: Request, monitor: Monitor) -> Outcome:
    grid = read_grid(request, monitor)
    study = read_study(request, monitor.span(0.0, 0.05))
    reach = read_range(request, monitor)
    limits = read_limits(request, study, monitor, *grid.largest_fleet)
    warn_if_overloaded(study, limits.vehicles, monitor)
    standard = read_standard(request, monitor, grid.waits)
    travel = study.router.times(monitor.span(0.05, 0.1), reach)
    problem = Problem(study.demand, travel, limits, standard, closest_only=request["ASSIGNMENT_RULE"] == 1)
    cells = grid.cells(limits)
    if Method.EXACT in grid.methods and request["TIME_LIMIT"] is None:
        monitor.info(f"The exact method stops after {DEFAULT_SECONDS:g} seconds a cell (assumed). See TIME_LIMIT.")
    swept = sweep(problem, cells, solve_options(request), monitor.span(0.1, 1.0))
    _warn_of_cells(swept, monitor)
    total = math.fsum(study.demand.population)
    gain = gains(swept.solutions, grid.stations_follow)
    table = _table(cells, swept, gain, total, study.points.unit)

    def context(monitor: Monitor) -> dict[str, Any]:
        from ..results.report.sweep_page import sweep_context

        best, solution = problem_of(problem, swept.best), swept.solutions[swept.best]
        allocation = tables.Allocation.of(travel, solution.plan.vehicles, solution.plan.station)
        layers = tables.plan_tables(study, allocation, lambda output: False, tables.queue_columns(best, allocation))
        return sweep_context(table, Findings(study, layers, {}, best.limits, best, solution, reach), monitor)

    answer = _answer(swept, gain, total, study.points.unit)
    return Outcome({"OUTPUT": table}, answer, page=Page("sweep.html", context, study))


def _warn_of_cells(swept: Swept, monitor: Monitor) -> None:
    if swept.contradictions:
        monitor.warn(
            f"No plan is possible in {counted(len(swept.contradictions), 'cell')}, whose rows are left empty with the "
            f"reason in 'note'. For example: {next(iter(swept.contradictions.values()))}"
        )
    cut_short = [_fleet(cell) for cell, solution in swept.solutions.items() if solution.cut_short]
    if cut_short:
        monitor.warn(
            f"The time limit cut the search short in {counted(len(cut_short), 'cell')}, so another run may differ: "
            f"{some_of(dict.fromkeys(cut_short), 3)}."
        )


def _table(cells: list[Cell], swept: Swept, gain: dict[Cell, float], total: float, unit: str) -> Table:
    solutions = [swept.solutions.get(cell) for cell in cells]
    notes = [
        swept.contradictions.get(cell) or ("Cut short by the time limit." if solved and solved.cut_short else None)
        for cell, solved in zip(cells, solutions)
    ]
    columns = [
        Column("stations", int, [cell.stations for cell in cells], "Most stations"),
        Column("vehicles", int, [cell.vehicles for cell in cells], "Vehicles"),
        Column("max_wait", float, [cell.max_wait for cell in cells], "Waiting limit (min)"),
        Column("method", int, [int(cell.method) for cell in cells], "Search method"),
        Column("covered", float, [solved and solved.covered for solved in solutions], f"Covered ({unit})"),
        Column("percent", float, [solved and _percent(solved, total) for solved in solutions], "Covered (%)"),
        Column(
            "bound", float, [solved and solved.upper_bound for solved in solutions], f"No plan covers more ({unit})"
        ),
        Column("growth", float, [cell.growth for cell in cells], "Growth in calls (%)"),
        Column("gain", float, [gain.get(cell) for cell in cells], f"Gain from each extra vehicle ({unit})"),
        Column("note", str, notes, "Note"),
    ]
    return Table("Sweep", columns)


def _answer(swept: Swept, gain: dict[Cell, float], total: float, unit: str) -> list[str]:
    solutions = swept.solutions
    least = min(solutions, key=lambda cell: solutions[cell].covered)
    most = swept.best
    low, high = _percent(solutions[least], total), _percent(solutions[most], total)
    span = percent(high) if least == most else f"from {percent(low)} to {percent(high)}"
    answer = [f"The {counted(len(solutions), 'combination')} of limits tried cover {span} of the {unit}."]
    if solutions[most].covered == 0:
        return [*answer, "Nothing can be covered. Lengthen the range or the waiting limit, or allow more vehicles."]
    answer.append(f"The most is reached with {_fleet(most)}.")
    if gain:
        shares = [100 * people / total for people in gain.values()]
        answer.append(f"An extra vehicle adds between {min(shares):.1f} and {max(shares):.1f} percentage points.")
    return answer


def _fleet(cell: Cell) -> str:
    growth = f" and calls {cell.growth:+g}%" if cell.growth else ""
    fleet = f"{counted(cell.vehicles, 'vehicle')} at up to {counted(cell.stations, 'station')}"
    return f"{fleet} (waiting limit {cell.max_wait:g} min{growth})"


def _percent(solution: Solution, total: float) -> float:
    return 100 * solution.covered / total if total else 0.0


_ADVANCED = {"advanced": True}

JOB = Job(
    id="sweep",
    title="Compare numbers of stations and vehicles",
    group=Group.PLAN,
    summary="Finds a plan for every combination of the listed stations, vehicles and waiting limits, and shows what "
    "each extra vehicle gains. With the default method, cover never falls as a limit loosens.",
    example="On the sample town, choose its demand with the population and calls_hour fields, its sites, stations 2-4 "
    "and vehicles 3-8, and read from the report where an extra vehicle stops paying.",
    parameters=(
        *shared.DEMAND,
        shared.DISTRICT,
        *shared.SITES,
        *LISTS,
        *shared.RANGE,
        *TRAVEL,
        *shared.adapted(shared.FLEET, VEHICLES=_ADVANCED, MAX_STATIONS=_ADVANCED),
        *shared.adapted(shared.WAIT, MAX_WAIT=_ADVANCED),
        *shared.TODAY,
        *shared.METHOD,
        *shared.adapted(shared.SEARCH, TIME_LIMIT={"label": "Time limit for each cell, in seconds"}),
    ),
    tables=(TableOutput("OUTPUT", "Sweep", "One row for each combination, with its cover and its bound.", Shape.NONE),),
    run=run,
    has_report=True,
)
