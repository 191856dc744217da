"""The objective of the p-median model, which also breaks every other model's ties: the least weighted drive."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.times import TravelTimes
from ..milp import Milp
from .objective import Linear, Objective, Relaxation, site_sums
from .reduce import with_sites


def nearest_stations(travel: TravelTimes, fleet: Ints) -> tuple[Ints, Floats]:
    """Each point's nearest station and the drive from it: -1 and infinity without one."""
    station, drive = np.full(travel.n_points, -1), np.full(travel.n_points, np.inf)
    for site in np.flatnonzero(fleet).tolist():
        pairs = travel.pairs_of(site)
        points, minutes = travel.point[pairs], travel.minutes[pairs]
        nearer = minutes < drive[points]
        station[points[nearer]], drive[points[nearer]] = site, minutes[nearer]
    return station, drive


class Drive(Objective):
    """Minus the weighted drive from the nearest station. A point without one counts as `beyond` minutes away."""

    def __init__(self, travel: TravelTimes, weight: Floats, beyond: float | None = None) -> None:
        self.travel, self.weight, self.pairs = travel, weight, len(travel.point)
        self.beyond = float(travel.minutes.max(initial=0.0)) if beyond is None else beyond
        self.scale = float(weight.sum()) * self.beyond or 1.0
        self.ceiling = self.value(np.ones(travel.n_sites, dtype=int))

    def value(self, fleet: Ints) -> float:
        return -float((self.weight * self._drive(fleet)).sum())

    def gains(self, fleet: Ints, count: int) -> Floats:
        return _savings(self.travel, self.weight, self._drive(fleet))

    def only(self, sites: Bools) -> Drive:
        return Drive(with_sites(self.travel, sites), self.weight, self.beyond)

    def relax(self, fleet: Ints) -> Relaxation:
        return _DriveRelaxation(self.travel, self.weight, self._drive(fleet), self._fallback(fleet))

    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        """Walk out from each point, site by site: a step is saved if any site before it is open.

        Points share the variable for a set of sites. The walk ends at a drive that no fleet seen goes past.
        """
        end = np.max([self._fallback(seen[0]), *map(self._drive, seen)], axis=0)
        near = self.travel.keep(self.travel.minutes < end[self.travel.point])
        order = np.lexsort((near.minutes, near.point))
        site, point, minutes = near.site[order], near.point[order], near.minutes[order]
        first = np.searchsorted(point, point)
        step = np.where(np.diff(point, append=-1) == 0, np.roll(minutes, -1), end[point]) - minutes
        _, example, prefix = np.unique(self._set_keys(site, first), return_index=True, return_inverse=True)
        rows = np.arange(len(example))
        served = model.variables(np.zeros(len(rows)), whole=False)
        later = example > first[example]
        before = (rows[later], served[prefix[example[later] - 1]], -1)
        model.rows(len(rows), (rows, served, 1), (rows, vehicles[site[example]], -1), before, upper=0)
        return Linear(served, np.bincount(prefix, self.weight[point] * step), -float((self.weight * end).sum()))

    def _set_keys(self, site: Ints, first: Ints) -> Ints:
        """For each step, a hash of the sites so far in any order. With 64 bits, no two sets meet in practice."""
        keys = np.random.PCG64(0).random_raw(self.travel.n_sites)[site]
        sums = keys.cumsum()
        return sums - (sums - keys)[first]

    def _drive(self, fleet: Ints) -> Floats:
        drive = np.full(self.travel.n_points, self.beyond)
        for site in np.flatnonzero(fleet).tolist():
            pairs = self.travel.pairs_of(site)
            points = self.travel.point[pairs]
            drive[points] = np.minimum(drive.take(points), self.travel.minutes[pairs])
        return drive

    def _fallback(self, fleet: Ints) -> Floats:
        """The drive from each point's second station, which few good fleets make it go past."""
        station, _ = nearest_stations(self.travel, fleet)
        stations = with_sites(self.travel, fleet > 0)
        others = stations.keep(stations.site != station[stations.point])
        return np.minimum(nearest_stations(others, fleet)[1], self.beyond)


class _DriveRelaxation(Relaxation):
    """Relaxes each point's assignment row. Its multiplier is in minutes, and a nearer site earns the difference."""

    def __init__(self, travel: TravelTimes, weight: Floats, drive: Floats, fallback: Floats) -> None:
        self._near, self._weight = travel.keep(travel.minutes < fallback[travel.point]), weight
        self.start, self.ceiling = drive, fallback
        self.scaling = 1 / np.where(weight > 0, weight, np.inf)

    def profits(self, multipliers: Floats) -> tuple[float, Floats]:
        return -float((self._weight * multipliers).sum()), _savings(self._near, self._weight, multipliers)

    def subgradient(self, multipliers: Floats, fleet: Ints) -> Floats:
        paid = np.zeros(len(multipliers))
        for site in np.flatnonzero(fleet).tolist():
            pairs = self._near.pairs_of(site)
            points = self._near.point[pairs]
            paid[points] += fleet[site] * (self._near.minutes[pairs] < multipliers.take(points))
        return self._weight * (paid - 1)


def _savings(travel: TravelTimes, weight: Floats, drive: Floats) -> Floats:
    """The weighted minutes that each site would take off these drives."""
    saved = drive.take(travel.point)
    saved -= travel.minutes
    np.maximum(saved, 0.0, out=saved)
    saved *= weight.take(travel.point)
    return site_sums(travel, saved)
