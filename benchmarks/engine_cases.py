"""The cases that the engine is measured on: the reference rows, and generated towns of any size."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import Standard
from mgk_core.model.times import Range, TravelTimes

from .measure import SHARED, reference_instance

CITIES = ("edmonton", "auckland")


@dataclass(frozen=True)
class Case:
    name: str
    problem: Problem
    best: float = 0.0  # the best cover known
    bound: float = np.inf  # the best bound known


def reference_cases(cities: bool) -> Iterator[Case]:
    with open(SHARED / "reference" / "cases.csv", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if (row["instance"] in CITIES) == cities]
    for row in rows:
        demand, travel, _ = reference_instance(row["instance"])
        counts = [int(row[name]) for name in ("max_stations", "vehicles", "max_per_station")]
        problem = Problem(
            replace(demand, service_cv=float(row["service_cv"]), round_trip=float(row["round_trip_factor"])),
            travel.within(Range(float(row["max_travel"]))),
            Limits.plain(travel.n_sites, *counts),
            Standard(float(row["max_wait"])),
        )
        name = f"{row['instance']} p={counts[0]} k={counts[1]} τ={float(row['max_wait']):.3g}"
        yield Case(name, problem, max(float(row["best"]), float(row["published"] or 0)), float(row["bound"]))


def town(
    seed: int, points: int, sites: int, stations: int, vehicles: int, wait: float, busy: float, uneven: float = 0.0
) -> Problem:
    """A clustered town that the stations can roughly span, whose calls would keep the fleet `busy` of the time.

    `uneven` is the spread of call rates a head, and of service times, from point to point.
    """
    rng = np.random.default_rng(seed)
    population = np.ceil(rng.lognormal(0, 0.7, points) * 500_000 / points)
    calls = population * rng.lognormal(0, uneven, points)
    service = 35 * rng.lognormal(0, uneven / 2, points)
    demand = Demand(population, calls * busy * vehicles / (calls * (service + 10)).sum(), service)
    travel = _travel(rng, points, sites, side=13 * stations**0.5, reach=8.0)
    return Problem(demand, travel, Limits.plain(sites, stations, vehicles, 4), Standard(wait))


def packing(seed: int, points: int, stations: int, share: float, reach: float) -> Problem:
    """One server a station and no driving, so each holds a fixed number of people: together, `share` of everyone."""
    rng = np.random.default_rng(seed)
    population = np.ceil(rng.lognormal(5.8, 0.9, points))
    holds = np.floor(share * population.sum() / stations) + 0.5
    demand = Demand(population, population * 0.5 / 20 / holds, np.full(points, 20.0), round_trip=0.0)
    travel = _travel(rng, points, points, side=100.0, reach=reach)
    return Problem(demand, travel, Limits.plain(points, stations, stations, 1), Standard(20.0))  # half busy at most


def _travel(rng: np.random.Generator, points: int, sites: int, side: float, reach: float) -> TravelTimes:
    """Half of the points lie around a few centres and the rest anywhere. The sites are some of the points."""
    centres = rng.uniform(0.15, 0.85, (7, 2))
    clustered = centres[rng.integers(len(centres), size=points)] + rng.normal(0, 0.08, (points, 2))
    x, y = (side * np.where(rng.random((points, 1)) < 0.5, clustered, rng.random((points, 2)))).T
    near, minutes = [], []
    for site in range(sites):
        drive = np.round(np.sqrt((x - x[site]) ** 2 + (y - y[site]) ** 2), 3)
        near.append(np.flatnonzero(drive <= reach).astype(np.int32))
        minutes.append(drive[near[-1]])
    starts = np.cumsum([0] + [len(part) for part in near])
    return TravelTimes(points, starts, np.concatenate(near), np.concatenate(minutes))
