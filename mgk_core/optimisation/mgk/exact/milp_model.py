"""The exact method, by lazy constraints: solve, cut off what the true waiting formula rejects, and solve again."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.errors import InputError
from ....common.monitor import Deadline, Monitor
from ....model.plan import UNASSIGNED, Plan
from ....model.problem import Problem
from ....model.standard import ROUNDING
from ...milp import has_solver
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
    programme = LinearisedProgramme(problem, monitor)
    if not programme.milp.n_variables:  # HiGHS gives no answer to that
        return best, 0.0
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


def cut_and_mend(programme: LinearisedProgramme, plan: Plan) -> Plan:
    """Forbid each station of a solution that misses the waiting limit, and take points from it until it meets it."""
    problem = programme.problem
    station = plan.station.copy()
    for site in np.flatnonzero(~problem.standard.is_met(plan.vehicles, *problem.station_sums(station))).tolist():
        vehicles = int(plan.vehicles[site])
        pairs = np.arange(problem.travel.starts[site], problem.travel.starts[site + 1])
        pairs = pairs[problem.pair_rate[pairs] > 0]  # the others change no sum
        served = station[problem.travel.point[pairs]] == site
        coefficients, most = _cut(problem, vehicles, pairs, served)
        programme.forbid(site, vehicles, pairs, coefficients, most)
        station[problem.travel.point[_to_drop(problem, vehicles, pairs[served])]] = UNASSIGNED
    return Plan(plan.vehicles, station)


def _cut(problem: Problem, vehicles: int, pairs: Ints, served: Bools) -> tuple[Floats, int]:
    """A coefficient for each of the site's pairs, and the total that no valid station exceeds but this one does."""
    if not problem.standard.is_monotone:  # one more point might mend it, so only this very set is ruled out
        return np.where(served, 1.0, -1.0), int(served.sum()) - 1
    cover = _minimal_cover(problem, vehicles, pairs[served])
    heavier = (problem.pair_terms(pairs) >= problem.pair_terms(cover).max(axis=1, keepdims=True)).all(axis=0)
    return (np.isin(pairs, cover) | heavier).astype(float), len(cover) - 1


def _minimal_cover(problem: Problem, vehicles: int, pairs: Ints) -> Ints:
    """A part of the pairs that still misses the limit, and no longer would without any one of them."""
    while len(needless := np.flatnonzero(~_met_without_each(problem, vehicles, pairs))):
        pairs = np.delete(pairs, needless[problem.pair_load[pairs[needless]].argmin()])
    return pairs


def _to_drop(problem: Problem, vehicles: int, pairs: Ints) -> list[int]:
    """Pairs with few people, without which the rest meet the limit."""
    pairs = pairs[np.argsort(problem.demand.population[problem.travel.point[pairs]], kind="stable")]
    dropped = []
    while not (enough := _met_without_each(problem, vehicles, pairs)).any():
        dropped.append(pairs[0])
        pairs = pairs[1:]
    return [*dropped, pairs[enough.argmax()]]


def _met_without_each(problem: Problem, vehicles: int, pairs: Ints) -> Bools:
    terms = problem.pair_terms(pairs)
    return problem.standard.is_met(vehicles, *(terms.sum(axis=1, keepdims=True) - terms))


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
