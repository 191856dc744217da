"""The surrogate model: expected cover, less a price on driving.

A point with n vehicles in time is late only if all n are busy. But long drives keep vehicles busy, so a plan that gives
up on an outlying area also pays for the trips there. The mean drive is the sum, over every radius, of the chance that
no vehicle within it is free. So it is expected cover too, of rings of many sizes, and joins the model as more points.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.monitor import Monitor
from ...simulation.deployment import distinct_columns
from ...simulation.hypercube import neighbours_busy_chances, solve_hypercube
from .area import POINTS_PER_MINUTE, UNITS, Area

DEPTH = 24  # more vehicles within reach than this add nothing
RINGS = 2000
GOLDEN_RATIO = 0.6180339887498949


class Rings:
    """An even sample of calls, each with a radius of its own, up to `longest` minutes."""

    def __init__(self, area: Area, longest: float, rng: np.random.Generator) -> None:
        ring = np.arange(RINGS) + rng.uniform(0.01, 0.99)
        points = np.searchsorted(np.cumsum(area.percent), ring * 100 / RINGS)
        spread = (ring * GOLDEN_RATIO + rng.random()) % 1
        # Squared, so that most rings are small: that is where plans differ, and small rings are cheap to update.
        self.inside: Bools = area.drive[:, points] <= longest * spread**2
        self.minutes: Floats = 2 * longest * spread / RINGS  # of the mean drive that each ring stands for


class ExpectedCover:
    """A fleet that changes a vehicle at a time, with what one more would add at every site kept up to date.

    Values are percentage points of calls on time, and `price` is the points lost for a minute more of mean drive.
    """

    def __init__(self, area: Area, rings: Rings, busy: float, price: float) -> None:
        in_time, percent = area.cover
        patterns, pattern_of = distinct_columns(np.hstack([in_time, rings.inside]))
        points = np.bincount(pattern_of, np.concatenate([percent, price * rings.minutes]))
        self._unit = points.sum() / UNITS
        helps = np.append(-np.diff(neighbours_busy_chances(DEPTH, busy)), 0.0)
        # What a point's next vehicle is worth, by how many it has.
        self._worth = np.round(points[:, None] / self._unit * helps).astype(np.float32)
        self._patterns = np.ascontiguousarray(patterns, dtype=np.float32)
        self._points = [np.flatnonzero(column) for column in patterns.T]
        self._counts = np.zeros(len(patterns), dtype=int)
        self._gains = self._worth[:, 0] @ self._patterns
        self._value = 0.0
        self.fleet = np.zeros(len(area.drive), dtype=int)

    @property
    def value(self) -> float:
        return self._value * self._unit

    @property
    def gains(self) -> Floats:
        return self._gains.astype(float) * self._unit

    @property
    def effort(self) -> float:
        """The multiplications in a typical change."""
        return float(sum(map(len, self._points)))

    def value_with(self, site: int, vehicles: int) -> float:
        points = self._points[site]
        counts = np.minimum(self._counts[points, None] + np.arange(vehicles), DEPTH)
        return (self._value + float(self._worth[points[:, None], counts].sum())) * self._unit

    def change(self, site: int, vehicles: int) -> None:
        """Add one vehicle, or with -1 take one away."""
        points = self._points[site]
        counts = self._counts[points]
        before, after = (self._worth[points, np.minimum(count, DEPTH)] for count in (counts, counts + vehicles))
        self._value += float(before.sum() if vehicles > 0 else -after.sum())
        self._gains += (after - before) @ self._patterns[points]
        self._counts[points] = counts + vehicles
        self.fleet[site] += vehicles

    def become(self, fleet: Ints) -> None:
        for site in np.flatnonzero(fleet != self.fleet).tolist():
            while self.fleet[site] != fleet[site]:
                self.change(site, 1 if fleet[site] > self.fleet[site] else -1)


@dataclass(frozen=True)
class Setting:
    """The surrogate model's figures for a fleet of one size in one area."""

    busy: float
    price: float
    longest: float

    @classmethod
    def guessed(cls, area: Area, vehicles: int) -> Setting:
        demand = area.demand
        load = (demand.rate * (demand.service + demand.round_trip * area.allowance / 2)).sum()
        return cls(_busy_share(load / vehicles), POINTS_PER_MINUTE, min(3 * area.allowance, area.longest_drive))

    @classmethod
    def fitted(cls, area: Area, fleet: Ints, monitor: Monitor) -> Setting:
        """From what the hypercube model says of a fair fleet."""
        deployment = area.deployment(fleet)
        solved = solve_hypercube(deployment.thinned(RINGS), area.allowance, monitor)
        busy = _busy_share(1.0 if solved is None else np.average(solved.busy, weights=deployment.vehicles))
        counts = np.minimum(deployment.vehicles @ area.in_time[fleet > 0], DEPTH)
        late = [(area.percent * neighbours_busy_chances(DEPTH, share)[counts]).sum() for share in (busy, busy + 0.02)]
        busier_per_minute = area.demand.round_trip * area.demand.rate.sum() / fleet.sum()
        price = (late[1] - late[0]) / 0.02 * busier_per_minute
        farthest = deployment.home_drive.max(initial=0.0, where=deployment.reached)
        longest = min(max(3 * area.allowance, farthest), area.longest_drive)
        return cls(busy, max(round(float(price), 2), POINTS_PER_MINUTE), float(longest))

    def model(self, area: Area, rng: np.random.Generator, busier: float = 1.0, dearer: float = 1.0) -> ExpectedCover:
        price = max(self.price * dearer, POINTS_PER_MINUTE)
        return ExpectedCover(area, Rings(area, self.longest, rng), _busy_share(self.busy * busier), price)


def _busy_share(share: float) -> float:
    return round(min(max(float(share), 1e-4), 0.85), 4)
