"""QGIS and the GeoDataFrame front end give one plan on the same files and seed, and the report comes through both."""

import importlib.util
import json
import re
import socket
import subprocess
import sys

import pytest
from qgis.core import QgsVectorLayer

from qgis_support import rows, run
from support import ROOT

VALUES = {
    "POPULATION": "population",
    "TOTAL_CALLS": 3,
    "DISTRICT": "ward",
    "EXISTING_VEHICLES": "vehicles",
    "SPEED_FIELD": "speed_kmh",
    "DIRECTION_FIELD": "direction",
    "NO_SNAP": "highway IN ('motorway', 'trunk')",
    "VEHICLES": 6,
    "SIMULATED_CALLS": 10_000,
    "SEED": 5,
}
# In a process of its own, since geopandas must stay out of QGIS. A third of the zones are hollowed out, so that their
# centroids fall outside them, and the layers are in three CRSs.
IN_PYTHON = """
import json, sys
from mgk_core import frames

folder, values = sys.argv[1], json.loads(sys.argv[2])
town = frames.sample_town()
zones = town["zones"].copy()
zones.loc[::3, "geometry"] = zones.difference(zones.centroid.buffer(60))[::3]
layers = {"DEMAND": zones, "SITES": town["sites"].to_crs(4326), "EXISTING": town["stations"].to_crs(3857)}
for name, frame in {**layers, "ROADS": town["roads"]}.items():
    frame.to_file(f"{folder}/town.gpkg", layer=name)
plan = frames.locate(**{name.lower(): value for name, value in values.items()})
plan.to_file(f"{folder}/plan.gpkg")
plan.to_file(f"{folder}/python.html")
print(json.dumps(plan.summary))
"""


def answer(page):
    return re.search('<section id="answer">.*?</section>', page.read_text(encoding="utf-8"), re.S)[0]


def test_both_front_ends_give_the_same_plan_and_the_same_answer(tmp_path):
    if not importlib.util.find_spec("geopandas"):
        pytest.skip("this QGIS has no geopandas")
    layers = {name: f"{tmp_path}/town.gpkg|layername={name}" for name in ("DEMAND", "SITES", "EXISTING", "ROADS")}
    command = [sys.executable, "-c", IN_PYTHON, str(tmp_path), json.dumps({**layers, **VALUES})]
    summary = json.loads(subprocess.check_output(command, cwd=ROOT))

    results = run("locate", **layers, **VALUES, REPORT=str(tmp_path / "qgis.html"))

    assert summary["covered_population"] > 0
    assert {name: results[name.upper()] for name in summary} == pytest.approx(summary)
    for table in ("stations", "assignments"):
        from_qgis, from_python = rows(results[table.upper()]), rows(f"{tmp_path}/plan.gpkg|layername={table}")
        assert len(from_qgis) == len(from_python) > 0
        for ours, theirs in zip(from_qgis, from_python):
            del theirs["fid"]
            assert ours == pytest.approx(theirs)
    assert answer(tmp_path / "qgis.html") == answer(tmp_path / "python.html")


def test_british_coordinates_are_read_where_their_datum_grid_cannot_be_downloaded(qgis_process, tmp_path, monkeypatch):
    homes = tmp_path / "homes.csv"
    homes.write_text("people,easting,northing\n5,530000,180000\n")
    values = {"DEMAND": homes, "POPULATION": "people", "MAX_STATIONS": 1, "CRS": "EPSG:27700"}
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        monkeypatch.setenv("PROJ_NETWORK", "ON")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        qgis_process.run("mclp", **values, STATIONS=tmp_path / "qgis.gpkg")
        flags = [f"--{name.lower().replace('_', '-')}={value}" for name, value in values.items()]
        command = [sys.executable, "-m", "mgk_core", "mclp", *flags, "--stations", tmp_path / "command.gpkg"]
        subprocess.run(command, cwd=ROOT, check=True)
    for name in ("qgis", "command"):
        (station,) = QgsVectorLayer(str(tmp_path / f"{name}.gpkg")).getFeatures()
        assert tuple(station.geometry().asPoint()) == pytest.approx((530_000, 180_000), abs=0.1)
