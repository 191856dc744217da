"""The textbook models: `python -m benchmarks.classic [spopt] [auckland] [on-time]`, by default all three."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs.catalogue import JOBS
from mgk_core.jobs.job import Outcome
from mgk_core.jobs.request import Request

from .measure import peak_gb, print_table, timed
from .simulation_cities import city_request

# Sixteen vehicles, as both cities have, and a range of 8 minutes, for each model that takes them.
SETTINGS = {"VEHICLES": 16, "MAX_STATIONS": 16, "MAX_TRAVEL": 8, "SKIP_UNREACHED": True, "POPULATION": "population"}
AUCKLAND: tuple[tuple[str, dict[str, Any]], ...] = (
    ("lscp", {}),
    ("mclp", {}),
    ("backup", {"MAX_STATIONS": None}),
    ("backup", {"REACH_ALL": False}),
    ("fleet", {"MAX_STATIONS": 12, "SECOND_VEHICLES": 6, "SECOND_TRAVEL": 12}),
    ("pmedian", {}),
    ("pcenter", {}),
    ("sqm", {"VEHICLES": 20}),
    ("mexclp", {}),
    ("mexclp", {"HYPERCUBE": True}),
    ("qplscp", {"MAX_STATIONS": None}),
    ("qmalp", {}),
)
EDMONTON: tuple[tuple[str, dict[str, Any]], ...] = (
    ("ontime", {}),
    ("locate", {"SIMULATE": False}),
    ("mexclp", {}),
    ("mexclp", {"HYPERCUBE": True}),
    ("qmalp", {}),
    ("qplscp", {"MAX_STATIONS": None}),
    ("pmedian", {}),
    ("pcenter", {}),
    ("mclp", {}),
    ("backup", {}),
    ("lscp", {}),
    ("fleet", {"SECOND_VEHICLES": 6, "SECOND_TRAVEL": 12}),
    ("sqm", {}),
)


def run_job(job: str, city: Request, **values: Any) -> Outcome:
    """The job on the city's candidates, with those of the city's inputs and of the settings that it takes."""
    given = {name: city[name] for name in city.parameters if not city.is_default(name) and "EXISTING" not in name}
    parameters = JOBS[job].parameters
    shared = {
        name: value for name, value in {**given, **SETTINGS}.items() if name in {each.name for each in parameters}
    }
    return JOBS[job].run(Request(parameters, {**shared, **values}, wanted=()), Monitor())


def describe(job: str, values: dict[str, Any]) -> str:
    return " ".join([f"`{job}`", *(f"{name}={'' if value is None else value}" for name, value in values.items())])


def auckland_rows() -> Iterator[list[Any]]:
    city = city_request("auckland")
    for job, values in AUCKLAND:
        outcome, seconds = timed(partial(run_job, job, city, **values))
        objective, gap = outcome.numbers["OBJECTIVE"], outcome.numbers["GAP_PERCENT"]
        yield [describe(job, values), f"{objective:,.7g}", f"{gap:.2f}%", f"{seconds:.1f}", f"{peak_gb():.2f}"]


def on_time_rows() -> Iterator[list[Any]]:
    city = city_request("edmonton")
    for job, values in EDMONTON:
        stations = run_job(job, city, **values).tables["STATIONS"]
        fleet = [vehicles for vehicles in stations.values("vehicles") if vehicles]
        try:
            found = run_job("evaluate", city, SITES=stations, SITE_ID=None).numbers
            figures = [f"{found['ON_TIME_PERCENT']:.1f}%", f"{found['P90_RESPONSE']:.1f}"]
        except InputError:
            figures = ["cannot keep up", ""]
        yield [describe(job, values), len(fleet), sum(fleet), *figures]


def main(parts: list[str]) -> None:
    if "auckland" in parts:  # first, so that the peak of memory is its own
        print_table(["Model", "Objective", "Gap", "CPU s, roads included", "Peak GB so far"], auckland_rows())
    if "on-time" in parts:
        print_table(["Algorithm", "Stations", "Vehicles", "In 8 minutes", "90th percentile"], on_time_rows())
    if "spopt" in parts:
        from .classic_spopt import print_comparison

        print_comparison()


if __name__ == "__main__":
    main(sys.argv[1:] or ["auckland", "on-time", "spopt"])
