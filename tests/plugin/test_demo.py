"""`./run demo`. It has two searches and a calibration, and is slow."""

import subprocess
import sys

import pytest

from qgis_support import rows
from support import ROOT


def test_the_demo_goes_from_the_call_log_to_the_options(tmp_path):
    done = subprocess.run([sys.executable, "-m", "tools.demo", tmp_path], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "the plan covers" in done.stdout

    def table(name):
        return rows(f"{tmp_path / 'plan.gpkg'}|layername={name}")

    assert [sum(row["vehicles"] for row in table(name)) for name in ("stations", "ontime_stations")] == [8, 8]
    today, covering, timely = rows(str(tmp_path / "options.gpkg"))
    assert today["on_time"] == pytest.approx(rows(str(tmp_path / "record.gpkg"))[0]["on_time"], abs=3)
    assert timely["gain"] > max(covering["gain"], 0) + timely["margin"]
    assert "ERROR" not in done.stderr
    assert {path.stem for path in tmp_path.glob("*.html")} == {"performance", "fit", "report", "ontime", "options"}
