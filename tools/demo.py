"""`./run demo`: mgk:locate on the sample town's roads, in real QGIS."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from qgis.core import Qgis, QgsProcessingFeedback, QgsVectorLayer

from mgk_core.inputs.sample.demo import DEMO_LAYERS, DEMO_VALUES

from .headless import ROOT, start_qgis

SHOWN = ("site_id", "change", "veh_today", "vehicles", "population", "calls_hour", "busy", "wait_min", "travel_min")


class Printer(QgsProcessingFeedback):
    def pushInfo(self, text: str) -> None:
        if not text.startswith("Results:"):
            print(text, flush=True)

    def pushWarning(self, text: str) -> None:
        print(f"Warning: {text}", flush=True)


def main(folder: Path) -> None:
    import processing

    print(f"MGK Planner on QGIS {Qgis.QGIS_VERSION}\n")
    folder.mkdir(parents=True, exist_ok=True)
    plan, report = folder / "plan.gpkg", folder / "report.html"
    town = processing.run("mgk:sampledata", dict.fromkeys(DEMO_LAYERS.values(), "memory:"), feedback=Printer())
    layers = {parameter: town[output] for parameter, output in DEMO_LAYERS.items()}
    outputs = {
        name: f"ogr:dbname='{plan}' table=\"{name.lower()}\" (geom)" for name in ("STATIONS", "ASSIGNMENTS", "LINES")
    }
    results = processing.run(
        "mgk:locate", {**layers, **DEMO_VALUES, **outputs, "REPORT": str(report)}, feedback=Printer()
    )
    print("\n" + "".join(f"{name:>12}" for name in SHOWN))
    for station in QgsVectorLayer(results["STATIONS"], "stations", "ogr").getFeatures():
        print("".join(f"{_cell(station[name]):>12}" for name in SHOWN))
    print(f"\nLayers: {plan}\nReport: {report}")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value.is_integer() else f"{value:.2f}"
    return str(value) if isinstance(value, (int, str)) else "-"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        start_qgis(profile)
        main(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "build" / "demo")
