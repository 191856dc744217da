"""Candidate sites for a service that has none: well-spread road junctions, or a grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Bools, Floats
from ..common.geodesy import Plane
from ..common.layers import Paths
from ..common.monitor import Monitor
from ..common.words import counted
from .travel.roads.index import SegmentIndex
from .travel.roads.network import Network
from .travel.roads.parts import Parts
from .zones import zone_of

_MOST_GRID_NODES = 1_000_000
_HALVINGS = 8  # settle a grid's spacing to 0.3%


@dataclass(frozen=True, eq=False)
class Region:
    """Where a site may go: inside the allowed area, outside the excluded one, and near the demand."""

    allowed: Paths | None
    excluded: Paths | None
    demand: Floats | None
    near_km: float

    def holds(self, lonlat: Floats, monitor: Monitor) -> Bools:
        inside, quiet = np.ones(len(lonlat), dtype=bool), monitor.span(0.0, 0.0)
        if self.allowed is not None:
            inside = zone_of(lonlat, self.allowed, quiet) >= 0
        if self.excluded is not None:
            inside[inside] = zone_of(lonlat[inside], self.excluded, quiet) < 0
        if self.demand is not None:
            plane = Plane.around(self.demand)
            points = plane.to_km(self.demand)
            nearest = SegmentIndex(points, points, np.arange(len(points))).nearest(plane.to_km(lonlat[inside]), monitor)
            inside[inside] = nearest.km <= self.near_km
        return inside

    def box(self) -> tuple[Plane, Floats, Floats]:
        """A plane, and the corners on it of the allowed area, or else of the demand."""
        outlines = [] if self.allowed is None else [self.allowed.lonlat]
        outlines += [] if self.demand is None else [self.demand]
        plane = Plane.around(outlines[0])
        xy = plane.to_km(outlines[0])
        low, high = np.nanmin(xy, axis=0), np.nanmax(xy, axis=0)
        if len(outlines) == 2:
            xy = plane.to_km(outlines[1])
            low, high = np.maximum(low, xy.min(axis=0) - self.near_km), np.minimum(high, xy.max(axis=0) + self.near_km)
        return plane, low, np.maximum(low, high)


def junction_sites(
    network: Network, region: Region, count: int, spacing_km: float, monitor: Monitor
) -> tuple[Floats, float]:
    """Up to `count` junctions, and the distance that they keep from each other."""
    lonlat = network.plane.to_lonlat(network.xy)
    parts, degree = Parts.of(network, monitor), network.degree()
    usable = np.ones(len(lonlat), dtype=bool)
    usable[network.ends[~network.joinable]] = False

    def wanted(nodes: Bools) -> Bools:
        nodes = nodes & usable
        nodes[nodes] = region.holds(lonlat[nodes], monitor)
        return nodes

    connected = np.zeros(len(lonlat), dtype=bool)
    connected[network.ends[parts.major()]] = True
    pool = wanted(degree > 2)
    if not pool.any():
        pool = wanted(degree > 0)
        monitor.warn("The roads have no junction where a site may go, so their bends and ends are used.")
    if (pool & connected).any() and (pool & ~connected).any():
        monitor.info(
            f"Passed over {counted((pool & ~connected).sum(), 'junction')} cut off from the main roads. For sites on "
            "an island, run this again with the island as the allowed area."
        )
        pool &= connected
    chosen, kept_km = spread(network.xy[pool], count, spacing_km, monitor)
    return lonlat[pool][chosen], kept_km


def spread(xy: Floats, count: int, spacing_km: float, monitor: Monitor) -> tuple[list[int], float]:
    """Farthest-first traversal from the most central place; and the least distance between those chosen.

    No place is then further from a chosen one than twice what the best choice could manage (Gonzalez 1985).
    """
    if not len(xy):
        return [], np.inf
    x, y = xy.T.copy()
    chosen = [int(np.argmin(np.round(np.hypot(x - np.median(x), y - np.median(y)), 6)))]
    squares, kept_km = np.full(len(xy), np.inf), np.inf
    while len(chosen) < count:
        monitor.progress(len(chosen) / count)
        # Rounded, so that the equal distances of a regular street grid tie alike on every machine.
        squares = np.minimum(squares, np.round((x - x[chosen[-1]]) ** 2 + (y - y[chosen[-1]]) ** 2, 8))
        farthest = int(np.argmax(squares))
        if squares[farthest] < spacing_km**2:
            break
        chosen.append(farthest)
        kept_km = float(np.sqrt(squares[farthest]))
    return chosen, kept_km


def grid_sites(region: Region, count: int, spacing_km: float, monitor: Monitor) -> tuple[Floats, float]:
    """The finest triangular grid that has at most `count` places in the region, and its spacing."""
    plane, low, high = region.box()
    extent = high - low
    finest = max(spacing_km, np.sqrt(extent.prod() / _MOST_GRID_NODES), extent.max() / _MOST_GRID_NODES)

    def sites(spacing: float) -> Floats:
        lonlat = plane.to_lonlat((low + high) / 2 + _lattice(extent / 2, spacing))
        return lonlat[region.holds(lonlat, monitor)]

    # Step down from a single site until there are too many, then close in on the spacing between.
    wide = max(2 * float(extent.max()), finest)
    narrow = max(wide / 2, finest)
    while narrow < wide and len(sites(narrow)) <= count:
        wide, narrow = narrow, max(narrow / 2, finest)
    for done in range(_HALVINGS if narrow < wide else 0):
        monitor.progress(done / _HALVINGS)
        middle = float(np.sqrt(wide * narrow))
        wide, narrow = (middle, narrow) if len(sites(middle)) <= count else (wide, middle)
    found = sites(wide)
    return (found, wide) if len(found) else (sites(narrow)[:count], narrow)


def _lattice(half_extent: Floats, spacing: float) -> Floats:
    """Corners of equilateral triangles, one of them at the origin, from north-west to south-east."""
    step = spacing * np.array([0.5, np.sqrt(3) / 2])
    columns, rows = (half_extent / step).astype(int)
    column, row = np.meshgrid(np.arange(-columns, columns + 1), np.arange(rows, -rows - 1, -1))
    return np.stack([column, row], axis=-1)[(column + row) % 2 == 0] * step
