"""The constraints and the search for two types of vehicle in shared stations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.checker import fleet_faults, require_valid
from ...model.limits import Limits
from ...model.plan import UNASSIGNED
from ..milp import Milp
from .constraints import SiteConstraints
from .drive import Drive, nearest_stations
from .instance import Instance, Solution
from .local_search import LocalSearch
from .optimise import break_ties, maximise
from .search import SearchContext
from .two_counts import TwoCounts, by_type, side_by_side


class TwoTypeConstraints:
    """The limits hold for both types together. Each type has its own count, and `most_each` at a station."""

    phases = 1

    def __init__(self, limits: Limits, counts: tuple[int, int], most_each: int = 1) -> None:
        self._together = SiteConstraints(replace(limits, capacity=np.minimum(limits.capacity, 2 * most_each)))
        alone = replace(
            limits,
            capacity=np.minimum(limits.capacity, most_each),
            required=np.zeros_like(limits.required),
            max_closed=None,
        )
        self.each = [SiteConstraints(replace(alone, vehicles=count)) for count in counts]

    def least_fleet(self) -> Ints:
        forced = self._together.limits.least_fleet()
        firsts = forced * (forced.cumsum() <= self.each[0].limits.vehicles)
        return np.concatenate([firsts, forced - firsts])

    def allows(self, fleet: Ints) -> bool:
        types = by_type(fleet)
        return self._together.allows(types.sum(axis=0)) and all(map(SiteConstraints.allows, self.each, types))

    def room(self, fleet: Ints, count: int) -> Bools:
        together = self._together.room(by_type(fleet).sum(axis=0), count)
        return np.concatenate([together & each.room(own, count) for each, own in zip(self.each, by_type(fleet))])

    def most_profitable(self, profit: Floats) -> tuple[Ints, Floats]:
        fleets, losses = zip(*map(SiteConstraints.most_profitable, self.each, by_type(profit)))
        return np.concatenate(fleets), np.concatenate(losses)

    def add_to(self, model: Milp, sites: Bools) -> Ints:
        opened, together = self._together.add_stations(model, np.logical_or(*by_type(sites)))
        room, every = self.each[0].limits.capacity, np.arange(len(together))
        vehicles = model.variables(np.zeros(len(sites)), upper=sites * np.tile(room, 2))
        model.rows(len(every), (every, by_type(vehicles), 1), (every, together, -1), lower=0, upper=0)
        for each, own in zip(self.each, by_type(vehicles)):
            model.rows(len(every), (every, own, 1), (every, opened, -np.maximum(room, 1)), upper=0)
            model.row(own, upper=each.limits.vehicles)
        return vehicles


def place_two_types(
    instance: Instance,
    objectives: Sequence[TwoCounts],
    constraints: TwoTypeConstraints,
    start: Ints,
    search: SearchContext,
    gap: float = 0.0,
) -> tuple[Solution, Ints]:
    """The best plan by the first objective, and its vehicles of the second type. The others break ties."""
    objective, reaches = objectives[0], objectives[0].unmerged
    ranked = [*objectives, Drive(side_by_side(*reaches), np.tile(instance.weight, 2))]
    # A first vehicle may gain nothing alone, so the first fleet is led by the drive as well.
    start = LocalSearch(ranked, constraints, search).descend(start)
    best = maximise([objective], constraints, start, search, np.ones(len(start), dtype=bool), gap)
    fleet = break_ties(ranked, constraints, best.fleet, search)
    fleets = by_type(fleet)
    require_valid([fault for each, own in zip(constraints.each, fleets) for fault in fleet_faults(each.limits, own)])
    solution = instance.solution(fleets.sum(axis=0), objective.value(fleet), best.bound)
    first, second = (nearest_stations(reach, own)[0] for reach, own in zip(reaches, fleets))
    covered = objective.worth[1 * (first >= 0), 1 * (second >= 0)] > 0
    first = np.where(objective.worth[1, 0] > 0 or not objective.worth[0, 1], first, UNASSIGNED)
    return replace(solution, station=np.where(covered, np.where(first >= 0, first, second), UNASSIGNED)), fleets[1]
