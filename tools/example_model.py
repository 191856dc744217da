"""Builds the example models: the whole study, and a short one for a log without response times."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QVariant

from .model_builder import ModelBuilder

# A parameter, and its input's name and label. The name is that of the sample town's field.
CALL_FIELDS = {
    "TIME_FIELD": ("received", "Time received"),
    "CLEAR_FIELD": ("cleared", "Time cleared"),
    "INCIDENT_ID": ("incident", "Incident id"),
}
RESPONSE_FIELDS = {
    "DISPATCH_FIELD": ("dispatched", "Time dispatched"),
    "ENROUTE_FIELD": ("en_route", "Time en route"),
    "ARRIVAL_FIELD": ("arrived", "Time arrived"),
    "CLASS_FIELD": ("class", "Class of call"),
    "STATION_FIELD": ("station", "Station that came"),
    "UNIT_FIELD": ("unit", "Vehicle that came"),
}
# Each option of the comparison: the step whose stations it takes, and their field with its vehicles.
OPTIONS = {
    "Today": ("cover", "veh_today"),
    "Most people covered": ("cover", "vehicles"),
    "Most calls in time": ("time", "vehicles"),
}
MEASURED_DEMAND = {
    "DEMAND": Source.fromChildOutput("demand", "OUTPUT"),
    "CALL_RATE": "calls_hour",
    "SERVICE_TIME": "svc_min",
    "SERVICE_CV": Source.fromChildOutput("demand", "OVERALL_SERVICE_CV"),
}


def write_example_models(folder: Path) -> None:
    _whole_study().model.toFile(str(folder / "whole_study.model3"))
    _call_log_to_plan().model.toFile(str(folder / "call_log_to_plan.model3"))


def option_fields(option: str) -> list[dict[str, Any]]:
    """What Refactor Fields needs to make a plan's stations the rows of a scenario."""
    texts = {"scenario": f"'{option}'", "site_id": "site_id", "site_name": "site_name"}
    return [
        *({"name": name, "type": int(QVariant.String), "expression": text} for name, text in texts.items()),
        {"name": "vehicles", "type": int(QVariant.Int), "expression": OPTIONS[option][1]},
    ]


def _whole_study() -> ModelBuilder:
    build = ModelBuilder("The whole study")
    calls = _calls(build)
    responses = _log_fields(build, RESPONSE_FIELDS)
    zones, people = _zones(build)
    district = build.input("district", "locate:DISTRICT", "District", "ward", "zones")
    stations = build.input("stations", "calibrate:SITES", "Today's stations")
    station_id = build.input("station_id", "calibrate:SITE_ID", "Station id", "id", "stations")
    today = build.input("vehicles_today", "calibrate:SITE_VEHICLES", "Vehicles today", "vehicles", "stations")
    sites, roads, fleet = _sites(build), _roads(build), _fleet(build)
    target = {"RESPONSE_TARGET": build.input("target", "performance:RESPONSE_TARGET", "Response target, in minutes", 8)}

    record = {**calls, **responses, **zones, **target, "ZONE_NAME": district}
    record.update(SITES=stations, SITE_ID=station_id, SITE_VEHICLES=today)
    build.step("record", "mgk:performance", (520, 90), record, REPORT="Report on performance")
    shown = {"CALIBRATION": "Calibration", "REPORT": "Report on the model's fit"}
    build.step("fit", "mgk:calibrate", (520, 290), {**record, **roads}, **shown)
    counted = {**calls, **zones, "ARRIVAL_FIELD": responses["ARRIVAL_FIELD"], "SPREAD_UNPLACED": True}
    build.step("demand", "mgk:demandfromincidents", (520, 520), counted)

    setting = {**MEASURED_DEMAND, **people, **roads, **target, "DISTRICT": district}
    setting["CALIBRATION"] = Source.fromChildOutput("fit", "CALIBRATION")
    plan = {**setting, **sites, **fleet, "EXISTING": stations, "EXISTING_ID": station_id, "EXISTING_VEHICLES": today}
    build.step("cover", "mgk:locate", (860, 660), plan, STATIONS="Stations for the most people covered")
    build.step("time", "mgk:ontime", (860, 880), plan, STATIONS="Stations for the most calls in time")
    for row, (option, (step, _)) in enumerate(OPTIONS.items()):
        values = {"INPUT": Source.fromChildOutput(step, "STATIONS"), "FIELDS_MAPPING": option_fields(option)}
        build.step(f"option_{row}", "native:refactorfields", (1400, 620 + 130 * row), values, f"Option: {option}")
    options = [Source.fromChildOutput(f"option_{row}", "OUTPUT") for row in range(len(OPTIONS))]
    merged = {"LAYERS": options, "ADD_SOURCE_FIELDS": False}  # newer QGIS asks for that, and older ignores it
    build.step("options", "native:mergevectorlayers", (1700, 1000), merged)
    compared = {**setting, "SCENARIOS": Source.fromChildOutput("options", "OUTPUT")}
    build.step("compare", "mgk:scenarios", (1700, 1140), compared, OUTPUT="Options", REPORT="Report on the options")
    return build


