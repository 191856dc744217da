"""FLEET (Schilling, Elzinga, Cohon, Church and ReVelle 1979): two types of vehicle in p shared stations."""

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
from .moves import descend
from .objective import vehicles_in_range
from .optimise import break_ties, maximise
from .reduce import with_sites
from .search import Search
from .two_types import BothTypes, TwoTypeRules, by_type, side_by_side


def solve(case: Instance, search: Search, second: TravelTimes, second_vehicles: int) -> tuple[Solution, Ints]:
    """The plan, and each site's vehicles of the second type. `second` has the pairs in that type's range."""
    reaches = case.travel, with_sites(second, case.limits.usable)
    goal = BothTypes(*reaches, case.demand.population)
    rules = TwoTypeRules(case.limits, (case.limits.vehicles - second_vehicles, second_vehicles))
    drive = Drive(side_by_side(*reaches), np.tile(case.weight, 2))
    # A first vehicle gains nothing alone, so the first fleet is led by the drive as well.
    start = descend([goal, drive], rules, _in_pairs(case, reaches, rules, search), search)
    found = maximise([goal], rules, start, search)
    firsts, seconds = by_type(break_ties([goal], drive, rules, found.fleet, search))
    require_valid(fleet_faults(rules.each[0].limits, firsts) + fleet_faults(rules.each[1].limits, seconds))
    siting = case.siting(firsts + seconds, goal.value(np.concatenate([firsts, seconds])), found.bound)
    station = np.where(vehicles_in_range(reaches[1], seconds) > 0, nearest_stations(reaches[0], firsts)[0], UNASSIGNED)
    return replace(siting, station=station), seconds


def _in_pairs(case: Instance, reaches: tuple[TravelTimes, TravelTimes], rules: TwoTypeRules, search: Search) -> Ints:
    """One of each type at the stations that cover most within the shorter range, if the limits allow that."""
    shorter = Cover(min(reaches, key=lambda reach: len(reach.point)), case.demand.population)
    fewer = min(rules.each, key=lambda each: each.limits.vehicles)
    paired = np.tile(descend([shorter], fewer, np.zeros(case.travel.n_sites, dtype=int), search), 2)
    return paired if rules.allows(paired) else rules.least_fleet()
