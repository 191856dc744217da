"""How much of their ground two columns share."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats
from ....common.effort import Effort
from ..exact.entries import Entries
from .demand_points import DemandPoints


class Overlaps:
    """The people that two columns both reach, over the geometric mean of those that each does: from 0 to 1."""

    def __init__(self, demand: DemandPoints, offered: Entries) -> None:
        self._demand, self.offered = demand, offered
        self._root_people = np.sqrt(offered.total(demand.population[offered.point])) + 1e-100
        self._known = {demand.columns.none: np.zeros(len(offered.columns) + 1)}

    def of(self, column: int, effort: Effort) -> Floats:
        """With each offered column, and last with none."""
        if column not in self._known:
            points, people = self._demand.entries((column,)).point, np.zeros(len(self._demand.points))
            people[points] = self._demand.population[points]
            shared = self.offered.total(people.take(self.offered.point))
            self._known[column] = np.append(shared / self._root_people / (np.sqrt(people.sum()) + 1e-100), 0.0)
            effort.spend(30, 2 * len(self.offered))
        return self._known[column]
