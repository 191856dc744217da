"""The linear relaxation of the generalised assignment of points to stations, for many fleets at once.

Its dual has a price a station. Each point goes softly to the station that leaves it the most, and damped Newton
steps move the prices until no station is overfull. The sharpness rises in stages, and after each stage the fleets
whose bound has fallen too low are dropped. Steps taken station by station hardly see that neighbours' prices are too
high together, so a winner's are finished by steps that see them all.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Fleet
from ..exact.entries import Entries
from ..exact.knapsack import continuous_knapsack
from .demand_points import DemandPoints

_HARD = 620.0  # a sharpness at which no point is shared to speak of
_DAMPING, _MOMENTUM, _FIRST_TRUST = 0.9, 0.7, 0.08
_TRUST_FACTORS = np.array([1.0, 1.2, 0.6])  # from rest, going on, and turning back
_FULL_STEPS, _SETTLED = 8, 1e-4  # at most, and until prices and loads disagree by this share of the people


@dataclass(frozen=True, eq=False)
class ValuedFleet:
    fleet: Fleet
    prices: Floats  # one a station: the people that all of its capacity is worth, at the margin
    value: float


class AssignmentDual:
    """The stations' shadow prices. `key` keeps one fleet's points apart from another's."""

    def __init__(self, entries: Entries, people: Floats, key: Ints, prices: Floats) -> None:
        self.entries, self.prices = entries, prices
        self._people, self._key = people, key
        self._weight, self._burden = entries.weight.astype(np.float32), (entries.weight / people).astype(np.float32)
        self._holds = entries.total(people) / (entries.total(entries.weight) + 1e-300)  # people, if it were full
        self._trust = _FIRST_TRUST * self._holds
        self._last = np.zeros(len(prices))

    def shares(self, sharpness: float) -> Floats:
        """The part of each entry's point that goes to its station: a logit, in the share of its people left over."""
        kind = np.float32 if sharpness < 140 else float
        powers = self.entries.spread((self.prices * -sharpness).astype(kind))
        powers *= self._burden
        powers += sharpness / 2  # centred, so that single precision, which is much faster, can hold them
        appeal = np.exp(np.maximum(powers, -sharpness / 2 - 15, out=powers), out=powers)
        appeal /= (np.bincount(self._key, appeal) + np.exp(-sharpness / 2)).astype(kind).take(self._key)
        appeal += 1e-12  # numbers near 0 would slow every product
        return appeal

    def settle(self, sharpness: float, steps: int, effort: Effort) -> None:
        entries = self.entries
        for _ in range(steps):
            effort.spend(36, 11 * len(entries) + 40 * len(self.prices))
            shares = self.shares(sharpness)
            load = shares * self._weight
            excess = entries.total(load) - 1
            slope = entries.total(load * self._burden * (1 - shares)) * sharpness + 1e-100
            self._trust *= _TRUST_FACTORS[np.sign(excess * self._last).astype(int)]
            step = np.minimum(_DAMPING * excess / slope + _MOMENTUM * self._last, self._trust)
            self._last = np.maximum(step, -np.minimum(self._trust, self.prices))
            self.prices = self.prices + self._last

    def finish(self, sharpness: float, points: int, effort: Effort) -> None:
        """Projected Newton steps with the whole Hessian, for one fleet."""
        entries, holds = self.entries, self._holds + 1e-100
        tolerance = _SETTLED * np.minimum(holds, entries.total(self._people)).sum()
        reaches, root = np.zeros((len(holds), points), dtype=np.float32), np.sqrt(self._weight * self._burden)
        shares = self.shares(sharpness)
        spare = 1 - entries.total(shares * self._weight)
        effort.spend(50, 10 * len(entries))
        for _ in range(_FULL_STEPS):
            if np.maximum(spare * self.prices, -spare * holds / 4).sum() <= tolerance:
                return
            effort.spend(70, 10 * len(entries) + reaches.size * len(holds) / 30)
            reaches[entries.slot, entries.point] = shares * root
            hessian = sharpness * (np.diag(entries.total(shares * root * root)) - reaches @ reaches.T)
            hessian += np.diag((np.abs(spare) + 0.01) / holds)  # no step is much more than a station is worth
            start, step = self.prices, _step_within_bounds(hessian, spare, self.prices)
            slope = spare @ step
            for _ in range(4):
                effort.spend(30, 8 * len(entries))
                self.prices = np.maximum(start + step, 0.0)
                shares = self.shares(sharpness)
                spare = 1 - entries.total(shares * self._weight)
                if spare @ step <= -0.5 * slope:
                    break
                step, slope = (max(slope / (slope - spare @ step), 0.2) * each for each in (step, slope))

    def earnings(self, sharpness: float) -> Floats:
        """Each station's part of the dual value."""
        left = self._people - self.entries.spread(self.prices) * self.entries.weight
        return self.prices + self.entries.total(self.shares(sharpness) * left)

    def keep(self, slots: Bools) -> None:
        """Empty the other slots."""
        kept = np.flatnonzero(self.entries.spread(slots))
        self.entries = self.entries.keep(kept)
        self._people, self._key, self._burden = self._people[kept], self._key[kept], self._burden[kept]
        self._weight = self._weight[kept]


