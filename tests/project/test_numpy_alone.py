"""Some QGIS installations have NumPy and nothing else."""

import subprocess
import sys

from support import ROOT

SCRIPT = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "matplotlib", "jinja2", "pandas", "geopandas", "shapely"]))
from mgk_core.jobs.catalogue import JOBS
from mgk_core.common.monitor import Monitor
from mgk_core.jobs.request import Request
from mgk_core.inputs.sample import sample_town

town, job = sample_town(), JOBS["locate"]
values = {"DEMAND": town["DEMAND"], "SITES": town["STATIONS"], "TOTAL_CALLS": 1, "VEHICLES": 4}
numbers = job.run(Request(job.parameters, values), Monitor()).numbers
print(numbers["COVERED_PERCENT"], numbers["ON_TIME_PERCENT"])
"""


def test_the_main_job_needs_only_numpy():
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert min(map(float, done.stdout.split())) > 50
