"""What tests share: small layers in memory, random problems, and the way to run a job."""

from pathlib import Path

import numpy as np
import pytest

from mgk_core.common.layers import Column, Drawn, Table
from mgk_core.common.monitor import Monitor
from mgk_core.jobs.request import Request
from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import QueueModel, Standard, WaitRule
from mgk_core.model.times import Range, TravelTimes

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="the real cities are not beside the checkout")

KM_PER_DEGREE = 111.31949079327357  # along the equator


def table(name="layer", geometry=None, **columns):
    def kind(values):
        return next((type(value) for value in values if value is not None), str)

    return Table(name, [Column(field, kind(values), list(values)) for field, values in columns.items()], geometry)


def points_at(km, name="points", **columns):
    """Points along the equator, `km` east of 10° E; None is a missing geometry. They get an `id` from 0."""
    lonlat = np.array([[np.nan, np.nan] if east is None else [10 + east / KM_PER_DEGREE, 0.0] for east in km]).reshape(
        -1, 2
    )
    return table(name, Drawn.points(lonlat), **{"id": range(len(km)), **columns})


def run(job, monitor=None, **values):
    """A job's outcome. Pass a Monitor to read its notices afterwards."""
    return job.run(Request(job.parameters, values), monitor or Monitor())


def said(monitor, warnings_only=False):
    return "\n".join(notice.text for notice in monitor.notices if notice.warning or not warnings_only)


def random_problem(seed, points=6, sites=4, side_limits=False, any_standard=False):
    """A small problem in which the waiting limit bites. Its limits never contradict each other."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 10, (points + sites, 2))
    minutes = np.round(np.linalg.norm(places[points:, None] - places[None, :points], axis=2), 1)
    demand = Demand(
        population=rng.integers(0, 100, points),
        rate=rng.uniform(0, 0.1, points) / points * (rng.random(points) > 0.1),
        service=rng.uniform(10, 50, points),
        service_cv=float(rng.choice([0, 0.5, 1, 1.5])),
        round_trip=float(rng.choice([0, 1, 2])),
    )
    standard = Standard(max_wait=float(rng.choice([0.5, 3, 10, 30])))
    if any_standard:
        model, rule = QueueModel(rng.integers(3)), WaitRule(rng.integers(3))
        standard = Standard(standard.max_wait, model, rule, int(rng.integers(3)), float(rng.choice([0.7, 0.9])))
    limits = Limits.plain(sites, int(rng.integers(1, sites + 1)), int(rng.integers(1, 6)), int(rng.integers(1, 4)))
    travel = TravelTimes.from_dense(minutes).within(Range(rng.uniform(4, 9)))
    if not side_limits:
        return Problem(demand, travel, limits, standard)
    while True:
        try:
            return Problem(demand, travel, _with_side_limits(limits, rng), standard, bool(rng.random() < 0.3))
        except ValueError:
            continue


def _with_side_limits(plain, rng):
    sites = len(plain.capacity)
    existing = rng.random(sites) < 0.4

    def maybe(value):
        return value if rng.random() < 0.5 else None

    return Limits(
        plain.max_stations,
        plain.vehicles,
        capacity=np.minimum(plain.capacity, rng.integers(0, 5, sites)),
        required=rng.random(sites) < 0.15,
        cost=rng.integers(0, 6, sites).astype(float),
        existing=existing,
        today=existing * rng.integers(0, 3, sites),
        budget=maybe(float(rng.integers(3, 15))),
        vehicle_cost=float(rng.choice([0, 1, 1.5])),
        max_new=maybe(int(rng.integers(3))),
        max_closed=maybe(int(rng.integers(2))),
    )
