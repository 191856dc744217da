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

from .classic_cases import CASES, HOURLY, table, varied_city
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
SERVICE = {"HOURLY": HOURLY, "TRAVEL_SPREAD": 0.35}
# As many vehicle-hours as 16 vehicles round the clock, but for two a day.
SHIFTS = {"PERIODS": table("periods", start=[0, 8, 18], hours=[8, 10, 6], vehicles=[12, 19, 16]), "HOURLY": HOURLY}
RUSH_HOUR = table("states", share=[5, 1], travel=[None, "rush_kmh"])
EDMONTON: tuple[tuple[str, dict[str, Any]], ...] = (
    ("ontime", SERVICE),
    ("locate", {"SIMULATE": False}),
    CASES["PQCLP"],
    ("mexclp", {}),
    ("mexclp", {"HYPERCUBE": True}),
    CASES["MEXCLP, random drives"],
    ("mexclp", {**SHIFTS, "VEHICLES": None}),
    CASES["MEXCLP2"],
    CASES["MERLP"],
    ("qmalp", {}),
    ("qplscp", {"MAX_STATIONS": None}),
    ("pmedian", {}),
    ("pmedian", {**SHIFTS, "MAX_STATIONS": None}),
    ("pmedian", {"STATES": RUSH_HOUR}),
    ("pcenter", {}),
    ("pcenter", {"STATES": RUSH_HOUR}),
    ("mclp", {}),
    CASES["MCLP, random drives"],
    ("backup", {}),
    ("backup", {"PHASES": table("phases", stations=[13, 16])}),
    ("goals", {"GOALS": table("goals", goal=["cover", "drive"], target=[99, None])}),
    ("lscp", {}),
    ("fleet", {"SECOND_VEHICLES": 6, "SECOND_TRAVEL": 12}),
    ("sqm", {}),
    CASES["SQCL"],
)


def run_job(job: str, city: Request, **values: Any) -> Outcome:
    """The job on the city's candidates, with those of the city's inputs and of the settings that it takes."""
    given = {name: city[name] for name in city.parameters if not city.is_default(name) and "EXISTING" not in name}
    parameters = JOBS[job].parameters
    shared = {
        name: value for name, value in {**given, **SETTINGS}.items() if name in {each.name for each in parameters}
    }
    return JOBS[job].run(Request(parameters, {**shared, **values}, wanted=("ROSTER",)), Monitor())


def describe(job: str, values: dict[str, Any]) -> str:
    return " ".join(
        [
            f"`{job}`",
            *(f"{name}={getattr(value, 'name', '' if value is None else value)}" for name, value in values.items()),
        ]
    )


def auckland_rows() -> Iterator[list[Any]]:
    city = city_request("auckland")
    for job, values in AUCKLAND:
        outcome, seconds = timed(partial(run_job, job, city, **values))
        objective, gap = outcome.numbers["OBJECTIVE"], outcome.numbers["GAP_PERCENT"]
        yield [describe(job, values), f"{objective:,.7g}", f"{gap:.2f}%", f"{seconds:.1f}", f"{peak_gb():.2f}"]


def on_time_rows() -> Iterator[list[Any]]:
    city = varied_city("edmonton")
    for job, values in EDMONTON:
        plan = run_job(job, city, **values)
        given = {"SITES": plan.tables["STATIONS"], "SITE_ID": None}
        given["ROSTER"] = plan.tables["ROSTER"] if "PERIODS" in values else None
        try:
            found = run_job("evaluate", city, **given, **SERVICE).numbers
            figures = [f"{found['ON_TIME_PERCENT']:.1f}%", f"{found['P90_RESPONSE']:.1f}"]
        except InputError:
            figures = ["cannot keep up", ""]
        yield [describe(job, values), *(plan.numbers[name] for name in ("STATIONS_USED", "VEHICLES_USED")), *figures]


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
