"""mgk:ontime and mgk:roster on the real cities and on small towns, with each plan measured again on fresh calls.

Run as `python -m benchmarks.planning [steady] [rosters] [towns] [districts] [london] [scale]`. It needs geopandas, and
for the times of release 1.0.0, git.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from mgk_core.common.layers import Column, Drawn, Table
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.inputs.parsing.delimited import read_delimited
from mgk_core.jobs import ontime, roster
from mgk_core.jobs.job import Job, Outcome
from mgk_core.jobs.request import Request
from mgk_core.model.roster import Roster
from mgk_core.optimisation.response.estimate import Estimator
from mgk_core.optimisation.response.planner import Guarantees, Planner
from mgk_core.results.findings import PLAN, Findings
from mgk_core.simulation.assess import deploy
from mgk_core.simulation.replications import SimulationOptions, simulate
from mgk_core.simulation.statistics import Statistics, batch_margin

from .measure import SHARED, in_release, peak_gb, print_table, timed
from .planning_london import london_rows
from .planning_towns import every_plan, small_town
from .simulation_cities import CITIES, city_request

RELEASED_RUN = """
import json, sys, time
from benchmarks import simulation_cities as cities
request, start = cities.city_request(sys.argv[1], VEHICLES=16), time.process_time()
stations = cities.ontime.run(request, cities.Monitor()).tables["STATIONS"]
plan = [(int(site), int(count)) for site, count in zip(stations.values("site_id"), stations.values("vehicles"))]
print(json.dumps([plan, time.process_time() - start]))
"""
FRESH = SimulationOptions(seed=20_000, calls=2_000_000)
ROUNDS = 3  # of ours and the release's in turn: a shared machine's speed drifts by more than a tenth


def released(city: str) -> tuple[dict[int, int], float]:
    """Release 1.0.0's vehicles by site, and its CPU seconds."""
    plan, seconds = json.loads(in_release("-c", RELEASED_RUN, city))
    return dict(plan), seconds


def run_city(job: Job, city: str, **values: Any) -> tuple[Outcome, Findings, float]:
    usual = city_request(city)
    given = {name: usual[name] for name in usual.parameters if not usual.is_default(name)}
    request = Request(job.parameters, {**given, **values})
    outcome, seconds = timed(lambda: job.run(request, Monitor()))
    if outcome.findings is None:
        raise RuntimeError(f"mgk:{job.id} gave no findings")
    return outcome, outcome.findings, seconds


def afresh(findings: Findings, *others: Roster) -> list[Statistics]:
    plan = findings.evaluations[PLAN]
    fleets = [deploy(findings.study, plan.service, each, "A plan", Monitor()) for each in (plan.roster, *others)]
    return simulate([fleet.deployment for fleet in fleets], FRESH, Monitor())


def steady_row(city: str) -> list[str]:
    rounds = [(run_city(ontime.JOB, city, VEHICLES=16), released(city)) for _ in range(ROUNDS)]
    (_, findings, _), (vehicles, _) = rounds[0]
    pairs = np.array([(ours[-1], its[-1]) for ours, its in rounds])
    (seconds, its_seconds), ratios = np.median(pairs, axis=0), pairs[:, 0] / pairs[:, 1]
    its_plan = np.array([vehicles.get(site, 0) for site in findings.study.sites.places.ids])
    now, then = afresh(findings, Roster.round_the_clock(its_plan))
    gain = f"{now.on_time - then.on_time:+.2f} ± {batch_margin(now.batches - then.batches):.2f}"
    times = f"{seconds:.1f}", f"{its_seconds:.1f}", ", ".join(f"{each:.2f}" for each in sorted(ratios))
    return [city.title(), f"{now.on_time:.2f}%", f"{then.on_time:.2f}%", gain, *times]


def reference_table(name: str) -> Table:
    return Table(name, read_delimited(SHARED / "reference" / f"{name}.csv").columns)


def roster_row(city: str) -> list[str]:
    tables = {"SHIFTS": reference_table("shifts"), "HOURLY": reference_table("hourly")}
    values = {"UNIT_HOURS": 2688, "TRAVEL_SPREAD": 0.35, "EXISTING": None, "EXISTING_VEHICLES": None}
    outcome, findings, seconds = run_city(roster.JOB, city, **tables, **values, MAX_STATIONS=None)
    (again,), figures = afresh(findings), outcome.numbers
    shares = f"{figures['ON_TIME_PERCENT']:.2f}%", f"{again.on_time:.2f}% ± {again.margin:.2f}"
    return [
        city.title(),
        *shares,
        str(figures["STATIONS_USED"]),
        f"{seconds:.0f}",
        f"{seconds / released(city)[1]:.1f}",
    ]


