"""mgk:ontime on the real cities, with each plan measured again on many fresh calls.

Run as `python -m benchmarks.ontime [cities] [scale]`. It needs geopandas.
"""

from __future__ import annotations

import sys

import numpy as np

from mgk_core.common.layers import Column, Drawn, Table
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import ontime
from mgk_core.jobs.request import Request
from mgk_core.simulation.assess import deploy
from mgk_core.simulation.deployment import Target
from mgk_core.simulation.statistics import SimulationOptions, simulate

from .measure import peak_gb, print_table, timed
from .simulation_cities import CITIES, city_request

TARGETS = {"edmonton": (86.3, 86.61), "auckland": (70.1, 70.34)}
FRESH = SimulationOptions(Target(8.0, 0.0), seed=20_000, calls=30_000_000)


def city_row(city: str) -> list[str]:
    request = city_request(city, VEHICLES=16)
    outcome, seconds = timed(lambda: ontime.run(request, Monitor()))
    if outcome.findings is None or outcome.findings.evaluation is None:
        raise RuntimeError("mgk:ontime gave no evaluation")
    study, plan = outcome.findings.study, outcome.findings.evaluation
    (again,) = simulate([deploy(study, plan.vehicles, city, Monitor()).deployment], FRESH, Monitor())
    return [
        city.title(),
        *(f"{target}%" for target in TARGETS[city]),
        f"{plan.on_time:.2f}% ± {plan.margin:.2f}",
        f"{again.on_time:.2f}% ± {again.margin:.2f}",
        f"{seconds:.0f}",
    ]


def scale_row(points: int, sites: int, vehicles: int) -> list[str]:
    """Twelve towns in a region 55 km across, in straight lines, with vehicles busy about 40% of the time."""
    rng = np.random.default_rng(1)
    towns = rng.uniform(0, 0.5, (12, 2)) + 10

    def scattered(name: str, count: int) -> Table:
        lonlat = towns[rng.integers(0, len(towns), count)] + rng.normal(0, 0.04, (count, 2))
        return Table(name, [Column("id", int, np.arange(count))], Drawn.points(lonlat))

    values = {"DEMAND": scattered("demand", points), "SITES": scattered("sites", sites)}
    request = Request(ontime.JOB.parameters, {**values, "TOTAL_CALLS": 0.45 * vehicles, "VEHICLES": vehicles})
    outcome, seconds = timed(lambda: ontime.run(request, Monitor()))
    on_time, hypercube = (outcome.numbers[name] for name in ("ON_TIME_PERCENT", "HYPERCUBE_ON_TIME_PERCENT"))
    size = f"{points:,} × {sites:,}, {vehicles} vehicles"
    return [size, f"{on_time:.2f}%", f"{hypercube:.2f}%", f"{seconds:.0f}", f"{peak_gb():.1f}"]


if __name__ == "__main__":
    parts = sys.argv[1:] or ["cities", "scale"]
    if "cities" in parts:
        header = ["16 vehicles", "Target", "Best known", "As reported", "On 30 million fresh calls", "CPU s"]
        print_table(header, map(city_row, CITIES))
    if "scale" in parts:
        print_table(["Points × sites", "On time", "Hypercube", "CPU s", "Peak GB"], [scale_row(100_000, 2_000, 100)])
