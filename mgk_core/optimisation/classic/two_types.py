"""Two types of vehicle. The search sees every site twice: for one type, then for the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.limits import Limits
from ...model.times import TravelTimes
from ..milp import Milp
from .constraints import SiteConstraints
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


class BothTypes(Objective):
    """The weight of the points that have a vehicle of each type in its range."""

    def __init__(self, first: TravelTimes, second: TravelTimes, weight: Floats) -> None:
        group, kept = group_alike(second, group_alike(first)[0])
        points = np.arange(first.n_points)
        weight = np.bincount(group, weight * np.isin(points, first.point) * np.isin(points, second.point))
        kept[kept] = weight > 0
        self.each = with_points(first, kept), with_points(second, kept)
        self.reach, self.weight = side_by_side(*self.each), weight[weight > 0]
        self.ceiling, self.pairs = float(self.weight.sum()), len(self.reach.point)
        self.scale, self.whole = self.ceiling or 1.0, bool((self.weight % 1 == 0).all())

    def value(self, fleet: Ints) -> float:
        return float(self.weight[self._reached(fleet).all(axis=0)].sum())

    def gains(self, fleet: Ints, count: int) -> Floats:
        reached = self._reached(fleet)
        return site_sums(self.reach, (self.weight * (~reached & reached[::-1])).take(self.reach.point))

    def only(self, sites: Bools) -> BothTypes:
        first, second = map(with_sites, self.each, by_type(sites))
        return BothTypes(first, second, self.weight)

    def relax(self, fleet: Ints) -> Relaxation:
        return _BothRelaxation(self)

    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        covered, rows = model.variables(np.zeros(len(self.weight)), whole=False), np.arange(self.reach.n_points)
        model.rows(
            len(rows), (self.reach.point, vehicles[self.reach.site], 1), (rows, np.tile(covered, 2), -1), lower=0
        )
        return Linear(covered, self.weight)

    def _reached(self, fleet: Ints) -> Bools:
        return by_type(vehicles_in_range(self.reach, fleet) > 0)


class _BothRelaxation(Relaxation):
    """Relaxes yᵢ ≤ nᵢ for each type: a point is covered if its two multipliers are less than its weight."""

    def __init__(self, objective: BothTypes) -> None:
        self._objective = objective
        self.scaling = self.ceiling = np.tile(objective.weight, 2)
        self.start = self.ceiling / 4

    def profits(self, multipliers: Floats) -> tuple[float, Floats]:
        reach = self._objective.reach
        return float(np.maximum(self._surplus(multipliers), 0.0).sum()), site_sums(reach, multipliers.take(reach.point))

    def subgradient(self, multipliers: Floats, fleet: Ints) -> Floats:
        return vehicles_in_range(self._objective.reach, fleet) - np.tile(self._surplus(multipliers) > 0, 2)

    def _surplus(self, multipliers: Floats) -> Floats:
        return self._objective.weight - by_type(multipliers).sum(axis=0)


class TwoTypeConstraints:
    """The limits hold for both types together. Each type has its own count, and one vehicle at most at a station."""

    def __init__(self, limits: Limits, counts: tuple[int, int]) -> None:
        self._together = SiteConstraints(replace(limits, capacity=np.minimum(limits.capacity, 2)))
        alone = replace(
            limits, capacity=np.minimum(limits.capacity, 1), required=np.zeros_like(limits.required), max_closed=None
        )
        self.each = [SiteConstraints(replace(alone, vehicles=count)) for count in counts]

    def least_fleet(self) -> Ints:
        forced = self._together.limits.least_fleet()
        firsts = forced * (forced.cumsum() <= self.each[0].limits.vehicles)
        return np.concatenate([firsts, forced - firsts])

    def allows(self, fleet: Ints) -> bool:
        types = by_type(fleet)
        return self._together.allows(types.sum(axis=0)) and all(map(SiteConstraints.allows, self.each, types))

    def room(self, fleet: Ints, count: int) -> Bools:
        together = self._together.room(by_type(fleet).sum(axis=0), count)
        return np.concatenate([together & each.room(own, count) for each, own in zip(self.each, by_type(fleet))])

    def most_profitable(self, profit: Floats) -> tuple[Ints, Floats]:
        fleets, losses = zip(*map(SiteConstraints.most_profitable, self.each, by_type(profit)))
        return np.concatenate(fleets), np.concatenate(losses)

    def add_to(self, model: Milp, sites: Bools) -> Ints:
        opened, together = self._together.add_stations(model, np.logical_or(*by_type(sites)))
        vehicles, every = model.variables(np.zeros(len(sites)), upper=sites), np.arange(len(together))
        model.rows(len(every), (every, by_type(vehicles), 1), (every, together, -1), lower=0, upper=0)
        for each, own in zip(self.each, by_type(vehicles)):
            model.rows(len(every), (every, own, 1), (every, opened, -1), upper=0)
            model.row(own, upper=each.limits.vehicles)
        return vehicles
