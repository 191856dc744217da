"""Solves one problem under many limits, so that each cell of the grid profits from the others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.errors import InputError
from ...common.monitor import Monitor
from ...model.plan import Plan, Solution
from ...model.problem import Problem
from .solve import Method, SolveOptions, solve


@dataclass(frozen=True)
class Cell:
    stations: int
    vehicles: int
    max_wait: float
    growth: float = 0.0  # percent more calls at every point
    method: Method = Method.BEST

    @property
    def looseness(self) -> tuple[float, ...]:
        """Every limit, signed so that more is looser. Stations beyond the vehicles could not be staffed."""
        return -self.growth, self.max_wait, min(self.stations, self.vehicles), self.vehicles

    def is_within(self, other: Cell) -> bool:
        """Whether every plan that is valid here is valid there too."""
        return all(own <= theirs for own, theirs in zip(self.looseness, other.looseness))


@dataclass(frozen=True, eq=False)
class Swept:
    """Each cell has a solution, or the reason that its limits contradict each other."""

    solutions: dict[Cell, Solution]
    contradictions: dict[Cell, str]

    @property
    def best(self) -> Cell:
        """The cell that covers most, and among equals has the fewest vehicles and stations."""
        return max(self.solutions, key=lambda cell: (self.solutions[cell].covered, -cell.vehicles, -cell.stations))


def sweep(problem: Problem, cells: Sequence[Cell], options: SolveOptions, monitor: Monitor) -> Swept:
    """Solve `problem` with each cell's limits in place of its own.

    Cells are taken from tight to loose, each solved as it would be alone and then from the plans of tighter ones. So
    none is worse than alone, and cover never falls as a limit loosens. The paper's methods get no such help.
    """
    solutions: dict[Cell, Solution] = {}
    solved: dict[object, Solution] = {}
    contradictions = {}
    ordered = sorted(set(cells), key=lambda cell: (cell.looseness, cell.method, cell.stations))
    for done, cell in enumerate(ordered):
        step = monitor.span(done / len(ordered), (done + 1) / len(ordered)).silent()
        step.progress(0)
        try:
            own = problem_of(problem, cell)
        except InputError as error:
            contradictions[cell] = str(error)
            continue
        same = cell.looseness, cell.method  # cells that differ only in stations that cannot be staffed
        if same not in solved:
            solved[same] = solve(own, replace(options, method=cell.method), step, _starts(cell, solutions))
        solutions[cell] = solved[same]
        for notice in step.notices:
            if notice.warning:
                monitor.warn(f"In one or more cells: {notice.text}")
    return Swept(_with_shared_bounds(solutions, monitor), contradictions)


def problem_of(problem: Problem, cell: Cell) -> Problem:
    """The problem of one cell. Raises InputError if its limits contradict each other."""
    capacity = np.minimum(problem.limits.capacity, cell.vehicles)
    return replace(
        problem,
        demand=replace(problem.demand, rate=problem.demand.rate * (1 + cell.growth / 100)),
        limits=replace(problem.limits, max_stations=cell.stations, vehicles=cell.vehicles, capacity=capacity),
        standard=replace(problem.standard, max_wait=cell.max_wait),
    )


def gains(solutions: dict[Cell, Solution], stations_follow: bool) -> dict[Cell, float]:
    """The people that each extra vehicle adds, since the next smaller fleet under the same other limits.

    With `stations_follow`, the number of stations grows with the fleet, and is not one of those other limits.
    """
    smaller: dict[Cell, Cell] = {}
    gain = {}
    for cell in sorted(solutions, key=lambda cell: cell.vehicles):
        series = replace(cell, vehicles=0, stations=0 if stations_follow else cell.stations)
        if before := smaller.get(series):
            gain[cell] = (solutions[cell].covered - solutions[before].covered) / (cell.vehicles - before.vehicles)
        smaller[series] = cell
    return gain


def _starts(cell: Cell, solutions: dict[Cell, Solution]) -> list[Plan]:
    """The three best plans that this cell's method has found under limits no looser than its own."""
    if cell.method.from_paper:
        return []
    tighter = [solved for other, solved in solutions.items() if other.method == cell.method and other.is_within(cell)]
    return [solved.plan for solved in sorted(tighter, key=lambda solved: solved.covered)[::-1][:3]]


def _with_shared_bounds(solutions: dict[Cell, Solution], monitor: Monitor) -> dict[Cell, Solution]:
    """A bound holds for every tighter cell too, whichever method proved it."""
    shared = {}
    for cell, solution in solutions.items():
        monitor.check()
        bound = min(solved.upper_bound for other, solved in solutions.items() if cell.is_within(other))
        shared[cell] = replace(solution, upper_bound=max(bound, solution.covered))
    return shared
