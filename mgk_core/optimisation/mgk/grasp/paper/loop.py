"""The outer GRASP: construct, search locally, keep the best."""

from __future__ import annotations

import math

import numpy as np

from .....common.monitor import Deadline, Monitor
from .....model.plan import Plan
from .....model.problem import Problem
from ...tuning import PAPER
from .construction import construct
from .moves import Moves, descend, move_to_one, move_to_two, two_exchange
from .subproblem import Subproblems

CONSTRUCTION_SHARE = 0.15  # of an iteration's progress


def search(
    problem: Problem,
    ls1: bool,
    ls2: bool,
    alpha: float,
    iterations: int | None,
    rng: np.random.Generator,
    deadline: Deadline,
    monitor: Monitor,
) -> Plan:
    """The best plan found. It keeps to the numbers of stations and vehicles and to each site's capacity, and no more.

    The local searches draw no random numbers, so with one seed adding LS1 or LS2 never covers less.
    """
    population = problem.demand.population
    reachable = math.fsum(population[np.bincount(problem.travel.point, minlength=problem.n_points) > 0])
    draws, usual_iterations = _effort(problem)
    count = iterations or usual_iterations
    extras: list[Moves] = [moves for moves, wanted in ((move_to_one, ls1), (move_to_two, ls2)) if wanted]

    def iterate(done: int) -> Plan:
        step = monitor.span(done / count, (done + 1) / count)
        sub = Subproblems(problem, alpha, draws, rng, monitor)
        plan = construct(sub, alpha, rng, deadline, step.span(0, CONSTRUCTION_SHARE))
        return _improve(sub, plan, extras, deadline, step.span(CONSTRUCTION_SHARE, 1))

    best = iterate(0)
    for done in range(1, count):
        if best.covered(population) >= reachable or deadline.passed():
            break
        best = max(best, iterate(done), key=lambda plan: plan.covered(population))
    monitor.progress(1)
    return best


def _improve(sub: Subproblems, plan: Plan, extras: list[Moves], deadline: Deadline, monitor: Monitor) -> Plan:
    """2-exchange, then each extra search from there, then all together from the better result."""
    stages = 2 ** len(extras)
    steps = (monitor.span(stage / stages, (stage + 1) / stages) for stage in range(stages))
    plan = descend(sub, plan, [two_exchange], deadline, next(steps))
    results = [descend(sub, plan, [moves, two_exchange], deadline, next(steps)) for moves in extras]
    plan = max([plan, *results], key=lambda result: result.covered(sub.problem.demand.population))
    return descend(sub, plan, [*extras, two_exchange], deadline, next(steps)) if len(extras) > 1 else plan


def _effort(problem: Problem) -> tuple[int, int]:
    """How many constructions each Pⱼ gets, and how many iterations there are by default."""
    limits, (fewest, most) = problem.limits, PAPER.iterations
    fleet = min(limits.vehicles, limits.max_stations * int(limits.capacity.max(initial=0)))
    affordable = PAPER.work // max(len(problem.travel.point) * fleet, 1)
    draws = min(max(affordable // most, 1), PAPER.most_draws)
    return draws, min(max(affordable // draws, fewest), most)
