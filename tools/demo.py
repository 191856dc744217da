"""`./run demo`: a whole study of the sample town, from its call log to the options compared, in real QGIS."""

from __future__ import annotations

import sys
import tempfile
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProcessingFeedback, QgsVectorLayer

from .example_model import CALL_FIELDS, OPTIONS, RESPONSE_FIELDS, option_fields
from .headless import ROOT, start_qgis

STATION_FIELDS = ("site_name", "change", "veh_today", "vehicles")
OPTION_FIELDS = ("scenario", "on_time", "gain", "margin", "worse_off")
PLAIN_TABLES = ("record", "back_test", "options")
FLEET = {"VEHICLES": 8, "MAX_STATIONS": 5, "MAX_NEW": 3}


class Printer(QgsProcessingFeedback):
    def pushInfo(self, text: str) -> None:
        if not text.startswith("Results:"):
            print(textwrap.fill(text, 118, subsequent_indent="  "), flush=True)

    def pushWarning(self, text: str) -> None:
        self.pushInfo(f"Warning: {text}")


def main(folder: Path) -> None:
    import processing

    def step(title: str, algorithm: str, values: dict[str, Any], report: str = "", **tables: str) -> dict[str, Any]:
        print(f"\n{title} (mgk:{algorithm})\n{'=' * len(title)}")
        outputs = {name: _destination(folder, table) for name, table in tables.items()}
        outputs.update({"REPORT": str(folder / report)} if report else {})
        return processing.run(f"mgk:{algorithm}", {**values, **outputs}, feedback=Printer())

    print(f"MGK Planner on QGIS {Qgis.QGIS_VERSION}")
    folder.mkdir(parents=True, exist_ok=True)
    town = step(
        "The town", "sampledata", dict.fromkeys(("INCIDENTS", "ZONES", "STATIONS", "SITES", "ROADS"), "memory:")
    )
    roads = {"ROADS": town["ROADS"], "SPEED_FIELD": "speed_kmh", "DIRECTION_FIELD": "direction"}
    calls = {"INCIDENTS": town["INCIDENTS"], "ZONES": town["ZONES"], "ARRIVAL_FIELD": "arrived", **_fields(CALL_FIELDS)}
    record = {**calls, **_fields(RESPONSE_FIELDS), "ZONE_NAME": "ward"}
    record.update(SITES=town["STATIONS"], SITE_ID="id", SITE_VEHICLES="vehicles")

    step("1. How did we do?", "performance", record, "performance.html", BREAKDOWN="record", LATE_CALLS="late_calls")
    fitting = {**record, **roads, "CALIBRATION": str(folder / "calibration.json")}
    fit = step("2. Does the model fit?", "calibrate", fitting, "fit.html", OUTPUT="back_test")
    demand = step("3. Where are the calls?", "demandfromincidents", {**calls, "SPREAD_UNPLACED": True}, OUTPUT="demand")

    setting = {**roads, "CALIBRATION": fit["CALIBRATION"], "SITES": town["SITES"], "SITE_ID": "id"}
    setting.update(DEMAND=demand["OUTPUT"], DEMAND_ID="id", POPULATION="population", DISTRICT="ward")
    setting.update(CALL_RATE="calls_hour", SERVICE_TIME="svc_min", SERVICE_CV=demand["OVERALL_SERVICE_CV"])
    plan = {**setting, **FLEET, "EXISTING": town["STATIONS"], "EXISTING_ID": "id", "EXISTING_VEHICLES": "vehicles"}
    layers = {name: name.lower() for name in ("STATIONS", "ASSIGNMENTS", "LINES")}
    cover = step(
        "4. The most people covered, by the M/G/k model", "locate", {**plan, "MAX_TRAVEL": 8}, "report.html", **layers
    )
    _print_table(cover["STATIONS"], (*STATION_FIELDS, "population", "busy", "wait_min"))
    layers = {name: f"ontime_{name.lower()}" for name in ("STATIONS", "ASSIGNMENTS")}
    time = step("5. The most calls in time", "ontime", plan, "ontime.html", **layers)
    _print_table(time["STATIONS"], (*STATION_FIELDS, "busy", "on_time"))

    options = {**setting, "SCENARIOS": _options({"cover": cover["STATIONS"], "time": time["STATIONS"]})}
    compared = step("6. The options side by side", "scenarios", options, "options.html", OUTPUT="options")
    _print_table(compared["OUTPUT"], OPTION_FIELDS)
    print(f"\nThe layers are in {folder / 'plan.gpkg'}, and the tables and reports are beside it:")
    print("performance.html, fit.html, report.html (the M/G/k plan), ontime.html and options.html")


def _destination(folder: Path, table: str) -> str:
    if table in PLAIN_TABLES:  # QGIS prints a false error when it adds one to a GeoPackage
        return str(folder / f"{table}.gpkg")
    return f"ogr:dbname='{folder / 'plan.gpkg'}' table=\"{table}\" (geom)"


def _fields(inputs: dict[str, tuple[str, str]]) -> dict[str, str]:
    return {parameter: field for parameter, (field, _) in inputs.items()}


def _options(stations: dict[str, str]) -> Any:
    import processing

    def made(algorithm: str, **values: Any) -> Any:
        return processing.run(f"native:{algorithm}", {**values, "OUTPUT": "memory:"})["OUTPUT"]

    each = [
        made("refactorfields", INPUT=stations[step], FIELDS_MAPPING=option_fields(option))
        for option, (step, _) in OPTIONS.items()
    ]
    return made("mergevectorlayers", LAYERS=each)


def _print_table(source: str, fields: Sequence[str]) -> None:
    rows = [[_cell(row[name]) for name in fields] for row in QgsVectorLayer(source, "table", "ogr").getFeatures()]
    print()
    for first, *others in (fields, *rows):
        print(f"{first:<22}" + "".join(f"{cell:>12}" for cell in others))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value.is_integer() else f"{value:.2f}"
    return str(value) if isinstance(value, (int, str)) else "-"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        start_qgis(profile)
        main(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "build" / "demo")