def _call_log_to_plan() -> ModelBuilder:
    build = ModelBuilder("From call log to plan")
    calls, (zones, people) = _calls(build), _zones(build)
    sites, roads, fleet = _sites(build), _roads(build), _fleet(build)
    build.step("demand", "mgk:demandfromincidents", (480, 150), {**calls, **zones})
    setting = {**MEASURED_DEMAND, **people, **roads}
    build.step("plan", "mgk:locate", (620, 380), {**setting, **sites, **fleet, "SIMULATE": False}, STATIONS="Stations")
    plan = {"SITES": Source.fromChildOutput("plan", "STATIONS"), "SITE_ID": "site_id", "SITE_VEHICLES": "vehicles"}
    shown = {"ASSIGNMENTS": "Chance of being reached in time", "REPORT": "Report"}
    build.step("evaluation", "mgk:evaluate", (860, 600), {**setting, **plan}, **shown)
    return build


def _calls(build: ModelBuilder) -> dict[str, Source]:
    layer = build.input("call_log", "demandfromincidents:INCIDENTS", "Call log")
    return {"INCIDENTS": layer, **_log_fields(build, CALL_FIELDS)}


def _log_fields(build: ModelBuilder, fields: dict[str, tuple[str, str]]) -> dict[str, Source]:
    return {
        parameter: build.input(name, f"performance:{parameter}", label, name, "call_log")
        for parameter, (name, label) in fields.items()
    }


def _zones(build: ModelBuilder) -> tuple[dict[str, Source], dict[str, Source]]:
    zones = {"ZONES": build.input("zones", "demandfromincidents:ZONES", "Zones")}
    return zones, {"POPULATION": build.input("population", "locate:POPULATION", "Population", "population", "zones")}


def _sites(build: ModelBuilder) -> dict[str, Source]:
    return {"SITES": build.input("sites", "locate:SITES", "Candidate sites")}


def _roads(build: ModelBuilder) -> dict[str, Source]:
    return {
        "ROADS": build.input("roads", "locate:ROADS", "Roads"),
        "SPEED_FIELD": build.input("speed", "locate:SPEED_FIELD", "Road speed", "speed_kmh", "roads"),
        "DIRECTION_FIELD": build.input("direction", "locate:DIRECTION_FIELD", "Road direction", "direction", "roads"),
    }


def _fleet(build: ModelBuilder) -> dict[str, Source]:
    return {
        "VEHICLES": build.input("vehicles", "locate:VEHICLES", "Vehicles", 8),
        "MAX_STATIONS": build.input("most_stations", "locate:MAX_STATIONS", "Most stations", 5),
    }
