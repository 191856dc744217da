"""The places of a log's calls, and the way to them from each station."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.geodesy import Plane, arc_km, to_space
from ...common.monitor import Monitor
from ...model.drive_model import Measure
from ...model.times import Places, Router
from ..places import is_placed
from ..travel.options import TravelOptions
from ..travel.roads.osm.tags import class_fields

FINEST_KM = 0.025
MOST_PAIRS = 8_000_000  # of stations and places
MOST_PLACES = 100_000


def shared_places(layer_name: str, lonlat: Floats, stations: int) -> tuple[Places, Ints]:
    """Calls in one small square share their mean place. Squares grow until the routes are few enough."""
    placed = np.flatnonzero(is_placed(lonlat))
    plane = Plane.around(lonlat[placed])
    xy, side = plane.to_km(lonlat[placed]), FINEST_KM
    while True:
        east, north = np.floor(np.clip(xy, -2e4, 2e4) / side).astype(np.int64).T
        squares, square = np.unique(east * 2**24 + north, return_inverse=True)
        if len(squares) <= min(max(MOST_PAIRS // stations, 1000), MOST_PLACES):
            break
        side *= 1.5
    means = np.column_stack([np.bincount(square, along) for along in xy.T]) / np.bincount(square)[:, None]
    place = np.full(len(lonlat), -1)
    place[placed] = square
    centres = plane.to_lonlat(means)
    return Places(layer_name, [f"{lat:.4f} {lon:.4f}" for lon, lat in centres.tolist()], centres), place


def measures_of(options: TravelOptions, speeds_by_class: bool = True) -> set[Measure]:
    """What a run's travel inputs can say of a trip. Minutes at one speed say no more than km."""
    has_routes = options.roads is not None or options.matrix is not None
    has_classes = speeds_by_class and options.roads is not None and any(class_fields(options.roads, options))
    has_speeds = has_classes or options.speed_field is not None
    has_minutes = options.matrix is not None or has_speeds
    given = {Measure.STRAIGHT_KM: True, Measure.ROUTE_KM: has_routes, Measure.ROUTE_MINUTES: has_minutes}
    return {measure for measure, is_given in given.items() if is_given}


def straight_km(sites: Places, places: Places, monitor: Monitor) -> Floats:
    ends = np.ascontiguousarray(to_space(places.lonlat).T)
    km = np.empty((len(sites), len(places)))
    for site, start in enumerate(to_space(sites.lonlat)):
        monitor.progress(site / len(sites))
        km[site] = arc_km(np.sqrt(((ends - start[:, None]) ** 2).sum(axis=0)))
    return km


def route_measures(router: Router, wanted: set[Measure], monitor: Monitor) -> dict[Measure, Floats]:
    """Sites × points, infinite without a way. Minutes are left out where they only repeat the km."""
    routes = router.times(monitor)
    measures, moving = {}, routes.minutes > 0.1
    if Measure.ROUTE_KM in wanted and routes.km is not None and moving.any():
        speeds = routes.km[moving] / routes.minutes[moving]
        wanted = wanted if np.ptp(speeds) > 1e-3 * speeds.max() else wanted - {Measure.ROUTE_MINUTES}
    for measure in wanted:
        measures[measure] = np.full((routes.n_sites, routes.n_points), np.inf)
        measures[measure][routes.site, routes.point] = routes.minutes if measure == Measure.ROUTE_MINUTES else routes.km
    return measures


def nearest_points(places: Places, points: Places, monitor: Monitor) -> Ints:
    centre = to_space(places.lonlat).mean(axis=0)
    own, others = to_space(places.lonlat) - centre, to_space(points.lonlat) - centre
    halves, step = (others**2).sum(axis=1) / 2, max(2_000_000 // len(others), 1)
    nearest = []
    for first in range(0, len(own), step):
        monitor.progress(first / len(own))
        nearest.append((halves - own[first : first + step] @ others.T).argmin(axis=1))
    return np.concatenate(nearest)
