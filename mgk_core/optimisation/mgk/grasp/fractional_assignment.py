"""What fleets are worth if points may be split among stations, for many fleets at once.

The dual has one price a station. Each point goes softly to the station that leaves it the most, and damped Newton
steps move the prices until no station is overfull. The softness is lowered in stages, and after each stage the fleets
whose bound has fallen too low are dropped.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Entries, Fleet
from ..exact.smoothed_dual import rough_exp2
from .demand_sample import Market

# A point's share of a station doubles for each 1 / sharpness of its population that the station leaves it.
STAGES = ((32.0, 6), (64.0, 6), (128.0, 8), (192.0, 12))  # sharpness, steps
_HARD = 900.0
_DAMPING, _MOMENTUM, _FIRST_TRUST = 0.9, 0.7, 0.08


@dataclass(frozen=True, eq=False)
class Priced:
    fleet: Fleet
    prices: Floats  # one a station: the people that all of its capacity is worth, at the margin
    value: float


class Auction:
    """Stations bidding for points. `key` keeps one fleet's points apart from another's."""

    def __init__(self, entries: Entries, people: Floats, key: Ints, prices: Floats) -> None:
        self.entries, self.prices = entries, prices
        self._people, self._key = people, key
        self._burden = entries.weight / people
        self._trust = _FIRST_TRUST * entries.total(people) / (entries.total(entries.weight) + 1e-300)
        self._last = np.zeros(len(prices))

    def shares(self, sharpness: float) -> Floats:
        """The part of each entry's point that goes to its station."""
        powers = self.entries.spread(self.prices * -sharpness)
        powers *= self._burden
        powers += sharpness
        appeal = rough_exp2(powers)
        return appeal / (np.bincount(self._key, appeal) + 1)[self._key]

    def settle(self, sharpness: float, steps: int, effort: Effort) -> None:
        entries = self.entries
        for _ in range(steps):
            effort.spend(36, 11 * len(entries) + 40 * len(self.prices))
            shares = self.shares(sharpness)
            load = shares * entries.weight
            excess = entries.total(load) - 1
            slope = entries.total(load * self._burden * (1 - shares)) * (0.69 * sharpness) + 1e-100
            self._trust *= 0.9 + 0.3 * np.sign(excess * self._last) + 0.1 * (self._last == 0)
            step = np.minimum(_DAMPING * excess / slope + _MOMENTUM * self._last, self._trust)
            self._last = np.maximum(step, -np.minimum(self._trust, self.prices))
            self.prices = self.prices + self._last

    def earnings(self, sharpness: float) -> Floats:
        """Each station's part of the dual value."""
        left = self._people - self.entries.spread(self.prices) * self.entries.weight
        return self.prices + self.entries.total(self.shares(sharpness) * left)

    def keep(self, slots: Bools) -> None:
        """Empty the other slots."""
        kept = np.flatnonzero(self.entries.spread(slots))
        self.entries = self.entries.keep(kept)
        self._people, self._key, self._burden = self._people[kept], self._key[kept], self._burden[kept]


class Appraiser:
    """Values fleets, and remembers what it has found."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.known: dict[Fleet, Priced] = {}
        self._ceilings: dict[Fleet, float] = {}

    def may_beat(self, fleet: Fleet, floor: float) -> bool:
        return self._ceilings.get(fleet, np.inf) > floor

    def appraise(self, guesses: list[Priced], floor: float, most: int, effort: Effort) -> list[Priced]:
        """Up to `most` of the fleets that are worth more than `floor`, best first. Their prices are a warm start."""
        new = [guess for guess in guesses if guess.fleet not in self.known]
        if new:
            self._run(new, floor, most, effort)
        found = [self.known[guess.fleet] for guess in guesses if guess.fleet in self.known]
        return sorted((one for one in found if one.value > floor), key=lambda one: -one.value)[:most]

    def _run(self, guesses: list[Priced], floor: float, most: int, effort: Effort) -> None:
        market, fleets = self.market, [guess.fleet for guess in guesses]
        entries, owner = market.fleet_entries(fleets)
        key = entries.spread(owner) * len(market.points) + entries.point
        auction = Auction(entries, market.population[entries.point], key, np.concatenate([g.prices for g in guesses]))
        running, ceiling = np.arange(len(fleets)), np.full(len(fleets), np.inf)
        effort.spend(60 + 5 * len(fleets), 30 * len(entries))
        for stage, (sharpness, steps) in enumerate(STAGES):
            auction.settle(sharpness, steps, effort)
            effort.spend(50, 20 * len(auction.entries))
            if stage == len(STAGES) - 1:
                break
            ceiling[running] = np.minimum(ceiling, np.bincount(owner, auction.earnings(_HARD), len(fleets)))[running]
            running = running[ceiling[running] > floor]
            running = running[np.argsort(-ceiling[running], kind="stable")[: max(most, len(fleets) >> stage + 1)]]
            if not len(running):
                break
            auction.keep(np.bincount(running, minlength=len(fleets))[owner] > 0)
        if len(running):
            ceiling[running] = np.minimum(ceiling, np.bincount(owner, auction.earnings(sharpness), len(fleets)))[
                running
            ]
        for index in running.tolist():
            self.known[fleets[index]] = Priced(fleets[index], auction.prices[owner == index], float(ceiling[index]))
        self._ceilings.update(zip(fleets, ceiling.tolist()))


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
