"""From the sample town's log to a calibration, and from that to a forecast, through qgis_process."""

import csv

import pytest

from qgis_support import run


def test_a_calibration_made_on_the_command_line_is_taken_by_evaluate(qgis_process, tmp_path):
    town = {name: str(tmp_path / f"{name}.gpkg") for name in ("DEMAND", "STATIONS", "INCIDENTS")}
    run("sampledata", **town)
    shared = {"SITES": town["STATIONS"], "SITE_ID": "id", "CALIBRATION": tmp_path / "town.json"}
    times = {"TIME_FIELD": "received", "ARRIVAL_FIELD": "arrived", "CLEAR_FIELD": "cleared"}
    log = {"INCIDENTS": town["INCIDENTS"], "INCIDENT_ID": "incident", "STATION_FIELD": "station", **times}
    tested = qgis_process.run("calibrate", **log, **shared, OUTPUT=tmp_path / "test.csv", REPORT=tmp_path / "test.html")
    assert tested["MODEL_ON_TIME_PERCENT"] == pytest.approx(tested["RECORD_ON_TIME_PERCENT"], abs=6)
    with (tmp_path / "test.csv").open(encoding="utf-8-sig") as rows:
        assert float(next(csv.DictReader(rows))["record"]) == pytest.approx(tested["RECORD_ON_TIME_PERCENT"], abs=0.01)
    assert "Where it does not fit" in (tmp_path / "test.html").read_text(encoding="utf-8")

    shared["CALIBRATION"] = str(shared["CALIBRATION"])
    forecast = run("evaluate", DEMAND=town["DEMAND"], CALL_RATE="calls_hour", SIMULATED_CALLS=100_000, **shared)
    assert forecast["ON_TIME_PERCENT"] == pytest.approx(tested["MODEL_ON_TIME_PERCENT"], abs=3)