def _step_within_bounds(hessian: Floats, gradient: Floats, prices: Floats) -> Floats:
    """Newton's step, in which the prices that would fall below nothing stop there."""
    step, free = -prices, (prices > 0) | (gradient < 0)
    for _ in range(3):
        pull = gradient[free] + hessian[free][:, ~free] @ step[~free]
        step[free] = -np.linalg.solve(hessian[free][:, free], pull)
        if not (below := step < -prices).any():
            break
        step, free = np.maximum(step, -prices), free & ~below
    return step


class FleetEvaluator:
    """Values fleets, and remembers what it has found."""

    def __init__(self, demand: DemandPoints) -> None:
        self.demand = demand
        self.known: dict[Fleet, ValuedFleet] = {}
        self._ceilings: dict[Fleet, float] = {}
        self._finished: set[Fleet] = set()

    def may_beat(self, fleet: Fleet, floor: float) -> bool:
        return self._ceilings.get(fleet, np.inf) > floor

    def evaluate(self, guesses: list[ValuedFleet], floor: float, most: int, effort: Effort) -> list[ValuedFleet]:
        """Up to `most` of the fleets that are worth more than `floor`, best first. Their prices are a warm start."""
        new = [guess for guess in guesses if guess.fleet not in self.known]
        if new:
            self._run(new, floor, most, effort)
        while True:
            found = [self.known[guess.fleet] for guess in guesses if guess.fleet in self.known]
            best = sorted((one for one in found if one.value > floor), key=lambda one: -one.value)[:most]
            rough = {one.fleet: one for one in best if one.fleet not in self._finished}
            if not rough:
                return best
            for one in rough.values():
                self._finish(one, effort)

    def _finish(self, rough: ValuedFleet, effort: Effort) -> None:
        demand, fleet = self.demand, rough.fleet
        entries, sharpness = demand.fleet_entries([fleet])[0], demand.columns.tuning.stages[-1][0]
        dual = AssignmentDual(entries, demand.population[entries.point], entries.point, rough.prices)
        dual.finish(sharpness, len(demand.points), effort)
        self._finished.add(fleet)
        if dual.prices is not rough.prices and (value := float(dual.earnings(sharpness).sum())) < rough.value:
            self.known[fleet], self._ceilings[fleet] = ValuedFleet(fleet, dual.prices, value), value

    def _run(self, guesses: list[ValuedFleet], floor: float, most: int, effort: Effort) -> None:
        demand, fleets = self.demand, [guess.fleet for guess in guesses]
        (entries, owner), stages = demand.fleet_entries(fleets), demand.columns.tuning.stages
        key = entries.spread(owner) * len(demand.points) + entries.point
        if demand.columns.problem.closest_only and np.bincount(key).max(initial=0) <= 1:
            self._solve_apart(fleets, entries, owner, effort)
            return
        prices = np.concatenate([guess.prices for guess in guesses])
        dual = AssignmentDual(entries, demand.population[entries.point], key, prices)
        running, ceiling = np.arange(len(fleets)), np.full(len(fleets), np.inf)
        effort.spend(60 + 5 * len(fleets), 30 * len(entries))
        for stage, (sharpness, steps) in enumerate(stages):
            dual.settle(sharpness, steps, effort)
            effort.spend(50, 20 * len(dual.entries))
            if stage == len(stages) - 1:
                break
            ceiling[running] = np.minimum(ceiling, np.bincount(owner, dual.earnings(_HARD), len(fleets)))[running]
            running = running[ceiling[running] > floor]
            running = running[np.argsort(-ceiling[running], kind="stable")[: max(most, len(fleets) >> stage + 1)]]
            if not len(running):
                break
            dual.keep(np.bincount(running, minlength=len(fleets))[owner] > 0)
        if len(running):
            value = np.bincount(owner, dual.earnings(sharpness), len(fleets))
            ceiling[running] = np.minimum(ceiling, value)[running]
        for index in running.tolist():
            self.known[fleets[index]] = ValuedFleet(fleets[index], dual.prices[owner == index], float(ceiling[index]))
        self._ceilings.update(zip(fleets, ceiling.tolist()))

    def _solve_apart(self, fleets: list[Fleet], entries: Entries, owner: Ints, effort: Effort) -> None:
        """No two stations share a point, so each is a knapsack."""
        solved = continuous_knapsack(entries, self.demand.population[entries.point], effort)
        effort.spend(60 + 3 * len(owner), (50 + len(owner) / len(fleets)) * len(entries))
        for index, value in enumerate(np.bincount(owner, solved.value, len(fleets)).tolist()):
            self.known[fleets[index]] = ValuedFleet(fleets[index], solved.price[owner == index], value)
            self._ceilings[fleets[index]] = value
        self._finished.update(fleets)


def best_two(entries: Entries, left: Floats, points: int) -> tuple[Floats, Floats]:
    """For each point, the most that any entry leaves it and the next most. Staying uncovered leaves 0."""
    best, second = np.zeros(points), np.zeros(points)
    starts = entries.starts.tolist()
    for first, last in zip(starts, starts[1:]):
        point, offer = entries.point[first:last], left[first:last]
        held = best[point]
        second[point] = np.maximum(second[point], np.minimum(held, offer))
        best[point] = np.maximum(held, offer)
    return best, second
