"""The report's size and CPU time on the real cities, beside the search that it describes.

python -m benchmarks.report [FOLDER]    # with a folder, the pages are kept there
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from mgk_core.api.frames.arguments import job_values
from mgk_core.common.monitor import Monitor
from mgk_core.jobs.catalogue import JOBS
from mgk_core.jobs.locate import solve_options
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.report import render
from mgk_core.optimisation.mgk.solve import solve

from .measure import SHARED, print_table, timed

# Calls an hour, and minutes a call.
CITIES = {"edmonton": (8.0, 34.8), "auckland": (11.67, 21.6)}
MOST_MEGABYTES = 3.0


def measure(city: str, folder: Path | None) -> list[str]:
    """The heaviest page: polygons, roads, and today's stations, which make three maps."""
    job, monitor, path = JOBS["locate"], Monitor(), SHARED / "data" / f"{city}.gpkg"
    options = {
        "demand": (path, "areas"),
        "population": "population",
        "total_calls": CITIES[city][0],
        "default_service_time": CITIES[city][1],
        "sites": (path, "candidates"),
        "existing": (path, "stations"),
        "existing_vehicles": "vehicles",
        "roads": (path, "roads"),
        "speed_field": "speed_kmh",
        "direction_field": "direction",
    }
    request = Request(job.parameters, job_values(job, options, monitor))
    outcome = job.run(request, monitor)
    findings: Any = outcome.findings
    _, searching = timed(lambda: solve(findings.problem, solve_options(request), Monitor()))
    page, rendering = timed(lambda: render(job, request, outcome, monitor.notices))
    if folder is not None:
        (folder / f"{city}.html").write_text(page, encoding="utf-8")
    megabytes = len(page.encode()) / 1e6
    verdict = "yes" if megabytes < MOST_MEGABYTES and rendering < searching else "no"
    return [
        city.title(),
        f"{megabytes:.2f}",
        f"{rendering:.1f}",
        f"{searching:.1f}",
        f"{rendering / searching:.2f}",
        verdict,
    ]


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else None
    header = ("City", "Page (MB)", "Report (CPU s)", "Search (CPU s)", "Ratio", "Under 3 MB and quicker")
    print_table(header, (measure(city, folder) for city in CITIES))


if __name__ == "__main__":
    main()
