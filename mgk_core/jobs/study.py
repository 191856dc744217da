"""The first step of every job that plans or evaluates: demand, sites, and the travel between them."""

from __future__ import annotations

from ..common.monitor import Monitor
from ..inputs.demand import read_demand, with_hospital_drive
from ..inputs.sites import read_sites
from ..inputs.travel.choose import make_router
from ..model.study import Study
from .request import Request
from .travel_parameters import travel_options


def read_study(request: Request, monitor: Monitor, needs_calls: bool = True) -> Study:
    points = read_demand(request, monitor, needs_calls)
    monitor.progress(0.2)
    sites = read_sites(request, points, monitor)
    router = make_router(travel_options(request), sites.places, points.places, monitor.span(0.3, 0.9))
    return Study(with_hospital_drive(points, router, request, monitor.span(0.9, 1.0)), sites, router)
