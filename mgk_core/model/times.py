"""Sparse travel times, and what every way of finding them offers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.monitor import Monitor

# Times and distances are rounded to this many decimals, so that the last digits of a projection library, or of a
# change of unit, can neither move a pair across the range nor change a plan.
DECIMALS = 6


@dataclass(frozen=True)
class Range:
    """How far a station reaches. The limit itself is in range."""

    minutes: float = np.inf
    km: float = np.inf

    def holds(self, minutes: Floats, km: Floats | None) -> Bools:
        inside = np.isfinite(minutes) & (minutes <= round(self.minutes, DECIMALS))
        return inside if km is None else inside & (km <= round(self.km, DECIMALS))

    def __str__(self) -> str:
        limits = ((self.minutes, "minutes"), (self.km, "km"))
        return " and ".join(f"{limit:g} {unit}" for limit, unit in limits if np.isfinite(limit)) or "any distance"


UNLIMITED = Range()


@dataclass(frozen=True, eq=False)
class TravelTimes:
    """The drive from site to point for the pairs that have one, ordered by site and then by point.

    Site j owns the pairs `starts[j]:starts[j + 1]`.
    """

    n_points: int
    starts: Ints
    point: Ints  # int32
    minutes: Floats
    km: Floats | None = None

    @classmethod
    def from_pairs(
        cls, n_sites: int, n_points: int, site: Ints, point: Ints, minutes: Floats, km: Floats | None = None
    ) -> TravelTimes:
        """From distinct pairs in any order."""
        order = np.argsort(np.asarray(site, dtype=np.int64) * n_points + point, kind="stable")
        starts = np.concatenate([[0], np.cumsum(np.bincount(site, minlength=n_sites))])
        return cls(n_points, starts, point[order].astype(np.int32), minutes[order], None if km is None else km[order])

    @classmethod
    def from_dense(cls, minutes: Floats) -> TravelTimes:
        """From a sites × points array in which an unreachable pair is NaN or infinite."""
        minutes = np.asarray(minutes, dtype=float)
        site, point = np.nonzero(np.isfinite(minutes))
        return cls.from_pairs(minutes.shape[0], minutes.shape[1], site, point, minutes[site, point])

    @property
    def n_sites(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def site(self) -> Ints:
        return np.repeat(np.arange(self.n_sites, dtype=np.int32), np.diff(self.starts))

    def pairs_of(self, site: int) -> slice:
        return slice(int(self.starts[site]), int(self.starts[site + 1]))

    def keep(self, wanted: Bools) -> TravelTimes:
        """Only the pairs marked."""
        starts = np.concatenate([[0], np.cumsum(wanted)])[self.starts]
        km = None if self.km is None else self.km[wanted]
        return TravelTimes(self.n_points, starts, self.point[wanted], self.minutes[wanted], km)

    def of_sites(self, sites: Ints) -> TravelTimes:
        """The times whose row r is site `sites[r]`."""
        spans = [self.pairs_of(site) for site in sites]

        def gathered(column: Floats) -> Floats:
            return np.concatenate([column[:0], *(column[span] for span in spans)])

        starts = np.cumsum([0, *(span.stop - span.start for span in spans)])
        km = None if self.km is None else gathered(self.km)
        return TravelTimes(self.n_points, starts, gathered(self.point), gathered(self.minutes), km)

    def within(self, reach: Range) -> TravelTimes:
        return self.keep(reach.holds(self.minutes, self.km))

    def dense(self, sites: Ints | None = None) -> Floats:
        """A sites × points array of minutes, infinite where there is no pair."""
        chosen = np.arange(self.n_sites) if sites is None else sites
        minutes = np.full((len(chosen), self.n_points), np.inf)
        for row, site in enumerate(chosen):
            pairs = self.pairs_of(int(site))
            minutes[row, self.point[pairs]] = self.minutes[pairs]
        return minutes

    def nearest_pairs(self, sites: Iterable[int]) -> Ints:
        """Each point's pair with the closest of these sites, or -1."""
        nearest, drive = np.full(self.n_points, -1), np.full(self.n_points, np.inf)
        for pairs in map(self.pairs_of, sites):
            closer = np.flatnonzero(self.minutes[pairs] < drive[self.point[pairs]]) + pairs.start
            nearest[self.point[closer]], drive[self.point[closer]] = closer, self.minutes[closer]
        return nearest

    def pair_index(self, station: Ints) -> Ints:
        """Each point's pair with its station, and -1 where it has no station (-1) or no such pair."""
        index = np.full(self.n_points, -1)
        for site in np.unique(station[station >= 0]).tolist():
            pairs = self.pairs_of(site)
            own = np.flatnonzero(station[self.point[pairs]] == site) + pairs.start
            index[self.point[own]] = own
        return index


def of_pairs(values: Floats, pairs: Ints, missing: float) -> Floats:
    """The value of each pair, and `missing` for the pair -1."""
    return np.where(pairs >= 0, values[pairs], missing) if len(values) else np.full(len(pairs), missing)


@dataclass(frozen=True, eq=False)
class Places:
    """Sites, demand points or hospitals, as travel sees them."""

    layer_name: str
    ids: list[Any]
    lonlat: Floats  # n × 2, WGS 84; NaN is possible only when travel comes from a table

    def __len__(self) -> int:
        return len(self.ids)


class Router(Protocol):
    """Travel between one study's sites and demand points, prepared once and asked many times."""

    def times(self, monitor: Monitor, reach: Range = UNLIMITED, sites: Ints | None = None) -> TravelTimes:
        """The pairs in range. With `sites`, row r of the result is site `sites[r]`."""

    def between(self, origins: Places, targets: Places, monitor: Monitor, reach: Range = UNLIMITED) -> TravelTimes:
        """The drives between any other places, such as from site to site, with the origins as the result's sites."""

    def minutes_to_nearest(self, targets: Places, monitor: Monitor) -> Floats:
        """For each demand point, the drive from it to the nearest target; infinite where there is no way."""
