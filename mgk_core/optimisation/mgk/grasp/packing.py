"""Assigning whole points to a fleet's stations: round the split assignment, then repack a few stations at a time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Columns
from ..exact.entries import Entries
from .beam import BeamSearch, Bins, Placements
from .demand_points import DemandPoints
from .fractional_assignment import AssignmentDual, ValuedFleet, best_two
from .paper.packing import first_fit

_CAPACITIES = 1 - 0.9 * np.arange(150) ** 3 / 150**3  # falling, and finest near 1


@dataclass(frozen=True, eq=False)
class Packing:
    """A valid plan."""

    valued: ValuedFleet
    pair: Ints  # one entry a point: its pair, or -1
    covered: float

    @classmethod
    def of(cls, columns: Columns, valued: ValuedFleet, pairs: Ints) -> Packing:
        pair = np.full(len(columns.population), -1)
        pair[columns.problem.travel.point[pairs]] = pairs
        return cls(valued, pair, math.fsum(columns.population[pair >= 0].tolist()))


class Region:
    """Some of a fleet's stations, with the points that they hold or could take from the uncovered."""

    def __init__(
        self, demand: DemandPoints, valued: ValuedFleet, entries: Entries, slots: Ints, pair: Ints, effort: Effort
    ) -> None:
        """`entries` are the whole fleet's. `pair` need not be valid within the region."""
        self._columns, self._problem, self._effort = demand.columns, demand.columns.problem, effort
        self._priced, self._pair = valued, pair
        inside = np.zeros(self._problem.n_sites, dtype=bool)
        inside[self._columns.site[entries.columns[slots]]] = True
        self._open: Bools = (pair < 0) | inside[self._problem.travel.site[pair]]
        entries = entries.take(slots)
        self._entries = entries = entries.keep(self._open[entries.point])
        self._people = demand.population[entries.point]
        self._vehicles = self._columns.vehicles[entries.columns]
        self._terms = self._problem.pair_terms(entries.pair)
        self._capacity = self._true_capacity(pair[entries.point] == entries.pair)
        scaled = replace(entries, weight=entries.weight / entries.spread(self._capacity))
        self._dual = AssignmentDual(scaled, self._people, entries.point, valued.prices[slots])
        effort.spend(90, 12 * len(pair) + 40 * len(entries))
        for sharpness, steps in self._columns.tuning.repricing:
            self._dual.settle(sharpness, steps, effort)

    def rounded(self) -> Packing:
        """Fill each station in turn with the points that most belong to it, and then with any that still fit."""
        entries, pair = self._entries, np.where(self._open, -1, self._pair)
        share = self._dual.shares(self._columns.tuning.repricing[-1][0])
        undecided = np.ones(len(pair))
        wishes = []
        for slot in range(len(entries.columns)):
            own = entries.of(slot)
            belonging = share[own] / np.maximum(undecided[entries.point[own]], 1e-9)
            undecided[entries.point[own]] -= share[own]
            order = np.argsort(-belonging, kind="stable")
            wishes.append(order[belonging[order] > 0.02] + own.start)
        for slot, wished in enumerate(wishes):
            self._fill(slot, wished, pair)
        for slot in range(len(wishes)):
            own = entries.of(slot)
            self._fill(slot, np.argsort(entries.weight[own] / self._people[own], kind="stable") + own.start, pair)
        self._pair = pair
        return Packing.of(self._columns, self._priced, pair[pair >= 0])

    def is_small(self) -> bool:
        """Whether one beam search decides all of its points."""
        return len(np.unique(self._entries.point)) <= self._columns.tuning.beam_points

    def repacked(self, floor: float, width: int, rng: np.random.Generator) -> Packing | None:
        """A packing that covers at least `floor`, if the beam finds one."""
        entries, population = self._entries, self._columns.population
        prices = self._dual.prices / self._capacity
        left = self._people - entries.spread(prices) * entries.weight
        best, second = best_two(entries, left, len(population))
        outside = float(population[~self._open].sum())
        allowance = outside + prices.sum() + best.sum() - floor + 1e-9 * abs(floor)
        self._effort.spend(150 + 8 * len(entries.columns), 30 * len(population) + 100 * len(entries))
        if allowance < 0:
            return None
        usable = best[entries.point] - left <= allowance
        free = self._free_points(usable, left, best, second, rng)
        stays = (self._pair[entries.point] == entries.pair) & ~free[entries.point]
        options = Placements.of(entries.keep(usable & free[entries.point]), population, best, rng.random() < 0.5, rng)
        beam = BeamSearch(self._problem, self._bins(stays, rng.random()), options, rng, self._effort)
        taken = beam.run(floor - outside - float(self._people[stays].sum()), width)
        if taken is None:
            return None
        kept = self._pair[~self._open]
        return Packing.of(self._columns, self._priced, np.concatenate([kept, entries.pair[stays], taken]))

    def _free_points(
        self, usable: Bools, left: Floats, best: Floats, second: Floats, rng: np.random.Generator
    ) -> Bools:
        """The points to decide again: all, or if there are too many, those least attached to where they are."""
        entries, most = self._entries, self._columns.tuning.beam_points
        free = np.zeros(len(best), dtype=bool)
        free[entries.point[usable]] = True
        if free.sum() <= most:
            return free
        held = self._pair[entries.point] == entries.pair
        attachment = np.full(len(best), np.inf)
        for slot in range(len(entries.columns)):
            own = entries.of(slot)
            attachment[entries.point[own]] = np.minimum(attachment[entries.point[own]], -left[own])
        points = entries.point[held]
        attachment[points] = left[held] - np.where(left[held] >= best[points], second[points], best[points])
        attachment = attachment / (self._columns.population + 1e-300) + 0.03 * rng.random(len(best))
        order = np.flatnonzero(free)[np.argsort(attachment[free], kind="stable")]
        covered = self._pair[order] >= 0
        count = min(int(covered.sum()), max(2 * most // 3, most - int((~covered).sum())))
        free[order[covered][count:]] = free[order[~covered][most - count :]] = False
        return free

    def _true_capacity(self, held: Bools) -> Floats:
        """The weight at which each station would reach the waiting limit with its present mix of points."""
        entries, capacity = self._entries, np.ones(len(self._vehicles))
        weight = entries.total(entries.weight * held)
        loose = np.flatnonzero((weight > 0.5) & ~self._columns.is_exact[entries.columns])
        if len(loose):
            mix = np.array([entries.total(terms * held)[loose] / weight[loose] for terms in self._terms])
            met = self._problem.standard.is_met(self._vehicles[loose, None], *(mix[:, :, None] * _CAPACITIES))
            capacity[loose] = _CAPACITIES[np.maximum(met.argmax(axis=1) - 1, 0)]
            self._effort.spend(90, 40 * met.size)
        return capacity

    def _bins(self, stays: Bools, hope: float) -> Bins:
        entries = self._entries
        sums = np.array([entries.total(terms * stays) for terms in self._terms]).T
        room = 1 - entries.total(entries.weight * stays)
        room -= (1 - self._capacity) * (1 - hope * room)  # the more of its points may change, the less its mix is known
        return Bins.of(self._columns, entries.columns, room, sums)

    def _fill(self, slot: int, wished: Ints, pair: Ints) -> None:
        """Give the station, in order, each of these entries that is uncovered and still fits."""
        entries, own = self._entries, self._entries.of(slot)
        sums = self._terms[:, own][:, pair[entries.point[own]] == entries.pair[own]].sum(axis=1, keepdims=True)
        wished = wished[pair[entries.point[wished]] < 0]
        self._effort.spend(200, 150 * (own.stop - own.start) + 120 * len(wished))
        taken = first_fit(self._problem.standard, self._vehicles[[slot]], sums, 0 * wished, self._terms[:, wished])
        pair[entries.point[wished[taken]]] = entries.pair[wished[taken]]


def pack_exhaustively(
    demand: DemandPoints,
    valued: ValuedFleet,
    multipliers: Floats,
    floor: float,
    rng: np.random.Generator,
    effort: Effort,
) -> tuple[Packing | None, bool]:
    """A packing of the whole fleet that covers `floor`, if a very wide beam finds one, and whether none can."""
    columns, entries = demand.columns, demand.fleet_entries([valued.fleet])[0]
    entries = entries.take(_neighbours_together(entries, len(multipliers)))
    bins = Bins.of(columns, entries.columns, np.ones(len(valued.fleet)), np.zeros((len(valued.fleet), 3)))
    beam = BeamSearch(
        columns.problem, bins, Placements.of(entries, columns.population, multipliers, True, rng), rng, effort
    )
    taken = beam.run(floor, columns.tuning.beam_widths[2])
    if taken is not None:
        return Packing.of(columns, valued, taken), False
    return None, beam.is_exhaustive and columns.problem.standard.is_monotone


def _neighbours_together(entries: Entries, points: int) -> Ints:
    """The slots in an order in which each has as large a part of its points in common with those before as any."""
    reached, order = np.zeros(points), np.zeros(0, dtype=int)
    for _ in entries.columns:
        common = (entries.total(reached[entries.point]) + 0.5) / (np.diff(entries.starts) + 1)
        common[order] = -1.0
        order = np.append(order, common.argmax())
        reached[entries.point[entries.of(order[-1])]] = 1.0
    return order
