"""The simulation against theory, the real cities, the hypercube models and SimPy.

Run as `python -m benchmarks.simulation [theory] [cities] [chain] [speed]`. It needs simpy and geopandas.
"""

from __future__ import annotations

import math
import random
import sys
import tracemalloc
from collections.abc import Generator, Iterator
from itertools import accumulate
from typing import Any

import numpy as np
import simpy

from mgk_core.common.monitor import Monitor
from mgk_core.model.problem import Demand
from mgk_core.model.queueing import chance_of_longer_wait, mean_wait
from mgk_core.simulation.assess import assess, deploy
from mgk_core.simulation.deployment import Deployment, Target
from mgk_core.simulation.hypercube import solve_hypercube
from mgk_core.simulation.statistics import SimulationOptions, simulate

from .measure import print_table, timed
from .simulation_cities import CITIES, city_study
from .simulation_exact import exact_chain, small_town

TARGET = Target(8.0, 0.0)
TODAY = {"edmonton": 75.06, "auckland": 62.36}
SEEDS = 200
Rows = Iterator[list[str]]


def theory() -> Rows:
    """One station. Without time to wait the on-time share of M/G/1 is 1 − ρ, whatever the service times."""
    for name, vehicles, load, variation, minutes in (
        ("M/M/3, load 2 (Erlang C)", 3, 2.0, 1.0, 8.0),
        ("M/G/1, load 0.6, c = 0.5 (Pollaczek–Khinchine)", 1, 0.6, 0.5, 0.0),
    ):
        demand = Demand(np.ones(1), np.array([load / 45]), np.array([45.0]), variation)
        station = Deployment(demand, np.array([vehicles]), np.zeros((1, 1)))
        moment = load * 45 * (1 + variation**2)
        truth = 100 * (1 - float(chance_of_longer_wait(vehicles, load, moment, minutes)))
        runs = [
            simulate([station], SimulationOptions(Target(minutes, 0), seed, 50_000), Monitor())[0]
            for seed in range(SEEDS)
        ]
        covered = np.mean([abs(run.on_time - truth) <= run.margin for run in runs])
        waits = np.array([run.mean_wait for run in runs])
        yield [f"{name}: on time", f"{truth:.2f}%", f"{np.mean([run.on_time for run in runs]):.2f}%"]
        yield [
            f"{name}: mean wait",
            f"{float(mean_wait(vehicles, load, moment)):.2f} min",
            f"{waits.mean():.2f} ± {1.97 * waits.std(ddof=1) / math.sqrt(SEEDS):.2f}",
        ]
        yield [f"{name}: margin covers the truth", "about 95% of seeds", f"{covered:.1%} of {SEEDS}"]


def cities() -> Rows:
    for city in CITIES:
        yield from _city(city)


def _city(city: str) -> Rows:
    study, monitor = city_study(city), Monitor()
    fleet = deploy(study, study.sites.today, city, monitor)
    (found,), seconds = timed(lambda: assess([fleet], SimulationOptions(TARGET, seed=1), monitor))
    yield [
        f"{city.title()} today",
        f"{TODAY[city]}% ± 0.5; margin 0.3 or less",
        f"{found.on_time:.2f}% ± {found.margin:.2f}, from {found.calls:,} calls in {seconds:.1f} s",
    ]
    apart = (found.hypercube_on_time or math.nan) - found.on_time
    yield [f"{city.title()}: hypercube less simulation", "within 2 points", f"{apart:+.2f}"]


def chain() -> Rows:
    errors = []
    for seed in range(140):
        town = small_town(seed, vehicles=2 + seed % 7, busy=(0.2, 0.35, 0.5, 0.7)[seed % 4])
        exact = 100 * np.average(exact_chain(town, TARGET.allowance)[0], weights=town.demand.rate)
        found = solve_hypercube(town, TARGET.allowance, Monitor())
        errors.append(abs(found.on_time - exact) if found else math.nan)
    yield [
        f"Hypercube against the exact chain, {len(errors)} towns of 2 to 8 vehicles",
        "within 2 points",
        f"{np.mean(errors):.2f} on average, {np.max(errors):.2f} at worst",
    ]


def simpy_on_time(deployment: Deployment, calls: int) -> float:
    """The same system as one would write it in SimPy: a process for each call, and a queue of events."""
    demand, env, draw = deployment.demand, simpy.Environment(), random.Random(1)
    drive, order, service = deployment.drive.T.tolist(), deployment.order.tolist(), demand.service.tolist()
    points, weights = range(len(demand)), list(accumulate(demand.rate.tolist()))
    free, queue, timely = deployment.vehicles.tolist(), [], []

    def call(point: int) -> Generator[Any, Any, None]:
        rang = env.now
        station = next((each for each in order[point] if free[each]), None)
        if station is None:
            queue.append(env.event())
            station = yield queue[-1]
        else:
            free[station] -= 1
        timely.append(env.now - rang + drive[point][station] <= TARGET.minutes)
        yield env.timeout(demand.round_trip * drive[point][station] + draw.expovariate(1 / service[point]))
        if queue:
            queue.pop(0).succeed(station)
        else:
            free[station] += 1

    def arrivals() -> Generator[Any, Any, None]:
        for _ in range(calls):
            yield env.timeout(draw.expovariate(weights[-1]))
            env.process(call(draw.choices(points, cum_weights=weights)[0]))

    env.process(arrivals())
    env.run()
    return 100 * sum(timely) / calls


def speed() -> Rows:
    study, calls = city_study("edmonton"), 1_000_000
    deployment = deploy(study, study.sites.today, "Edmonton", Monitor()).deployment
    pairs = [
        (
            timed(lambda: simulate([deployment], SimulationOptions(TARGET, 1, calls), Monitor())[0].on_time),
            timed(lambda: simpy_on_time(deployment, calls)),
        )
        for _ in range(2)
    ]
    (ours, our_seconds), (theirs, their_seconds) = (min(runs, key=lambda run: run[1]) for runs in zip(*pairs))
    yield [
        "A million calls in Edmonton, against SimPy",
        "10× as fast",
        f"{their_seconds / our_seconds:.1f}×: {our_seconds:.2f} s for {ours:.2f}%, against {their_seconds:.1f} s for "
        f"{theirs:.2f}%",
    ]
    peaks = []
    for length in (500_000, 2_000_000):
        tracemalloc.start()
        simulate([deployment], SimulationOptions(TARGET, 1, length), Monitor())
        peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
        tracemalloc.stop()
    yield ["Memory for 0.5 and 2 million calls", "flat", f"{peaks[0]:.1f} and {peaks[1]:.1f} MB"]


if __name__ == "__main__":
    parts = [part for part in (theory, cities, chain, speed) if part.__name__ in sys.argv[1:] or not sys.argv[1:]]
    print_table(["Check", "Target", "Measured"], (row for part in parts for row in part()))
