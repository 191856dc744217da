"""The Processing runs of a guided study. Each is worked out only when those before it have their results."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from ...common.errors import InputError
from ...common.files import InputFile
from ...inputs.calibration.read import parse_calibration
from ..catalogue import JOBS
from ..parameters.service import TRAVEL_SPREAD
from .questions import FIELDS, LAYERS, SETTINGS
from .saved import BY_HAND, GIVEN, LOCATE, ROSTER, GuidedStudy, Option

RECORD, MODEL, TODAY, COMPARISON = "record", "model", "today", "comparison"
ALL_CALLS = 0.98  # a calibration that was fitted on this share of the log's calls is of its whole fleet
_BEFORE_DRIVING = 1.0  # minutes of the target that a covering plan leaves for turnout
_TRAVEL = ("ROADS", "SPEED_FIELD", "DIRECTION_FIELD", "SPEED_UNIT", "CRS", "ENCODING")


@dataclass(frozen=True)
class Run:
    key: str
    title: str
    algorithm: str
    parameters: dict[str, Any]  # a layer of the project is a LayerChoice, and a file of the study's a Path
    outputs: dict[str, str]  # each one's suffix
    option: Option | None = None  # whose stations the first output is


@dataclass(frozen=True)
class Fleets:
    """Stands for the table of scenarios: today's stations, and those of each option."""

    today: Path
    options: Sequence[Option]


