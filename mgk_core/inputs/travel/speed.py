"""The request's speeds in km/h."""

from __future__ import annotations

from ...common.geodesy import KM_PER_MILE
from ...jobs.request import Request

DEFAULT_SPEED = 50.0


def speed_unit_kmh(request: Request) -> float:
    return (1.0, KM_PER_MILE)[request.get("SPEED_UNIT", 0)]


def default_speed_kmh(request: Request) -> float:
    return request.get("SPEED", DEFAULT_SPEED) * speed_unit_kmh(request)
