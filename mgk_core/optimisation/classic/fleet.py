"""FLEET (Schilling, Elzinga, Cohon, Church and ReVelle 1979): two types of vehicle in p shared stations.

max Σ aᵢyᵢ, with yᵢ ≤ 1, yᵢ ≤ nᵢ of each type, each type's own count, and at most one of a type at a station.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from ...model.times import TravelTimes
from .cover import Cover
from .instance import Instance, Solution
from .local_search import LocalSearch
from .reduce import with_sites
from .search import SearchContext
from .two_counts import TwoCounts
from .two_types import TwoTypeConstraints, place_two_types


def solve(
    instance: Instance, search: SearchContext, second: TravelTimes, second_vehicles: int
) -> tuple[Solution, Ints]:
    """The plan, and each site's vehicles of the second type. `second` has the pairs in that type's range."""
    second = with_sites(second, instance.limits.usable)
    both = TwoCounts(instance.travel, second, instance.demand.population, np.array([[0.0, 0.0], [0.0, 1.0]]))
    constraints = TwoTypeConstraints(instance.limits, (instance.limits.vehicles - second_vehicles, second_vehicles))
    return place_two_types(instance, [both], constraints, _in_pairs(both, constraints, search), search)


def _in_pairs(both: TwoCounts, constraints: TwoTypeConstraints, search: SearchContext) -> Ints:
    """One of each type at the stations that cover most within the shorter range, if the limits allow that."""
    shorter = min(both.each, key=lambda reach: len(reach.point))
    fewer = min(constraints.each, key=lambda each: each.limits.vehicles)
    local = LocalSearch([Cover(shorter, both.weight)], fewer, search)
    paired = np.tile(local.descend(np.zeros(shorter.n_sites, dtype=int)), 2)
    return paired if constraints.allows(paired) else constraints.least_fleet()
