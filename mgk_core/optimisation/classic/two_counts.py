"""The objective for two types of vehicle. The search sees every site twice: for one type, then for the other."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.times import TravelTimes
from ..milp import Milp
from .objective import Linear, Objective, Relaxation, site_sums, vehicles_in_range
from .reduce import group_alike, with_points, with_sites


def by_type(values: Floats) -> Floats:
    return values.reshape(2, len(values) // 2)


def side_by_side(first: TravelTimes, second: TravelTimes) -> TravelTimes:
    """The second type's sites and points numbered after the first's."""
    return TravelTimes(
        2 * first.n_points,
        np.concatenate([first.starts, second.starts[1:] + len(first.point)]),
        np.concatenate([first.point, second.point + first.n_points]),
        np.concatenate([first.minutes, second.minutes]),
    )


class TwoCounts(Objective):
    """Σ aᵢ·worth[mᵢ, nᵢ], for a point with so many vehicles of each type in range, or more than the table has.

    The table starts at 0, never falls, and is concave, so that no mix of its cells is worth more than their mean cell.
    """

    def __init__(self, first: TravelTimes, second: TravelTimes, weight: Floats, worth: Floats) -> None:
        self.unmerged = first, second
        group, kept = group_alike(second, group_alike(first)[0])
        in_first, in_second = (np.isin(np.arange(first.n_points), each.point) for each in (first, second))
        most = worth[-1 * in_first, -1 * in_second]
        self.ceiling, weight = float(weight @ most), np.bincount(group, weight * (most > 0))
        kept[kept] = weight > 0
        self.each, self.worth = (with_points(first, kept), with_points(second, kept)), worth
        self.reach, self.weight = side_by_side(*self.each), weight[weight > 0]
        self.scale, self.pairs = self.ceiling or 1.0, len(self.reach.point)
        self.whole = bool((self.weight % 1 == 0).all() and (worth % 1 == 0).all())
        # The cells in which every vehicle counts: types by cells.
        rises = (np.diff(worth, axis=0, prepend=-1) > 0) & (np.diff(worth, axis=1, prepend=-1) > 0)
        self.cells = np.array(np.nonzero(rises & (worth > 0)))
        self.cell_worth = worth[tuple(self.cells)]
        self.coefficients = 3 * len(self.weight) * (len(self.cell_worth) - 1)

    def value(self, fleet: Ints) -> float:
        return float(self.weight @ self._worth(*self.counts(fleet)))

    def gains(self, fleet: Ints, count: int) -> Floats:
        first, second = self.counts(fleet)
        more = np.array([self._worth(first + count, second), self._worth(first, second + count)])
        return site_sums(self.reach, (self.weight * (more - self._worth(first, second))).take(self.reach.point))

    def only(self, sites: Bools) -> TwoCounts:
        first, second = map(with_sites, self.each, by_type(sites))
        return TwoCounts(first, second, self.weight, self.worth)

    def relax(self, fleet: Ints) -> Relaxation:
        return _TwoCountsRelaxation(self)

    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        """Each point takes a mix of cells, which may use no more of either type than it has in range."""
        points, cells = len(self.weight), len(self.cell_worth)
        mix = model.variables(np.zeros(points * cells), whole=False).reshape(points, cells)
        used = by_type(np.arange(2 * points))[:, :, None], mix, -self.cells[:, None]
        model.rows(2 * points, (self.reach.point, vehicles[self.reach.site], 1), used, lower=0)
        if cells > 1:
            model.rows(points, (np.arange(points)[:, None], mix, 1), upper=1)
        return Linear(mix.ravel(), np.outer(self.weight, self.cell_worth).ravel())

    def counts(self, fleet: Ints) -> Ints:
        return by_type(vehicles_in_range(self.reach, fleet))

    def _worth(self, first: Ints, second: Ints) -> Floats:
        return self.worth[np.minimum(first, self.worth.shape[0] - 1), np.minimum(second, self.worth.shape[1] - 1)]


class _TwoCountsRelaxation(Relaxation):
    """Relaxes each type's row: a point takes the cell that is worth most above its vehicles' multipliers, or none."""

    def __init__(self, objective: TwoCounts) -> None:
        self._objective, self._cells = objective, np.hstack([np.zeros((2, 1)), objective.cells])
        self._worth = np.outer(objective.weight, np.append(0.0, objective.cell_worth))
        self.scaling = self.ceiling = np.tile(objective.weight, 2)
        self.start, self.work = self.ceiling / 4, self._worth.size

    def profits(self, multipliers: Floats) -> tuple[float, Floats]:
        reach = self._objective.reach
        return float(self._surplus(multipliers).max(axis=1).sum()), site_sums(reach, multipliers.take(reach.point))

    def subgradient(self, multipliers: Floats, fleet: Ints) -> Floats:
        return (self._objective.counts(fleet) - self._cells[:, self._surplus(multipliers).argmax(axis=1)]).ravel()

    def _surplus(self, multipliers: Floats) -> Floats:
        return self._worth - by_type(multipliers).T @ self._cells
