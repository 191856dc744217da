"""Trades of points between full stations, and between a station and the uncovered, that shorten drives."""

from __future__ import annotations

import numpy as np

from .....common.arrays import Floats, Ints
from .....model.plan import UNASSIGNED
from ...tuning import Tuning
from .districts import Districts


def exchange(districts: Districts, tuning: Tuning) -> None:
    """Trade until no trade helps or the work is done."""
    effort, traded = districts.effort, True
    while traded and not effort.is_over():
        traded = False
        for site, other in _rivals(districts):
            while not effort.is_over() and _trade(districts, site, other, tuning):
                traded = True
        districts.settle()


def _rivals(districts: Districts) -> list[tuple[int, int]]:
    """Stations, each with another that holds points nearer to it, or with UNASSIGNED if it reaches uncovered points."""
    travel, rivals = districts.problem.travel, set()
    for site in districts.sites.tolist():
        pairs = districts.pairs_open_to(site)
        points = travel.point[pairs]
        for other in np.unique(districts.station[points[travel.minutes[pairs] < districts.drive[points]]]).tolist():
            rivals.add((max(site, other), min(site, other)))
    return sorted(rivals)


def _trade(districts: Districts, site: int, other: int, tuning: Tuning) -> bool:
    """Make the best trade of one group for another. It must not lose cover, nor lengthen the drives."""
    given, taken = _Side(districts, site, other, tuning), _Side(districts, other, site, tuning)
    sums = districts.sums[:, site, None, None] - given.leaving[:, :, None] + taken.arriving[:, None, :]
    valid, minutes = districts.is_met(site, sums), districts.minutes(site, sums)
    people, drive = sums[3], sums[4]
    if other != UNASSIGNED:
        sums = districts.sums[:, other, None, None] + given.arriving[:, :, None] - taken.leaving[:, None, :]
        valid &= districts.is_met(other, sums)
        minutes, drive = minutes + districts.minutes(other, sums), drive + sums[4]
        gained = np.zeros(people.shape)
    else:
        gained = taken.arriving[3] - given.leaving[3, :, None]
    shorter = (minutes < minutes[0, 0] * (1 - 1e-9)) & (drive < drive[0, 0] * (1 - 1e-9))
    helps = valid & ((gained > 1e-9 * people) | ((gained == 0) & shorter))
    if not helps.any():
        return False
    best = np.argmin(np.where(helps & (gained == gained[helps].max()), minutes, np.inf))
    groups = [side.group(index) for side, index in zip((given, taken), divmod(int(best), helps.shape[1]))]
    districts.move(*(np.concatenate(part) for part in zip(*groups)))
    return True


class _Side:
    """Groups of points that could go from one station to another, the empty group first, and their terms at each."""

    def __init__(self, districts: Districts, source: int, target: int, tuning: Tuning) -> None:
        travel = districts.problem.travel
        pairs = districts.pairs_open_to(source if target == UNASSIGNED else target)
        districts.effort.spend(90, 40 * len(pairs))
        pairs = pairs[districts.station[travel.point[pairs]] == source]
        points, arriving = travel.point[pairs], districts.terms(pairs)
        leaving = arriving if source == UNASSIGNED else districts.terms(districts.pair[points])
        saved = leaving[4] * (source != UNASSIGNED) - arriving[4] * (target != UNASSIGNED)
        order = np.argsort(-saved / (leaving[1] + 1e-100), kind="stable")
        self._points = points[order]
        self._pairs = np.full(len(order), -1) if target == UNASSIGNED else pairs[order]
        singles = np.arange(min(len(order), tuning.single_trades))
        sizes = 2 << np.arange(max(len(order).bit_length() - 1, 0))
        self._first = np.concatenate([[0], singles, np.zeros_like(sizes)])
        self._last = np.concatenate([[0], singles + 1, sizes])
        self.leaving, self.arriving = (
            self._totals(terms[:, order], len(singles), sizes) for terms in (leaving, arriving)
        )

    def group(self, index: int) -> tuple[Ints, Ints]:
        """Its points, and their pairs after the trade."""
        members = slice(self._first[index], self._last[index])
        return self._points[members], self._pairs[members]

    @staticmethod
    def _totals(terms: Floats, singles: int, sizes: Ints) -> Floats:
        return np.hstack([np.zeros((len(terms), 1)), terms[:, :singles], np.cumsum(terms, axis=1)[:, sizes - 1]])
