"""GRASP with path relinking (Resende and Ribeiro 2016) and crossover, over fleets, with points allowed to split."""

from __future__ import annotations

from collections.abc import Container
from itertools import islice

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Fleet
from ..exact.entries import Entries
from .construct import construct, guessed
from .crossover import children
from .demand_points import DemandPoints
from .fractional_assignment import FleetEvaluator, ValuedFleet
from .moves import Neighbourhood
from .overlaps import Overlaps

_NOISE = 3e-5  # in a value, for each person that its stations are priced at
_NONE_OUT = -1  # stands for the moves that take no station out


class FleetGrasp:
    def __init__(self, demand: DemandPoints, rng: np.random.Generator) -> None:
        self.demand, self._tuning = demand, demand.columns.tuning
        self.evaluator = FleetEvaluator(demand)
        self.elite: list[ValuedFleet] = []  # local optima, best first
        self._overlaps = Overlaps(demand, demand.entries(()))
        self.started: set[Fleet] = set()  # the fleets that descents began at
        self._merit = np.zeros(0)
        self._optima: set[Fleet] = set()
        self._starts = 0
        self._rng = rng

    @property
    def offered(self) -> Entries:
        return self._overlaps.offered

    def offer(self, columns: Ints, merit: Floats, effort: Effort) -> None:
        """Set the columns that constructions and moves may bring in, each with its merit, up to 1."""
        if not np.array_equal(columns, self.offered.columns):
            self._overlaps = Overlaps(self.demand, self.demand.entries(columns))
            effort.spend(30, 12 * len(self.offered))
        self._merit = merit

    def value(self, fleet: Fleet | ValuedFleet, effort: Effort) -> ValuedFleet:
        guess = fleet if isinstance(fleet, ValuedFleet) else guessed(self.demand, fleet, effort)
        return self.evaluator.evaluate([guess], -np.inf, 1, effort)[0]

    def greedy(self, effort: Effort) -> ValuedFleet:
        return self.value(construct(self.demand, self.offered, None, (), effort), effort)

    def favourite(self, usage: Floats, effort: Effort) -> ValuedFleet:
        """The fleet that comes nearest to this usage of the columns, without any descent."""
        merit = usage[self.offered.columns] * (4 + self._rng.random(len(self._merit))) + 0.1 * self._merit
        return self.value(construct(self.demand, self.offered, merit, (), effort), effort)

    def restart(self, effort: Effort) -> ValuedFleet:
        """One more local optimum: from the relaxation alone, from two of the elite, or from near one."""
        rng, columns = self._rng, self.offered.columns
        self._starts += 1
        is_later = self._starts > self._tuning.first_starts and bool(self.elite)
        if is_later and len(self.elite) > 1 and rng.random() < self._tuning.crossover:
            born = {child.fleet: (child, parent) for child, parent in children(self.demand, self.elite, rng, effort)}
            untried = [child for child, _ in born.values() if child.fleet not in self.started]
            for child in self.evaluator.evaluate(untried, -np.inf, 1, effort):
                return self.descend(child, effort, born[child.fleet][1])
        merit, kept = self._merit * (0.3 + rng.random(len(columns))), ()
        draw = rng.random() if is_later else 1.0
        if draw < self._tuning.relink and len(self.elite) > 1:
            first, second = self._parent(), self.elite[rng.integers(len(self.elite))].fleet
            kept = tuple(sorted(set(first) & set(second)))
            merit = 0.3 * merit + np.isin(columns, first + second) * (0.3 + rng.random(len(columns)))
        if draw < self._tuning.relink + self._tuning.shake and (not kept or kept == first):
            parent = self._parent()
            gone = self._neighbourhood(parent, int(rng.integers(2, 6)))
            kept = tuple(column for column in parent if column not in gone)
            merit = np.sqrt(self._merit) * rng.random(len(columns)) * np.where(np.isin(columns, gone), 0.01, 1.0)
        start = self.value(construct(self.demand, self.offered, merit, kept, effort), effort)
        return self.descend(start, effort, kept)

    def inherit(self, other: FleetGrasp, effort: Effort) -> None:
        """Go on from a search on other points, with its elite as these points value them."""
        self._starts, self.started = other._starts, set(other.started)
        for valued in self.evaluator.evaluate(other.elite, -np.inf, len(other.elite), effort):
            self.admit(valued)

    def restart_until_stale(self, effort: Effort) -> None:
        """Restart until the work is done, everyone is covered, or many restarts in a row have found no better fleet."""
        best, idle, everyone = -np.inf, 0, self.demand.population.sum() * (1 - 1e-9)
        while idle < self._tuning.stale_starts and best < everyone and not effort.is_over():
            self.restart(effort)
            best, idle = self.elite[0].value, 0 if self.elite[0].value > best else idle + 1

    def descend(self, current: ValuedFleet, effort: Effort, settled: Fleet = ()) -> ValuedFleet:
        """Make each station's best move until none has one. `settled` stations wait until a neighbour changes."""
        self.started.add(current.fleet)
        around = Neighbourhood(self.demand, current, effort)
        waiting = self._woken(around, settled, [])
        while waiting and current.fleet not in self._optima and not effort.is_over():
            column = waiting.pop()
            if column in current.fleet or column == _NONE_OUT:
                out = len(current.fleet) if column == _NONE_OUT else current.fleet.index(column)
                floor = current.value * (1 + 1e-9) + _NOISE * float(current.prices.sum())
                for better in self.neighbours(around, out, floor, 1, effort):
                    left = around.rivals(_slots_not_in(current.fleet, better.fleet))
                    around = Neighbourhood(self.demand, better, effort)
                    waiting = self._woken(around, current.fleet, left) + waiting
                    waiting, current = list(dict.fromkeys(waiting)), better
        if not waiting:  # a descent that ran out of work may be taken up again
            self._optima.add(current.fleet)
        self.admit(current)
        return current

    def admit(self, current: ValuedFleet) -> None:
        """To the elite, if it beats the worst of them and all that are much like it."""
        columns, few = set(current.fleet), self._tuning.alike * len(current.fleet)
        alike = [one for one in self.elite if len(columns - set(one.fleet)) <= min(few, 4)]
        if all(one.value < current.value for one in alike):
            others = [one for one in self.elite if one not in alike]
            self.elite = sorted([*others, current], key=lambda one: -one.value)[: self._tuning.elite]

    def neighbours(
        self,
        around: Neighbourhood,
        out: int,
        floor: float,
        most: int,
        effort: Effort,
        skip: Container[Fleet] = (),
        favour: Floats | float = 0.0,
    ) -> list[ValuedFleet]:
        """The best fleets worth over `floor` that a move of slot `out` gives. `favour` adds to points' appeal."""
        scale = 1 + favour + 1e-3 * self._rng.random(len(self.demand.points))
        moves = around.moves(out, self._overlaps, floor, scale, effort)
        fresh = (move for move in moves if move.fleet not in skip and self.evaluator.may_beat(move.fleet, floor))
        batch = {move.fleet: move for move in islice(fresh, most * self._tuning.moves)}
        return self.evaluator.evaluate(list(batch.values()), floor, most, effort)

    def _woken(self, around: Neighbourhood, settled: Fleet, also: list[int]) -> list[int]:
        """The stations that are not settled and their rivals, shuffled."""
        fleet, new = around.centre.fleet, _slots_not_in(around.centre.fleet, settled)
        woken = np.array(sorted({*(fleet[slot] for slot in new), *around.rivals(new), *also}), dtype=int)
        return [*self._rng.permutation(woken).tolist(), _NONE_OUT]

    def _parent(self) -> Fleet:
        return self.elite[int(len(self.elite) * self._rng.random() * self._rng.random())].fleet

    def _neighbourhood(self, fleet: Fleet, count: int) -> list[int]:
        """Some of the fleet's stations, most often ones that share points."""
        entries, rng = self.demand.entries(fleet), self._rng
        reached = np.zeros(len(self.demand.points))
        chosen: list[int] = []
        for _ in range(min(count, len(fleet))):
            appeal = (np.minimum(entries.total(reached[entries.point]), 1.0) + 0.7) * rng.random(len(fleet))
            appeal[chosen] = -1.0
            chosen.append(int(appeal.argmax()))
            reached[entries.point[entries.of(chosen[-1])]] = 1.0
        return [fleet[slot] for slot in chosen]


def _slots_not_in(fleet: Fleet, other: Fleet) -> list[int]:
    return [slot for slot, column in enumerate(fleet) if column not in other]
