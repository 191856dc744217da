"""The engine against the best known answers, HiGHS and the paper's GRASP, and on generated cases.

python -m benchmarks.engine [small] [cities] [seeds] [effort] [closest] [highs] [paper] [generated] [scale]

With no argument it runs them all, which takes about an hour; most of that is HiGHS.
"""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from mgk_core.common.monitor import Monitor
from mgk_core.model.plan import Solution
from mgk_core.model.problem import Problem
from mgk_core.optimisation.mgk.solve import Method, SolveOptions, solve

from .engine_cases import Case, packing, reference_cases, town
from .measure import in_release, peak_gb, print_table, timed

SEEDS = range(1, 11)
CITY_SEEDS = range(1, 9)
RELEASE_SECONDS = """
from benchmarks.engine import reference_cases, run
problem = list(reference_cases(cities=True))[{index}].problem
print(sum(run(problem, seed=seed)[1] for seed in {seeds}))
"""
HIGHS_FACTOR = 20
Row = list[Any]


def run(problem: Problem, **options: Any) -> tuple[Solution, float]:
    return timed(lambda: solve(problem, SolveOptions(**options), Monitor()))


def figures(solution: Solution, seconds: float) -> Row:
    return [
        f"{solution.covered:,.0f}",
        f"{solution.upper_bound:,.0f}",
        f"{solution.gap_percent:.2f}%",
        f"{seconds:.1f}",
    ]


def small() -> None:
    cases = list(reference_cases(cities=False))
    runs = [(seed, case, *run(case.problem, seed=seed)) for case in cases for seed in SEEDS]

    def summary(name: str, chosen: list[Any]) -> Row:
        seconds = [run[3] for run in chosen]
        return [
            name,
            f"{sum(found.covered >= case.best for _, case, found, _ in chosen)} of {len(chosen)}",
            sum(found.covered > case.best for _, case, found, _ in chosen),
            sum(found.gap_percent == 0 for _, _, found, _ in chosen),
            f"{statistics.median(seconds):.2f}",
            f"{max(seconds):.1f}",
        ]

    print_table(
        ["Paper-sized rows", "Reach the best known", "Beat it", "Proved optimal", "Median s", "Longest s"],
        [summary("default seed", [run for run in runs if run[0] == SolveOptions().seed]), summary("ten seeds", runs)],
    )
    for seed, case, found, _ in runs:
        if found.covered < case.best:
            print(f"Missed: {case.name}, seed {seed}: {found.covered:,.0f} of {case.best:,.0f}")


def cities() -> None:
    print_table(
        ["Case", "Best known", "Known bound", "Covered", "Bound", "Gap", "CPU s"],
        (
            [c.name, f"{c.best:,.0f}", f"{c.bound:,.0f}", *figures(*run(c.problem))]
            for c in reference_cases(cities=True)
        ),
    )


def seeds() -> None:
    """The release solves each case meanwhile, so that both meet the machine in the same state."""

    def row(index: int, case: Case) -> Row:
        with ThreadPoolExecutor() as pool:
            theirs = pool.submit(in_release, "-c", RELEASE_SECONDS.format(index=index, seeds=CITY_SEEDS))
            found, seconds = zip(*(run(case.problem, seed=seed) for seed in CITY_SEEDS))
        least, most = (pick(one.covered for one in found) for pick in (min, max))
        return [
            case.name,
            f"{sum(one.covered >= case.best for one in found)} of {len(found)}",
            f"{least:,.0f}",
            f"{most:,.0f}",
            f"{100 * (1 - least / most):.2f}%",
            f"{max(one.gap_percent for one in found):.2f}%",
            f"{sum(seconds) / float(theirs.result()):.2f}",
        ]

    header = ["Case", "Reach the best known", "Least", "Most", "Spread", "Widest gap", "Time over 1.0.0's"]
    print_table(header, (row(index, case) for index, case in enumerate(reference_cases(cities=True))))


def effort() -> None:
    rows = (
        [c.name, times, *figures(*run(c.problem, effort=times))] for c in reference_cases(True) for times in (0.3, 5)
    )
    print_table(["Case", "`EFFORT`", "Covered", "Bound", "Gap", "CPU s"], rows)


