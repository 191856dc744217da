"""The points that fleets compete for: all of them, or a sample that stands in for a large city."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.monitor import Monitor
from ....model.times import TravelTimes, of_pairs
from ..exact.columns import Columns, Fleet
from ..exact.entries import Entries


class DemandPoints:
    """Entries and populations by this set's own point numbers, with the closest-station rule applied."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self.points = np.arange(columns.problem.n_points)
        self.population = columns.population
        self._rows: dict[int, Floats] = {}

    def entries(self, columns: Ints | Fleet) -> Entries:
        return self.columns.entries(columns)

    def fleet_entries(self, fleets: list[Fleet]) -> tuple[Entries, Ints]:
        """The entries that the fleets may use, one fleet after another, and the fleet that each slot is part of."""
        owner = np.repeat(np.arange(len(fleets)), [len(fleet) for fleet in fleets])
        entries = self.entries(tuple(column for fleet in fleets for column in fleet))
        if self.columns.problem.closest_only:
            closest = np.array([self.closest(fleet) for fleet in fleets])
            entries = entries.keep(self.drives(entries) <= closest[entries.spread(owner), entries.point])
        return entries, owner

    def drives(self, entries: Entries) -> Floats:
        return self.columns.problem.travel.minutes[entries.pair]

    def closest(self, fleet: Fleet) -> Floats:
        """The drive to each point from the fleet's closest station."""
        if len(self._rows) * len(self.points) > self.columns.tuning.stored_entries:
            self._rows.clear()
        closest = np.full(len(self.points), np.inf)
        for site in self.columns.site[list(fleet)].tolist():
            if site not in self._rows:
                self._rows[site] = self.columns.problem.travel.dense(np.array([site]))[0, self.points]
            np.minimum(closest, self._rows[site], out=closest)
        return closest


class DemandSample(DemandPoints):
    """About `size` points, spread over the city, each scaled up to stand for those around it.

    Part of it is drawn from the `stressed` points alone, so that the last few who are hard to cover are not overlooked.
    """

    def __init__(
        self, columns: Columns, size: int, stressed: Bools, rng: np.random.Generator, monitor: Monitor
    ) -> None:
        super().__init__(columns)
        chance = _chances(columns, size, stressed)
        order = _neighbourly_order(columns.problem.travel, monitor)
        passed = np.floor(np.cumsum(chance[order]) + rng.random())
        self.points = np.sort(order[np.diff(passed, prepend=0.0) > 0])
        self._factor = 1 / chance[self.points]
        self.population = columns.population[self.points] * self._factor
        self._number = np.full(len(chance), -1)
        self._number[self.points] = np.arange(len(self.points))
        self._monitor = monitor
        self._made: dict[int, tuple[Ints, Ints, Floats]] = {}

    def entries(self, columns: Ints | Fleet) -> Entries:
        columns = np.asarray(columns, dtype=int)
        parts = [self._made.get(column) or self._make(column) for column in columns.tolist()]
        if not parts:
            return super().entries(columns)
        pair, point, weight = (np.concatenate(arrays) for arrays in zip(*parts))
        return Entries(columns, np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts]), pair, point, weight)

    def _make(self, column: int) -> tuple[Ints, Ints, Floats]:
        self._monitor.check()
        entries = self.columns.entries((column,))
        sampled: Bools = self._number[entries.point] >= 0
        point = self._number[entries.point[sampled]]
        self._made[column] = entries.pair[sampled], point, entries.weight[sampled] * self._factor[point]
        return self._made[column]


def _chances(columns: Columns, size: int, stressed: Bools) -> Floats:
    """In step with a point's share of the people, of the calls, and of the stressed people."""
    people, calls = columns.population * columns.coverable, columns.problem.demand.rate * columns.coverable
    parts = ((0.5, people), (0.35, calls), (0.15, people * stressed))
    return np.minimum(size * sum(part * values / (values.sum() or 1.0) for part, values in parts), 1.0)


def _neighbourly_order(travel: TravelTimes, monitor: Monitor) -> Ints:
    """Points by their closest site and then their next closest. Travel may come from a table, so there is no map."""
    first, others = travel.nearest_pairs(range(travel.n_sites)), np.ones(len(travel.point), dtype=bool)
    others[first[first >= 0]] = False
    monitor.check()
    rest = travel.keep(others)
    second = of_pairs(rest.site, rest.nearest_pairs(range(travel.n_sites)), -1)
    return np.lexsort((of_pairs(travel.minutes, first, np.inf), second, of_pairs(travel.site, first, -1)))
