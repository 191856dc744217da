"""Local search on whole plans: repack a few neighbouring stations, with or without a move of the fleet."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Fleet
from ..exact.entries import Entries
from .demand_points import DemandPoints
from .fleets import FleetGrasp
from .fractional_assignment import ValuedFleet
from .moves import Neighbourhood
from .packing import Packing, Region

SOFTNESS = 1e-3  # a fleet's split value can be this much too low


class LocalSearch:
    def __init__(self, demand: DemandPoints, rng: np.random.Generator) -> None:
        self._demand, self._rng, self._widths = demand, rng, demand.columns.tuning.beam_widths
        self.tried: Counter[Fleet] = Counter()
        self.polished: Counter[Fleet] = Counter()

    def pack(self, valued: ValuedFleet, effort: Effort) -> Packing:
        """From nothing."""
        self.tried[valued.fleet] += 1
        entries, everything = self._entries(valued), np.arange(len(valued.fleet))
        nobody = np.full(len(self._demand.points), -1)
        packing = Region(self._demand, valued, entries, everything, nobody, effort).rounded()
        waiting = np.ones(len(valued.fleet), dtype=bool)
        while waiting.any() and not effort.is_late():
            slots = self._around(entries, packing.pair, np.flatnonzero(waiting)[:1], 110)
            waiting[slots] = False
            region = Region(self._demand, valued, entries, slots, packing.pair, effort)
            packing = region.repacked(packing.covered, self._widths[0], self._rng) or packing
        return packing

    def repack(self, packing: Packing, effort: Effort, wide: bool = False) -> Packing:
        """A packing of the same fleet that is no worse."""
        if not packing.valued.fleet:
            return packing
        self.tried[packing.valued.fleet] += 1
        entries = self._entries(packing.valued)
        seed = np.array([self._slack_station(packing, entries)])
        slots = self._around(entries, packing.pair, seed, int(self._rng.integers(30, 120)))
        region = Region(self._demand, packing.valued, entries, slots, packing.pair, effort)
        return region.repacked(packing.covered, self._widths[wide], self._rng) or packing

    def improve(self, current: Packing, fleets: FleetGrasp, goal: float, patience: int, effort: Effort) -> Packing:
        """Go on until `goal` is covered or so many steps have gained nothing. Moves that tie are taken."""
        around, idle = None, 0
        while idle < patience and current.covered < goal and not effort.is_over():
            before, stations = current.covered, len(current.valued.fleet)
            if self.tried[current.valued.fleet] <= stations / 2 and self._rng.random() < 0.5:
                current = self.repack(current, effort)
            else:
                if around is None or around.centre.fleet != current.valued.fleet:
                    around = Neighbourhood(self._demand, current.valued, effort)
                current = self._moved(current, around, fleets, effort)
            idle = 0 if current.covered > before else idle + 1
        return current

    def _moved(self, current: Packing, around: Neighbourhood, fleets: FleetGrasp, effort: Effort) -> Packing:
        columns, rng, fleet = self._demand.columns, self._rng, current.valued.fleet
        none_out = rng.random() * (len(fleet) + 1) < 1
        out = len(fleet) if none_out else self._slack_station(current, self._entries(current.valued))
        # Among fleets of equal split value, those with more uncovered points to choose from are easier to fill.
        sites = columns.problem.travel.site[current.pair]
        at_hand = (current.pair < 0) | np.isin(sites, columns.site[list(fleet[out : out + 1])])
        favour = 0.01 * at_hand + 0.004 * rng.random(len(at_hand))
        floor = current.covered * (1 - SOFTNESS)
        for valued in fleets.neighbours(around, out, floor, 3, effort, self.tried, favour):
            packing = self._refit(current, valued, effort)
            if packing is not None:
                return packing
        return current

    def _refit(self, current: Packing, valued: ValuedFleet, effort: Effort) -> Packing | None:
        """The plan moved to another fleet, if that covers as many."""
        self.tried[valued.fleet] += 1
        columns, entries = self._demand.columns, self._entries(valued)
        is_new = ~np.isin(entries.columns, current.valued.fleet)
        held = (current.pair[entries.point] == entries.pair) & ~entries.spread(is_new)
        pair = np.full(len(current.pair), -1)
        pair[entries.point[held]] = entries.pair[held]
        freed = (pair != current.pair)[entries.point]
        touched = entries.total(freed * columns.population[entries.point])
        seeds = is_new | (touched >= max(touched[~is_new].max(initial=0.0), 1e-300))
        if columns.problem.closest_only:
            seeds |= touched > 0
        slots = self._around(entries, pair, np.flatnonzero(seeds), 70)
        if columns.problem.closest_only:
            slots = np.union1d(slots, np.flatnonzero(entries.total(1.0 * (pair[entries.point] < 0)) > 0))
        region = Region(self._demand, valued, entries, slots, pair, effort)
        if not region.is_small():
            region.rounded()
        return region.repacked(current.covered, self._widths[0], self._rng)

    def _entries(self, valued: ValuedFleet) -> Entries:
        return self._demand.fleet_entries([valued.fleet])[0]

    def _slack_station(self, packing: Packing, entries: Entries) -> int:
        """A station at random, more likely one whose capacity is wanted but not used."""
        unused = 1 - entries.total(entries.weight * (packing.pair[entries.point] == entries.pair))
        waste = np.maximum(unused, 0.0) * packing.valued.prices
        return self._draw(waste / (waste.sum() + 1e-300) + 1 / len(waste))

    def _around(self, entries: Entries, pair: Ints, seeds: Ints, points: int) -> Ints:
        """The seeds and stations drawn from those that share points with them, until they hold about so many."""
        count = len(entries.columns)
        held = pair[entries.point] == entries.pair
        size = np.minimum(entries.total(1.0 * held), points / 6)
        size[seeds] = np.maximum(size[seeds], size.mean() if count else 0.0)
        slots, reached = seeds.tolist(), np.zeros(len(pair))
        for slot in slots:
            reached[entries.point[entries.of(slot)]] = 1.0
        while len(slots) < count and size[slots].sum() < points:
            shared = entries.total(reached[entries.point])
            shared[slots] = 0.0
            if not shared.any():
                break
            slots.append(self._draw(shared))
            reached[entries.point[entries.of(slots[-1])]] = 1.0
        return np.array(slots, dtype=int)

    def _draw(self, chances: Floats) -> int:
        running = np.cumsum(chances)
        return int(np.searchsorted(running, self._rng.random() * running[-1], side="right"))
