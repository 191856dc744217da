"""The simulation against theory, the reference figures, the hypercube models and SimPy.

Run as `python -m benchmarks.simulation [theory] [reference] [hypercube] [speed] [memory] [scale]`.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from mgk_core.common.layers import Column, Drawn, Table
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import evaluate
from mgk_core.jobs.request import Request
from mgk_core.model.distribution import Distribution
from mgk_core.model.problem import Demand
from mgk_core.model.queueing import chance_of_longer_wait
from mgk_core.simulation.deployment import Deployment
from mgk_core.simulation.hypercube import second_opinion, solve_hypercube
from mgk_core.simulation.replications import SimulationOptions, simulate
from mgk_core.simulation.stability import keeps_up
from mgk_core.simulation.statistics import Statistics

from .measure import peak_gb, print_table, timed
from .simulation_cities import city_layer
from .simulation_exact import NO_TURNOUT, exact_chain, small_town
from .simulation_service import SPREAD, full_service, generated_city, real_hours, reference_table, request_for
from .simulation_simpy import SimpyService
from .simulation_theory import cobham_waits, priority_station

SEEDS = 200
Rows = Iterator[list[str]]


def _run(deployment: Deployment, calls: int | None, seed: int = 1) -> Statistics:
    return simulate([deployment], SimulationOptions(seed, calls), Monitor())[0]


def _coverage(name: str, deployment: Deployment, truth: float, calls: int) -> list[str]:
    runs = (_run(deployment, calls, seed) for seed in range(2, 2 + SEEDS))
    covered = np.mean([abs(run.on_time - truth) <= run.margin for run in runs])
    return [f"The margin covers the truth: {name}", "about 95% of seeds", f"{covered:.1%} of {SEEDS}"]


def theory() -> Rows:
    for name, station in (
        ("M/M/3", priority_station(3, 1.0, (40, 40, 40))),
        ("M/G/1", priority_station(1, 0.5, (20, 60, 35))),
    ):
        runs = (_run(station, 50_000, seed).kept for seed in range(40))
        waits = np.array([np.bincount(run.call_class, run.response) / np.bincount(run.call_class) for run in runs])
        margins = 2.023 * waits.std(axis=0, ddof=1) / math.sqrt(len(waits))
        yield [
            f"{name}, mean waits of three priorities (Cobham)",
            ", ".join(f"{wait:.2f}" for wait in cobham_waits(station)),
            ", ".join(f"{wait:.2f} ± {margin:.2f}" for wait, margin in zip(waits.mean(axis=0), margins)),
        ]
    service = replace(NO_TURNOUT, drive_factor=Distribution.lognormal(SPREAD))
    idle = Deployment.plain(Demand(np.ones(1), np.array([1e-8]), np.ones(1)), np.array([2]), np.array([[6.0]]), service)
    found, tail = _run(idle, 50_000), 100 * NormalDist().cdf(math.log(8 / 6) / SPREAD)
    yield ["An idle fleet: the lognormal's own tail", f"{tail:.2f}%", f"{found.on_time:.2f}% ± {found.margin:.2f}"]
    demand = Demand(np.ones(1), np.array([2 / 45]), np.array([45.0]))
    erlang = Deployment.plain(demand, np.array([3]), np.zeros((1, 1)), NO_TURNOUT)
    yield _coverage("M/M/3", erlang, 100 * (1 - float(chance_of_longer_wait(3, 2.0, 180.0, 8.0))), 30_000)
    city = full_service()
    yield _coverage("Edmonton's full service", city, _run(city, 12_000_000).on_time, 30_000)


def reference() -> Rows:
    def evaluated(city: str = "edmonton", **values: object) -> tuple[str, Table]:
        outcome = evaluate.JOB.run(request_for(evaluate.JOB, city, **values), Monitor())
        found = outcome.numbers
        return f"{found['ON_TIME_PERCENT']:.2f}% ± {found['ON_TIME_MARGIN']:.2f}", outcome.tables["BREAKDOWN"]

    for city, truth in (("edmonton", "75.06%"), ("auckland", "62.36%")):
        yield [f"{city.title()} today, steady", truth, evaluated(city, SITES=city_layer(city, "stations"))[0]]
    yield [
        "Edmonton today, by the hour",
        "62.8%",
        evaluated(SITES=city_layer("edmonton", "stations"), **real_hours())[0],
    ]
    roster = {"ROSTER": reference_table("edmonton-roster"), **real_hours()}
    yield ["The reference roster", "77.1%", evaluated(**roster)[0]]
    _, table = evaluated(**roster, CLASSES=reference_table("classes"))
    known = {"arrest": "80.1%, 10.4, 19.0", "urgent": "75.3%, 11.7", "routine": "95.0%, 11.7"}
    for key, share, p90, full in zip(*map(table.values, ("key", "on_time", "p90_min", "full_p90"))):
        if key in known:
            yield [f"With classes: {key}", known[key], f"{share:.1f}%, {p90:.1f}" + f", {full:.1f}" * bool(full > p90)]


def hypercube() -> Rows:
    towns = [small_town(seed, vehicles=2 + seed % 7, busy=(0.2, 0.35, 0.5, 0.7)[seed % 4]) for seed in range(140)]
    exact = [100 * np.average(exact_chain(town, 8.0)[0], weights=town.demand.rate) for town in towns]
    solved = [solve_hypercube(town, 8.0, Monitor()) for town in towns]
    errors = [abs(each.on_time - truth) for each, truth in zip(solved, exact) if each]
    yield [f"Against the exact chain, {len(errors)} small towns", "within 2 points", f"{max(errors):.2f} at worst"]
    cities = [city for city in map(_random_city, range(200, 320)) if keeps_up(city, Monitor())]
    shown = [(city, second_opinion(city, Monitor())) for city in cities]
    errors = [abs(figure - _run(city, 100_000).on_time) for city, figure in shown if figure is not None]
    yield [
        f"Against the simulation, {len(cities)} cities of 3 to 200 vehicles, of which it is shown for {len(errors)}",
        "within 2 points",
        f"{np.mean(errors):.2f} on average, {max(errors):.2f} at worst",
    ]


def _random_city(seed: int) -> Deployment:
    rng = np.random.default_rng(seed)
    stations = int(rng.choice([3, 6, 12, 25, 50, 100]))
    vehicles, side = rng.integers(1, rng.choice([2, 2, 4]), stations), np.sqrt(stations) * rng.uniform(3, 11)
    homes = rng.uniform(0, side, (400, 2))
    drive = np.linalg.norm(homes[:stations, None] + rng.normal(0, 1, (stations, 1, 2)) - homes, axis=2)
    people = rng.lognormal(0, 0.6, 400) * np.exp(-rng.uniform(0, 4) * np.linalg.norm(homes / side - 0.5, axis=1))
    minutes = rng.uniform(18, 55)
    calls = rng.uniform(0.1, 0.65) * vehicles.sum() / (minutes + 2 * np.average(drive.min(axis=0), weights=people))
    return Deployment.plain(
        Demand(people, calls * people / people.sum(), np.full(400, minutes)), vehicles, drive, NO_TURNOUT
    )


def speed() -> Rows:
    edmonton = full_service()
    for name, city, wanted in (("16", edmonton, "20×"), ("150", generated_city(edmonton, 150, 2000), "5×")):
        ours, theirs = [], []
        for _ in range(3):
            found, seconds = timed(lambda city=city: _run(city, 1_000_000))  # type: ignore[misc]
            ours.append(1e6 * seconds / found.calls)
            share, seconds = timed(lambda city=city: SimpyService(city, SPREAD).on_time(100_000))  # type: ignore[misc]
            theirs.append(10 * seconds)
        yield [
            f"The full service with {name} vehicles, beside SimPy",
            wanted,
            f"{min(theirs) / min(ours):.1f}×: {min(ours):.2f} µs a call for {found.on_time:.1f}%, against "
            f"{min(theirs):.1f} µs for {share:.1f}%",
        ]


def memory() -> Rows:
    """The peak is the process's, so this goes first."""
    city, peaks = full_service(), []
    for calls in (1_000_000, 8_000_000):
        _run(city, calls)
        peaks.append(peak_gb())
    yield ["Memory for 1 and 8 million calls", "flat", f"{peaks[0]:.2f} and {peaks[1]:.2f} GB"]


