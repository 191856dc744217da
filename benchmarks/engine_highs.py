"""Prints the cover that HiGHS alone reaches on one city row. `benchmarks.engine` runs it, with the row and seconds."""

from __future__ import annotations

import math
import sys

import numpy as np

from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.model.plan import UNASSIGNED, Plan
from mgk_core.model.problem import Problem
from mgk_core.optimisation.mgk.exact.milp_model import cut_until_valid

from .engine_cases import reference_cases


def highs_alone(problem: Problem, seconds: float, monitor: Monitor) -> tuple[Plan, float]:
    """The valid plan and the bound that HiGHS reaches from nothing, at any size."""
    empty = Plan(problem.limits.least_fleet(), np.full(problem.n_points, UNASSIGNED))
    return cut_until_valid(problem, empty, math.fsum(problem.demand.population), Deadline(seconds), monitor, lean=False)


if __name__ == "__main__":
    problem = list(reference_cases(cities=True))[int(sys.argv[1])].problem
    plan, _ = highs_alone(problem, float(sys.argv[2]), Monitor())
    print(f"{plan.covered(problem.demand.population):,.0f}", flush=True)
