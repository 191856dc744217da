"""Smaller covering problems with the same optimum. A set of sites or points is the bits of one integer."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Bools, Ints
from ...model.limits import Limits
from ...model.times import TravelTimes
from .search import SearchContext


def group_alike(reach: TravelTimes, *traits: Ints) -> tuple[Ints, Bools]:
    """Each point's group of points with the same sites and traits, and the first point of each group."""
    numbers: dict[tuple[int, ...], int] = {}
    keys = zip(_sites_of_points(reach), *(trait.tolist() for trait in traits))
    group = np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=int)
    first = np.zeros(reach.n_points, dtype=bool)
    first[np.unique(group, return_index=True)[1]] = True
    return group, first


def with_points(reach: TravelTimes, wanted: Bools) -> TravelTimes:
    """Only these points, numbered afresh."""
    pairs = np.flatnonzero(wanted.take(reach.point))
    point = (wanted.cumsum() - 1)[reach.point[pairs]]
    return TravelTimes(int(wanted.sum()), np.searchsorted(pairs, reach.starts), point, reach.minutes[pairs])


def with_sites(reach: TravelTimes, wanted: Bools) -> TravelTimes:
    """Only these sites' pairs; every site keeps its number."""
    return reach if wanted.all() else reach.keep(np.repeat(wanted, np.diff(reach.starts)))


def binding_points(reach: TravelTimes, need: Ints) -> Bools:
    """All but the points that get their vehicles whenever another point does."""
    by_point = TravelTimes.from_pairs(reach.n_points, reach.n_sites, reach.point, reach.site, reach.minutes)
    points_of_site = _sites_of_points(by_point)
    needing_at_most = {level: _bits(need <= level) for level in set(need.tolist())}
    binding, implied = need > 0, 0
    for point in np.lexsort((-need, np.diff(by_point.starts))).tolist():
        if implied >> point & 1:
            binding[point] = False
        elif binding[point]:
            sites = by_point.point[by_point.pairs_of(point)]
            implied |= _common(points_of_site, sites, needing_at_most[need[point]])
    return binding


def undominated_sites(reach: TravelTimes, limits: Limits, search: SearchContext, enough: int = 1) -> Bools:
    """All but the new sites whose points `enough` other sites each reach too, at no more cost.

    No point may gain from more vehicles in range than that. If it is over 1, a site may hold only one.
    """
    sites_of_point = _sites_of_points(reach)
    wanted = limits.capacity > 0
    others = _bits(wanted)
    for site in np.flatnonzero(wanted & ~limits.required & ~limits.existing).tolist():
        if search.is_cancelled():
            break
        rivals = others & ~(1 << site)
        if limits.budget is not None:
            rivals &= _bits(limits.cost <= limits.cost[site])
        if bin(_common(sites_of_point, reach.point[reach.pairs_of(site)], rivals)).count("1") >= enough:
            wanted[site] = False
            others &= ~(1 << site)
    return wanted


def _sites_of_points(reach: TravelTimes) -> list[int]:
    packed = np.zeros((reach.n_sites // 8 + 1, reach.n_points), dtype=np.uint8)
    for site in np.flatnonzero(np.diff(reach.starts)).tolist():
        packed[site // 8][reach.point[reach.pairs_of(site)]] |= 1 << site % 8
    return [int.from_bytes(row.tobytes(), "little") for row in packed.T]


def _bits(members: Bools) -> int:
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")


def _common(sets: list[int], chosen: Ints, among: int) -> int:
    for index in chosen.tolist():
        among &= sets[index]
        if not among:
            break
    return among
