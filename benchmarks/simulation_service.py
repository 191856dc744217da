"""The reference service on Edmonton, and generated cities of any size with the same hours, shifts and classes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from mgk_core.common.layers import Layer
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.parsing.delimited import read_delimited
from mgk_core.jobs import evaluate
from mgk_core.jobs.job import Job
from mgk_core.jobs.request import Request
from mgk_core.model.problem import Demand
from mgk_core.model.roster import Crew, Roster, Shift
from mgk_core.simulation.deployment import Deployment

from .measure import SHARED
from .simulation_cities import city_layer

SPREAD = 0.35


def reference_table(name: str) -> Layer:
    return read_delimited(SHARED / "reference" / f"{name}.csv")


def request_for(job: Job, city: str = "edmonton", **values: Any) -> Request:
    """The city as the reference figures have it, with its candidates as the sites."""
    inputs = {
        "DEMAND": city_layer(city, "demand"),
        "CALL_RATE": "calls_per_hour",
        "SERVICE_TIME": "service_min",
        "SITES": city_layer(city, "candidates"),
        "SITE_ID": "id",
        "ROADS": city_layer(city, "roads"),
        "SPEED_FIELD": "speed_kmh",
        "DIRECTION_FIELD": "direction",
        "SPEED": 45,
        "TURNOUT_TIME": 0,
    }
    return Request(job.parameters, {**inputs, **values})


def real_hours() -> dict[str, Any]:
    return {"HOURLY": reference_table("hourly"), "TRAVEL_SPREAD": SPREAD}


def full_service() -> Deployment:
    tables = {"ROSTER": reference_table("edmonton-roster"), "CLASSES": reference_table("classes")}
    return evaluate.given_fleet(request_for(evaluate.JOB, "edmonton", **real_hours(), **tables), Monitor())[
        1
    ].deployment


def generated_city(like: Deployment, vehicles: int, points: int) -> Deployment:
    """As busy as that one, with so many vehicles on duty on average: a station each, in two or three shifts."""
    rng, side = np.random.default_rng(1), 7.5 * np.sqrt(vehicles)  # minutes
    stations, homes = rng.uniform(0, side, (2, vehicles, 1)), rng.uniform(0, side, (2, 1, points))
    rate = np.full(points, like.demand.rate.sum() * vehicles / 16 / points)
    shifts = [(Shift(7, 12), Shift(19, 12))] * 2 + [(Shift(7, 12), Shift(10, 12))]
    crews = [Crew(site, 1, ("als", "bls")[site % 2], shift) for site in range(vehicles) for shift in shifts[site % 3]]
    demand = Demand(rate, rate, np.full(points, like.demand.service.mean()))
    return replace(like, demand=demand, roster=Roster(vehicles, tuple(crews)), drive=np.hypot(*(stations - homes)))
