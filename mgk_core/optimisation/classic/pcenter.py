"""The vertex p-center (Hakimi 1964): min over x of maxᵢ min{dᵢⱼ : xⱼ = 1}, with Σ xⱼ ≤ p.

A radius is within reach if a set covering has a solution. Bisection finds the least, and each covering holds only the
points that earlier fleets left furthest away, which are a few hundred of a city's thousands.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Ints
from ...model.times import TravelTimes
from .cover import Cover
from .drive import Drive, nearest_stations
from .instance import Instance, Solution
from .local_search import LocalSearch
from .objective import Incumbent
from .optimise import break_ties
from .programme import solve_programme
from .reduce import undominated_sites, with_points
from .search import SearchContext


def solve(instance: Instance, search: SearchContext) -> Solution:
    bisection = _Bisection(instance, search)
    for _ in range(search.tuning.coverings):
        if bisection.is_done() or search.must_stop():
            break
        bisection.step()
    instance.require(1, Incumbent(bisection.fleet, -bisection.bound), search)
    near = _within(instance.travel, bisection.longest)
    held = Cover(near, need=instance.reachable)
    fleet = break_ties([held, Drive(near, instance.weight)], instance.constraints, bisection.fleet, search)
    return instance.solution(fleet, float(_drives(instance, fleet)[1].max()), bisection.bound)


class _Bisection:
    def __init__(self, instance: Instance, search: SearchContext) -> None:
        self._instance, self._search = instance, search
        self.fleet = _spread_out(instance, search)
        self.longest = float(_drives(instance, self.fleet)[1].max())
        self.bound = float(_drives(instance, instance.limits.usable.astype(int))[1].max())
        self._lowest = self.bound  # the least radius still worth a try; above the bound once a covering is undecided
        self._radius: float | None = None
        self._critical = np.zeros(instance.travel.n_points, dtype=bool)
        self._add_critical(self.fleet, -np.inf)

    def is_done(self) -> bool:
        return self._lowest >= self.longest

    def step(self) -> None:
        radius = self._radius = self._middle() if self._radius is None else self._radius
        best = self._covering(radius)
        if (nearest_stations(self._critical_travel, best.fleet)[1] > radius).any():
            minutes = self._critical_travel.minutes
            self._lowest, self._radius = float(minutes[minutes > radius].min(initial=self.longest)), None
            self.bound = self._lowest if best.bound == -np.inf else self.bound
            return
        self._add_critical(best.fleet, radius)
        longest = float(_drives(self._instance, best.fleet)[1].max())
        if longest < self.longest:
            self.fleet, self.longest = best.fleet, longest
        self._radius = radius if longest > radius else None
        self._search.log.progress(0.9 * self._lowest / (self.longest or 1.0))

    def _middle(self) -> float:
        minutes = self._critical_travel.minutes
        radii = np.unique(np.append(minutes[(minutes >= self._lowest) & (minutes < self.longest)], self._lowest))
        return float(radii[len(radii) // 2])

    def _covering(self, radius: float) -> Incumbent:
        """A fleet that has the critical points within the radius, if there is one."""
        instance, search = self._instance, self._search
        objective = Cover.meeting(_within(self._critical_travel, radius), 1)
        best = Incumbent(LocalSearch([objective], instance.constraints, search).descend(self.fleet), 0.0)
        if not objective.is_met(best.fleet):
            sites = undominated_sites(objective.reach, instance.limits, search)
            best = solve_programme([objective], instance.constraints, best.fleet, sites, search) or best
        return best

    def _add_critical(self, fleet: Ints, radius: float) -> None:
        """Each station's furthest point, if it is past the radius."""
        station, drive = _drives(self._instance, fleet)
        order = np.argsort(-drive, kind="stable")
        furthest = order[np.unique(station[order], return_index=True)[1]]
        self._critical[furthest[(drive[furthest] > radius) & self._instance.reachable[furthest]]] = True
        self._critical_travel = with_points(self._instance.travel, self._critical)


def _spread_out(instance: Instance, search: SearchContext) -> Ints:
    """A first fleet: reach as many points as possible, and cut long drives far more than short ones."""
    travel = instance.travel
    steep = Drive(replace(travel, minutes=travel.minutes**4), instance.reachable * 1.0)
    return instance.greedy([Cover(travel, need=instance.reachable), steep], search)


def _within(travel: TravelTimes, radius: float) -> TravelTimes:
    return travel.keep(travel.minutes <= radius)


def _drives(instance: Instance, fleet: Ints) -> tuple[Ints, Floats]:
    station, drive = nearest_stations(instance.travel, fleet)
    return station, np.where(instance.reachable, drive, 0.0)
