"""A plan, and what a search knows about it."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..common.arrays import Floats, Ints

UNASSIGNED = -1


@dataclass(frozen=True, eq=False)
class Plan:
    vehicles: Ints  # one entry a site
    station: Ints  # one entry a point: its site, or UNASSIGNED

    def covered(self, population: Floats) -> float:
        return math.fsum(population[self.station != UNASSIGNED])


@dataclass(frozen=True, eq=False)
class Solution:
    plan: Plan
    covered: float
    upper_bound: float  # no valid plan covers more
    vehicles_needed: int  # the rest of the plan's vehicles are spare: they only shorten waits and drives
    cut_short: bool = False  # the time limit ended the search

    @property
    def gap_percent(self) -> float:
        return gap_percent(self.covered, max(self.upper_bound, self.covered))


def gap_percent(objective: float, bound: float) -> float:
    """How much better than a plan any plan could be, as a percentage of that plan's objective."""
    if objective <= 0:
        return 100.0 if bound > 0 else 0.0
    return 100 * abs(bound - objective) / objective
