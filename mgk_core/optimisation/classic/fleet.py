"""FLEET (Schilling, Elzinga, Cohon, Church and ReVelle 1979): two types of vehicle in p shared stations.

max Σ aᵢyᵢ, with yᵢ ≤ 1, yᵢ ≤ nᵢ of each type, each type's own count, and at most one of a type at a station.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Ints
from ...model.checker import fleet_faults, require_valid
from ...model.plan import UNASSIGNED
from ...model.times import TravelTimes
from .cover import Cover
from .drive import Drive, nearest_stations
from .instance import Instance, Solution
from .local_search import LocalSearch
from .objective import vehicles_in_range
from .optimise import break_ties, maximise
from .reduce import with_sites
from .search import SearchContext
from .two_types import BothTypes, TwoTypeConstraints, by_type, side_by_side


def solve(
    instance: Instance, search: SearchContext, second: TravelTimes, second_vehicles: int
) -> tuple[Solution, Ints]:
    """The plan, and each site's vehicles of the second type. `second` has the pairs in that type's range."""
    reaches = instance.travel, with_sites(second, instance.limits.usable)
    objective = BothTypes(*reaches, instance.demand.population)
    constraints = TwoTypeConstraints(instance.limits, (instance.limits.vehicles - second_vehicles, second_vehicles))
    drive = Drive(side_by_side(*reaches), np.tile(instance.weight, 2))
    # A first vehicle gains nothing alone, so the first fleet is led by the drive as well.
    start = LocalSearch([objective, drive], constraints, search).descend(_in_pairs(objective, constraints, search))
    best = maximise([objective], constraints, start, search, np.ones(len(start), dtype=bool))
    firsts, seconds = by_type(break_ties([objective, drive], constraints, best.fleet, search))
    require_valid(fleet_faults(constraints.each[0].limits, firsts) + fleet_faults(constraints.each[1].limits, seconds))
    solution = instance.solution(firsts + seconds, objective.value(np.concatenate([firsts, seconds])), best.bound)
    station = np.where(vehicles_in_range(reaches[1], seconds) > 0, nearest_stations(reaches[0], firsts)[0], UNASSIGNED)
    return replace(solution, station=station), seconds


def _in_pairs(both: BothTypes, constraints: TwoTypeConstraints, search: SearchContext) -> Ints:
    """One of each type at the stations that cover most within the shorter range, if the limits allow that."""
    shorter = min(both.each, key=lambda reach: len(reach.point))
    fewer = min(constraints.each, key=lambda each: each.limits.vehicles)
    local = LocalSearch([Cover(shorter, both.weight)], fewer, search)
    paired = np.tile(local.descend(np.zeros(shorter.n_sites, dtype=int)), 2)
    return paired if constraints.allows(paired) else constraints.least_fleet()
