"""The points that fleets compete for: all of them, or groups that stand in for a large city's."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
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


class DemandGroups(DemandPoints):
    """Each group is one point: where its most typical member is, with the people of all, and their weight a head."""

    def __init__(self, columns: Columns, group: Ints, typical: Ints, effort: Effort) -> None:
        super().__init__(columns)
        self.points, self._group, self._effort = typical, group, effort
        self.population = np.bincount(group + 1, columns.population)[1:]
        self._made: dict[int, tuple[Ints, Ints, Floats]] = {}

    def entries(self, columns: Ints | Fleet) -> Entries:
        columns = np.asarray(columns, dtype=int)
        parts = [self._made.get(column) or self._make(column) for column in columns.tolist()]
        if not parts:
            return super().entries(columns)
        pair, point, weight = (np.concatenate(arrays) for arrays in zip(*parts))
        return Entries(columns, np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts]), pair, point, weight)

    def _make(self, column: int) -> tuple[Ints, Ints, Floats]:
        self._effort.monitor.check()
        entries = self.columns.entries((column,))
        group = self._group[entries.point]
        is_typical = self.points[group] == entries.point
        own = group[is_typical]
        weight, people = (
            np.bincount(group, each)[own] for each in (entries.weight, self.columns.population[entries.point])
        )
        self._made[column] = entries.pair[is_typical], own, weight * self.population[own] / people
        return self._made[column]
