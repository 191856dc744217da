"""Routers leave out, or leave empty, a drive that ends where it starts. A site at a point's place reaches it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....common.arrays import Ints
from ....common.geodesy import ground_km
from ....common.monitor import Monitor
from ....common.words import counted
from ....model.times import Places, Range
from ...parsing.ids import IdIndex
from ...places import is_placed
from ..collect import Pairs
from ..straight import StraightRouter
from .geometry import sample
from .plausibility import Rows

SAME_PLACE_KM = 0.05
_SHARE_OF_USUAL = 0.05  # ...but no more than this share of the usual pair's distance, for a map that is a sketch
_BESIDE_KM = 0.5


def with_same_places(pairs: Pairs, rows: Rows, ids_are_nodes: bool, speed_kmh: float, monitor: Monitor) -> Pairs:
    """The pairs, and a straight drive for each missing one whose site and point are at one place."""
    sites, points, found = rows.sites, rows.points, np.isfinite(pairs.minutes)
    near = Pairs.joined([_close(rows, speed_kmh, monitor), _namesakes(pairs, sites, points, ids_are_nodes)])
    wanted, first = np.unique(_keys(near, points), return_index=True)
    has_site = np.zeros(len(sites), dtype=bool)
    has_site[near.row] = True
    added = near.take(first[~np.isin(wanted, _keys(pairs.take(found & has_site[pairs.row]), points))])
    if len(added.row):
        monitor.info(
            f"The table has no drive for {counted(len(added.row), 'pair')} of a site and a point at one place, such "
            f"as site {sites.ids[added.row[0]]} and point {points.ids[added.point[0]]}. Such a site reaches its point."
        )
    beside = np.flatnonzero(~found & (rows.straight_km <= _BESIDE_KM))
    beside = beside[~np.isin(_keys(pairs.take(beside), points), wanted)]
    if len(beside):
        site, point = sites.ids[pairs.row[beside[0]]], points.ids[pairs.point[beside[0]]]
        monitor.warn(
            f"The table has no route for {counted(len(beside), 'pair')} within {1000 * _BESIDE_KM:g} m of each other, "
            f"such as site {site} and point {point}. They stay unreachable. Some routers leave a drive empty when both "
            "ends join the roads at one vertex: if that is the cause, fill in those costs."
        )
    if not len(added.row):
        return pairs
    return Pairs.joined([pairs.take(found | ~np.isin(_keys(pairs, points), wanted)), added])


def _keys(pairs: Pairs, points: Places) -> Ints:
    return pairs.row.astype(np.int64) * len(points) + pairs.point


def _close(rows: Rows, speed_kmh: float, monitor: Monitor) -> Pairs:
    """Only for the sites that the table knows of."""
    km = rows.straight_km[sample(len(rows.site))]
    km = km[km > 0]
    listed = np.bincount(rows.site, minlength=len(rows.sites)) > 0
    site = np.flatnonzero(listed & is_placed(rows.sites.lonlat) & bool(len(km)))
    point = np.flatnonzero(is_placed(rows.points.lonlat))
    if not len(site):
        return Pairs(site, site, np.zeros(0), np.zeros(0))
    origins, targets = (replace(own, lonlat=own.lonlat[at]) for own, at in ((rows.sites, site), (rows.points, point)))
    reach = Range(km=min(SAME_PLACE_KM, _SHARE_OF_USUAL * float(np.median(km))))
    times = StraightRouter(origins, targets, speed_kmh).times(monitor.span(0.0, 0.0), reach)
    return Pairs(site[times.site], point[times.point], times.minutes, np.asarray(times.km))


def _namesakes(pairs: Pairs, sites: Places, points: Places, ids_are_nodes: bool) -> Pairs:
    """One id is one place in one layer, or at one node of a router's network, unless the table has such a drive."""
    index = IdIndex(points.ids)
    twin = np.array([index.find(name) for name in sites.ids])
    if not ids_are_nodes:
        km = ground_km(sites.lonlat, points.lonlat[twin])
        twin[~np.where(np.isnan(km), sites.layer_name == points.layer_name, km <= 0.001)] = -1
    own = np.flatnonzero((twin >= 0) & ~np.isfinite(pairs.minutes[twin[pairs.row] == pairs.point]).any())
    return Pairs(own, twin[own], np.zeros(len(own)), np.zeros(len(own)))
