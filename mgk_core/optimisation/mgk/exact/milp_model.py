"""The exact method, by lazy constraints: solve, cut off what the true waiting formula rejects, and solve again."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ....common.errors import InputError
from ....common.monitor import Deadline, Monitor
from ....model.plan import Plan
from ....model.problem import Problem
from ....model.standard import ROUNDING
from ...milp import has_solver
from .cuts import cut_and_mend
from .programme import LinearisedProgramme, modelled_vehicles

DEFAULT_SECONDS = 60.0
MOST_LINKS = 40_000  # beyond this HiGHS ignores its time limit for minutes while it prepares, and then proves nothing


def require_solver() -> None:
    if not has_solver():
        raise InputError(
            "The exact method (METHOD 5) needs SciPy 1.9 or later, which this Python does not have. Install it, or "
            "choose the best GRASP (METHOD 0), which also says how far from the best possible its plan can be."
        )


def solve_exactly(
    problem: Problem, start: Plan, bound: float, deadline: Deadline, monitor: Monitor
) -> tuple[Plan, float]:
    """A plan no worse than the valid `start`, and a bound no looser than `bound`. They meet if the search finished."""
    require_solver()
    population = problem.demand.population
    if not _meets(start.covered(population), bound):
        links = int((np.diff(problem.travel.starts) * modelled_vehicles(problem)).sum())
        if links > MOST_LINKS:
            monitor.warn(
                f"The exact method did not run: this problem has {links:,} ways to serve a point, and it can take "
                f"{MOST_LINKS:,}. The plan is the best GRASP's, and is not proven best. For a proof, use fewer sites "
                "or points, or a shorter range."
            )
            return start, bound
        capped = _capped(deadline, monitor)
        start, bound = cut_until_valid(problem, start, bound, capped, _ticking(monitor, capped), lean=True)
        deadline.cut_short = capped.cut_short
    if _meets(start.covered(population), bound):
        deadline.cut_short = False
        monitor.info("The exact method finished: no plan covers more.")
        return start, start.covered(population)
    monitor.warn("The exact method did not finish, so the plan is not proven best. Raise TIME_LIMIT to let it go on.")
    return start, bound


def cut_until_valid(
    problem: Problem, best: Plan, bound: float, deadline: Deadline, monitor: Monitor, lean: bool
) -> tuple[Plan, float]:
    """`lean` suits a `best` that is already good: the time goes to the proof."""
    population = problem.demand.population
    if not problem.limits.capacity.any():  # HiGHS gives no answer to a programme without variables
        return best, 0.0
    programme = LinearisedProgramme(problem, monitor)
    while not _meets(best.covered(population), bound):
        answer = programme.milp.solve(deadline, monitor, start=programme.values(best), lean=lean)
        # A bound under a valid plan can only be a numerical failure, which proves nothing.
        if answer.bound / programme.scale >= best.covered(population) * (1 - 1e-6):
            bound = min(bound, answer.bound / programme.scale)
        if answer.values is None:
            break
        found = programme.plan(answer.values)
        rows = programme.milp.n_rows
        mended = cut_and_mend(programme, found)
        if problem.limits.allows(mended.vehicles) and mended.covered(population) > best.covered(population):
            best = mended
        if answer.proven and mended.covered(population) == found.covered(population) == best.covered(population):
            return best, best.covered(population)
        if not answer.proven or programme.milp.n_rows == rows:
            break
    return best, max(bound, best.covered(population))


def _meets(covered: float, bound: float) -> bool:
    return bound <= covered * (1 + ROUNDING)


def _capped(deadline: Deadline, monitor: Monitor) -> Deadline:
    """The user's time limit, or without one the default, since a proof can take longer than anyone waits."""
    if math.isfinite(deadline.remaining()):
        return deadline
    monitor.info(f"The exact method stops after {DEFAULT_SECONDS:g} seconds (assumed). TIME_LIMIT changes that.")
    return Deadline(DEFAULT_SECONDS)


def _ticking(monitor: Monitor, deadline: Deadline) -> Monitor:
    """A monitor whose every check moves the bar by the time used, as HiGHS cannot say how far it has come."""
    seconds = deadline.remaining() or 1.0

    def tick() -> bool:
        monitor.progress(1 - deadline.remaining() / seconds)
        return False

    return replace(monitor, is_cancelled=tick)
