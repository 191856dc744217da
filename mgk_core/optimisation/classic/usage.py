"""The objective of using little of a limit: money, stations or vehicles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats, Ints
from ..milp import Milp
from .objective import Linear, Objective, Relaxation


class Usage(Objective):
    """Minus (`opens` for each open site, plus `vehicles` for each of its vehicles), as in a row of the limits."""

    def __init__(self, opens: Floats, vehicles: Floats, capacity: Ints) -> None:
        self.opens, self.vehicles, self.capacity = opens, vehicles, capacity
        self.scale = float(np.abs(opens).max() + np.abs(vehicles).max()) * min(len(opens), 20) or 1.0
        self.ceiling = -float(np.minimum(opens, 0).sum())
        self.whole = bool((opens % 1 == 0).all() and (vehicles % 1 == 0).all())

    def value(self, fleet: Ints) -> float:
        return -float(self.opens @ (fleet > 0) + self.vehicles @ fleet)

    def gains(self, fleet: Ints, count: int) -> Floats:
        return -(self.opens * (fleet == 0) + self.vehicles * count)

    def relax(self, fleet: Ints) -> Relaxation:
        spread = np.where(self.opens > 0, self.opens / np.maximum(self.capacity, 1), self.opens)
        return _PerVehicle(-(spread + self.vehicles))

    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        if self.capacity.max() <= 1:
            return Linear(vehicles, -(self.opens + self.vehicles))
        opened, sites = model.variables(np.zeros(len(vehicles))), np.arange(len(vehicles))
        model.rows(len(sites), (sites, vehicles, 1), (sites, opened, -1), lower=0)
        model.rows(len(sites), (sites, vehicles, 1), (sites, opened, -self.capacity), upper=0)
        return Linear(np.concatenate([opened, vehicles]), -np.concatenate([self.opens, self.vehicles]))


class _PerVehicle(Relaxation):
    """A site's cost is spread over all the vehicles that it has room for. There are no multipliers."""

    start = ceiling = scaling = np.zeros(0)

    def __init__(self, profit: Floats) -> None:
        self._profit = profit

    def profits(self, multipliers: Floats) -> tuple[float, Floats]:
        return 0.0, self._profit

    def subgradient(self, multipliers: Floats, fleet: Ints) -> Floats:
        return multipliers
