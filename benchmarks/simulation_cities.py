"""The two real cities as the reference figures have them: on their roads, with no turnout and no hospitals."""

from __future__ import annotations

from functools import partial
from typing import Any

import geopandas as gpd

from mgk_core.api.frames.layer import FrameLayer
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import ontime
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.study import read_study
from mgk_core.model.study import Study

from .measure import SHARED

CITIES = ("edmonton", "auckland")


def city_layer(city: str, name: str) -> FrameLayer:
    return FrameLayer(name, gpd.read_file(SHARED / "data" / f"{city}.gpkg", layer=name))


def city_request(city: str, **values: Any) -> Request:
    layer = partial(city_layer, city)
    inputs = {
        "DEMAND": layer("demand"),
        "CALL_RATE": "calls_per_hour",
        "SERVICE_TIME": "service_min",
        "SITES": layer("candidates"),
        "SITE_ID": "id",
        "EXISTING": layer("stations"),
        "EXISTING_VEHICLES": "vehicles",
        "ROADS": layer("roads"),
        "SPEED_FIELD": "speed_kmh",
        "DIRECTION_FIELD": "direction",
        "SPEED": 45,
        "TURNOUT_TIME": 0,
        "MAX_STATIONS": 16,
    }
    return Request(ontime.JOB.parameters, {**inputs, **values})


def city_study(city: str) -> Study:
    return read_study(city_request(city), Monitor())
