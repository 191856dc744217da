"""Points that much the same sites reach, in groups, by principal direction divisive partitioning (Boley 1998).

A fleet's value on groups errs less than half as much as on a random sample of as many points.
"""

from __future__ import annotations

import math

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Columns
from ..exact.entries import numbered_ranges

GROWTH = 0.4  # the share of the groups that are split at once
POWER_STEPS = 2
WIDE = 0.5  # of the points
BURDEN_STEP, BURDEN_BANDS = 0.5, 4  # in the logarithm of load a head, and on each side of the mean


def group_points(
    columns: Columns, count: int, stress: Floats, rng: np.random.Generator, effort: Effort
) -> tuple[Ints, Ints]:
    """Each point's group, or -1 if no plan can cover it, and each group's most typical point.

    `stress` has one entry a site: the higher it is, the more closely groups follow the edge of that site's range.
    """
    partition = _Partition(columns, stress, rng, effort)
    while (wanted := min(math.ceil(GROWTH * partition.count), count - partition.count)) > 0:
        if not partition.split(wanted):
            break
    group = np.full(len(columns.population), -1)
    group[partition.points] = partition.group
    return group, partition.points[partition.medoids()]


class _Partition:
    """A point is the set of sites that reach it. Where there are very many pairs, only some of the sites are asked."""

    def __init__(self, columns: Columns, stress: Floats, rng: np.random.Generator, effort: Effort) -> None:
        travel, self._effort = columns.problem.travel, effort
        self.points = np.flatnonzero(columns.coverable)
        sizes = np.diff(travel.starts)
        # Sites with few points cost little to ask, and without them the outskirts would be one group.
        drawn = np.argsort(rng.standard_exponential(len(stress)) * sizes / stress, kind="stable")
        most = max(columns.tuning.grouping_pairs, 20 * len(self.points))
        sites = drawn[(np.cumsum(sizes[drawn]) <= most) & (sizes[drawn] > 0)][: columns.tuning.grouping_sites]
        site, pair = numbered_ranges(travel.starts[sites], travel.starts[sites + 1])
        # A range that holds most of the town parts few points, though drives still weigh on a station. So every second
        # such site is asked about a shorter range.
        turn = np.arange(len(sites))
        is_cut = (sizes[sites] > WIDE * len(self.points)) & (turn % 2 == 0)
        longest = np.where(is_cut, travel.minutes.max() * (0.1 + 0.8 * (turn * 0.309 % 1)), np.inf)
        counts = columns.coverable[travel.point[pair]] & (travel.minutes[pair] <= longest[site])
        self._site, self._point = site[counts], (np.cumsum(columns.coverable) - 1)[travel.point[pair[counts]]]
        self._stress = stress[sites] * rng.uniform(0.5, 1.5, len(sites))
        demand, people = columns.problem.demand, columns.population[self.points]
        load = (demand.rate * demand.service)[self.points]
        load, people = load / (load.sum() or 1.0), people / people.sum()
        self._mass = people + load
        # A full station prefers the points with few calls a head, which it could not if they were averaged away.
        band = np.round(np.log(load / people + 1e-9) / BURDEN_STEP).clip(-BURDEN_BANDS, BURDEN_BANDS)
        self.group = np.unique(band, return_inverse=True)[1]
        self.count = int(self.group.max()) + 1

    def split(self, most: int) -> int:
        """Halve the most mixed groups, and say how many."""
        mass, reached = self._reached()
        mixed = np.maximum(reached * (1 - reached) - 1e-9, 0.0) * self._stress
        # One site more or less matters most where there are few.
        need = mixed.sum(axis=1) * mass**2 / (reached @ self._stress + 1e-9)
        chosen = np.argsort(-need, kind="stable")[: min(most, np.count_nonzero(need))]
        is_chosen = np.bincount(chosen, minlength=self.count) > 0
        pairs = np.flatnonzero(is_chosen[self.group][self._point])
        point, site = self._point[pairs], self._site[pairs]
        self._effort.spend(60, 12 * len(self._point) + 50 * len(pairs) + 25 * reached.size)
        cell = self.group[point] * len(self._stress) + site
        side = np.bincount(point, mixed.argmax(axis=1)[self.group[point]] == site, len(self.points))
        for _ in range(POWER_STEPS):
            direction = np.bincount(cell, (self._centred(side, mass) * self._mass)[point], reached.size)
            side = np.bincount(point, direction[cell] * self._stress[site], len(self.points))
        leaves = (self._centred(side, mass) > 0) & is_chosen[self.group]
        before, self.group = self.count, np.unique(2 * self.group + leaves, return_inverse=True)[1]
        self.count = int(self.group.max()) + 1
        return self.count - before

    def medoids(self) -> Ints:
        reached = self._reached()[1]
        unusual = (self._stress * (1 - 2 * reached))[self.group[self._point], self._site]
        order = np.lexsort((np.bincount(self._point, unusual, len(self.points)), self.group))
        return order[np.searchsorted(self.group[order], np.arange(self.count))]

    def _reached(self) -> tuple[Floats, Floats]:
        """Each group's mass, and groups × sites: the share of it in range."""
        self._effort.monitor.check()
        mass, sites = np.bincount(self.group, self._mass), len(self._stress)
        within = np.bincount(self.group[self._point] * sites + self._site, self._mass[self._point], self.count * sites)
        return mass, within.reshape(self.count, sites) / mass[:, None]

    def _centred(self, side: Floats, mass: Floats) -> Floats:
        return side - (np.bincount(self.group, side * self._mass) / mass)[self.group]
