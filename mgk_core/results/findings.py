"""What a job hands to the report, besides its tables and numbers."""

from __future__ import annotations

from dataclasses import dataclass

from ..model.limits import Limits
from ..model.plan import Solution
from ..model.problem import Problem
from ..model.study import Study
from ..simulation.result import Evaluation


@dataclass(frozen=True, eq=False)
class Findings:
    study: Study
    limits: Limits | None = None  # locate and ontime
    problem: Problem | None = None  # locate
    solution: Solution | None = None  # locate
    evaluation: Evaluation | None = None  # of the plan; None when switched off, or when the fleet cannot keep up
    today: Evaluation | None = None  # of today's stations, on the same calls
