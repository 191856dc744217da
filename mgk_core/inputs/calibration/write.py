"""A calibration as the text of its file. docs/calibration.md describes the format."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from ...common.arrays import Floats
from ...model.calibration import PERCENTILES, Calibration, FittedClass, FittedNeed
from ...model.drive_model import DriveModel, LocalMaps

FORMAT, VERSION = "MGK Planner calibration", 1
DECIMALS = 4


def calibration_text(calibration: Calibration) -> str:
    first_day, last_day = calibration.period
    duty = calibration.other_duty
    content = {
        "format": FORMAT,
        "version": VERSION,
        "fitted_on": {"calls": calibration.calls, "first_day": first_day, "last_day": last_day},
        "area": asdict(calibration.area),
        "back_test": asdict(calibration.accuracy) if calibration.accuracy else None,
        "percentiles": PERCENTILES,
        "handling_min": calibration.handling,
        "turnout_min": calibration.turnout,
        "drive_factor": calibration.drive_factor,
        "hourly": {"calls": calibration.hourly_calls, "drive": calibration.hourly_drive},
        "other_duty": {"vehicle": duty.share, "station": duty.station_share, "hourly": duty.hourly},
        "assumed_service_min": calibration.assumed_service_min,
        "classes": [_class(each) for each in calibration.classes],
        "speeds_by_class": calibration.speeds_by_class,
        "drives": [_drives(each) for each in calibration.drives],
    }
    return _laid_out(content) + "\n"


def _class(fitted: FittedClass) -> dict[str, Any]:
    return {
        "class": fitted.name,
        "share": fitted.share,
        "priority": fitted.priority,
        "target_min": fitted.target,
        "handling_min": fitted.handling,
        "turnout_min": fitted.turnout,
        "drive": fitted.drive,
        "needs": [_need(each) for each in fitted.needs],
    }


def _need(need: FittedNeed) -> dict[str, Any]:
    return {"types": need.types, "count": need.count, "workload": asdict(need.workload) if need.workload else None}


def _drives(model: DriveModel) -> dict[str, Any]:
    return {"measure": model.measure.value, "curve": asdict(model.curve), "maps": model.maps and _maps(model.maps)}


def _maps(maps: LocalMaps) -> dict[str, Any]:
    def whole(values: Floats) -> Any:
        return np.rint(values).astype(int).tolist()

    return {
        "centre": maps.grid.centre,
        "step_km": maps.grid.step_km,
        "slowness_percent": whole(100 * maps.slowness),
        "access_seconds": whole(60 * maps.access),
    }


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with a list of numbers on one line, where json's own indenting gives a line to each."""
    inner = indent + "  "
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, dict):
        lines = [f"{inner}{json.dumps(key)}: {_laid_out(each, inner)}" for key, each in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, (list, tuple)):
        if value and isinstance(value[0], (dict, list)):
            return "[\n" + ",\n".join(inner + _laid_out(each, inner) for each in value) + f"\n{indent}]"
        return json.dumps([_rounded(each) for each in value], ensure_ascii=False, separators=(",", ":"))
    return json.dumps(_rounded(value), ensure_ascii=False)


def _rounded(value: Any) -> Any:
    return round(value, DECIMALS) + 0.0 if isinstance(value, float) else value
