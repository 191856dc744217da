"""A plan that can be edited, judged by the true waiting formula."""

from __future__ import annotations

import numpy as np

from .....common.arrays import Bools, Floats, Ints
from .....common.effort import Effort
from .....model.plan import UNASSIGNED, Plan
from .....model.problem import Problem
from .....model.times import of_pairs


class Districts:
    """`sums` has a column a site: the rate, load and moment of its points, their people, and their people × drive."""

    def __init__(self, problem: Problem, vehicles: Ints, pair: Ints, effort: Effort) -> None:
        """`pair` has one entry a point, -1 if it is uncovered. Points that may not stay where they are lose cover."""
        self.problem, self.vehicles, self.effort = problem, vehicles, effort
        self.sites = np.flatnonzero(vehicles)
        self.nearest = problem.travel.nearest_pairs(self.sites)
        effort.spend(10 * len(self.sites), 10 * np.diff(problem.travel.starts)[self.sites].sum())
        self._farthest = of_pairs(problem.travel.minutes, self.nearest, np.inf) if problem.closest_only else None
        self.place(pair)

    @classmethod
    def of(cls, problem: Problem, plan: Plan, effort: Effort) -> Districts:
        return cls(problem, np.array(plan.vehicles, dtype=int), problem.travel.pair_index(plan.station), effort)

    def plan(self) -> Plan:
        return Plan(self.vehicles, self.station)

    def place(self, pair: Ints) -> None:
        """Assign every point anew."""
        travel = self.problem.travel
        self.effort.spend(50, 80 * len(pair))
        station, drive = of_pairs(travel.site, pair, UNASSIGNED), of_pairs(travel.minutes, pair, np.inf)
        stays = (pair >= 0) & (self.vehicles[station] > 0)
        if self._farthest is not None:
            stays &= drive <= self._farthest
        self.pair, self.station = np.where(stays, pair, -1), np.where(stays, station, UNASSIGNED).astype(int)
        self.drive = np.where(stays, drive, np.inf)
        sums = [np.bincount(station[stays], row, travel.n_sites) for row in self.terms(pair[stays])]
        self.sums = np.array(sums, dtype=float)

    def move(self, points: Ints, pairs: Ints) -> None:
        """Give these points other pairs, or with -1 none."""
        travel, old = self.problem.travel, self.station[points]
        self.pair[points], self.drive[points] = pairs, of_pairs(travel.minutes, pairs, np.inf)
        self.station[points] = of_pairs(travel.site, pairs, UNASSIGNED)
        for site in {*old.tolist(), *self.station[points].tolist()} - {UNASSIGNED}:
            reach = travel.point[travel.pairs_of(site)]
            self.effort.spend(25, 25 * len(reach))
            self.sums[:, site] = self.terms(self.pair[reach[self.station[reach] == site]]).sum(axis=1)

    def terms(self, pairs: Ints) -> Floats:
        """What each pair adds to `sums`."""
        travel = self.problem.travel
        people = self.problem.demand.population[travel.point[pairs]]
        return np.vstack([self.problem.pair_terms(pairs), people, people * travel.minutes[pairs]])

    def pairs_open_to(self, site: int) -> Ints:
        travel = self.problem.travel
        pairs = np.arange(travel.starts[site], travel.starts[site + 1])
        return pairs if self._farthest is None else pairs[travel.minutes[pairs] <= self._farthest[travel.point[pairs]]]

    def is_met(self, sites: Ints | int, sums: Floats) -> Bools:
        self.effort.spend(50, 30 * sums[0].size)
        return self.problem.standard.is_met(self.vehicles[sites], *sums[:3])

    def minutes(self, sites: Ints | int, sums: Floats) -> Floats:
        """People × (drive + wait), for valid stations."""
        self.effort.spend(50, 30 * sums[0].size)
        return sums[4] + sums[3] * np.minimum(self.problem.standard.wait(self.vehicles[sites], *sums[:3]), 1e30)

    def is_valid(self) -> bool:
        return bool(self.is_met(self.sites, self.sums[:, self.sites]).all())

    def covered(self) -> float:
        return self.plan().covered(self.problem.demand.population)

    def cost(self) -> float:
        return float(self.minutes(self.sites, self.sums[:, self.sites]).sum())

    def least_vehicles(self) -> Ints | None:
        """The fewest vehicles that each open station needs, or None if one needs more than it may have."""
        counts = self._counts()
        met = self.problem.standard.is_met(counts, *self.sums[:3, self.sites])
        met &= counts <= self.problem.limits.capacity[self.sites]
        vehicles = np.zeros_like(self.vehicles)
        vehicles[self.sites] = met.argmax(axis=0) + 1
        return vehicles if met.any(axis=0).all() else None

    def allot(self) -> bool:
        """Give each station the vehicles it needs, if the limits allow, and spare ones where they cut waiting most."""
        limits, vehicles, counts = self.problem.limits, self.least_vehicles(), self._counts()
        self.effort.spend(150 + 12 * len(counts), 12 * len(counts) ** 2 * len(self.sites))
        if vehicles is None or not limits.allows(vehicles):
            return False
        each = limits.rows.vehicles.max(axis=1, initial=0.0)
        spare = int((limits.rows.slack(vehicles)[each > 0] / each[each > 0]).min(initial=limits.vehicles))
        sums = self.sums[:, self.sites]
        waiting = sums[3] * np.minimum(self.problem.standard.wait(counts, *sums[:3]), 1e30)
        possible = (counts[1:] > vehicles[self.sites]) & (counts[1:] <= limits.capacity[self.sites])
        saved = np.where(possible, waiting[:-1] - waiting[1:], 0.0).ravel()
        best = np.argsort(-saved, kind="stable")[: min(spare, int((saved > 0).sum()))]
        vehicles[self.sites] += np.bincount(best % max(len(self.sites), 1), minlength=len(self.sites))
        self.vehicles = vehicles
        return True

    def settle(self) -> None:
        """Leave no point uncovered, or at a farther station, that an open station has room for."""
        moved = True
        while moved:
            moved = False
            for site in self.sites.tolist():
                while self.pull(site):
                    moved = True

    def pull(self, site: int) -> bool:
        """Take in some points that are uncovered or nearer to this station than to their own, if any fit."""
        travel = self.problem.travel
        pairs = self.pairs_open_to(site)
        self.effort.spend(12, 10 * len(pairs))
        pairs = pairs[travel.minutes[pairs] < self.drive[travel.point[pairs]]]
        if not len(pairs):
            return False
        terms = self.terms(pairs)
        fits = self.is_met(site, self.sums[:, site, None] + terms) & self._may_leave(travel.point[pairs])
        if not fits.any():
            return False
        pairs, terms = pairs[fits], terms[:, fits]
        points = travel.point[pairs]
        saved = np.minimum(self.drive[points], 1e6) - travel.minutes[pairs]
        order = np.lexsort((-saved, -terms[3] * saved / (terms[1] + 1e-100)))
        running = self.sums[:, site, None] + np.cumsum(terms[:, order], axis=1)
        taken = order[: max(int(np.logical_and.accumulate(self.is_met(site, running)).sum()), 1)]
        before = self.pair[points[taken]]
        self.move(points[taken], pairs[taken])
        if not self.problem.standard.is_monotone and not self.is_valid():
            self.move(points[taken[1:]], before[1:])
        return True

    def _may_leave(self, points: Ints) -> Bools:
        """Whether each point's station stays valid without it."""
        allowed = np.ones(len(points), dtype=bool)
        if not self.problem.standard.is_monotone:
            held = np.flatnonzero(self.pair[points] >= 0)
            sites = self.station[points[held]]
            allowed[held] = self.is_met(sites, self.sums[:, sites] - self.terms(self.pair[points[held]]))
        return allowed

    def _counts(self) -> Ints:
        limits = self.problem.limits
        return np.arange(1, min(int(limits.capacity[self.sites].max(initial=1)), max(limits.vehicles, 1)) + 1)[:, None]
