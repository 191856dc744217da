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
from .locate import SIMULATE, solve_options
from .parameters.service import SERVICE, SIMULATED_CALLS
from .parameters.travel import TRAVEL
from .request import Request
from .steps.limits import read_limits, read_range, read_standard
from .steps.service import read_setting
from .steps.sweep_grid import LISTS, read_grid
from .steps.sweep_response import InTime, calls_in_time


def run(request: Request, monitor: Monitor) -> Outcome:
    grid = read_grid(request, monitor)
    setting = read_setting(request, monitor.span(0.0, 0.05))
    study = setting.study
    reach = read_range(request, monitor)
    limits = read_limits(request, study, monitor, *grid.largest_fleet)
    warn_if_overloaded(study, limits.vehicles, monitor)
    standard = read_standard(request, monitor, grid.waits)
    travel = study.router.times(monitor.span(0.05, 0.1), reach)
    problem = Problem(study.demand, travel, limits, standard, closest_only=request["ASSIGNMENT_RULE"] == 1)
    cells = grid.cells(limits)
    if Method.EXACT in grid.methods and request["TIME_LIMIT"] is None:
        monitor.info(f"The exact method stops after {DEFAULT_SECONDS:g} seconds a cell (assumed). See TIME_LIMIT.")
    swept = sweep(problem, cells, solve_options(request), monitor.span(0.1, 0.7))
    timely = calls_in_time(setting, swept, monitor.span(0.7, 1.0)) if request["SIMULATE"] else {}
    _warn_of_cells(swept, monitor)
    total = math.fsum(study.demand.population)
    gain = gains(swept.solutions, grid.stations_follow)
    table = _table(cells, swept, timely, gain, total, study.points.unit)

    def context(monitor: Monitor) -> dict[str, Any]:
        from ..results.report.sweep_page import sweep_context

        best, solution = problem_of(problem, swept.best), swept.solutions[swept.best]
        allocation = tables.Allocation.of(travel, solution.plan.vehicles, solution.plan.station)
        layers = tables.plan_tables(study, allocation, lambda output: False, tables.queue_columns(best, allocation))
        findings = Findings(study, layers, {}, best.limits, best, solution, reach)
        return sweep_context(table, cells.index(swept.best), findings, setting.service.basis, monitor)

    answer = _answer(swept, gain, total, study.points.unit)
    if swept.solutions[swept.best].covered:
        answer += _in_time(timely, setting.service.basis)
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


def _table(
    cells: list[Cell], swept: Swept, timely: dict[Cell, InTime], gain: dict[Cell, float], total: float, unit: str
) -> Table:
    solutions = [swept.solutions.get(cell) for cell in cells]
    simulated = [timely.get(cell, InTime()) for cell in cells]
    cut_short = ["Cut short by the time limit." if solved and solved.cut_short else None for solved in solutions]
    remarks = zip(map(swept.contradictions.get, cells), cut_short, (each.note for each in simulated))
    notes = [" ".join(filter(None, texts)) or None for texts in remarks]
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
        Column("on_time", float, [each.percent for each in simulated], "Calls reached in time (%)"),
        Column("margin", float, [each.margin for each in simulated], "Its 95% margin (points)"),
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


def _in_time(timely: dict[Cell, InTime], basis: str) -> list[str]:
    shares = {cell: each.percent for cell, each in timely.items() if each.percent is not None}
    without = len(timely) - len(shares)
    said = [f"There is no share in time for {counted(without, 'combination')}: the field 'note' says why."] * bool(
        without
    )
    if not shares:
        return said
    least, most = (choose(shares, key=shares.__getitem__) for choose in (min, max))
    span = f"from {percent(shares[least])} with {_fleet(least)}, to {percent(shares[most])} with {_fleet(most)}"
    return [
        f"In simulation, the calls reached in time are {percent(shares[most]) if least == most else span}.",
        *said,
        basis,
    ]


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
    "each extra vehicle gains and how many calls each plan reaches in time. "
    "With the default method, cover never falls as a limit loosens.",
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
        SIMULATE.but(label="Also simulate how many calls each plan reaches in time"),
        *SERVICE,
        SIMULATED_CALLS,
        *shared.METHOD,
        *shared.adapted(shared.SEARCH, TIME_LIMIT={"label": "Time limit for each cell, in seconds"}),
    ),
    tables=(
        TableOutput(
            "OUTPUT", "Sweep", "One row for each combination, with its cover, bound and calls in time.", Shape.NONE
        ),
    ),
    run=run,
    has_report=True,
)
