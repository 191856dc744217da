"""A calibration from its file, with every entry checked: people may edit it."""

from __future__ import annotations

import json

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.files import InputFile
from ...model.calibration import PERCENTILES, Accuracy, Area, Calibration, FittedClass, FittedNeed, Workload
from ...model.drive_model import Curve, DriveModel, Grid, LocalMaps, Measure
from ...model.service import OtherDuty
from ...model.week import HOURS_A_DAY, HOURS_A_WEEK, YEAR
from .entries import BadEntry, Entry
from .write import FORMAT, VERSION

_MOST_CALLS = 10**12
_REMEDY = "Choose the file that mgk:calibrate wrote, or run that again."


def parse_calibration(file: InputFile) -> Calibration:
    name = f"Calibration '{file.name}' (CALIBRATION)"
    try:
        parsed = json.loads(file.content)
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{name} is damaged, or is no calibration: it is not valid JSON{where}. {_REMEDY}") from error
    if not isinstance(parsed, dict) or parsed.get("format") != FORMAT:
        raise InputError(f"{name} is damaged, or is no calibration: its 'format' is not '{FORMAT}'. {_REMEDY}")
    try:
        version = Entry(parsed)["version"].whole(1, 10**9)
        if version > VERSION:
            raise InputError(
                f"{name} is in a newer format, version {version}, and this MGK Planner reads up to version {VERSION}. "
                "Update it, or run mgk:calibrate again."
            )
        return _calibration(Entry(parsed))
    except BadEntry as fault:
        raise InputError(f"{name} is damaged: {fault}. {_REMEDY}") from fault


def _calibration(file: Entry) -> Calibration:
    levels = _ascending(file["percentiles"], 100)
    fitted_on, hourly, duty, assumed = (
        file[key] for key in ("fitted_on", "hourly", "other_duty", "assumed_service_min")
    )
    calls = hourly["calls"].numbers(0, 1e9, HOURS_A_DAY, HOURS_A_WEEK)
    classes = tuple(_class(each, levels) for each in file["classes"].items())
    if not calls.any():
        hourly["calls"].refuse("above 0 in some hour")
    if not any(each.share for each in classes):
        file["classes"].refuse("a list in which some class has a share above 0")
    return Calibration(
        calls=fitted_on["calls"].whole(0, _MOST_CALLS),
        period=(fitted_on["first_day"].text(), fitted_on["last_day"].text()),
        area=Area(*(file["area"][side].number(-540, 540) for side in ("west", "south", "east", "north"))),
        drives=tuple(_drives(each) for each in file["drives"].items()),
        drive_factor=_quantiles(file["drive_factor"], levels),
        handling=_quantiles(file["handling_min"], levels),
        turnout=_quantiles(file["turnout_min"], levels),
        hourly_calls=calls,
        hourly_drive=hourly["drive"].numbers(0.01, 100, HOURS_A_DAY, HOURS_A_WEEK),
        classes=classes,
        other_duty=OtherDuty(
            share=duty["vehicle"].number(0, 0.9),
            station_share=duty["station"].number(0, 0.9),
            hourly=tuple(duty["hourly"].numbers(0, 10, HOURS_A_DAY).tolist()),
        ),
        assumed_service_min=assumed.number(0, YEAR) if assumed else None,
        speeds_by_class=file["speeds_by_class"].flag(),
        accuracy=_accuracy(file["back_test"]) if file["back_test"] else None,
    )


def _ascending(entry: Entry, most: float, *lengths: int) -> Floats:
    values = entry.numbers(0, most, *lengths)
    if (np.diff(values) < 0).any():
        entry.refuse("in ascending order")
    return values


def _quantiles(entry: Entry, levels: Floats) -> Floats:
    return np.interp(PERCENTILES, levels, _ascending(entry, YEAR, len(levels)))


def _class(entry: Entry, levels: Floats) -> FittedClass:
    handling, turnout, target = entry["handling_min"], entry["turnout_min"], entry["target_min"]
    return FittedClass(
        name=entry["class"].text(),
        share=entry["share"].number(0, 1e9),
        needs=tuple(_need(each, levels) for each in entry["needs"].items()),
        handling=_quantiles(handling, levels) if handling else None,
        turnout=_quantiles(turnout, levels) if turnout else None,
        drive=entry["drive"].number(0.01, 100),
        priority=entry["priority"].whole(0, 10**6),
        target=target.number(0, YEAR) if target else None,
    )


def _need(entry: Entry, levels: Floats) -> FittedNeed:
    types = tuple(each.text().strip().casefold() for each in entry["types"].items(least=0))
    workload = entry["workload"]
    return FittedNeed(types, entry["count"].whole(1, 100), _workload(workload, levels) if workload else None)


def _workload(entry: Entry, levels: Floats) -> Workload:
    shape = _quantiles(entry["shape"], levels)
    if not shape[-2]:
        entry["shape"].refuse("numbers whose mean is about 1")
    return Workload(entry["busy_min"].number(0, YEAR), entry["drive_min"].number(0, YEAR), shape)


def _drives(entry: Entry) -> DriveModel:
    measures = {measure.value: measure for measure in Measure}
    if entry["measure"].text() not in measures:
        entry["measure"].refuse(" or ".join(f"'{name}'" for name in measures))
    fixed, root, linear = (entry["curve"][part].number(0, 1000) for part in ("fixed", "root", "linear"))
    curve = Curve(fixed, root, linear, entry["curve"]["straight_from"].number(0.01, 1e6))
    return DriveModel(measures[entry["measure"].text()], curve, _maps(entry["maps"]) if entry["maps"] else None)


def _maps(entry: Entry) -> LocalMaps:
    slowness, access = entry["slowness_percent"].rows(-500, 500) / 100, entry["access_seconds"].rows(-3600, 3600) / 60
    if slowness.shape != access.shape or min(access.shape) < 2:
        entry.refuse("two maps of one size, at least 2 by 2")
    lon, lat = entry["centre"].numbers(-180, 180, 2).tolist()
    return LocalMaps(Grid((lon, lat), entry["step_km"].number(0.01, 1000), access.shape), slowness, access)


def _accuracy(entry: Entry) -> Accuracy:
    target, districts = entry["target_min"], entry["district_points"]
    return Accuracy(
        entry["calls"].whole(0, _MOST_CALLS),
        target.number(0, YEAR) if target else None,
        entry["record_percent"].number(0, 100),
        entry["model_percent"].number(0, 100),
        districts.number(0, 100) if districts else None,
    )
