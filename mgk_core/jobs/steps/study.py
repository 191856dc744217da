"""The first step of every job that plans or evaluates: demand, sites, and the travel between them."""

from __future__ import annotations

from dataclasses import fields
from functools import cache, partial
from typing import Any, TypeVar

from ...common.monitor import Monitor
from ...inputs.demand import DemandOptions, read_demand
from ...inputs.hospitals import with_hospital_drive
from ...inputs.names import site_names
from ...inputs.sites import SiteOptions, read_sites
from ...inputs.today import with_today
from ...model.study import Study
from ..request import Request
from .calibration_input import study_router

Options = TypeVar("Options")


def options_of(request: Request, kind: type[Options], **others: Any) -> Options:
    """Fields are parameters in lower case. One that is empty, or not this job's, keeps its default."""
    values = {field.name: request.get(field.name.upper()) for field in fields(kind)}  # type: ignore[arg-type]
    return kind(**{**{name: value for name, value in values.items() if value is not None}, **others})


def read_study(request: Request, monitor: Monitor, needs_calls: bool = True) -> Study:
    demand, needs_places = options_of(request, DemandOptions), request.get("MATRIX") is None
    points = read_demand(demand, monitor, needs_calls, needs_places)
    monitor.progress(0.2)
    options, roads = options_of(request, SiteOptions, needs_places=needs_places), request.get("ROADS")
    sites = read_sites(options, points, monitor)
    if options.existing is not None:
        sites = with_today(sites, options.existing, points, options, monitor)
    router = study_router(request, sites.places, points.places, monitor.span(0.3, 0.9))
    points = with_hospital_drive(points, router, demand, monitor.span(0.9, 1.0))
    return Study(points, sites, router, roads, cache(partial(site_names, sites, roads)))
