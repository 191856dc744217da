"""Some QGIS installations have NumPy and nothing else."""

import subprocess
import sys

import pytest

from support import ROOT

SCRIPT = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "matplotlib", "jinja2", "pandas", "geopandas", "shapely", "osgeo"]))
import numpy as np
from mgk_core.common.layers import Column, Drawn, Table
from mgk_core.common.monitor import Monitor
from mgk_core.jobs.catalogue import JOBS
from mgk_core.jobs.request import Request

towns = Drawn.points(np.array([[10.0, 50.0], [10.5, 50.0], [11.0, 50.0]]))  # 36 km apart
demand = Table("towns", [Column("people", int, [500, 300, 200])], towns)
values = {"DEMAND": demand, "POPULATION": "people", "TOTAL_CALLS": 1e-4, "VEHICLES": 2}
numbers = JOBS["locate"].run(Request(JOBS["locate"].parameters, values), Monitor()).numbers
print(numbers["COVERED_POPULATION"], numbers["UPPER_BOUND"], numbers["ON_TIME_PERCENT"])
"""


def test_the_main_job_needs_only_numpy():
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert list(map(float, done.stdout.split())) == pytest.approx([800, 800, 80], abs=0.02)
