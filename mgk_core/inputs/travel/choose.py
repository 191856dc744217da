"""Picks the way of travel that a request asks for."""

from __future__ import annotations

from ...common.layers import Table
from ...common.monitor import Monitor
from ...jobs.request import Request
from ...model.times import Places, Router
from .matrix.router import MatrixRouter
from .roads.router import RoadRouter
from .speed import default_speed_kmh
from .straight import StraightRouter


def make_router(request: Request, sites: Places, points: Places, monitor: Monitor) -> Router:
    """A table goes before roads, and roads before straight lines."""
    roads = request.get("ROADS")
    if request.get("MATRIX") is not None:
        if roads is not None:
            monitor.warn(f"Layer '{roads.name}' (ROADS) is not used, because a travel table (MATRIX) is given too.")
        return MatrixRouter(request, sites, points, monitor)
    if roads is not None:
        return RoadRouter(request, sites, points, monitor)
    speed_kmh = default_speed_kmh(request)
    monitor.info(f"Travel is in straight lines at {speed_kmh:.4g} km/h. Real drives are longer: give roads if you can.")
    return StraightRouter(sites, points, speed_kmh)


def snap_table(router: Router) -> Table | None:
    """The SNAPS layer, which only travel by road has."""
    return router.snap_table() if isinstance(router, RoadRouter) else None
