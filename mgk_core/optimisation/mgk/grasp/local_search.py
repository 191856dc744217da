"""Local search on whole plans: repack a few neighbouring stations, with or without a move of the fleet."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Entries, Fleet
from .demand_sample import Market
from .fleets import FleetSearch
from .fractional_assignment import Priced
from .moves import Neighbourhood
from .packing import Packing, Region

_WIDTH = 48
SOFTNESS = 1e-3  # a fleet's split value can be this much too low


class Packer:
    def __init__(self, market: Market, rng: np.random.Generator) -> None:
        self._market, self._rng = market, rng
        self._site_of_pair = market.columns.problem.travel.site
        self.tried: Counter[Fleet] = Counter()

    def pack(self, priced: Priced, effort: Effort) -> Packing:
        """From nothing."""
        self.tried[priced.fleet] += 1
        entries, everything = self._entries(priced), np.arange(len(priced.fleet))
        nobody = np.full(len(self._market.points), -1)
        packing = Region(self._market, priced, entries, everything, nobody, effort).rounded()
        waiting = np.ones(len(priced.fleet), dtype=bool)
        while waiting.any() and not effort.is_late():
            slots = self._around(entries, packing.pair, np.flatnonzero(waiting)[:1], 110)
            waiting[slots] = False
            region = Region(self._market, priced, entries, slots, packing.pair, effort)
            packing = region.repacked(packing.covered, _WIDTH, self._rng) or packing
        return packing

    def repack(self, packing: Packing, effort: Effort, width: int = _WIDTH) -> Packing:
        """A packing of the same fleet that is no worse."""
        self.tried[packing.priced.fleet] += 1
        entries = self._entries(packing.priced)
        seed = np.array([self._slack_station(packing, entries)])
        slots = self._around(entries, packing.pair, seed, int(self._rng.integers(30, 120)))
        region = Region(self._market, packing.priced, entries, slots, packing.pair, effort)
        return region.repacked(packing.covered, width, self._rng) or packing

    def walk(self, current: Packing, fleets: FleetSearch, goal: float, patience: int, effort: Effort) -> Packing:
        """Go on until `goal` is covered or so many steps have gained nothing. Moves that tie are taken."""
        around, idle = None, 0
        while idle < patience and current.covered < goal and not effort.is_over():
            before, stations = current.covered, len(current.priced.fleet)
            if self.tried[current.priced.fleet] <= stations / 2 and self._rng.random() < 0.5:
                current = self.repack(current, effort)
            else:
                if around is None or around.centre.fleet != current.priced.fleet:
                    around = Neighbourhood(self._market, current.priced, effort)
                current = self._moved(current, around, fleets, effort)
            idle = 0 if current.covered > before else idle + 1
        return current

    def _moved(self, current: Packing, around: Neighbourhood, fleets: FleetSearch, effort: Effort) -> Packing:
        columns, rng, fleet = self._market.columns, self._rng, current.priced.fleet
        out = (
            len(fleet)
            if rng.random() * (len(fleet) + 1) < 1
            else self._slack_station(current, self._entries(current.priced))
        )
        # Among fleets of equal split value, those with more uncovered points to choose from are easier to fill.
        at_hand = (current.pair < 0) | np.isin(
            self._site_of_pair[current.pair], columns.site[list(fleet[out : out + 1])]
        )
        favour = 0.01 * at_hand + 0.004 * rng.random(len(at_hand))
        floor = current.covered * (1 - SOFTNESS)
        for priced in fleets.neighbours(around, out, floor, 3, effort, self.tried, favour):
            packing = self._refit(current, priced, effort)
            if packing is not None:
                return packing
        return current

    def _refit(self, current: Packing, priced: Priced, effort: Effort) -> Packing | None:
        """The plan moved to another fleet, if that covers as many."""
        self.tried[priced.fleet] += 1
        columns, entries = self._market.columns, self._entries(priced)
        is_new = ~np.isin(entries.columns, current.priced.fleet)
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
        region = Region(self._market, priced, entries, slots, pair, effort)
        if not region.is_small():
            region.rounded()
        return region.repacked(current.covered, _WIDTH, self._rng)

    def _entries(self, priced: Priced) -> Entries:
        return self._market.fleet_entries([priced.fleet])[0]

    def _slack_station(self, packing: Packing, entries: Entries) -> int:
        """A station at random, more likely one whose capacity is wanted but not used."""
        unused = 1 - entries.total(entries.weight * (packing.pair[entries.point] == entries.pair))
        waste = np.maximum(unused, 0.0) * packing.priced.prices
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
