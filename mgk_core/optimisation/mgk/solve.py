"""The one way to solve a problem: pick the method, bound it, and check the plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.random import Generator

from ...common.effort import SECOND, Effort
from ...common.errors import InputError
from ...common.monitor import Deadline, Monitor
from ...model.checker import plan_faults, require_valid
from ...model.plan import Plan, Solution
from ...model.problem import Problem
from ...model.standard import ROUNDING
from .exact import milp_model
from .exact.columns import Columns
from .exact.lagrangian import lagrangian_bound
from .grasp.min_fleet import vehicles_in_use, vehicles_needed
from .grasp.paper import loop as paper
from .grasp.search import LagrangianHeuristic, allowance
from .grasp.ties.siting import break_ties
from .tuning import PAPER, Tuning


class Method(IntEnum):
    BEST = 0
    PAPER = 1
    PAPER_LS1 = 2
    PAPER_LS2 = 3
    PAPER_BOTH = 4
    EXACT = 5

    @property
    def from_paper(self) -> bool:
        return self not in (Method.BEST, Method.EXACT)


@dataclass(frozen=True)
class SolveOptions:
    """`alpha` and `iterations` steer the paper's methods only."""

    method: Method = Method.BEST
    seed: int = 1
    time_limit: float | None = None  # seconds
    alpha: float = PAPER.alpha
    iterations: int | None = None  # by default, fewer the larger the problem
    effort: float = 1.0  # a multiple of the usual work
    tuning: Tuning = Tuning()


def solve(problem: Problem, options: SolveOptions, monitor: Monitor, starts: Sequence[Plan] = ()) -> Solution:
    """A checked plan with its bound. It covers no less than any of `starts` that is valid for this problem."""
    method = Method(options.method)
    if method.from_paper:
        _refuse_side_limits(problem)
    if method == Method.EXACT:
        milp_model.require_solver()
    deadline, rng = Deadline(options.time_limit), np.random.default_rng(options.seed)
    valid_starts = [start for start in starts if not plan_faults(problem, start)]
    run = _by_the_paper if method.from_paper else _by_relaxation
    plan, bound, needed = run(problem, options, valid_starts, rng, deadline, monitor)
    require_valid(plan_faults(problem, plan))
    covered = plan.covered(problem.demand.population)
    monitor.progress(1.0)
    return Solution(plan, covered, bound if bound > covered * (1 + ROUNDING) else covered, needed, deadline.cut_short)


def _by_relaxation(
    problem: Problem, options: SolveOptions, starts: list[Plan], rng: Generator, deadline: Deadline, monitor: Monitor
) -> tuple[Plan, float, int]:
    """Method 0, and method 5 after it. `starts` steer only a last step, so they cannot lead to a worse plan."""
    population, tuning, is_exact = problem.demand.population, options.tuning, options.method == Method.EXACT
    granted = np.inf if options.time_limit is None else options.time_limit * SECOND
    is_hurried = granted < allowance(problem)
    # A limit that is sure to bite shrinks every step alike, or the first steps would use all the time.
    unit, levels = granted / 3 + 1 if is_hurried else allowance(problem), effort_levels(options.effort)
    searching, finishing = monitor.span(0.0, 0.1 if is_exact else 0.9), monitor.span(0.9, 1.0)
    whole = Effort(unit * (tuning.ties + max(tuning.overtime) * levels[-1]), deadline, searching)
    search = LagrangianHeuristic(Columns(problem, monitor, tuning), rng, Effort(unit, deadline, searching, whole))
    best, plan, is_settled = search.best, search.best.plan(), False
    best.known = max((start.covered(population) for start in starts), default=0.0)
    for level in levels:
        search.advance(level)
        # Breaking ties can cover a few more, so it is done wherever a run with less effort would end.
        work = max(unit * tuning.ties * min(levels[-1] if best.is_final() else level, 3), SECOND / 2)
        if not is_settled or best.packing.covered > plan.covered(population):
            effort = Effort(work, deadline, searching, whole)
            plan = break_ties(
                problem,
                _fullest(problem, [plan, best.plan()] if plan.covered(population) else [best.plan()]),
                effort,
                tuning,
            )
            best.to_beat, is_settled = max(best.to_beat, plan.covered(population)), effort.spent < 0.8 * work
        if best.is_final() or deadline.cut_short:
            break
    search.search_from(starts)
    rough, bound = _fullest(problem, [best.plan(), *starts]), best.bound
    if rough.covered(population) > plan.covered(population):
        plan = break_ties(problem, rough, Effort(work, deadline, searching, whole), tuning)
    deadline.cut_short |= is_hurried and bound > plan.covered(population) * (1 + ROUNDING)
    if is_exact:
        exact, bound = milp_model.solve_exactly(problem, plan, bound, deadline, monitor.span(0.1, 0.9))
        deadline = Deadline()  # HiGHS may have used all the time, and must not leave a rougher map than method 0
        if exact.covered(population) > plan.covered(population):
            rough, plan = exact, break_ties(problem, exact, Effort(work, deadline, finishing.span(0.0, 0.5)), tuning)
    effort = Effort(work * 0.6, deadline, finishing.span(0.5, 1.0))
    return plan, bound, vehicles_needed(problem, plan, rough, bound, rng, effort, tuning)


def effort_levels(effort: float) -> list[float]:
    """0.1, 0.3, 1, 2, 3, 5, 10, 20 and so on, up to the one that is nearest to `effort`."""
    ladder = [0.1, 0.3, *(digit * 10.0**power for power in range(4) for digit in (1, 2, 3, 5))]
    return ladder[: 1 + sum(effort * effort >= low * high for low, high in zip(ladder, ladder[1:]))]


def _by_the_paper(
    problem: Problem, options: SolveOptions, starts: list[Plan], rng: Generator, deadline: Deadline, monitor: Monitor
) -> tuple[Plan, float, int]:
    """Methods 1 to 4. Their plans are left as they are."""
    ls1 = options.method in (Method.PAPER_LS1, Method.PAPER_BOTH)
    ls2 = options.method in (Method.PAPER_LS2, Method.PAPER_BOTH)
    found = paper.search(problem, ls1, ls2, options.alpha, options.iterations, rng, deadline, monitor.span(0.0, 0.8))
    plan = _fullest(problem, [found, *starts])
    effort = Effort(allowance(problem), deadline, monitor.span(0.8, 1.0))
    columns, covered = Columns(problem, monitor, options.tuning), plan.covered(problem.demand.population)
    bound = lagrangian_bound(columns, covered, options.effort, effort)
    return plan, bound, vehicles_in_use(problem, plan, effort)


def _fullest(problem: Problem, plans: list[Plan]) -> Plan:
    return max(plans, key=lambda plan: plan.covered(problem.demand.population))


def _refuse_side_limits(problem: Problem) -> None:
    names = [*problem.limits.rows.names[2:], *["ASSIGNMENT_RULE"] * problem.closest_only]
    if names:
        raise InputError(
            f"The paper's methods (METHOD 1 to 4) cannot honour {' or '.join(names)}. "
            "Choose the best GRASP (METHOD 0) or the exact method (METHOD 5), or leave that out."
        )
