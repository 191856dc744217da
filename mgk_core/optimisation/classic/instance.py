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

    def limited(self, **changes: Any) -> Instance:
        return replace(self, limits=replace(self.limits, **changes))

    def greedy(self, objectives: Sequence[Objective], search: SearchContext) -> Ints:
        return LocalSearch(objectives, self.constraints, search).fill(self.limits.least_fleet())

    def most(self, objective: Cover, search: SearchContext, start: Ints | None = None) -> Incumbent:
        """The best fleet for a covering objective, on the sites that can matter."""
        enough = int((objective.need + objective.depth * len(objective.shares) * (objective.weight > 0)).max(initial=1))
        reducible = enough == 1 or (self.limits.capacity <= 1).all()
        sites = undominated_sites(objective.reach, self.limits, search, enough) if reducible else self.limits.usable
        start = self.limits.least_fleet() if start is None else start
        if objective.all_or_nothing:  # one vehicle alone may gain nothing, so part credit leads the first fleet
            partial = Cover(objective.reach, objective.weight / objective.depth, shares=np.ones(objective.depth.max()))
            start = LocalSearch([objective, partial], self.constraints, search).descend(start)
        return maximise([objective], self.constraints, start, search, sites)

    def fewest(self, need: Ints, search: SearchContext) -> Incumbent:
        """The fewest vehicles that give each reachable point so many in range. The bound is on minus their number."""
        best = self.most(Cover.meeting(self.travel, need * self.reachable, charge=1.0), search)
        self.require(need, best, search)
        return best

    def require(self, need: Ints | int, best: Incumbent, search: SearchContext) -> None:
        """Refuse a fleet that leaves a point short of vehicles, and say whether any fleet could do better."""
        need = need * self.reachable
        short = np.flatnonzero(vehicles_in_range(self.travel, best.fleet) < need)
        if not len(short):
            return
        search.monitor.check()
        lacking = "unreached" if need[short].max() == 1 else f"short of vehicles (they need up to {need[short].max()})"
        left = f"The closest found leaves point {some_of(self.point_ids[point] for point in short.tolist())} {lacking}."
        loosen = f"Loosen {' or '.join(self._tight_limits(best.fleet, short)) or 'the limits'}"
        if best.bound == -np.inf:
            raise InputError(f"No plan within the limits serves every point. {left} {loosen}.")
        longer = "raise TIME_LIMIT" if search.deadline.cut_short or has_solver() else "install SciPy 1.9 or later"
        raise InputError(
            f"No plan was found that serves every point, though one may exist. {left} {loosen}, or {longer}."
        )

    def least_drive(self, held: Sequence[Objective], fleet: Ints, search: SearchContext) -> Ints:
        return break_ties([*held, Drive(self.travel, self.weight)], self.constraints, fleet, search)

    def solution(self, fleet: Ints, objective: float, bound: float, need: Ints | int = 1) -> Solution:
        """The checked result. Points with fewer than `need` vehicles in range get no station."""
        require_valid(fleet_faults(self.limits, fleet))
        station, _ = nearest_stations(self.travel, fleet)
        station[vehicles_in_range(self.travel, fleet) < need] = UNASSIGNED
        return Solution(fleet, station, objective, bound)

    def cover_most(
        self, objective: Cover, search: SearchContext, start: Ints | None = None, need: Ints | int = 1
    ) -> Solution:
        best = self.most(objective, search, start)
        fleet = self.least_drive([objective], best.fleet, search)
        return self.solution(fleet, objective.value(fleet), best.bound, need)

    def cover_all(self, need: Ints, search: SearchContext) -> Solution:
        best = self.fewest(need, search)
        fleet = self.least_drive([Cover(self.travel, need=need * self.reachable, charge=1.0)], best.fleet, search)
        return self.solution(fleet, float(fleet.sum()), max(-best.bound, float((need * self.reachable).max())))

    def _tight_limits(self, fleet: Ints, short: Ints) -> list[str]:
        limits, near = self.limits, self.travel.site[np.isin(self.travel.point, short)]
        tight = {name: name not in ("VEHICLES", "SITE_REQUIRED") for name in limits.rows.names}
        tight["MAX_STATIONS"] = limits.max_stations <= np.count_nonzero(fleet) < limits.usable.sum()
        tight["the room at sites (SITE_CAPACITY, MAX_PER_STATION)"] = any((fleet >= limits.capacity)[near])
        return [name for name, is_tight in tight.items() if is_tight]
