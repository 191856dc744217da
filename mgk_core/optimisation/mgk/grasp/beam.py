"""Packing whole points into a few stations at once, by beam search.

Points are decided one at a time. A partial packing is ranked by what it holds plus a bound on the rest: with each
undecided point at its price, the stations are separate knapsacks, whose exact values for any room are in a table.
So a step sees every shift, swap and ejection chain among the stations, and knows which leftover rooms can be filled.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ....model.problem import Problem
from ..exact.columns import Columns
from ..exact.entries import Entries

_CELLS = 1500
_MOST_EXACT_CELLS = 12_000


@dataclass(frozen=True, eq=False)
class Bins:
    """One entry a station."""

    vehicles: Ints
    room: Floats  # weight that is still free
    steps: Ints  # as in Columns
    sums: Floats  # stations × 3: the rate, load and moment of the points that stay
    doubt: Floats  # with less room left than this, ask the true formula

    @classmethod
    def of(cls, columns: Columns, fleet: Ints, room: Floats, sums: Floats) -> Bins:
        doubt = np.where(columns.is_exact[fleet], 1e-6, 0.03 if columns.is_tight else np.inf)
        return cls(columns.vehicles[fleet], room, columns.steps[fleet], sums, doubt)


@dataclass(frozen=True, eq=False)
class Placements:
    """One entry for each station that a point may go to. Points are numbered in the order of deciding, and rise."""

    item: Ints
    slot: Ints
    pair: Ints
    weight: Floats
    people: Floats  # one an item
    price: Floats  # one an item

    @classmethod
    def of(cls, entries: Entries, people: Floats, price: Floats, by_station: bool, rng: Generator) -> Placements:
        """Large points first, so that small ones fill the gaps; `by_station`, one slot's points before the next's."""
        points, first, item = np.unique(entries.point, return_index=True, return_inverse=True)
        order = np.lexsort((-people[points] * (1 + 0.3 * rng.random(len(points))), entries.slot[first] * by_station))
        item, points = np.argsort(order, kind="stable")[item], points[order]
        by_item = np.argsort(item, kind="stable")
        slot, pair, weight = entries.slot[by_item], entries.pair[by_item], entries.weight[by_item]
        return cls(item[by_item], slot, pair, weight, people[points], price[points])


class BeamSearch:
    """One search. A state has a row a station, and a last for the uncovered: its room in cells, then its three sums."""

    def __init__(self, problem: Problem, bins: Bins, options: Placements, rng: Generator, effort: Effort) -> None:
        self._standard, self._bins, self._options, self._effort = problem.standard, bins, options, effort
        exact = (bins.steps > 0) & (bins.steps * bins.room <= _MOST_EXACT_CELLS)
        scale = np.where(exact, bins.steps, _CELLS / np.maximum(bins.room, 1e-9))
        rooms = np.maximum(bins.room, 0.0) * scale + 1 + 1e-5
        self._cells = options.weight * scale[options.slot]
        self._table, first, self._before, self._after = _tables(options, self._cells, rooms, effort)
        self._state = np.vstack([np.column_stack([rooms, bins.sums]), np.zeros(4)])[None]
        self._score = np.array([options.price.sum() + self._table[first + rooms.astype(int)].sum()])
        # A trace of each station's load in the score breaks ties, and leaves equal scores only to twin packings.
        self._trace = 1e-8 * float(options.people.sum())
        traces = self._trace * options.weight * (1 + rng.random(len(scale)))[options.slot]
        self._gain = options.people[options.item] + traces
        self._change = np.vstack([np.column_stack([-self._cells, problem.pair_terms(options.pair).T]), np.zeros(4)])
        self._doubt = (bins.doubt * scale + 1)[options.slot]
        self.is_exhaustive = True  # so far, no state was dropped for lack of width

    def run(self, floor: float, width: int) -> Ints | None:
        """The pairs of the best valid packing found that holds at least `floor` people, if there is one."""
        options, floor = self._options, floor - self._trace / 100
        starts = np.searchsorted(options.item, np.arange(len(options.price) + 1)).tolist()
        slot_of, rows, history = np.append(options.slot, len(self._bins.room)), np.arange(width), []
        for item, (low, high) in enumerate(zip(starts, starts[1:])):
            self._effort.spend(45, len(self._score) * (50 * (high - low + 1) + 5 * len(self._bins.room)))
            kept = self._select(self._children(item, slice(low, high), floor), floor, width)
            if not len(kept):
                return None
            parent, option = np.divmod(kept, high - low + 1)
            option = np.where(option == high - low, -1, option + low)
            self._state = self._state[parent]
            self._state[rows[: len(kept)], slot_of[option]] += self._change[option]
            history.append((parent, option))
        sums = self._state[:, :-1, 1:].transpose(2, 0, 1)
        valid = self._standard.is_met(self._bins.vehicles, *sums).all(axis=1) & (self._score >= floor)
        return options.pair[_trace_back(history, int(valid.argmax()))] if valid.any() else None

    def _children(self, item: int, own: slice, floor: float) -> Floats:
        """Each state's score with the item at each of its stations, and last with it uncovered."""
        table, slots, after = self._table, self._options.slot[own], self._after[own]
        room = self._state[:, slots, 0]
        cell = room.astype(int)
        without = table[after + cell]
        lost = (without - table[self._before[own] + cell]).sum(axis=1) - self._options.price[item]
        skipped = (self._score + lost)[:, None]
        room -= self._cells[own]
        placed = table[after + np.maximum(room, 0.0).astype(int)] - without + self._gain[own] + skipped
        row, column = ((room < self._doubt[own]) & (placed >= floor)).nonzero()
        if len(row):
            self._effort.spend(55, 100 * len(row))
            sums = self._state[row, slots[column], 1:] + self._change[own][column, 1:]
            broken = ~self._standard.is_met(self._bins.vehicles[slots[column]], *sums.T)
            placed[row[broken], column[broken]] = -np.inf
        return np.concatenate([placed, skipped], axis=1).ravel()

    def _select(self, children: Floats, floor: float, width: int) -> Ints:
        """The best children, twins counted once. Their scores become the beam's."""
        order = (children >= floor).nonzero()[0]
        order = order[np.argsort(-children[order], kind="stable")]
        score = children[order]
        distinct = np.ones(len(order), dtype=bool)
        distinct[1:] = score[:-1] - score[1:] > self._trace * 1e-6
        order = order[distinct]
        self.is_exhaustive &= len(order) <= width
        self._score = children[order[:width]]
        return order[:width]


