"""The paper's Tables 2 and 3 on generated towns, its methods beside ours and the optimum. Writes docs/paper-tables.md.

Run as `python -m benchmarks.paper_tables`.
"""

from __future__ import annotations

import io
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from functools import partial

import numpy as np

from mgk_core.common.monitor import Monitor
from mgk_core.model.limits import Limits
from mgk_core.model.plan import Solution
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.times import Range, TravelTimes
from mgk_core.optimisation.mgk.solve import Method, SolveOptions
from mgk_core.optimisation.mgk.sweeping import Cell, sweep

from .measure import ROOT, print_table, timed

TOWNS = {20: (12.0, 0.6), 30: (16.0, 1.1), 50: (20.0, 1.8)}  # points: the square's side in km, and calls an hour
TABLE_2_STATIONS = {20: 3, 30: 5, 50: 5}  # the most for each town, as in the paper
TABLE_3_STATIONS = {20: 2, 30: 4, 50: 4}
WAITS = (10.0, 12.75, 17.0, 20.0)
TABLE_3_WAIT, TABLE_3_FLEETS = 12.75, (3, 4)
PEOPLE = 100_000
OPTIONS = SolveOptions(seed=1, time_limit=900)
NAMES = {
    Method.PAPER: "GRASP",
    Method.PAPER_LS1: "+ LS1",
    Method.PAPER_LS2: "+ LS2",
    Method.PAPER_BOTH: "+ LS1 + LS2",
    Method.BEST: "Default method",
    Method.EXACT: "Optimum",
}
Case = tuple[int, Cell]  # a town's size, and a cell

INTRODUCTION = f"""# The paper's tables, redone

The paper does not give its call rates or service times, so its own figures cannot be reproduced. These are its two
experiments on generated towns of the same sizes, under the [corrected model](model.md). `python -m
benchmarks.paper_tables` writes this page, and `mgk:sweep` makes the same tables from any data.

Each town has {PEOPLE:,} people around three centres, and every point is a candidate site. Calls follow population,
take 25 to 45 minutes (c = 0.5) plus the drive there and back at 40 km/h, and come at
{", ".join(f"{calls:g}" for _, calls in TOWNS.values())} an hour in the three towns. The range is 8 minutes, and a
station holds at most 3 vehicles.

Entries are the percentage of people covered, from one run with default settings, where the paper averages five.
A column is a town's points and its number of stations. **Bold** falls short of the optimum, which is the exact
method's; one marked ≥ would not be proven.
"""


def town(points: int) -> Problem:
    side, calls = TOWNS[points]
    rng = np.random.default_rng(points)
    centres = side * (0.15 + 0.7 * rng.random((3, 2)))
    places = centres[np.arange(points) % 3] + side / 2 * (rng.random((points, 2)) - rng.random((points, 2)))
    size = 0.1 + rng.random(points) ** 3
    population = np.diff(np.round(PEOPLE * np.cumsum(size) / size.sum()), prepend=0)
    demand = Demand(population, calls / 60 * population / PEOPLE, rng.integers(25, 46, points), service_cv=0.5)
    minutes = np.round(np.sqrt(((places[:, None] - places) ** 2).sum(axis=2)) * 60 / 40, 3)
    return Problem(demand, TravelTimes.from_dense(minutes).within(Range(8)), Limits.plain(points, 5, 5))


def table_2_row(wait: float) -> list[Case]:
    return [(size, Cell(p, p, wait)) for size, most in TABLE_2_STATIONS.items() for p in range(1, most + 1)]


def table_3_row(fleet: int) -> list[Case]:
    return [(size, Cell(p, fleet, TABLE_3_WAIT)) for size, most in TABLE_3_STATIONS.items() for p in range(1, most + 1)]


def solve_all(cases: Sequence[Case], method: Method) -> dict[Case, Solution]:
    solutions = {}
    for size in TOWNS:
        cells = [replace(cell, method=method) for own, cell in cases if own == size]
        for cell, solution in sweep(town(size), cells, OPTIONS, Monitor()).solutions.items():
            solutions[size, replace(cell, method=Method.BEST)] = solution
    return solutions


def print_cover(limit: str, rows: dict[float, list[Case]], found: dict[Method, dict[Case, Solution]]) -> None:
    def entry(method: Method, case: Case) -> str:
        if case not in found[method]:  # more stations than vehicles
            return "–"
        solution, optimum = found[method][case], found[Method.EXACT][case]
        text = f"{100 * solution.covered / PEOPLE:.2f}"
        if method == Method.EXACT and solution.upper_bound > solution.covered:
            return f"≥ {text}"
        return f"**{text}**" if solution.covered < optimum.covered else text

    print_table(
        [limit, "Method", *(f"{size}: {cell.stations}" for size, cell in next(iter(rows.values())))],
        (
            [f"{value:g}" if method == Method.PAPER else "", name, *(entry(method, case) for case in cases)]
            for value, cases in rows.items()
            for method, name in NAMES.items()
        ),
    )


def print_summary(
    cases: Sequence[Case], found: dict[Method, dict[Case, Solution]], seconds: dict[Method, float]
) -> None:
    rows = []
    for method, name in NAMES.items():
        short = np.array([1 - found[method][case].covered / found[Method.EXACT][case].covered for case in cases])
        reached = f"{(short <= 0).sum()} of {len(cases)}"
        rows.append([name, reached, f"{short.mean():.2%}", f"{short.max():.2%}", f"{seconds[method] / len(cases):.2f}"])
    print_table(["Method", "Cases at the optimum", "Mean shortfall", "Worst", "CPU seconds a case"], rows)


def main() -> None:
    table_2 = {wait: table_2_row(wait) for wait in WAITS}
    table_3 = {float(fleet): table_3_row(fleet) for fleet in TABLE_3_FLEETS}
    every = (case for table in (table_2, table_3) for row in table.values() for case in row)
    cases = [(size, cell) for size, cell in dict.fromkeys(every) if cell.stations <= cell.vehicles]
    found, seconds = {}, {}
    for method, name in NAMES.items():
        found[method], seconds[method] = timed(partial(solve_all, cases, method))
        print(f"{name}: {seconds[method]:.0f} CPU seconds", flush=True)
    with redirect_stdout(io.StringIO()) as page:
        print(f"{INTRODUCTION}\n## Both tables together\n")
        print_summary(cases, found, seconds)
        print("\n## Table 2: as many vehicles as stations\n")
        print_cover("τ", table_2, found)
        print(f"\n## Table 3: three or four vehicles, τ = {TABLE_3_WAIT:g}\n")
        print_cover("k̄", table_3, found)
    (ROOT / "docs" / "paper-tables.md").write_text(page.getvalue(), encoding="utf-8")


if __name__ == "__main__":
    main()
