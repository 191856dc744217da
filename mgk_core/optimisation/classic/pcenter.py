"""The vertex p-center (Hakimi 1964): p stations with the least longest drive.

A radius is within reach if a set covering has a solution. Bisection finds the least, and each covering holds only the
points that earlier fleets left furthest away, which are a few hundred of a city's thousands.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...model.times import TravelTimes
from .cover import Cover
from .drive import Drive, nearest_stations
from .instance import Instance, Solution
from .moves import descend, fill
from .optimise import Incumbent, break_ties
from .programme import solve_programme
from .reduce import undominated_sites, with_points
from .search import Search

MOST_COVERINGS = 300


def solve(case: Instance, search: Search) -> Solution:
    bisection = _Bisection(case, search)
    for _ in range(MOST_COVERINGS):
        if bisection.is_done() or search.must_stop():
            break
        bisection.step()
    case.require(
        case.reachable.astype(int), Incumbent(bisection.fleet, -np.inf if bisection.bound == np.inf else 0), search
    )
    near = _within(case.travel, bisection.longest)
    held = Cover(near, need=case.reachable)
    fleet = break_ties([held], Drive(near, case.weight), case.rules, bisection.fleet, search)
    return case.siting(fleet, float(_drives(case, fleet)[1].max()), bisection.bound)


class _Bisection:
    def __init__(self, case: Instance, search: Search) -> None:
        self._case, self._search = case, search
        self.fleet = _spread_out(case, search)
        self.longest = float(_drives(case, self.fleet)[1].max())
        self.bound = float(_drives(case, case.limits.usable.astype(int))[1].max())
        self._lowest = self.bound  # the least radius still worth a try; above the bound once a covering is undecided
        self._radius: float | None = None
        self._critical = np.zeros(case.travel.n_points, dtype=bool)
        self._critical_travel = case.travel
        self._add_critical(self.fleet, -np.inf)

    def is_done(self) -> bool:
        return self._lowest >= self.longest

    def step(self) -> None:
        radius = self._radius = self._middle() if self._radius is None else self._radius
        found = self._covering(radius)
        if (nearest_stations(self._critical_travel, found.fleet)[1] > radius).any():
            minutes = self._critical_travel.minutes
            self._lowest, self._radius = float(minutes[minutes > radius].min(initial=self.longest)), None
            self.bound = self._lowest if found.bound == -np.inf else self.bound
            return
        self._add_critical(found.fleet, radius)
        longest = float(_drives(self._case, found.fleet)[1].max())
        if longest < self.longest:
            self.fleet, self.longest = found.fleet, longest
        self._radius = radius if longest > radius else None
        self._search.log.progress(0.9 * self._lowest / (self.longest or 1.0))

    def _middle(self) -> float:
        minutes = self._critical_travel.minutes
        radii = np.unique(np.append(minutes[(minutes >= self._lowest) & (minutes < self.longest)], self._lowest))
        return float(radii[len(radii) // 2])

    def _covering(self, radius: float) -> Incumbent:
        """A fleet that has the critical points within the radius, if there is one."""
        case, search = self._case, self._search
        goal = Cover.meeting(_within(self._critical_travel, radius), 1)
        found = Incumbent(descend([goal], case.rules, self.fleet, search), 0.0)
        if not goal.is_met(found.fleet):
            sites = undominated_sites(goal.reach, case.limits, search)
            found = Incumbent(*solve_programme([goal], case.rules, found.fleet, sites, search) or (found.fleet, 0.0))
        return found

    def _add_critical(self, fleet: Ints, radius: float) -> None:
        """Each station's furthest point, if it is past the radius."""
        station, drive = _drives(self._case, fleet)
        order = np.argsort(-drive, kind="stable")
        furthest = order[np.unique(station[order], return_index=True)[1]]
        self._critical[furthest[(drive[furthest] > radius) & self._case.reachable[furthest]]] = True
        self._critical_travel = with_points(self._case.travel, self._critical)


def _spread_out(case: Instance, search: Search) -> Ints:
    """A first fleet: reach as many points as possible, and cut long drives far more than short ones."""
    travel = case.travel
    steep = Drive(TravelTimes(travel.n_points, travel.starts, travel.point, travel.minutes**4), case.reachable * 1.0)
    return fill([Cover(travel, need=case.reachable), steep], case.rules, case.limits.least_fleet(), search)


def _within(travel: TravelTimes, radius: float) -> TravelTimes:
    return travel.keep(travel.minutes <= radius)


def _drives(case: Instance, fleet: Ints) -> tuple[Ints, Floats]:
    station, drive = nearest_stations(case.travel, fleet)
    return station, np.where(case.reachable, drive, 0.0)
