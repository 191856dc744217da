"""The objective of every covering model: what points are worth, by how many vehicles they have in range."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Bools, Floats, Ints, Numeric
from ...model.times import TravelTimes
from ..milp import Milp
from .objective import Linear, Objective, Relaxation, site_sums, vehicles_in_range
from .reduce import binding_points, group_alike, with_points, with_sites

SPARE_LEVELS = 2  # a programme has this many levels above the highest seen, and one variable for all the rest


class Cover(Objective):
    """A point must have `need` vehicles in range. Each `depth` more fill a level, and earn its share of the weight.

    Shares must not grow from level to level. Every vehicle costs `charge`. Points that are alike are merged.
    """

    def __init__(
        self,
        reach: TravelTimes,
        weight: Numeric = 0.0,
        *,
        need: Numeric = 0,
        depth: Numeric = 1,
        shares: Numeric = (1.0,),
        charge: float = 0.0,
    ) -> None:
        weight, need, depth = (np.broadcast_to(each, reach.n_points) for each in (weight, need, depth))
        group, first = group_alike(reach, need.astype(int), depth)
        weight = np.bincount(group, weight) * (np.bincount(reach.point, minlength=reach.n_points)[first] > 0)
        matters = (weight > 0) | (need[first] > 0)
        first[first] = matters
        self.reach = with_points(reach, first)
        self.pairs, self.all_or_nothing = len(self.reach.point), bool((depth[first] > 1).any())
        self.weight, self.need, self.depth = weight[matters], need[first].astype(int), depth[first]
        self.shares, self.charge = np.asarray(shares, dtype=float), charge
        self.earned = np.concatenate([[0.0], self.shares.cumsum()])
        self.ceiling = float(self.weight.sum() * self.earned[-1])
        self.scale = self.ceiling + charge or 1.0
        self.whole = all((each % 1 == 0).all() for each in (self.weight, self.shares, np.array(charge)))
        self._penalty = 2 * self.scale * self.need.max(initial=0)
        self._last = np.zeros(reach.n_sites, dtype=int), np.zeros(self.reach.n_points, dtype=int)

    @classmethod
    def meeting(cls, reach: TravelTimes, need: Numeric, charge: float = 0.0) -> Cover:
        """Needs alone, without the points whose need is met whenever another's is."""
        need = np.broadcast_to(need, reach.n_points).astype(int)
        binding = binding_points(reach, need)
        return cls(with_points(reach, binding), need=need[binding], charge=charge)

    def counts(self, fleet: Ints) -> Ints:
        """Each merged point's vehicles in range, worked out from the last fleet's, which seldom differs by much."""
        last, counts = self._last
        self._last = fleet.copy(), counts + vehicles_in_range(self.reach, fleet - last)
        return self._last[1]

    def is_met(self, fleet: Ints) -> bool:
        return bool((self.counts(fleet) >= self.need).all())

    def value(self, fleet: Ints) -> float:
        return float(self._worth(self.counts(fleet)).sum() - self.charge * fleet.sum())

    def gains(self, fleet: Ints, count: int) -> Floats:
        counts = self.counts(fleet)
        gain = self._worth(counts + count) - self._worth(counts)
        return site_sums(self.reach, gain.take(self.reach.point)) - self.charge * count

    def only(self, sites: Bools) -> Cover:
        reach = with_sites(self.reach, sites)
        if not self.weight.any():
            return Cover.meeting(reach, self.need, self.charge)
        return Cover(reach, self.weight, need=self.need, depth=self.depth, shares=self.shares, charge=self.charge)

    def relax(self, fleet: Ints) -> Relaxation:
        return _CoverRelaxation(self, fleet)

    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        highest = np.max([self._level(self.counts(fleet)) for fleet in seen], axis=0)
        levels = np.minimum(highest + SPARE_LEVELS + 1, len(self.shares)) * (self.weight > 0)
        point, level = np.nonzero(np.arange(len(self.shares)) < levels[:, None])
        width = np.where(level == levels[point] - 1, len(self.shares) - level, 1)
        filled = model.variables(np.zeros(len(point)), upper=width, whole=self.depth[point] > 1)
        reached = (self.reach.point, vehicles[self.reach.site], 1)
        model.rows(self.reach.n_points, reached, (point, filled, -self.depth[point]), lower=self.need)
        gains = np.concatenate([self.weight[point] * self.shares[level], np.full(len(vehicles), -self.charge)])
        return Linear(np.concatenate([filled, vehicles]), gains)

    def _level(self, counts: Ints) -> Ints:
        return np.minimum(np.maximum(counts - self.need, 0) // self.depth, len(self.shares))

    def _worth(self, counts: Ints) -> Floats:
        worth = self.weight * self.earned.take(self._level(counts))
        return worth - self._penalty * np.maximum(self.need - counts, 0) if self._penalty else worth


class _CoverRelaxation(Relaxation):
    """Relaxes each point's row, need + depth·levels ≤ nᵢ: it fills the levels that are worth their multiplier."""

    def __init__(self, cover: Cover, fleet: Ints) -> None:
        self._cover = cover
        top = cover.weight * cover.shares[0] / cover.depth
        self.scaling = top + (cover.need > 0) * (top.mean() + cover.charge or 1.0)
        self.ceiling = np.where(cover.need > 0, np.inf, top)
        self.start = top / (1 + cover.counts(fleet))
        self._per_weight = cover.depth / np.where(cover.weight > 0, cover.weight, 1.0)

    def profits(self, multipliers: Floats) -> tuple[float, Floats]:
        cover, levels = self._cover, self._levels(multipliers)
        surplus = cover.weight * cover.earned.take(levels) - multipliers * (cover.need + cover.depth * levels)
        return float(surplus.sum()), site_sums(cover.reach, multipliers.take(cover.reach.point)) - cover.charge

    def subgradient(self, multipliers: Floats, fleet: Ints) -> Floats:
        return self._cover.counts(fleet) - self._cover.need - self._cover.depth * self._levels(multipliers)

    def _levels(self, multipliers: Floats) -> Ints:
        return np.searchsorted(-self._cover.shares, -multipliers * self._per_weight) * (self._cover.weight > 0)
