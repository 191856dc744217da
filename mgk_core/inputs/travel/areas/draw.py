"""Drive-time bands and first-due districts as polygons."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.errors import InputError
from ....common.geodesy import Plane
from ....common.layers import Paths
from ....common.monitor import Monitor
from ....model.drive_model import DriveModel
from ....model.times import Places, Range, Router
from ...zones import zone_of
from ..choose import road_router
from ..options import TravelOptions
from ..roads.node_times import Nearest
from ..straight import StraightRouter
from .fields import Field, RoadField, StraightField
from .outlines import Polygons, outlines
from .raster import Raster, label_box

MOST_CELLS = 100_000_000
_USUAL_CELLS = 9_000_000
_FINEST_USUAL_KM = 0.03
_MOST_BORDER_SEEDS = 1_000_000
_FARTHEST_KM = 300.0  # from a station, in straight lines
# A calibration's local speeds can put a farther station first, so this many of the nearest are compared.
_RIVALS = 6


@dataclass(frozen=True, eq=False)
class AreaOptions:
    bands: Floats  # rising minutes
    travel: TravelOptions
    model: DriveModel | None = None  # a calibration's
    boundary: Paths | None = None
    cell_size: float | None = None  # metres


class Area(NamedTuple):
    polygons: Polygons  # in longitude and latitude
    km2: float


class Areas(NamedTuple):
    bands: dict[int, Area]  # by position among the bands
    districts: dict[int, Area]  # by station
    cell_km: float


def draw_areas(router: Router, stations: Places, points: Places, options: AreaOptions, monitor: Monitor) -> Areas:
    """Both come from one raster, whose label says which station is first and in which band, or is 0 for none."""
    field, kinds = _field(router, stations, points, options, monitor.span(0.0, 0.2)), len(options.bands) + 1

    def labelled(xy: Floats, drives: Nearest) -> Ints:
        site, minutes = _first_due(drives, xy, field.plane, stations, options.model)
        reached = np.isfinite(minutes)
        if options.boundary is not None:
            reached &= (
                zone_of(field.plane.to_lonlat(xy), options.boundary, Monitor(is_cancelled=monitor.is_cancelled)) >= 0
            )
        return np.where(reached, (site + 1) * kinds + np.searchsorted(options.bands, minutes), 0)

    def sampler(xy: Floats, hints: Ints | None, step_km: float) -> tuple[Ints, Ints]:
        drives, hint = field.sample(xy, hints, step_km, monitor)
        return labelled(xy, drives), hint

    low, high = _box(field, options.boundary)
    seeds, to_seeds = field.seeds()
    cell_km = _cell_km(high - low, options.cell_size)
    known = labelled(seeds, to_seeds)
    if options.boundary is not None:  # no label fits a place on a border, so every square that has one is split
        border = _along(options.boundary, field.plane, 4 * cell_km)
        seeds, known = np.concatenate([seeds, border]), np.concatenate([known, np.full(len(border), -1)])
    raster = label_box(sampler, low, high, cell_km, seeds, known, monitor.span(0.2, 0.8))
    station, band = np.divmod(np.arange(raster.labels.max() + 1, dtype=np.int32), kinds)
    bands = _areas(raster, np.where((station > 0) & (band < kinds - 1), band + 1, 0), field.plane)
    monitor.progress(0.9)
    return Areas(bands, _areas(raster, station, field.plane), cell_km)


def _field(router: Router, stations: Places, points: Places, options: AreaOptions, monitor: Monitor) -> Field:
    travel, model, roads = options.travel, options.model, road_router(router)
    pace, depth = 60 / travel.speed_kmh, 1 if model is None else _RIVALS
    if roads is not None:
        return RoadField(roads.node_times(depth, monitor), pace, travel.snap_limit)
    # Straight lines never end, so they are drawn to the boundary, or else a little past the last band and point.
    longest = float(options.bands[-1])
    band_km = longest / pace if model is None else model.search_range(Range(longest)).km
    point_km = StraightRouter(stations, points, 60.0).minutes_to_nearest(stations, monitor).max(initial=0.0)
    reach_km = max(band_km, point_km) + travel.snap_limit if options.boundary is None else np.inf
    return StraightField(stations.lonlat, pace, min(reach_km, _FARTHEST_KM), depth)


def _first_due(
    drives: Nearest, xy: Floats, plane: Plane, stations: Places, model: DriveModel | None
) -> tuple[Ints, Floats]:
    minutes = drives.minutes
    if model is not None:
        minutes, lonlat = minutes.copy(), plane.to_lonlat(xy)
        for site, own, km in zip(drives.site, minutes, drives.km):
            reached = np.isfinite(own)
            own[reached] = model.of_routes(own[reached], km[reached], stations.lonlat[site[reached]], lonlat[reached])
    best, place = minutes.argmin(axis=0), np.arange(len(xy))
    return drives.site[best, place], minutes[best, place]


def _box(field: Field, boundary: Paths | None) -> tuple[Floats, Floats]:
    low, high = field.box()
    if boundary is None:
        return low, high
    xy = field.plane.to_km(boundary.lonlat)
    low, high = np.maximum(low, np.nanmin(xy, axis=0)), np.minimum(high, np.nanmax(xy, axis=0))
    return low, np.maximum(low, high)


def _along(paths: Paths, plane: Plane, step_km: float) -> Floats:
    """Places at even steps along each ring."""
    places = []
    for ring in np.split(plane.to_km(paths.lonlat), paths.starts[1:-1]):
        km = np.nancumsum(np.hypot(*np.diff(ring, axis=0, prepend=ring[:1]).T))
        stops = np.linspace(0, km[-1], int(min(km[-1] / step_km, _MOST_BORDER_SEEDS)) + 1)
        places.append(np.column_stack([np.interp(stops, km, axis) for axis in ring.T]))
    return np.concatenate(places)


def _cell_km(extent: Floats, chosen_m: float | None) -> float:
    if chosen_m is None:
        return max(float(np.sqrt(extent.prod() / _USUAL_CELLS)), _FINEST_USUAL_KM)
    finest_m = 1000 * np.sqrt(extent.prod() / MOST_CELLS)
    if chosen_m < finest_m:
        raise InputError(
            f"The map is {extent[0]:,.0f} by {extent[1]:,.0f} km, too large for cells of {chosen_m:g} m (CELL_SIZE). "
            f"Give {np.ceil(finest_m):,.0f} or more, or draw a smaller area (BOUNDARY)."
        )
    return chosen_m / 1000


def _areas(raster: Raster, merged: Ints, plane: Plane) -> dict[int, Area]:
    """By what each label is merged into, less one."""
    found = {}
    labels = merged.astype(np.min_scalar_type(merged.max()))[raster.labels]
    middle = plane.to_lonlat(np.zeros(2))[0]
    for label, polygons in sorted(outlines(labels).items()):
        rings = [ring for polygon in polygons for ring in polygon]
        xy = raster.origin + raster.cell_km * np.concatenate(rings)
        stops = np.cumsum([len(ring) for ring in rings])[:-1]
        twice_area = np.delete(xy[:-1, 0] * xy[1:, 1] - xy[1:, 0] * xy[:-1, 1], stops - 1).sum()
        lonlat = plane.to_lonlat(xy)
        lonlat[:, 0] += 360 * np.round((middle - lonlat[:, 0]) / 360)  # whole across the antimeridian
        placed = iter(np.split(lonlat, stops))
        found[label - 1] = Area([[next(placed) for _ in polygon] for polygon in polygons], float(twice_area) / 2)
    return found
