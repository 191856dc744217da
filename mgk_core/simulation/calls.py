"""Random calls. They depend on the demand and the seed alone, so that every fleet can face the same ones."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..model.problem import Demand


@dataclass(frozen=True, eq=False)
class Calls:
    time: Floats
    point: Ints
    service: Floats  # minutes, without driving

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def lists(self) -> tuple[list[float], list[int], list[float]]:
        """The same as Python's own numbers, which a loop reads several times faster."""
        return self.time.tolist(), self.point.tolist(), self.service.tolist()

    def only(self, wanted: Bools) -> Calls:
        return self if wanted.all() else Calls(self.time[wanted], self.point[wanted], self.service[wanted])


class CallStream:
    """Poisson arrivals with gamma service times: constant at a variation of 0, exponential at 1."""

    def __init__(self, demand: Demand, rng: np.random.Generator) -> None:
        self.clock = 0.0
        self._demand = demand
        self._rng = rng
        running = np.cumsum(demand.rate)
        self._rate = running[-1]
        self._shares = running / self._rate

    def take(self, count: int) -> Calls:
        time = self.clock + np.cumsum(self._rng.standard_exponential(count)) / self._rate
        self.clock = float(time[-1])
        point = np.searchsorted(self._shares, self._rng.random(count), side="right")
        service = self._demand.service[point]
        variance = self._demand.service_cv**2
        if variance > 1e-12:
            service = service * variance * self._rng.standard_gamma(1 / variance, count)
        return Calls(time, point, service)
