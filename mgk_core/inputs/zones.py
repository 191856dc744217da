"""Which zone each place lies in."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.layers import Paths
from ..common.monitor import Monitor
from ..common.ordering import ranges

_MOST_CROSSINGS = 2_000_000  # pairs of a place and an edge that are looked at in one go
_ON_BORDER_DEGREES = 1e-9  # a tenth of a millimetre


def zone_of(lonlat: Floats, polygons: Paths, monitor: Monitor | None = None) -> Ints:
    """Each place's row among the polygons, and -1 outside them all. Holes and several parts are honoured.

    A place on a border belongs to one of the zones that meet there, and where zones overlap, to the one with the
    smallest extent. Neither depends on the order of the rows.
    """
    monitor = monitor or Monitor()
    zone = np.full(len(lonlat), -1)
    usable = np.flatnonzero(np.isfinite(lonlat).all(axis=1))
    if not len(usable) or not len(polygons.row):
        return zone
    vertices, places = _unwrapped(polygons.lonlat, lonlat[usable])
    outlines = _outlines(vertices, polygons)
    found = _claims(places, outlines, monitor.span(0.0, 0.9))
    # The crossing rule gives a zone its south and west borders. A nudge finds those on the outer north and east too.
    for nudge in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
        missed = np.flatnonzero(found < 0)
        found[missed] = _claims(places[missed] + _ON_BORDER_DEGREES * np.array(nudge), outlines, monitor.span(0.9, 0.9))
    zone[usable] = found
    return zone


def _unwrapped(vertices: Floats, places: Floats) -> tuple[Floats, Floats]:
    """With longitudes from 0 to 360 where that joins zones which lie across the antimeridian."""
    longitudes = vertices[:, 0]
    if not (np.nanmax(longitudes) - np.nanmin(longitudes) > 180 and np.nanmin(np.abs(longitudes)) > 90):
        return vertices, places
    return np.column_stack([longitudes % 360, vertices[:, 1]]), np.column_stack([places[:, 0] % 360, places[:, 1]])


def _outlines(vertices: Floats, polygons: Paths) -> list[tuple[int, Floats, Floats]]:
    """Each zone's row, box and edges (x and y of the lower end, then of the upper), the smallest zone first."""
    following = np.arange(1, len(vertices) + 1)
    filled = np.diff(polygons.starts) > 0
    following[polygons.starts[1:][filled] - 1] = polygons.starts[:-1][filled]
    edges = np.hstack([vertices, vertices[following]])
    # Neighbours run along a shared edge in opposite ways. Turned alike, it gives both the same crossing to the bit.
    falling = edges[:, 1] > edges[:, 3]
    edges[falling] = edges[falling][:, [2, 3, 0, 1]]
    row = np.repeat(polygons.row, np.diff(polygons.starts))
    sloping = np.flatnonzero((edges[:, 1] < edges[:, 3]) & np.isfinite(edges).all(axis=1))
    sloping = sloping[np.argsort(row[sloping], kind="stable")]
    rows, firsts = np.unique(row[sloping], return_index=True)
    outlines = []
    for own_row, own in zip(rows.tolist(), np.split(edges[sloping], firsts[1:])):
        ends = own.reshape(-1, 2)
        outlines.append((own_row, np.concatenate([ends.min(axis=0), ends.max(axis=0)]), own))
    return sorted(outlines, key=lambda outline: (np.prod(outline[1][2:] - outline[1][:2]), *outline[1]))


def _claims(places: Floats, outlines: list[tuple[int, Floats, Floats]], monitor: Monitor) -> Ints:
    if not len(places):
        return np.zeros(0, dtype=int)
    order = np.argsort(places[:, 1], kind="stable")
    x, y = places[order, 0], places[order, 1]
    found = np.full(len(places), -1)
    for done, (row, (west, south, east, north), edges) in enumerate(outlines):
        if done % 50 == 0:
            monitor.progress(done / len(outlines))
        first, last = y.searchsorted((south, north))
        band = x[first:last]
        near = first + np.flatnonzero((band >= west) & (band <= east))
        near = near[found[near] < 0]
        if len(near):
            found[near[_inside(x[near], y[near], edges, monitor)]] = row
    claims = np.empty_like(found)
    claims[order] = found
    return claims


def _inside(x: Floats, y: Floats, edges: Floats, monitor: Monitor) -> Bools:
    """The even-odd rule for places sorted by y. Each edge meets only the run of places that is level with it."""
    first = y.searchsorted(edges[:, 1])
    level = y.searchsorted(edges[:, 3]) - first
    if level.sum() > _MOST_CROSSINGS and len(edges) > 1:
        monitor.check()
        half = len(edges) // 2
        return _inside(x, y, edges[:half], monitor) ^ _inside(x, y, edges[half:], monitor)
    place = ranges(first, first + level)
    low_x, low_y, high_x, high_y = np.repeat(edges, level, axis=0).T
    crossed = x[place] < low_x + (y[place] - low_y) * (high_x - low_x) / (high_y - low_y)
    return np.bincount(place[crossed], minlength=len(x)) % 2 == 1
