"""Prints the cover that HiGHS alone reaches on one city row. `benchmarks.engine` runs it, with the row and seconds."""

from __future__ import annotations

import sys

from mgk_core.common.monitor import Monitor
from mgk_core.optimisation.mgk.exact.milp_model import highs_alone

from .engine_cases import reference_cases

if __name__ == "__main__":
    problem = list(reference_cases(cities=True))[int(sys.argv[1])].problem
    plan, _ = highs_alone(problem, float(sys.argv[2]), Monitor())
    print(f"{plan.covered(problem.demand.population):,.0f}", flush=True)