def _tables(options: Placements, cells: Floats, rooms: Floats, effort: Effort) -> tuple[Floats, Ints, Ints, Ints]:
    """Each station's knapsack over its last so many options, for every room. Cell 0 of a row means overfull.

    Returns the rows end to end, where each station's fullest row starts, and the rows before and after each option.
    """
    profit = (options.people - options.price)[options.item]
    size = (cells + 1e-6).astype(int)
    length = rooms.astype(int) + 1
    useful = (profit > 0) & (size < length[options.slot] - 1)
    table = np.zeros(int(length.sum() + length[options.slot[useful]].sum()))
    effort.spend(40 + 5 * len(size), 1.5 * len(table))
    latest, end = (np.cumsum(length) - length).tolist(), int(length.sum())
    table[latest] = -np.inf
    before, after, lengths = [], [], length.tolist()
    for slot, step, gain, counts in zip(*(part[::-1].tolist() for part in (options.slot, size, profit, useful))):
        after.append(latest[slot])
        if counts:
            old, new = table[latest[slot] : latest[slot] + lengths[slot]], table[end : end + lengths[slot]]
            new[:step] = old[:step]
            np.maximum(old[step:], old[: len(old) - step] + gain, out=new[step:])
            latest[slot], end = end, end + len(old)
        before.append(latest[slot])
    return table, np.array(latest, dtype=int), np.array(before[::-1], dtype=int), np.array(after[::-1], dtype=int)


def _trace_back(history: list[tuple[Ints, Ints]], state: int) -> Ints:
    taken = []
    for parent, option in reversed(history):
        taken.append(option[state])
        state = parent[state]
    return np.array([option for option in taken if option >= 0], dtype=int)
