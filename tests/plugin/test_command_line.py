"""The main job through qgis_process, and the demo."""

import pytest
from qgis.core import QgsVectorLayer

from doc_examples import commands
from qgis_support import rows
from support import ROOT, SHARED, needs_shared


@needs_shared
def test_edmonton_on_its_roads(qgis_process, tmp_path):
    layers = {"DEMAND": "demand", "SITES": "candidates", "ROADS": "roads"}
    result = qgis_process.run(
        "locate",
        **{name: f"{SHARED / 'data' / 'edmonton.gpkg'}|layername={layer}" for name, layer in layers.items()},
        POPULATION="population",
        CALL_RATE="calls_per_hour",
        SERVICE_TIME="service_min",
        SPEED_FIELD="speed_kmh",
        DIRECTION_FIELD="direction",
        SPEED=45,
        MAX_STATIONS=8,
        VEHICLES=16,
        MAX_PER_STATION=4,
        MAX_WAIT=5,
        MAX_TRAVEL=8,
        STATIONS=tmp_path / "stations.shp",
        ASSIGNMENTS=tmp_path / "assignments.gpkg",
    )
    stations = rows(result["STATIONS"])
    covered = [row for row in rows(result["ASSIGNMENTS"]) if row["status"] == "covered"]
    assert len(stations) <= 8
    assert sum(station["vehicles"] for station in stations) <= 16
    assert max(station["wait_min"] for station in stations) <= 5 + 1e-6
    assert max(row["travel_min"] for row in covered) <= 8
    assert sum(row["population"] for row in covered) == result["COVERED_POPULATION"] <= result["UPPER_BOUND"]
    assert result["COVERED_PERCENT"] > 92
    assert QgsVectorLayer(result["STATIONS"], "", "ogr").labelsEnabled()


def test_bad_input_ends_with_one_clear_line(qgis_process, tmp_path):
    demand = tmp_path / "areas.csv"
    demand.write_text("people,calls,lon,lat\n5,1,9,45\n7,-2,9.01,45\n")
    done = qgis_process.attempt("locate", DEMAND=demand, CALL_RATE="calls", VEHICLES=1, STATIONS=tmp_path / "out.gpkg")
    assert done.returncode != 0
    assert "field 'calls'" in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert not (tmp_path / "out.gpkg").exists()


@pytest.mark.parametrize(
    ("page", "output", "field"), [("first-plan", "stations", "vehicles"), ("travel", "drives", "travel_min")]
)
def test_the_docs_commands_run(qgis_process, tmp_path, monkeypatch, page, output, field):
    monkeypatch.chdir(tmp_path)
    for arguments in commands(ROOT / "docs" / f"{page}.md", "qgis_process"):
        done = qgis_process(*arguments)
        assert done.returncode == 0, done.stderr
    assert min(row[field] for row in rows(tmp_path / f"{output}.gpkg")) > 0
