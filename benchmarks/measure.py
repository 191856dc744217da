"""What benchmarks share: clocks, memory, the real cities, and a Markdown table."""

from __future__ import annotations

import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np

from mgk_core.model.problem import Demand
from mgk_core.model.times import TravelTimes

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
RELEASE = "8d56a65"  # 1.0.0
Result = TypeVar("Result")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """A result and its CPU seconds, which depend less on what else the machine is doing than the clock does."""
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def in_release(*arguments: str) -> str:
    """What Python prints with these arguments, in a copy of the last release that has the same cities beside it."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "shared").symlink_to(SHARED)
        archive = subprocess.check_output(["git", "archive", "--prefix=release/", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "x"], cwd=folder, input=archive, check=True)
        return subprocess.check_output([sys.executable, *arguments], cwd=Path(folder) / "release", text=True)


def peak_gb() -> float:
    import resource  # Windows has none, and its tests import this module

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def query(path: Path, sql: str) -> np.ndarray:
    """Numeric columns of a GeoPackage, one a row of the result."""
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        return np.array(database.execute(sql).fetchall(), dtype=float).T


def reference_instance(name: str) -> tuple[Demand, TravelTimes, np.ndarray]:
    """A reference instance's demand, all its travel times, and its site ids, each in order of id."""
    path = SHARED / "reference" / f"{name}.gpkg"
    point_ids, population, calls, service = query(
        path, "SELECT id, population, calls_hour, service_min FROM demand ORDER BY id"
    )
    (site_ids,) = query(path, "SELECT id FROM sites ORDER BY id")
    site, point, minutes = query(path, "SELECT site_id, demand_id, travel_min FROM travel WHERE travel_min IS NOT NULL")
    rows, columns = site_ids.searchsorted(site), point_ids.searchsorted(point)
    travel = TravelTimes.from_pairs(len(site_ids), len(point_ids), rows, columns, minutes)
    return Demand(population, calls / 60, service), travel, site_ids.astype(int)
