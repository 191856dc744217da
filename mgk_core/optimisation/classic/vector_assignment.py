"""The objective in which a point's k-th best vehicle takes a fixed share of its calls (Weaver and Church 1985)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints, Numeric
from ...model.times import TravelTimes
from ..milp import Milp
from .objective import Linear, Objective, Relaxation
from .reduce import with_sites


class VectorAssignment(Objective):
    """`base` + Σ aᵢ Σₖ sₖ·(the benefit of point i's k-th best vehicle). The shares sₖ must not grow.

    `benefit` has each pair's benefit, 0 or more, in the place of its minutes.
    """

    def __init__(self, benefit: TravelTimes, weight: Floats, shares: Numeric = (1.0,), base: float = 0.0) -> None:
        self.benefit, self.weight, self.shares, self.base = benefit, weight, np.asarray(shares, dtype=float), base
        self.top, self.pairs = float(benefit.minutes.max(initial=0.0)) or 1.0, len(benefit.point)
        self.coefficients = 2 * self.pairs * len(self.shares)
        self.scale = float(weight.sum() * self.shares.sum()) * self.top or 1.0
        self.ceiling = base + self.scale * bool(self.pairs and weight.any())

    def by_point(self, fleet: Ints) -> Floats:
        return self.ranked(fleet) @ self.shares

    def value(self, fleet: Ints) -> float:
        return self.base + float(self.weight @ self.by_point(fleet))

    def ranked(self, fleet: Ints) -> Floats:
        """Points by ranks: the benefits of the best vehicles, and 0 where there are no more."""
        stations, ranks = np.flatnonzero(fleet), len(self.shares)
        rows = self.rows(stations).repeat(np.minimum(fleet[stations], ranks), axis=0)
        rows = np.vstack([rows, np.zeros((max(ranks - len(rows), 0), self.benefit.n_points))])
        return np.sort(rows.T, axis=1)[:, : -ranks - 1 : -1]

    def rows(self, sites: Ints) -> Floats:
        rows = self.benefit.dense(sites)
        return np.where(rows < np.inf, rows, 0.0)

    def gains(self, fleet: Ints, count: int) -> Floats:
        earned = np.append(0.0, self.shares.cumsum())
        marginal = earned[np.minimum(np.arange(len(earned)) + count, len(self.shares))] - earned
        return self.hinges(-np.diff(marginal), self.ranked(fleet))

    def hinges(self, slopes: Floats, knots: Floats) -> Floats:
        """Each site's Σ aᵢ Σₖ slopeₖ·max(benefit − knotᵢₖ, 0), in one pass. Each point's knots descend."""
        keys, site, benefit = self._by_point
        points = np.arange(len(knots))[:, None]
        ends = keys.searchsorted(np.hstack([self._key(points, knots), points + 0.75]).ravel())
        lengths, slopes = np.diff(ends, prepend=0), self.weight[:, None] * slopes
        slope, offset = (np.zeros((len(knots), knots.shape[1] + 1)) for _ in range(2))
        slope[:, -2::-1], offset[:, -2::-1] = slopes[:, ::-1].cumsum(axis=1), (slopes * knots)[:, ::-1].cumsum(axis=1)
        sums = slope.ravel().repeat(lengths)
        sums *= benefit
        sums -= offset.ravel().repeat(lengths)
        return np.bincount(site, sums, self.benefit.n_sites).astype(float)

    def only(self, sites: Bools) -> VectorAssignment:
        return VectorAssignment(with_sites(self.benefit, sites), self.weight, self.shares, self.base)

    def relax(self, fleet: Ints) -> Relaxation:
        return _ThresholdRelaxation(self, fleet)

    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        """A variable for each pair and rank: Σₖ yᵢⱼₖ ≤ xⱼ and Σⱼ yᵢⱼₖ ≤ 1."""
        benefit, ranks, pairs = self.benefit, len(self.shares), np.arange(self.pairs)
        assigned = model.variables(np.zeros(self.pairs * ranks), whole=False).reshape(self.pairs, ranks)
        model.rows(self.pairs, (pairs[:, None], assigned, 1), (pairs, vehicles[benefit.site], -1), upper=0)
        model.rows(benefit.n_points * ranks, (benefit.point[:, None] * ranks + np.arange(ranks), assigned, 1), upper=1)
        gains = np.outer(self.weight[benefit.point] * benefit.minutes, self.shares)
        return Linear(assigned.ravel(), gains.ravel(), self.base)

    @cached_property
    def _by_point(self) -> tuple[Floats, Ints, Floats]:
        """The pairs by point and then from best to worst: their keys, sites and benefits."""
        keys = self._key(self.benefit.point, self.benefit.minutes)
        order = np.argsort(keys, kind="stable")
        return keys[order], self.benefit.site[order].astype(np.intp), self.benefit.minutes[order]

    def _key(self, point: Ints, benefit: Floats) -> Floats:
        return point + (1 - benefit / self.top) / 2


class _ThresholdRelaxation(Relaxation):
    """The k best benefits add up to at most k·t + Σⱼ xⱼ·max(benefitⱼ − t, 0), for any t (Ogryczak and Tamir 2003).

    The objective is Σₖ (sₖ − sₖ₊₁) times that sum, and each point has a multiplier t for each k.
    """

    def __init__(self, objective: VectorAssignment, fleet: Ints) -> None:
        self._objective, self._drops = objective, -np.diff(objective.shares, append=0.0)
        self._ranks, self._weight = np.arange(1, len(self._drops) + 1), np.outer(objective.weight, self._drops)
        self.start, self.work = objective.ranked(fleet).ravel(), objective.pairs
        self.ceiling = np.full(len(self.start), objective.top)
        # Shares that fall to nothing would make a step overflow.
        counts = self._weight > 1e-14 * self._weight.max(initial=0.0)
        self.scaling = (objective.top / 4 / np.where(counts, self._weight * self._ranks, np.inf)).ravel()

    def profits(self, multipliers: Floats) -> tuple[float, Floats]:
        thresholds = multipliers.reshape(self._weight.shape)
        order = np.argsort(-thresholds, axis=1, kind="stable")
        profit = self._objective.hinges(self._drops[order], np.take_along_axis(thresholds, order, axis=1))
        return self._objective.base + float((self._weight * self._ranks * thresholds).sum()), profit

    def subgradient(self, multipliers: Floats, fleet: Ints) -> Floats:
        thresholds, stations = multipliers.reshape(self._weight.shape), np.flatnonzero(fleet)
        above = np.zeros(thresholds.shape)
        for count, benefit in zip(fleet[stations], self._objective.rows(stations)):
            above += count * (benefit[:, None] > thresholds)
        return (self._weight * (self._ranks - above)).ravel()
