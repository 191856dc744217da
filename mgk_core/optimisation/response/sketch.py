"""Plans that are built without a search, to start one from."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from ...common.monitor import Monitor
from ...model.roster_limits import RosterLimits
from .anneal import recreate
from .estimate import Estimator
from .least import least_plan
from .problem import ResponseProblem
from .surrogate import Reference, Surrogate


def greedy_plan(
    estimator: Estimator, limits: RosterLimits, rng: np.random.Generator, monitor: Monitor
) -> tuple[Ints, Reference]:
    """A fair plan from guessed busy shares, and what simulation says of it."""
    problem, least = estimator.problem, least_plan(limits)
    longest = min(3 * problem.reach, problem.longest_drive)
    guess = Reference(_evenly_filled(problem, limits, least).sum(axis=0), min(problem.reach / 2, longest), longest)
    model = Surrogate(problem, guess, rng)
    # From the kept crews alone the choice is freer, but may use up what a later limit needs.
    for start in (limits.kept, least):
        model.become(start, guess.totals)
        recreate(model, limits, 0.0, rng, monitor)
        if limits.allows(model.counts):
            break
    plan = model.counts
    if not plan.any():
        return plan, guess
    nearest = problem.drive[plan.any(axis=1)].min(axis=0)
    farthest = float(nearest.max(initial=0.0, where=np.isfinite(nearest)))
    # Only calls that can be reached keep a vehicle busy, and an overloaded fleet's drives say little of the others'.
    simulated = float(estimator.quick([plan], 0, monitor).drive[0])
    drive = min(simulated, 2.5 * float(problem.shares @ np.where(np.isfinite(nearest), nearest, 0.0)) + 1.0)
    return plan, Reference(plan.sum(axis=0), drive, max(longest, farthest), plan)


def central_plan(problem: ResponseProblem, limits: RosterLimits, like: Ints) -> Ints:
    """The one with the shortest mean drive to calls anywhere, which is the best at clearing a backlog."""
    for start in (limits.kept, least_plan(limits)):
        plan = _evenly_filled(problem, limits, start, like.sum(axis=0))
        if limits.allows(plan):
            break
    return plan


def _evenly_filled(problem: ResponseProblem, limits: RosterLimits, start: Ints, like: Ints | None = None) -> Ints:
    """At the most central sites, with the duties in proportion to `like`, or else alike."""
    drive = np.minimum(problem.drive, 2 * problem.longest_drive) @ problem.shares
    plan, wanted = start.copy(), 1.0 if like is None else like + 0.01
    while (room := limits.room(plan)).any():
        duty = np.where(room.any(axis=0), (plan.sum(axis=0) + 0.5) / wanted, np.inf).argmin()
        plan[np.where(room[:, duty], drive, np.inf).argmin(), duty] += 1
    return plan
