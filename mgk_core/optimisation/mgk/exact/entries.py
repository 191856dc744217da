"""The points of many columns as flat arrays, so that one NumPy call serves them all."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.ordering import ranges


@dataclass(frozen=True, eq=False)
class Entries:
    """The points that each of some columns could take. An entry's `slot` is its column's place in `columns`."""

    columns: Ints
    slot: Ints
    pair: Ints
    point: Ints
    weight: Floats

    @classmethod
    def joined(cls, parts: list[Entries]) -> Entries:
        firsts = np.cumsum([0, *(len(part.columns) for part in parts)])
        fields = (
            (each.columns, each.slot + first, each.pair, each.point, each.weight) for each, first in zip(parts, firsts)
        )
        return cls(*map(np.concatenate, zip(*fields)))

    def __len__(self) -> int:
        return len(self.slot)

    @cached_property
    def starts(self) -> Ints:
        return self.slot.searchsorted(np.arange(len(self.columns) + 1))

    def of(self, slot: int) -> slice:
        return slice(self.starts[slot], self.starts[slot + 1])

    def total(self, values: Floats) -> Floats:
        """The sum over each slot's entries."""
        sums = np.add.reduceat(values, self._filled_starts)
        if len(sums) == len(self.columns):
            return sums.astype(float, copy=False)
        totals = np.zeros(len(self.columns))
        totals[self._filled] = sums
        return totals

    def least(self, values: Floats) -> Floats:
        """The least of each slot's entries; infinite for a slot with none."""
        least = np.full(len(self.columns), np.inf)
        least[self._filled] = np.minimum.reduceat(values, self._filled_starts)
        return least

    def spread(self, values: Floats) -> Floats:
        """Each slot's value for each of its entries."""
        return values.repeat(self._counts)

    def keep(self, wanted: Bools | Ints) -> Entries:
        kept = wanted.nonzero()[0] if wanted.dtype == bool else wanted
        return Entries(self.columns, self.slot[kept], self.pair[kept], self.point[kept], self.weight[kept])

    def take(self, slots: Ints) -> Entries:
        slot, index = numbered_ranges(self.starts[slots], self.starts[slots + 1])
        return Entries(self.columns[slots], slot, self.pair[index], self.point[index], self.weight[index])

    @cached_property
    def _counts(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def _filled(self) -> Ints:
        return self._counts.nonzero()[0]

    @cached_property
    def _filled_starts(self) -> Ints:
        return self.starts[self._filled]


def numbered_ranges(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """The ranges first:last laid end to end: which range each element is from, and its value."""
    return np.arange(len(first)).repeat(last - first), ranges(first, last)