def scale() -> Rows:
    rng, points, sites = np.random.default_rng(1), 100_000, 500
    homes, stations = ([10, 0] + rng.uniform(0, 1.1, (count, 2)) for count in (points, sites))
    crews = {
        "site_id": np.repeat(np.arange(sites), 2),
        "start": np.tile([7, 19], sites),
        "hours": np.full(2 * sites, 12),
    }
    kinds = Column("type", str, ["als", "als", "bls", "bls"] * (sites // 2))
    values = {
        "DEMAND": Table("homes", [Column("id", int, np.arange(points))], Drawn.points(homes)),
        "SITES": Table("stations", [Column("id", int, np.arange(sites))], Drawn.points(stations)),
        "ROSTER": Table("roster", [*(Column(name, int, cells) for name, cells in crews.items()), kinds]),
        "CLASSES": reference_table("classes"),
        "TOTAL_CALLS": 180,
        **real_hours(),
    }
    outcome, seconds = timed(lambda: evaluate.JOB.run(Request(evaluate.JOB.parameters, values), Monitor()))
    margin = outcome.numbers["ON_TIME_MARGIN"]
    yield [
        "100,000 points, 500 vehicles on duty, the full service",
        "4 GB",
        f"{peak_gb():.1f} GB, {seconds:.0f} s, ± {margin:.2f}",
    ]


if __name__ == "__main__":
    every = (memory, scale, theory, reference, hypercube, speed)
    parts = [part for part in every if part.__name__ in sys.argv[1:] or not sys.argv[1:]]
    print_table(["Check", "Target", "Measured"], (row for part in parts for row in part()))
