"""What every textbook model takes and gives, and the steps that several share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from ...common.words import some_of
from ...model.checker import fleet_faults, require_valid
from ...model.limits import Limits
from ...model.plan import UNASSIGNED, gap_percent
from ...model.problem import Demand
from ...model.times import TravelTimes
from ..milp import has_solver
from .constraints import SiteConstraints
from .cover import Cover
from .drive import Drive, nearest_stations
from .easing import how_to_ease
from .local_search import LocalSearch
from .objective import Incumbent, Objective, vehicles_in_range
from .optimise import break_ties, maximise
from .reduce import undominated_sites, with_sites
from .search import SearchContext


@dataclass(frozen=True, eq=False)
class Solution:
    vehicles: Ints  # one entry a site
    station: Ints  # one entry a point: its nearest station, or UNASSIGNED where the model does not cover it
    objective: float
    bound: float  # no plan does better

    @property
    def gap_percent(self) -> float:
        return round(gap_percent(self.objective, self.bound), 6)


@dataclass(frozen=True, eq=False)
class Instance:
    """A model that must reach every point passes over those that no site reaches: its job decides about them."""

    demand: Demand
    in_range: TravelTimes
    limits: Limits
    point_ids: Sequence[Any]

    @cached_property
    def travel(self) -> TravelTimes:
        return with_sites(self.in_range, self.limits.usable)

    @cached_property
    def reachable(self) -> Bools:
        return np.bincount(self.travel.point, minlength=self.travel.n_points) > 0

    @cached_property
    def constraints(self) -> SiteConstraints:
        return SiteConstraints(self.limits)

    @cached_property
    def weight(self) -> Floats:
        """What weighs a point's drive: its population, or 1 each where nobody lives anywhere in reach."""
        population = self.demand.population * self.reachable
        return population if population.any() else self.reachable.astype(float)

    @cached_property
    def drive(self) -> Drive:
        return Drive(self.travel, self.weight)

    def limited(self, **changes: Any) -> Instance:
        return replace(self, limits=replace(self.limits, **changes))

    def greedy(self, objectives: Sequence[Objective], search: SearchContext) -> Ints:
        return LocalSearch(objectives, self.constraints, search).fill(self.limits.least_fleet())

    def local_optimum(self, objectives: Sequence[Objective], search: SearchContext, start: Ints | None = None) -> Ints:
        start, last = self.limits.least_fleet() if start is None else start, objectives[-1]
        if isinstance(last, Cover) and last.all_or_nothing:  # one vehicle alone may gain nothing, so part credit leads
            objectives = [*objectives, Cover(last.reach, last.weight / last.depth, shares=np.ones(last.depth.max()))]
        return LocalSearch(objectives, self.constraints, search).descend(start)

    def best(
        self, objectives: Sequence[Objective], search: SearchContext, start: Ints | None = None, gap: float = 0.0
    ) -> Incumbent:
        """As `maximise`. A covering objective alone is solved on the sites that can matter."""
        sites, start, last = self.limits.usable, self.limits.least_fleet() if start is None else start, objectives[-1]
        if not start.any() and not self.constraints.room(start, 1).any():
            return Incumbent(start, last.value(start) if all(each.is_met(start) for each in objectives) else -np.inf)
        if isinstance(last, Cover) and len(objectives) == 1:
            enough = int((last.need + last.depth * len(last.shares) * (last.weight > 0)).max(initial=1))
            if enough == 1 or (self.limits.capacity <= 1).all():
                sites = undominated_sites(last.reach, self.limits, search, enough)
        start = self.local_optimum(objectives, search, start) if last.all_or_nothing else start
        return maximise(objectives, self.constraints, start, search, sites, gap)

    def fewest(self, need: Ints, search: SearchContext) -> Incumbent:
        """The fewest vehicles that give each reachable point so many in range. The bound is on minus their number."""
        best = self.best([Cover.meeting(self.travel, need * self.reachable, charge=1.0)], search)
        self.require(need, best, search)
        return best

    def require(self, need: Ints | int, best: Incumbent, search: SearchContext, ease: str = "") -> None:
        """Refuse a fleet that leaves a point short of vehicles, and say whether any fleet could do better."""
        need = need * self.reachable
        short = np.flatnonzero(vehicles_in_range(self.travel, best.fleet) < need)
        if not len(short):
            return
        search.monitor.check()
        lacking = "unreached" if need[short].max() == 1 else f"short of vehicles (they need up to {need[short].max()})"
        left = f"The closest found leaves point {some_of(self.point_ids[point] for point in short.tolist())} {lacking}."
        ease = ease or how_to_ease(self.in_range, need, self.limits, search, self.limits.capacity.max() <= 1)
        if best.bound == -np.inf:
            raise InputError(f"No plan within the limits serves every point. {left} {ease}")
        longer = "raise TIME_LIMIT" if search.deadline.cut_short or has_solver() else "install SciPy 1.9 or later"
        raise InputError(f"No plan was found that serves every point, though one may exist. {left} {ease} Or {longer}.")

    def least_drive(self, held: Sequence[Objective], fleet: Ints, search: SearchContext) -> Ints:
        return break_ties([*held, self.drive], self.constraints, fleet, search)

    def solution(self, fleet: Ints, objective: float, bound: float, need: Ints | int = 1) -> Solution:
        """The checked result. Points with fewer than `need` vehicles in range get no station."""
        require_valid(fleet_faults(self.limits, fleet))
        return self.unchecked(fleet, objective, bound, need)

    def unchecked(self, fleet: Ints, objective: float, bound: float, need: Ints | int = 1) -> Solution:
        """For the most that each site has in any period, which is no fleet that the limits hold for."""
        station, _ = nearest_stations(self.travel, fleet)
        station[vehicles_in_range(self.travel, fleet) < need] = UNASSIGNED
        return Solution(fleet, station, objective, bound)

    def cover_most(
        self, objective: Objective, search: SearchContext, start: Ints | None = None, need: Ints | int = 1
    ) -> Solution:
        best = self.best([objective], search, start, 0.0 if isinstance(objective, Cover) else search.tuning.settled_gap)
        fleet = self.least_drive([objective], best.fleet, search)
        return self.solution(fleet, objective.value(fleet), best.bound, need)

    def cover_all(self, need: Ints, search: SearchContext) -> Solution:
        best = self.fewest(need, search)
        fleet = self.least_drive([Cover(self.travel, need=need * self.reachable, charge=1.0)], best.fleet, search)
        return self.solution(fleet, float(fleet.sum()), max(-best.bound, float((need * self.reachable).max())))
