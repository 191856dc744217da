"""A fleet on the ground: which staffed stations may answer which points, and in what order."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..model.plan import UNASSIGNED
from ..model.problem import Demand
from ..model.times import DECIMALS


@dataclass(frozen=True)
class Target:
    """A call is on time when turnout, wait and drive take `minutes` or less."""

    minutes: float = 8.0
    turnout: float = 1.0

    @property
    def allowance(self) -> float:
        """What is left for waiting and driving, with room for a drive of exactly that to count."""
        return round(self.minutes - self.turnout, DECIMALS) + 0.1 ** (DECIMALS + 2)


@dataclass(frozen=True, eq=False)
class Deployment:
    """A station is a site with vehicles. `drive` is stations × points, and infinite where a station does not go."""

    demand: Demand
    vehicles: Ints
    drive: Floats

    def districted(self, assigned: Ints) -> Deployment:
        """The same fleet when a point is answered by its assigned station alone, or without one by its nearest."""
        own = np.where(assigned == UNASSIGNED, self.home, assigned)
        is_own = np.arange(len(self.vehicles))[:, None] == own
        return Deployment(self.demand, self.vehicles, np.where(is_own, self.drive, np.inf))

    def with_vehicles(self, vehicles: Ints) -> Deployment:
        return Deployment(self.demand, vehicles, self.drive)

    def thinned(self, most: int) -> Deployment:
        """The same fleet on at most so many points, which between them have all the calls."""
        points, demand = thin_demand(self.demand, most)
        return Deployment(demand, self.vehicles, self.drive[:, points])

    @cached_property
    def order(self) -> Ints:
        """Points × stations, nearest first. Only a point's first `choices` can reach it."""
        return np.argsort(self.drive.T, axis=1, kind="stable").astype(np.uint16)

    @cached_property
    def choices(self) -> Ints:
        return np.isfinite(self.drive).sum(axis=0)

    @cached_property
    def reached(self) -> Bools:
        return self.choices > 0

    @cached_property
    def home(self) -> Ints:
        """Each point's first choice of station, or UNASSIGNED."""
        return np.where(self.reached, self.drive.argmin(axis=0), UNASSIGNED)

    @cached_property
    def home_drive(self) -> Floats:
        return self.drive.min(axis=0)

    @cached_property
    def pools(self) -> tuple[Bools, Ints]:
        """The distinct sets of stations that can reach a point, as pools × stations, and each point's pool."""
        return distinct_columns(np.isfinite(self.drive))


def distinct_columns(marks: Bools) -> tuple[Bools, Ints]:
    """Each distinct column as a row, and which of them every column is."""
    if len(marks) < 63:
        keys = (marks * (1 << np.arange(len(marks), dtype=np.int64))[:, None]).sum(axis=0)
    else:
        packed = np.ascontiguousarray(np.packbits(marks, axis=0).T)
        keys = packed.view(f"S{packed.shape[1]}")[:, 0]
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return marks[:, first].T, which


def thin_demand(demand: Demand, most: int, order: Ints | None = None) -> tuple[Ints, Demand]:
    """A systematic sample of points along `order`, by calls, and their demand scaled up to the whole."""
    order = np.arange(len(demand)) if order is None else order
    points = order[demand.rate[order] > 0]
    rate = demand.rate[points]
    if len(points) > most:
        running = np.cumsum(rate)
        step = running[-1] / most
        picked, times = np.unique(np.searchsorted(running, (np.arange(most) + 0.5) * step), return_counts=True)
        points, rate = points[picked], times * step
    return points, replace(demand_at(demand, points), rate=rate)


def demand_at(demand: Demand, points: Ints | Bools | slice) -> Demand:
    return replace(
        demand, population=demand.population[points], rate=demand.rate[points], service=demand.service[points]
    )
