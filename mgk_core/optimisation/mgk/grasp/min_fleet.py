"""How many vehicles a plan's cover really needs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....common.effort import Effort
from ....model.plan import Plan
from ....model.problem import Problem
from ....model.standard import ROUNDING
from ..exact.columns import Columns
from ..tuning import Tuning
from .search import LagrangianHeuristic
from .ties.districts import Districts


def vehicles_in_use(problem: Problem, plan: Plan, effort: Effort) -> int:
    """The fewest vehicles with which the plan's own districts meet the standard."""
    least = Districts.of(problem, plan, effort).least_vehicles()
    return int((plan.vehicles if least is None else least).sum())


def vehicles_needed(
    problem: Problem, plan: Plan, rough: Plan, bound: float, rng: np.random.Generator, effort: Effort, tuning: Tuning
) -> int:
    """A fleet that is certainly enough for the plan's cover. `rough` is the plan before its ties were broken."""
    covered, needed = plan.covered(problem.demand.population), vehicles_in_use(problem, plan, effort)
    if rough.covered(problem.demand.population) >= covered:
        needed = min(needed, vehicles_in_use(problem, rough, effort))
    if needed == plan.vehicles.sum() and covered < bound * (1 - ROUNDING):
        return needed  # every vehicle is at work, and more cover may yet be had
    too_few = max(int(problem.limits.least_fleet().sum()), int(covered > 0)) - 1
    trying = needed - 1  # most often no vehicle can be spared, and one search shows it
    while too_few < trying and not effort.is_over():
        smaller = replace(problem, limits=replace(problem.limits, vehicles=trying))
        columns = Columns(smaller, effort.monitor, tuning)
        search = LagrangianHeuristic(columns, rng, effort.part(0.4))
        effort.spend(5000, 300 * len(problem.travel.point))
        search.best.to_beat, search.best.goal = covered - max(columns.unit, 1e-8 * covered), covered * (1 - 1e-12)
        search.advance(0.6)
        if search.best.packing.covered >= search.best.goal:
            needed = vehicles_in_use(smaller, search.best.plan(), effort)
        else:
            too_few = trying
        trying = (too_few + needed) // 2
    return needed
