"""The most valuable fleet when each column has its own value: a multiple-choice knapsack, by dynamic programming."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.effort import Effort
from ....common.ordering import ranks_within
from .columns import Columns


@dataclass(frozen=True, eq=False)
class Choice:
    value: float  # minus infinity if the forced sites cannot all be open
    chosen: Ints  # places in the columns offered
    with_column: Floats  # for each column offered: no fleet that has it is worth more


class FleetKnapsack:
    """Keeps the limit on vehicles, and on stations unless the table gets too large. The rest are `dualised_rows`."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        limits = columns.problem.limits
        self._stations = columns.most_stations
        self._vehicles = min(limits.vehicles, int(np.sort(columns.levels)[::-1][: self._stations].sum()))
        binding = self._stations < min(self._vehicles, int((columns.levels > 0).sum()))
        self._counts = int(binding and self._stations * self._vehicles <= columns.tuning.largest_table)
        self.dualised_rows = ([0] if binding and not self._counts else []) + list(range(2, len(columns.room)))
        self._most_open = self._vehicles if 0 in self.dualised_rows else self._stations

    def best(self, offered: Ints, value: Floats, forced: Bools, effort: Effort) -> Choice:
        """`offered` is in rising order, and `forced` marks the sites that must be open."""
        site, vehicles = self._columns.site[offered], self._columns.vehicles[offered]
        bonus = 2 * float(np.abs(value).max(initial=0.0)) * (self._most_open + 1) + 1.0
        worth = value + bonus * forced[site]
        short = self._shortlist(vehicles, worth)
        step = self._counts
        table = np.zeros((self._stations * step + 1, self._vehicles + 1))
        effort.spend(30 + 3 * len(short), 2 * len(short) * table.size + 60 * len(offered))
        stages: list[tuple[Floats, list[tuple[int, int, float]]]] = []
        last = -1
        for place, at, count, gain in zip(
            *(part.tolist() for part in (short, site[short], vehicles[short], worth[short]))
        ):
            if at != last:
                stages.append((table, []))
                table, last = table.copy(), at
            before, options = stages[-1]
            options.append((place, count, gain))
            reached = table[step:, count:]
            np.maximum(reached, before[: len(table) - step, :-count] + gain, out=reached)
        chosen = self._trace(stages, table)
        owed = bonus * int(forced.sum())
        total = float(value[chosen].sum()) if forced[site[chosen]].sum() == forced.sum() else -np.inf
        rest = table[len(table) - 1 - step, self._vehicles - vehicles]
        return Choice(total, chosen, np.minimum(worth + rest - owed, total))

    def _shortlist(self, vehicles: Ints, worth: Floats) -> Ints:
        """A column is not needed if more columns of its size beat it than a fleet has stations."""
        needed = ranks_within(vehicles, -worth) < np.minimum(self._most_open, self._vehicles - vehicles + 1)
        return np.flatnonzero(needed & (worth > 0))

    def _trace(self, stages: list[tuple[Floats, list[tuple[int, int, float]]]], table: Floats) -> Ints:
        row, left, chosen = len(table) - 1, self._vehicles, []
        for before, options in reversed(stages):
            if table[row, left] != before[row, left]:
                row -= self._counts
                _, place, count = max(
                    (before[row, left - count] + gain, place, count) for place, count, gain in options if count <= left
                )
                chosen.append(place)
                left -= count
            table = before
        return np.array(chosen[::-1], dtype=int)
