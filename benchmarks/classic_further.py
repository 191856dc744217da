"""The paper's further models: `python -m benchmarks.classic_further [edmonton] [auckland] [uncertainty]`."""

from __future__ import annotations

import multiprocessing
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.jobs.job import Outcome
from mgk_core.optimisation.classic import dynamic_pmedian, merlp, mexclp2, phased_backup, stochastic, timexclp
from mgk_core.optimisation.classic.instance import Instance
from mgk_core.optimisation.milp import Milp, has_solver

from . import classic_plain as plain
from .classic import run_job
from .classic_cases import CASES, ON_AUCKLAND, varied_city
from .measure import peak_gb, print_table, timed

PEER_TIMES, PEER_GAP = (
    6,
    0.01,
)  # HiGHS is stopped at that many times this solver's seconds, and a fifth more by the clock
# The function that solves each model once its inputs are read, and its plain formulation.
PEERS: dict[str, tuple[Any, str, Any]] = {
    "MCLP, random drives": (Instance, "cover_most", plain.random_drives),
    "MEXCLP, random drives": (Instance, "cover_most", plain.random_drives),
    "TIMEXCLP": (timexclp, "solve", plain.timexclp),
    "MEXCLP2": (mexclp2, "solve", plain.mexclp2),
    "MERLP": (merlp, "solve", plain.merlp),
    "Multi-period backup": (phased_backup, "solve", plain.phased_backup),
    "Dynamic p-median": (dynamic_pmedian, "solve", plain.dynamic_pmedian),
    "Stochastic p-median": (stochastic, "median", plain.stochastic_median),
    "Stochastic p-center": (stochastic, "centre", plain.stochastic_centre),
}


def figures(outcome: Outcome) -> list[str]:
    numbers = outcome.numbers
    objective = numbers.get("OBJECTIVE", numbers.get("COVERED_POPULATION"))
    found = f"{numbers['PLANS_FOUND']} plans" if objective is None else f"{objective:,.6g}"
    return [found, f"{numbers['GAP_PERCENT']:.2f}%"]


def beside_highs(name: str, work: Any) -> list[str]:
    """Both are timed from the arrays to the plan. HiGHS stops at the gap that is asked of this solver."""
    owner, function, formulate = PEERS[name]
    original, calls = getattr(owner, function), []

    def watched(*arguments: Any) -> Any:
        result, seconds = timed(partial(original, *arguments))
        calls.append((arguments, seconds))
        return result

    with patch.object(owner, function, watched):
        outcome = work()
    ((arguments, ours),), model = calls, Milp()
    formulate(model, *arguments)
    # In a process of its own: HiGHS cannot be stopped inside a long LP, and would run on into the next row's time.
    with multiprocessing.get_context("spawn").Pool(1, has_solver) as pool:
        pool.apply(has_solver)
        try:
            bound, theirs = pool.apply_async(by_highs, [model]).get(timeout=1.2 * PEER_TIMES * ours)
        except multiprocessing.TimeoutError:
            return [*figures(outcome), f"{ours:.2f}", "", "stopped", f"over {PEER_TIMES}×"]
    return [*figures(outcome), f"{ours:.2f}", f"{abs(bound):,.6g}", f"{theirs:.1f}", f"{theirs / ours:.1f}×"]


def by_highs(model: Milp) -> tuple[float, float]:
    answer, seconds = timed(partial(model.solve, Deadline(), Monitor(), gap=PEER_GAP))
    return answer.bound, seconds


def edmonton_rows(names: list[str]) -> Iterator[list[str]]:
    city = varied_city("edmonton")
    for name in names:
        work = partial(run_job, CASES[name][0], city, **CASES[name][1])
        if name in PEERS:
            yield [name, *beside_highs(name, work)]
        else:
            outcome, seconds = timed(work)
            yield [name, *figures(outcome), f"{seconds:.1f}, roads included", "", "", ""]


def auckland_rows(names: list[str]) -> Iterator[list[str]]:
    city = varied_city("auckland")
    for name in filter(lambda name: ON_AUCKLAND.get(name, {}) is not None, names):
        job, values = CASES[name]
        outcome, seconds = timed(partial(run_job, job, city, **{**values, **(ON_AUCKLAND.get(name) or {})}))
        yield [name, *figures(outcome), f"{seconds:.0f}", f"{peak_gb():.2f}"]


def uncertainty_rows() -> Iterator[list[str]]:
    """Each plan's simulated share in time over the plain MCLP's, with drives that vary."""
    city, spread = varied_city("edmonton"), {"TRAVEL_SPREAD": 0.35}
    for vehicles in (12, 16, 20):
        fleet, shares = {"MAX_STATIONS": vehicles}, []
        for job, values in (("mclp", {}), ("mclp", spread), ("mexclp", {}), ("mexclp", spread)):
            plan = run_job(job, city, **fleet, **values, **({"VEHICLES": vehicles} if job == "mexclp" else {}))
            simulated = run_job("evaluate", city, SITES=plan.tables["STATIONS"], SITE_ID=None, **spread)
            shares.append(simulated.numbers["ON_TIME_PERCENT"] or 0.0)
        yield [str(vehicles), *(f"{share:.1f}%" for share in shares), f"{max(shares) / shares[0] - 1:.1%}"]


def main(words: list[str]) -> None:
    """Any other word picks the models whose names hold it."""
    has_solver()  # imports SciPy outside the timing
    parts = {"edmonton", "auckland", "uncertainty"}
    names = [name for name in CASES if any(word in name for word in set(words) - parts or [""])]
    parts = parts & set(words) or parts
    if "auckland" in parts:  # first, so that the peak of memory is its own
        print_table(["Model", "Objective", "Gap", "CPU s, roads included", "Peak GB so far"], auckland_rows(names))
    if "edmonton" in parts:
        header = ["Model", "Objective", "Gap", "CPU s", "HiGHS's bound", "HiGHS's CPU s", "Faster by"]
        print_table(header, edmonton_rows(names))
    if "uncertainty" in parts:
        header = ["Vehicles", "`mclp`", "with random drives", "`mexclp`", "with random drives", "Best over `mclp`"]
        print_table(header, uncertainty_rows())


if __name__ == "__main__":
    main(sys.argv[1:])
