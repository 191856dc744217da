"""Picks the way of travel that the options ask for."""

from __future__ import annotations

from ...common.layers import Table
from ...common.monitor import Monitor
from ...model.times import Places, Router
from .matrix.router import MatrixRouter
from .options import TravelOptions
from .roads.router import RoadRouter
from .straight import StraightRouter


def make_router(options: TravelOptions, sites: Places, points: Places, monitor: Monitor) -> Router:
    """A table goes before roads, and roads before straight lines."""
    roads, speed_kmh = options.roads, options.speed_kmh
    if options.matrix is not None:
        if roads is not None:
            monitor.warn(f"Layer '{roads.name}' (ROADS) is not used, because a travel table (MATRIX) is given too.")
        return MatrixRouter(options.matrix, options, sites, points, monitor)
    if roads is not None:
        return RoadRouter(roads, options, sites, points, monitor)
    monitor.info(f"Travel is in straight lines at {speed_kmh:.4g} km/h. Real drives are longer: give roads if you can.")
    return StraightRouter(sites, points, speed_kmh)


def snap_table(router: Router) -> Table | None:
    """The SNAPS layer, which only travel by road has."""
    roads = road_router(router)
    return None if roads is None else roads.snap_table()


def road_router(router: Router) -> RoadRouter | None:
    """The router itself, or the one under its calibration, if that drives on roads."""
    plain = getattr(router, "plain", router)
    return plain if isinstance(plain, RoadRouter) else None
