"""Gathers the pairs in range a few sites at a time, which keeps memory low and Cancel quick."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.ordering import spatial_order
from ...model.times import DECIMALS, UNLIMITED, Range, TravelTimes

MAX_PAIRS = 60_000_000
# A search may stop this far past the range: what lies further cannot be rounded back into it.
SLACK = 10.0**-DECIMALS
_SAMPLED_SITES = 24
_SITES_PER_BLOCK = 24
_MOST_PAIRS_PER_BLOCK = 2_000_000


class Pairs(NamedTuple):
    """Drives from some sites, before they are rounded and held against the range."""

    row: Ints  # the site's position among them
    point: Ints
    minutes: Floats
    km: Floats

    def take(self, wanted: Ints) -> Pairs:
        return Pairs(*(column[wanted] for column in self))

    @classmethod
    def joined(cls, parts: list[Pairs]) -> Pairs:
        return cls(*map(np.concatenate, zip(*parts)))


def sites_per_block(n_points: int) -> int:
    return min(max(_MOST_PAIRS_PER_BLOCK // max(n_points, 1), 1), _SITES_PER_BLOCK)


def collect(
    find: Callable[[Ints], Pairs], site_xy: Floats, sites: Ints | None, n_points: int, reach: Range, monitor: Monitor
) -> TravelTimes:
    """Ask `find` for the pairs of a few neighbouring sites at a time, ordered by site and then by point."""
    sites = np.arange(len(site_xy)) if sites is None else np.asarray(sites, dtype=int)
    _refuse_if_foreseen(find, sites, n_points, reach, monitor)
    order, step = spatial_order(site_xy[sites]), sites_per_block(n_points)
    points, minutes, km = ([np.zeros(0, dtype)] * (len(sites) + 1) for dtype in (np.int32, float, float))
    total = 0
    for first in range(0, len(sites), step):
        monitor.progress(first / len(sites))
        rows = order[first : first + step]
        pairs = _in_range(find(sites[rows]), reach)
        total += len(pairs.row)
        if total > MAX_PAIRS:
            raise _too_many(len(sites), n_points, reach)
        cuts = np.searchsorted(pairs.row, np.arange(1, len(rows)))
        for by_site, column in ((points, pairs.point.astype(np.int32)), (minutes, pairs.minutes), (km, pairs.km)):
            for row, own in zip(rows.tolist(), np.split(column, cuts)):
                by_site[row + 1] = own  # the first stays empty, so that the lengths add up to `starts`
    starts = np.cumsum([len(own) for own in points])
    return TravelTimes(n_points, starts, _drain(points), _drain(minutes), _drain(km))


def _in_range(pairs: Pairs, reach: Range) -> Pairs:
    rounded = pairs._replace(minutes=np.round(pairs.minutes, DECIMALS), km=np.round(pairs.km, DECIMALS))
    return rounded.take(reach.holds(rounded.minutes, rounded.km))


def _drain(parts: list[Floats]) -> Floats:
    """Join arrays and let go of them, so that only one column at a time is held twice."""
    whole = np.concatenate(parts)
    parts.clear()
    return whole


def _refuse_if_foreseen(
    find: Callable[[Ints], Pairs], sites: Ints, n_points: int, reach: Range, monitor: Monitor
) -> None:
    """Refuse before memory fills, where a sample of sites leaves no doubt that it would."""
    if len(sites) * n_points <= MAX_PAIRS:
        return
    found = []
    for position in np.linspace(0, len(sites) - 1, _SAMPLED_SITES).astype(int):
        monitor.check()
        found.append(len(_in_range(find(sites[position : position + 1]), reach).row))
    if (np.mean(found) - 3 * np.std(found) / np.sqrt(len(found))) * len(sites) > MAX_PAIRS:
        raise _too_many(len(sites), n_points, reach)


def _too_many(n_sites: int, n_points: int, reach: Range) -> InputError:
    within = "" if reach == UNLIMITED else f" within {reach}"
    return InputError(
        f"{n_sites:,} sites and {n_points:,} demand points make more than {MAX_PAIRS:,} pairs{within}, which is the "
        "most that travel is worked out for. Use fewer sites (mgk:candidatesites spreads them well), sum the demand "
        "into larger zones or grid cells, or shorten the range."
    )
