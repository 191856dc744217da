"""What a linear programme may claim for points that count only with b vehicles in range, and how to claim less.

The plain row, b·u ≤ n, gives one vehicle of two half the credit. Knowing how many vehicles an area C holds does
better: at most c < b gives (b − c)·u ≤ the vehicles in range outside C, and at least c gives (b − c)·u ≤ those in range
or in C, less c. A site's capacity is such knowledge too. Like points share one variable, and a cut adds up their rows.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ..milp import Milp
from ..simplex import Rows
from .cover import Cover
from .objective import Linear, Objective

TOLERANCE = 1e-6


class Area(NamedTuple):
    """Some sites, which hold at most `limit` vehicles between them, or at least so many."""

    vehicles: Ints  # their variables
    limit: int
    at_most: bool

    def row(self, n_variables: int) -> Rows:
        from scipy.sparse import csr_matrix

        sign, size = 1.0 if self.at_most else -1.0, len(self.vehicles)
        matrix = csr_matrix((np.full(size, sign), self.vehicles, [0, size]), (1, n_variables))
        return Rows(matrix, np.array([sign * self.limit]))


class Split(NamedTuple):
    """An area holds at most `limit` vehicles or more, and the fractional fleet fits neither case."""

    vehicles: Ints
    limit: int
    credit_lost: float  # with at most so many
    lacking: float  # the vehicles that it would take to have more


class PartCredit(Objective):
    """A cover whose formulation is left to cuts, which keeps the programme small however many points there are."""

    @staticmethod
    def can_stand_for(cover: Cover) -> bool:
        """Levels of one vehicle that are all worth the same are one level, for which the plain row is exact."""
        is_one_level = len(cover.shares) == 1 or not (cover.all_or_nothing or np.ptp(cover.shares))
        return bool(is_one_level and cover.ceiling > 0 and not cover.need.any() and not cover.charge)

    def __init__(self, cover: Cover, groups: int) -> None:
        self._cover, self._groups, self.scale, self.ceiling = cover, groups, cover.scale, cover.ceiling
        self.cells = cover.reach.n_points * cover.reach.n_sites

    def value(self, fleet: Ints) -> float:
        return self._cover.value(fleet)

    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        cover = self._cover
        reaches = np.zeros((cover.reach.n_points, cover.reach.n_sites), dtype=bool)
        reaches[cover.reach.point, cover.reach.site] = True
        group = _like_points(reaches, cover.weight, self._groups)
        order = np.argsort(group, kind="stable")
        self._group, self._reaches, self._depth = group[order], reaches[order], cover.depth[order] * len(cover.shares)
        self._reached = np.ascontiguousarray(self._reaches.T)
        self._weight = cover.weight[order] * cover.earned[-1]
        self._group_weight = np.bincount(self._group, self._weight)
        self._vehicles, self._capacity = vehicles, model.upper_bounds()[vehicles]
        self._credits = model.variables(np.zeros(len(self._group_weight)), whole=False)
        return Linear(self._credits, self._group_weight)

    def cuts(self, values: Floats, areas: Sequence[Area]) -> Rows:
        """A row for each group that these values of the variables credit too much."""
        from scipy.sparse import csr_matrix

        fleet = values[self._vehicles]
        credit, divisor, less, masks, chosen = self._best_rows(fleet, areas)
        share = self._weight / self._group_weight[self._group]
        is_over = values[self._credits] > np.bincount(self._group, share * credit) + 1e-3
        points = np.flatnonzero(is_over[self._group] & (credit < 1))
        counted = self._reaches[points] | masks[chosen[0, points]]
        for left_out in chosen[1:]:
            counted &= ~masks[left_out[points]]
        row, count = is_over.cumsum()[self._group[points]] - 1, int(is_over.sum())
        slopes = csr_matrix(((share / divisor)[points], (row, np.arange(len(points)))), (count, len(points))) @ counted
        row, site = np.nonzero(slopes * (self._capacity > 0))
        entries = np.append(row, np.arange(count)), np.append(self._vehicles[site], self._credits[is_over])
        matrix = csr_matrix((np.append(-slopes[row, site], np.ones(count)), entries), (count, len(values)))
        return Rows(matrix, np.bincount(self._group, share * np.where(credit < 1, -less / divisor, 1))[is_over])

    def splits(self, values: Floats, areas: Sequence[Area]) -> list[Split]:
        """Of the area in range of each group's most overcredited point."""
        if not self._cover.all_or_nothing:
            return []
        fleet = values[self._vehicles]
        credit, used = self._best_rows(fleet, areas)[0], np.flatnonzero(fleet > TOLERANCE)
        points = np.flatnonzero((credit > TOLERANCE) & (credit < 1 - TOLERANCE))
        credit, weight, depth, group = credit[points], self._weight[points], self._depth[points], self._group[points]
        held = self._reached[used][:, points] * fleet[used, None]
        in_range = held.sum(axis=0)
        order = np.lexsort((-weight * credit, group))
        leaders = order[np.unique(group[order], return_index=True)[1]]
        found = []
        for count in range(self._depth.max()):
            own = leaders[(in_range[leaders] < count + 1 - 1e-3) & (depth[leaders] > count)]
            deeper = depth > count
            outside = (held[:, own] == 0).T.astype(float) @ held[:, deeper]
            lost = np.maximum(credit[deeper] - outside / (depth[deeper] - count), 0) @ weight[deeper]
            found += [
                Split(self._vehicles[self._reaches[points[leader]]], count, each, count + 1 - in_range[leader])
                for leader, each in zip(own.tolist(), lost.tolist())
            ]
        return found

    def _best_rows(self, fleet: Floats, areas: Sequence[Area]) -> tuple[Floats, Ints, Ints, Bools, Ints]:
        """For each point, the row that gives this fleet the least credit: (vehicles counted − less) / divisor.

        The sites counted are those in range or in the mask `chosen[0]`, but for those in the masks `chosen[1:]`.
        """
        used, deepest = np.flatnonzero(fleet > 0), self._depth.max()
        small = used[self._capacity[used] < deepest]
        first = self._vehicles[0]  # a fleet's variables are consecutive
        areas = [area for area in areas if 0 <= area.vehicles[0] - first < len(fleet)]
        own = (np.bincount(area.vehicles - first, minlength=len(fleet)) for area in areas)
        masks = np.vstack([np.zeros(len(fleet)), *own, small[:, None] == range(len(fleet))])
        counts = np.concatenate([[0], [area.limit for area in areas], self._capacity[small]]).astype(int)
        at_most = np.array([True, *(area.at_most for area in areas)] + [True] * len(small))
        masks, reached = masks > 0, self._reached[used]
        credit, divisor = np.minimum(fleet[used] @ reached / self._depth, 1.0), self._depth.copy()
        less, chosen = np.zeros_like(divisor), np.zeros((deepest, len(credit)), dtype=int)
        points = np.flatnonzero((credit > 0) & (credit < 1) & self._cover.all_or_nothing)
        held = reached[:, points] * fleet[used, None]
        tops, floors = np.flatnonzero(at_most & (counts < deepest)), np.flatnonzero(~at_most & (counts < deepest))
        inside, left = masks[:, used].astype(float), held
        for left_out in chosen[1:]:
            best, credit[points] = _least((1 - inside[tops]) @ left, divisor[points] - counts[tops, None])
            left_out[points] = tops[best]
            divisor[points] -= counts[tops[best]]
            left = left * (1 - inside[tops[best]].T)
        if len(floors):
            spare = (inside[floors] @ fleet[used] - counts[floors])[:, None]
            best, least = _least((1 - inside[floors]) @ held + spare, self._depth[points] - counts[floors, None])
            is_less = least < credit[points]
            points, best = points[is_less], floors[best[is_less]]
            credit[points], less[points] = least[is_less], counts[best]
            divisor[points] = self._depth[points] - counts[best]
            chosen[:, points] = 0
            chosen[0, points] = best
        return credit, divisor, less, masks, chosen


def _least(vehicles: Floats, divisor: Ints) -> tuple[Ints, Floats]:
    """In each column, the row with the least quotient among those whose divisor is above 0, and that quotient."""
    quotient = np.where(divisor > 0, vehicles / np.maximum(divisor, 1), np.inf)
    return quotient.argmin(axis=0), quotient.min(axis=0)


def _like_points(reaches: Bools, weight: Floats, groups: int) -> Ints:
    """Each point's group. The heaviest group is halved, by whether one site is in range, until there are so many."""
    group, count, heap = np.zeros(len(weight), dtype=int), 1, [(0.0, 0)]
    while heap and count < groups:
        number = heapq.heappop(heap)[1]
        points = np.flatnonzero(group == number)
        site = np.abs(weight[points] @ reaches[points] - weight[points].sum() / 2).argmin()
        moved = points[reaches[points, site]]
        if 0 < len(moved) < len(points):
            group[moved], count = count, count + 1
            for half in (number, count - 1):
                heapq.heappush(heap, (-weight[group == half].sum(), half))
    return group
