"""Ejection chains for stations that hold a fixed number of people, where filling one exactly is a subset sum.

That is so when calls follow population and nobody drives. The sums that a list of points can make are the bits of one
integer, so a station is refilled a hundred times as fast as the beam search repacks a region.
"""

from __future__ import annotations

import numpy as np

from ....common.arrays import Ints
from ....common.effort import Effort
from ..exact.columns import Columns, Fleet
from ..exact.entries import Entries

_MOST_STEPS = 1_000_000
_FREE = -1


def suits_chains(columns: Columns, fleet: Fleet) -> bool:
    steps = columns.steps[list(fleet)]
    return bool(len(fleet) and steps.min() > 0 and steps.max() <= _MOST_STEPS and not columns.problem.closest_only)


class EjectionChains:
    """A station with room refills itself, maybe at another site, taking points from others, who then do the same."""

    def __init__(self, columns: Columns, fleet: Fleet, pair: Ints, offered: Entries, rng: np.random.Generator) -> None:
        self._columns, self._offered, self._rng = columns, offered, rng
        self._size = np.rint(columns.population / columns.unit).astype(np.int64)
        self._fleet = np.array(fleet)
        self._reach: dict[int, Entries] = {}
        sites = columns.problem.travel.site[pair]
        self._holder = np.where(pair >= 0, np.searchsorted(columns.site[self._fleet], sites), _FREE)
        self._held = np.bincount(self._holder + 1, self._size, len(fleet) + 1)[1:].astype(np.int64)

    def run(self, goal: float, patience: int, effort: Effort) -> tuple[Fleet, Ints] | None:
        """The fleet and pairs once `goal` is covered or so many chains have gained nothing, if they are valid."""
        idle, best, tuning = 0, self._saved(), self._columns.tuning
        while idle < patience and self._held.sum() * self._columns.unit < goal and not effort.is_over():
            short = (self._held < self._columns.steps[self._fleet]).nonzero()[0]
            if not len(short):
                break
            effort.spend(25, 2 * len(self._holder))
            before = self._saved()
            shortfall = min(goal / self._columns.unit - best[2].sum(), self._held.mean() / 50) / len(short)
            draw = self._rng.random()
            slot = int(self._rng.integers(len(self._fleet)) if draw < tuning.roaming else self._rng.choice(short))
            if draw < tuning.roaming + tuning.resiting:
                self._resite(slot, effort)
            self._chain(slot, effort)
            gain = self._held.sum() - before[2].sum()
            if gain < -3 * shortfall * self._rng.random() * self._rng.random():  # small losses lead out of dead ends
                self._fleet, self._holder, self._held = before
            idle += 1
            if self._held.sum() > best[2].sum():
                idle, best = 0, self._saved()
        self._fleet, self._holder, self._held = best
        return self._result()

    def _saved(self) -> tuple[Ints, Ints, Ints]:
        return self._fleet.copy(), self._holder.copy(), self._held.copy()

    def _chain(self, first: int, effort: Effort) -> None:
        waiting, barred = [first], np.zeros(len(self._fleet) + 1, dtype=bool)  # the last stands for the uncovered
        for length in range(self._columns.tuning.longest_chain, -len(self._fleet), -1):
            if not waiting:
                return
            slot = waiting.pop(0)
            barred[slot] = True
            robbed = self._refill(slot, barred if length > len(waiting) else None, effort)
            waiting += [other for other in robbed if other not in waiting]

    def _refill(self, slot: int, barred: Ints | None, effort: Effort) -> list[int]:
        """Fill the station from its own and uncovered points first, then from stations not barred. Returns those."""
        column = int(self._fleet[slot])
        points = self._entries(column).point
        holder = self._holder[points]
        at_hand = (holder == slot) | (holder == _FREE)
        turn = self._rng.random(len(points) + len(self._fleet) + 1)
        # Others are robbed one at a time, so that few need refilling. Small points are kept for last: all can use them.
        rank = np.where(at_hand, 0.0, 1 + np.floor(1e3 * turn[len(points) :][holder]))
        rank += 1 / (1 + self._size[points] * (0.1 + turn[: len(points)]))
        usable = (at_hand if barred is None else at_hand | ~barred[holder]).nonzero()[0]
        usable = usable[np.argsort(rank[usable], kind="stable")]
        room = int(self._columns.steps[column])
        effort.spend(45, len(usable) * (250 + room / 30))
        chosen = usable[_fullest_subset(self._size[points[usable]].tolist(), room)]
        robbed = chosen[~at_hand[chosen]]
        np.subtract.at(self._held, holder[robbed], self._size[points[robbed]])
        self._holder[points[holder == slot]] = _FREE
        self._holder[points[chosen]], self._held[slot] = slot, self._size[points[chosen]].sum()
        return list(dict.fromkeys(holder[robbed].tolist()))

    def _resite(self, slot: int, effort: Effort) -> None:
        """Move the station, empty, to a site with many people to spare, at times one near its own."""
        columns, offered, column = self._columns, self._offered, self._fleet[slot]
        effort.spend(45, 3 * len(offered) + 40 * len(offered.columns))
        room = columns.room - columns.rows[self._fleet].sum(axis=0) + columns.rows[column]
        is_open = np.bincount(columns.site[self._fleet], minlength=len(columns.levels)) > 0
        possible = (columns.rows[offered.columns] <= room).all(axis=1) & ~is_open[columns.site[offered.columns]]
        own = self._holder == slot
        spare = self._size * (own | (self._holder == _FREE) & (self._rng.random() < 0.7))
        steps = columns.steps[offered.columns]
        appeal = np.minimum(offered.total(spare[offered.point]), 2 * steps) * (possible & (steps <= _MOST_STEPS))
        if appeal.any() and not columns.forced[columns.site[column]]:
            self._fleet[slot] = offered.columns[np.argmax(appeal * (0.3 + self._rng.random(len(appeal))))]
            self._holder[own], self._held[slot] = _FREE, 0

    def _entries(self, column: int) -> Entries:
        if column not in self._reach:
            self._reach[column] = self._columns.entries((column,))
        return self._reach[column]

    def _result(self) -> tuple[Fleet, Ints] | None:
        columns, fleet = self._columns, tuple(sorted(self._fleet.tolist()))
        entries = columns.entries(self._fleet)
        held = self._holder[entries.point] == entries.slot
        sums = [entries.total(terms * held) for terms in columns.problem.pair_terms(entries.pair)]
        is_valid = columns.problem.standard.is_met(columns.vehicles[self._fleet], *sums).all()
        return (fleet, entries.pair[held]) if is_valid else None


def _fullest_subset(sizes: list[int], room: int) -> list[int]:
    """The places of the sizes with the largest sum that fits, from as early in the list as they can be."""
    fits, sums = (2 << room) - 1, [1]
    for size in sizes:
        sums.append((sums[-1] | sums[-1] << size) & fits)
        if sums[-1] >> room:
            break
    left, chosen = sums[-1].bit_length() - 1, []
    for place in range(len(sums) - 2, -1, -1):
        if not sums[place] >> left & 1:
            chosen.append(place)
            left -= sizes[place]
    return chosen