def towns_row(towns: int = 40) -> list[str]:
    """Every roster is screened, and the best twelve meet the search's own on fresh calls by the plain loop."""
    behind, noise, sizes = [], [], []
    for seed in range(towns):
        problem, limits = small_town(seed)
        planner = Planner(problem, limits, Guarantees(), None, np.random.default_rng(seed), Deadline(), Monitor())
        (found,), plans = planner.candidates(None, Monitor()), every_plan(limits)
        rng = np.random.default_rng([seed, 99])
        screened = Estimator(problem, 20_000, rng).quick(plans, 20_000, Monitor()).objective.mean(axis=1)
        rivals = [plans[at] for at in np.argsort(-screened)[:12].tolist() if (plans[at] != found).any()]
        ours, *theirs = Estimator(problem, 150_000, rng).by_plain_loop([found, *rivals], Monitor()).objective
        lead = max(theirs, key=np.mean) - ours
        behind.append(lead.mean())
        noise.append(batch_margin(lead))
        sizes.append(len(plans))
    best, near = np.less_equal(behind, 0).sum(), np.less_equal(behind, noise).sum()
    return [str(towns), f"{min(sizes):,} to {max(sizes):,}", str(best), str(near), f"{max(*behind, 0):.2f}"]


def district_rows() -> Iterator[list[str]]:
    """Edmonton in nine wards: three bands from west to east, each cut in three by its calls."""
    layer = city_request("edmonton")["DEMAND"]
    east, north = layer.anchors().T
    band, ward = 3 * np.argsort(np.argsort(east)) // len(east), np.zeros(len(east), dtype=int)
    for each in range(3):
        ward[band == each] = 3 * each + 3 * np.argsort(np.argsort(north[band == each])) // (band == each).sum()
    demand = Table("demand", [*layer.read(layer.fields), Column("ward", int, ward)], Drawn.points(layer.anchors()))
    for limit in ({}, {"DISTRICT_MINIMUM": 80}, {"DISTRICT_MINIMUM": 90}, {"MAX_LOSS": 0}):
        outcome, _, seconds = run_city(ontime.JOB, "edmonton", DEMAND=demand, DISTRICT="ward", VEHICLES=16, **limit)
        figures = (f"{outcome.numbers[name]:.1f}%" for name in ("ON_TIME_PERCENT", "WORST_DISTRICT_PERCENT"))
        said = next((sentence for sentence in outcome.answer if "met. " in sentence), "No limit")
        yield [said, *figures, f"{seconds:.0f}"]


def scale_row(points: int, sites: int, vehicles: int) -> list[str]:
    """Twelve towns in a region 55 km across, in straight lines, with vehicles busy about 40% of the time."""
    rng = np.random.default_rng(1)
    towns = rng.uniform(0, 0.5, (12, 2)) + 10

    def scattered(name: str, count: int) -> Table:
        lonlat = towns[rng.integers(0, len(towns), count)] + rng.normal(0, 0.04, (count, 2))
        return Table(name, [Column("id", int, np.arange(count))], Drawn.points(lonlat))

    values = {"DEMAND": scattered("demand", points), "SITES": scattered("sites", sites)}
    request = Request(ontime.JOB.parameters, {**values, "TOTAL_CALLS": 0.45 * vehicles, "VEHICLES": vehicles})
    checks: list[float] = []
    outcome, seconds = timed(lambda: ontime.run(request, _clocked(checks)))
    size, on_time = f"{points:,} × {sites:,}, {vehicles} vehicles", outcome.numbers["ON_TIME_PERCENT"]
    return [size, f"{on_time:.2f}%", f"{seconds:.0f}", f"{np.diff(checks).max():.2f}", f"{peak_gb():.1f}"]


def _clocked(checks: list[float]) -> Monitor:
    def is_cancelled() -> bool:
        checks.append(time.process_time())
        return False

    return Monitor(is_cancelled=is_cancelled)


if __name__ == "__main__":
    parts = sys.argv[1:] or ["steady", "rosters", "towns", "districts", "london", "scale"]
    if "steady" in parts:
        header = ["16 vehicles", "In time", "1.0.0's plan", "Gain", "CPU s", "1.0.0's", "Ratio"]
        print_table(header, map(steady_row, CITIES))
    if "rosters" in parts:
        header = ["2,688 hours", "As reported", "On fresh calls", "Stations", "CPU s", "Over 1.0.0's steady time"]
        print_table(header, map(roster_row, CITIES))
    if "towns" in parts:
        print_table(["Towns", "Rosters in each", "The best", "Or inside the noise", "Most behind"], [towns_row()])
    if "districts" in parts:
        print_table(["Edmonton", "In time", "Worst ward", "CPU s"], district_rows())
    if "london" in parts:
        print_table(["London", "In time", "Loss", "Stations closed"], london_rows())
    if "scale" in parts:
        header = ["Points × sites", "In time", "CPU s", "Longest without a check for Cancel", "Peak GB"]
        print_table(header, [scale_row(100_000, 2_000, 100)])
