"""How a travel table's costs compare with the straight lines between their places."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.geodesy import arc_km, to_space
from ....model.times import Places

_SAMPLED_ROWS = 3000
_DAY = 24 * 60
_LONGEST_PLAIN_DRIVE = 100  # minutes: nothing up to here is ever taken for "no route"


class Fit(NamedTuple):
    """The correlation of costs with straight-line distances, and the number of rows that it rests on."""

    correlation: float
    rows: int

    @classmethod
    def of(cls, cost: Floats, straight_km: Floats) -> Fit:
        usable = np.flatnonzero(np.isfinite(cost) & np.isfinite(straight_km))
        usable = usable[sample(len(usable))]
        both = np.sqrt([cost[usable], straight_km[usable]])  # roots, so that a few long drives do not decide
        if len(usable) < 3 or np.ptp(both, axis=1).min() < 1e-6:
            return cls(0.0, 0)
        return cls(float(np.corrcoef(both)[0, 1]), len(usable))

    def beats(self, other: Fit) -> bool:
        """Whether this is a close fit, and better than the other beyond chance, by Fisher's z."""
        own_z, other_z = np.arctanh(np.clip([self.correlation, other.correlation], 0.0, 0.999))
        return self.correlation > 0.7 and own_z - other_z > max(0.4, 3 / np.sqrt(max(self.rows - 3, 1e-9)))


NO_FIT = Fit(0.0, 0)


def sample(count: int) -> Ints:
    """Enough rows to judge a table by. They are drawn at random, as a stride could meet one point again and again."""
    return np.arange(count) if count <= _SAMPLED_ROWS else np.random.RandomState(0).randint(count, size=_SAMPLED_ROWS)


def straight_km(sites: Places, points: Places, site: Ints, point: Ints) -> Floats:
    """For each pair; NaN where a place has no geometry."""
    squares = np.zeros(len(site))
    for first, last in zip(to_space(sites.lonlat).T, to_space(points.lonlat).T):
        squares += (first.take(site) - last.take(point)) ** 2
    return arc_km(np.sqrt(squares))


def typical_kmh(minutes: Floats, km: Floats) -> float:
    """The median of the straight-line speeds; NaN if no row has one."""
    moving = np.flatnonzero(np.isfinite(minutes) & (minutes > 0) & (km > 0))
    moving = moving[sample(len(moving))]
    return 60 * float(np.median(km[moving] / minutes[moving])) if len(moving) else np.nan


def like_no_route(cost: Floats, minutes_each: float) -> Bools:
    """The costs that look like a router's number for "no route", by themselves: the map has yet to agree.

    They are over a day and far above the rest, or the very highest and either round or often repeated.
    """
    high = np.isfinite(cost) & (cost > _LONGEST_PLAIN_DRIVE / minutes_each)
    levels, times = np.unique(cost[high], return_counts=True)
    below = np.append(cost.max(initial=0.0, where=np.isfinite(cost) & ~high), levels[:-1])[: len(levels)]
    apart = np.flatnonzero((levels > _DAY / minutes_each) & (levels / 10 >= below) & (below > 0))
    first = apart[0] if len(apart) else len(levels)
    while first and below[first - 1] > 0:
        level = levels[first - 1]
        is_round = abs(10 ** round(np.log10(level)) - level) <= 1
        if not (is_round or (times[first - 1] > 2 and level / 2 >= below[first - 1])):
            break
        first -= 1
    return high & (cost >= np.append(levels, np.inf)[first])