def closest() -> None:
    rows = ([c.name, *figures(*run(replace(c.problem, closest_only=True)))] for c in reference_cases(cities=True))
    print_table(["Closest station only", "Covered", "Bound", "Gap", "CPU s"], rows)


def highs() -> None:
    """HiGHS cannot be stopped while it sets up, so it runs in a process that is ended once it is well past its time."""

    def row(index: int, case: Case) -> Row:
        started = time.monotonic()
        ours, seconds = run(case.problem)
        given = HIGHS_FACTOR * (time.monotonic() - started)
        command = [sys.executable, "-m", "benchmarks.engine_highs", str(index), str(given)]
        before = os.times().children_user
        try:
            theirs = subprocess.run(command, capture_output=True, timeout=1.2 * given, check=True).stdout
        except subprocess.TimeoutExpired as late:  # it may have answered, and then hung while HiGHS wound down
            theirs = late.stdout or b"no plan"
        used = os.times().children_user - before
        return [case.name, f"{ours.covered:,.0f}", f"{seconds:.1f}", theirs.decode().strip(), f"{used:.0f}"]

    rows = (row(index, case) for index, case in enumerate(reference_cases(cities=True)))
    print_table(["Case", "Method 0", "CPU s", f"HiGHS, given {HIGHS_FACTOR}× as long", "CPU s"], rows)


def paper() -> None:
    def lead(problem: Problem) -> float:
        return 100 * (run(problem)[0].covered / run(problem, method=Method.PAPER_BOTH)[0].covered - 1)

    def rows() -> Iterator[Row]:
        for name, is_city in (("paper-sized rows", False), ("city rows", True)):
            leads = [lead(case.problem) for case in reference_cases(is_city)]
            counts = [sum(lead > 0 for lead in leads), leads.count(0), sum(lead < 0 for lead in leads)]
            yield [name, *counts, *(f"{pick(leads):+.1f}%" for pick in (min, statistics.mean, max))]

    print_table(["Against GRASP + LS1 + LS2", "Better", "Equal", "Worse", "Least lead", "Mean", "Greatest"], rows())


def generated() -> None:
    cases = {
        "few stations, tight τ: 2,000 points, p=5": town(21, 2000, 150, 5, 20, wait=0.5, busy=0.9, uneven=0.2),
        "uneven rates: 400 points, p=12": town(22, 400, 150, 12, 24, wait=2, busy=0.6, uneven=0.8),
        "loose τ, one vehicle each: 300 points, p=40": town(23, 300, 300, 40, 40, wait=30, busy=0.5, uneven=0.3),
        "many stations: 5,000 points, p=60": town(24, 5000, 400, 60, 100, wait=3, busy=0.5, uneven=0.2),
        "exactly full: 324 points, p=20": packing(25, 324, 20, share=0.7, reach=15),
        "exactly full: 818 points, p=50": packing(26, 818, 50, share=0.85, reach=12),
        "exactly full, 97% of everyone: 818 points, p=50": packing(27, 818, 50, share=0.97, reach=15),
    }
    rows = ([name, *figures(*run(problem))] for name, problem in cases.items())
    print_table(["Generated case", "Covered", "Bound", "Gap", "CPU s"], rows)


def scale() -> None:
    """Also the longest that a cancel would have had to wait."""

    def row(points: int) -> Row:
        problem = town(31, points, 2000, stations=40, vehicles=80, wait=3, busy=0.6, uneven=0.2)
        checks = [time.process_time()]

        def note_check() -> bool:
            checks.append(time.process_time())
            return False

        solution, seconds = timed(lambda: solve(problem, SolveOptions(), Monitor(is_cancelled=note_check)))
        silence = max(later - earlier for earlier, later in zip(checks, checks[1:]))
        size = [f"{points:,}", f"{len(problem.travel.point):,}"]
        return [*size, *figures(solution, seconds), f"{peak_gb():.2f}", f"{silence:.2f}"]

    header = ["Points, 2,000 sites", "Pairs", "Covered", "Bound", "Gap", "CPU s", "Peak GB", "Cancel waits, s"]
    print_table(header, map(row, (10_000, 100_000)))


PARTS = {part.__name__: part for part in (small, cities, seeds, effort, closest, paper, generated, scale, highs)}

if __name__ == "__main__":
    for part_name in sys.argv[1:] or PARTS:
        PARTS[part_name]()
        print()
