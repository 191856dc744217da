"""The sample town's dispatch log: one row for each vehicle sent, with the usual gaps."""

from __future__ import annotations

from datetime import datetime, timedelta

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.layers import Column

DAYS = 28
_FIRST_MIDNIGHT = datetime(2024, 2, 5)
_SERVICE_CV = 0.6
_SECOND_VEHICLE, _NOT_GEOCODED, _NEVER_CLEARED = 0.18, 0.02, 0.03  # shares of incidents, incidents and rows
_SPEED_KMH = 36.0  # as the crow flies


def call_log(
    rng: np.random.RandomState, outlines: Floats, calls_hour: Floats, service_min: Floats, garages: Floats
) -> tuple[list[Column], Floats]:
    """The log's columns and each row's place in km, given the zones and where each vehicle is kept."""
    zone = np.repeat(np.arange(len(outlines)), rng.poisson(calls_hour * 24 * DAYS))
    zone = rng.permutation(zone)
    received = _call_minutes(rng, len(zone))
    xy = _somewhere_in(rng, outlines[zone])
    on_task = rng.gamma(_SERVICE_CV**-2, service_min[zone] * _SERVICE_CV**2)

    incident = np.repeat(np.arange(len(zone)), 1 + (rng.uniform(size=len(zone)) < _SECOND_VEHICLE))
    is_second = np.concatenate([[False], incident[1:] == incident[:-1]])
    unit, km = _units_sent(rng, xy[incident], garages, is_second)
    arrived = received[incident] + 1 + 60 * km / _SPEED_KMH + rng.exponential(1.0, len(incident)) + 2 * is_second
    cleared = arrived + on_task[incident] * np.where(is_second, 0.4, 1.0)
    cleared[rng.uniform(size=len(incident)) < _NEVER_CLEARED] = np.nan
    xy[rng.uniform(size=len(zone)) < _NOT_GEOCODED] = np.nan
    columns = [
        Column("incident", str, [f"E24-{number + 1:05d}" for number in incident.tolist()], "Incident number"),
        Column("unit", str, [f"A{number + 1}" for number in unit.tolist()], "Vehicle sent"),
        Column("received", str, _stamps(received[incident]), "Call received"),
        Column("arrived", str, _stamps(arrived), "Vehicle arrived"),
        Column("cleared", str, _stamps(cleared), "Vehicle free again"),
    ]
    return columns, xy[incident]


def _call_minutes(rng: np.random.RandomState, count: int) -> Floats:
    """In order, and twice as many in the afternoon as before dawn."""
    hours = np.arange(24 * DAYS)
    weight = 1 + np.cos((hours - 15) * np.pi / 12) / 3
    return np.sort(60 * (rng.choice(hours, count, p=weight / weight.sum()) + rng.uniform(size=count)))


def _somewhere_in(rng: np.random.RandomState, outlines: Floats) -> Floats:
    east, north = rng.uniform(0.05, 0.95, (2, len(outlines), 1))
    south_side = (1 - east) * outlines[:, 0] + east * outlines[:, 1]
    north_side = (1 - east) * outlines[:, 3] + east * outlines[:, 2]
    return (1 - north) * south_side + north * north_side


def _units_sent(rng: np.random.RandomState, xy: Floats, garages: Floats, is_second: Ints) -> tuple[Ints, Floats]:
    """Usually the nearest vehicle, and as a second the one after the first."""
    km = np.linalg.norm(xy[:, None] - garages, axis=2)
    rank = np.minimum(rng.geometric(0.65, len(xy)) - 1, len(garages) - 2)
    rank = np.where(is_second, np.roll(rank, 1) + 1, rank)
    rows = np.arange(len(xy))
    unit = np.argsort(km, axis=1, kind="stable")[rows, rank]
    return unit, km[rows, unit]


def _stamps(minutes: Floats) -> list[str | None]:
    return [
        None if np.isnan(after) else str(_FIRST_MIDNIGHT + timedelta(seconds=int(60 * after)))
        for after in minutes.tolist()
    ]