@dataclass
class Runs:
    study: GuidedStudy
    stamp: Callable[[Any], object] = str  # what tells that a LayerChoice or Fleets has changed

    def needed_for(self, goal: str) -> Iterator[Run]:
        """Those that have no result, or one that is out of date. Give each its result before asking for the next."""
        return (run for run in self._leading_to(goal) if not self._is_done(run))

    def digest(self, run: Run) -> str:
        def plain(value: Any) -> object:
            return value.name if isinstance(value, Path) else self.stamp(value)

        return hashlib.sha256(json.dumps(run.parameters, default=plain, sort_keys=True).encode()).hexdigest()

    def file(self, key: str, output: str) -> Path:
        return Path(self.study.folder) / self.study.results[key].files[output]

    def own_share(self) -> float:
        """Of the log's calls, those that the stations' own fleet answered, as the calibration found."""
        if self.study.values.get("UNCALIBRATED"):
            return 1.0
        fitted = parse_calibration(InputFile.read(self.file(MODEL, "CALIBRATION"), "the calibration")).calls
        share = fitted / (self.study.results["demand"].numbers["INCIDENTS_COUNTED"] or fitted)
        return round(share, 3) if share < ALL_CALLS else 1.0

    def _is_done(self, run: Run) -> bool:
        result = self.study.results.get(run.key)
        if result is None or not all(self.file(run.key, output).is_file() for output in result.files):
            return False
        return result.inputs == self.digest(run)

    def _leading_to(self, goal: str) -> Iterator[Run]:
        given, options = self._given(), self.study.options
        if goal in (RECORD, COMPARISON):
            yield _job(RECORD, "performance", given, REPORT="html")
        if goal == MODEL or (goal != RECORD and not given.get("UNCALIBRATED")):
            yield _job(MODEL, "calibrate", given, CALIBRATION="json", REPORT="html")
        if goal in (RECORD, MODEL):
            return
        yield _job("demand", "demandfromincidents", {**given, "ZONES": None}, OUTPUT="gpkg")
        if "ZONES" in given:
            yield self._districts(given)
        service = self._service(given)
        stations = {name: given.get(name) for name in ("SITES", "SITE_ID", "SITE_VEHICLES")}
        yield _job(TODAY, "evaluate", {**service, **stations}, STATIONS="gpkg", REPORT="html")
        for option in options:
            if goal in (option.key, COMPARISON) and option.kind != GIVEN:
                yield from self._making(option, service, given)
        if goal == COMPARISON and options:
            fleets = Fleets(self.file(TODAY, "STATIONS"), options)
            yield _job(COMPARISON, "scenarios", {**service, "SCENARIOS": fleets}, REPORT="html")

    def _given(self) -> dict[str, Any]:
        values = {name: value for name, value in self.study.values.items() if value not in (None, "")}
        given = {**{each.name: each.default for each in SETTINGS}, **values, **self.study.layers, "TITLE": None}
        for each in (*LAYERS, *FIELDS):
            if each.parent and (each.parent not in given or set(each.replaced_by) & set(self.study.layers)):
                given.pop(each.name, None)
            elif each.required and each.name not in given:
                raise InputError(f"'{each.label}' is not chosen. Choose it in the first step.")
        if "ZONES" in given and "ZONE_NAME" not in given:
            raise InputError("The districts' name field is not chosen. Choose it in the first step.")
        return given

    def _districts(self, given: dict[str, Any]) -> Run:
        intersects, largest_overlap = [0], 2
        parameters = {
            "INPUT": self.file("demand", "OUTPUT"),
            "JOIN": given["ZONES"],
            "JOIN_FIELDS": [given["ZONE_NAME"]],
            "PREDICATE": intersects,
            "METHOD": largest_overlap,
            "PREFIX": "in_",
        }
        return Run("districts", "Districts", "native:joinattributesbylocation", parameters, {"OUTPUT": "gpkg"})

    def _service(self, given: dict[str, Any]) -> dict[str, Any]:
        """What today and every option are measured with."""
        district = "district" if "DISTRICT_FIELD" in given else None
        service = {
            **{name: given.get(name) for name in (*_TRAVEL, "RESPONSE_TARGET", "DEFAULT_SERVICE_TIME")},
            "DEMAND": self.file("districts" if "ZONES" in given else "demand", "OUTPUT"),
            "DEMAND_ID": "id",
            "DISTRICT": f"in_{given['ZONE_NAME']}" if "ZONES" in given else district,
            "CALL_RATE": "calls_hour",
            "SERVICE_TIME": "svc_min",
            "DEMAND_FACTOR": self.own_share(),
        }
        if given.get("UNCALIBRATED"):
            variation = self.study.results["demand"].numbers.get("OVERALL_SERVICE_CV")
            return {**service, "TRAVEL_SPREAD": TRAVEL_SPREAD.dialog_default, "SERVICE_CV": variation}
        return {**service, "CALIBRATION": self.file(MODEL, "CALIBRATION")}

    def _making(self, option: Option, service: dict[str, Any], given: dict[str, Any]) -> Iterator[Run]:
        if option.kind == BY_HAND:
            if option.layer is None:  # once only, or the user's moves would be lost
                copy = {"INPUT": self.file(TODAY, "STATIONS"), "FIELDS": ["site_id", "site_name", "vehicles"]}
                yield Run(option.key, option.name, "native:retainfields", copy, {"OUTPUT": "gpkg"}, option)
            return
        if "CANDIDATES" not in given:
            places = {name: service[name] for name in ("DEMAND", *_TRAVEL)}
            yield _job("sites", "candidatesites", {**places, "NEAR_DEMAND": given["CELL_SIZE"]}, OUTPUT="gpkg")
        values = {
            **service,
            "SITES": given.get("CANDIDATES") or self.file("sites", "OUTPUT"),
            "EXISTING": self.file(TODAY, "STATIONS"),
            "EXISTING_ID": "site_id",
            "EXISTING_VEHICLES": "vehicles",
            "DEMAND_FACTOR": service["DEMAND_FACTOR"] * (1 + option.growth / 100),
            "ADD_STATIONS": option.add or None,
            "MAX_NEW": option.add + option.move,
            "MAX_CLOSED": option.move,
            "KEEP_CREWS": option.kind != ROSTER and option.add > 0 and not option.move and not option.vehicles,
            "VEHICLES": option.vehicles or None,
            "UNIT_HOURS": 168 * option.vehicles or None,
            "SHIFTS": option.shifts,
            "MAX_TRAVEL": max(given["RESPONSE_TARGET"] - _BEFORE_DRIVING, 1.0) if option.kind == LOCATE else None,
        }
        outputs = {"OUTPUT" if option.kind == ROSTER else "STATIONS": "gpkg", "REPORT": "html"}
        run = _job(option.key, option.kind, values, **outputs)
        yield Run(run.key, option.name, run.algorithm, run.parameters, run.outputs, option)


def _job(key: str, job_id: str, values: dict[str, Any], **outputs: str) -> Run:
    """With those of the values that the job takes."""
    job = JOBS[job_id]
    taken = {each.name: values[each.name] for each in job.parameters if values.get(each.name) is not None}
    return Run(key, job.title, f"mgk:{job_id}", taken, outputs)
