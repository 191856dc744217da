"""A site's name: its own, or else its street's. It never depends on which other sites a plan opens."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..common.arrays import Floats
from ..common.geodesy import Plane
from ..common.layers import Layer
from ..common.monitor import Monitor
from ..model.study import Sites
from .parsing.ids import is_empty
from .places import is_placed
from .travel.roads.index import SegmentIndex

SITE_NAME_FIELDS = ("site_name", "name", "station_name", "station", "label")
STREET_NAME_FIELDS = ("name", "fullname", "full_name", "street", "street_name", "st_name", "road_name")
STREET_KM = 0.25  # a site farther than this from every named road is on none


def site_names(sites: Sites, roads: Layer | None) -> list[str]:
    """Today's layer goes before the candidates', so that a station keeps the name that its crews know."""
    ids = sites.own_ids or sites.places.ids
    names = [""] * len(ids)
    for layer, rows in sites.sources:
        own = [*texts(layer, SITE_NAME_FIELDS), ""]
        names = [own[row] or name for row, name in zip(rows.tolist(), names)]
    is_station = sites.existing | (sites.vehicles > 0)
    unnamed = np.flatnonzero(np.array([not name for name in names]) & ~is_station & is_placed(sites.places.lonlat))
    if roads is not None and len(unnamed):
        for site, street in zip(unnamed, _streets(roads, sites.places.lonlat[unnamed])):
            names[site] = street and f"{street} ({ids[site]})"
    names = [_in_words(name or str(own), station) for name, own, station in zip(names, ids, is_station)]
    alike = Counter(names)
    return [f"{name} ({own})" if alike[name] > 1 else name for name, own in zip(names, sites.places.ids)]


def texts(layer: Layer, fields: Sequence[str]) -> list[str]:
    """For each row, the first of these fields that says anything, or ""."""
    spelled, found = {field.strip().casefold(): field for field in layer.fields}, [""] * layer.count
    for column in layer.read([spelled[name] for name in fields if name in spelled]) if spelled.keys() & fields else ():
        found = [old or _text(new) for old, new in zip(found, column.values)]
    return found


def _text(cell: Any) -> str:
    if is_empty(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else " ".join(str(cell).split())


def _in_words(name: str, is_station: bool) -> str:
    return f"{'Station' if is_station else 'Site'} {name}" if name.isdigit() else name


def _streets(roads: Layer, lonlat: Floats) -> list[str]:
    names = texts(roads, STREET_NAME_FIELDS)
    if not any(names):
        return []
    paths, plane = roads.paths(), Plane.around(lonlat)
    xy, row = plane.to_km(paths.lonlat), np.repeat(paths.row, np.diff(paths.starts))
    starts_segment = np.array([bool(name) for name in names])[row] & is_placed(xy) & np.roll(is_placed(xy), -1)
    starts_segment[paths.starts[1:] - 1] = False
    first = np.flatnonzero(starts_segment)
    if not len(first):
        return []
    # At a junction the first name in the alphabet wins, so that the order of the roads does not matter.
    alphabet, rank = np.unique(np.array(names, dtype=object), return_inverse=True)
    hits = SegmentIndex(xy[first], xy[first + 1], rank[row[first]]).nearest(plane.to_km(lonlat), Monitor())
    return [alphabet[street] if km <= STREET_KM else "" for street, km in zip(hits.segment, hits.km)]
