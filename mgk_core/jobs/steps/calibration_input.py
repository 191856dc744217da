"""How a calibration reaches the other jobs: its median drives, and the service that it fitted."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import some_of
from ...inputs.calibration.ground import measures_of
from ...inputs.calibration.read import parse_calibration
from ...inputs.calibration.router import CalibratedRouter
from ...inputs.places import is_placed
from ...inputs.travel.choose import make_router
from ...inputs.travel.straight import StraightRouter
from ...model.calibration import Calibration
from ...model.drive_model import DriveModel, Measure
from ...model.roster import ANY_TYPE
from ...model.service import CallClass, Hourly, Need, Service
from ...model.times import Places, Router
from ...results.calibration_wording import MEASURES, basis
from ..parameters.travel import travel_options
from ..request import Request

ELSEWHERE, PARTLY_OUTSIDE = 0.05, 0.9  # less than these shares of places lie in the log's area


def read_calibration(request: Request) -> Calibration | None:
    return None if request.get("CALIBRATION") is None else parse_calibration(request["CALIBRATION"])


def calibration_basis(request: Request) -> str | None:
    """The sentences that quote the back-test's error, if the run has a calibration."""
    calibration = read_calibration(request)
    if calibration is None:
        return None
    given = measures_of(travel_options(request), calibration.speeds_by_class)
    return basis(calibration, calibration.drives[0].measure in given)


def study_router(request: Request, sites: Places, points: Places, monitor: Monitor) -> Router:
    """Travel as the request asks for it, at a calibration's median drives if it has one."""
    options, model = travel_options(request), read_drive_model(request, points, monitor)
    if model is None:
        return make_router(options, sites, points, monitor)
    is_straight = model.measure == Measure.STRAIGHT_KM
    for places in (sites, points):
        if is_straight and not is_placed(places.lonlat).all():
            raise InputError(
                f"The calibration's drives go by {MEASURES[model.measure]}, and layer '{places.layer_name}' has rows "
                "without a place. Give them one, or calibrate with the travel table."
            )
    plain = StraightRouter(sites, points, options.speed_kmh) if is_straight else None
    return CalibratedRouter(plain or make_router(options, sites, points, monitor), model, sites, points)


def read_drive_model(request: Request, places: Places, monitor: Monitor) -> DriveModel | None:
    """The calibration's best model that the run's travel inputs can feed. `places` must be in its city."""
    calibration = read_calibration(request)
    if calibration is None:
        return None
    name, options = f"Calibration '{request['CALIBRATION'].name}'", travel_options(request)
    _check_area(name, calibration, places, monitor)
    given, best = measures_of(options, calibration.speeds_by_class), calibration.drives[0]
    model = next((each for each in calibration.drives if each.measure in given), None)
    needed = "roads with their speed field" if best.measure == Measure.ROUTE_MINUTES else "roads"
    if model is None:
        raise InputError(f"{name} goes by {MEASURES[best.measure]}. Give the {needed} or table that it was fitted on.")
    monitor.info(f"{name} gives each drive's median, from {MEASURES[model.measure]}, in place of a driving speed.")
    routes = options.matrix or options.roads
    if model is not best:
        monitor.warn(
            f"{name} does best by {MEASURES[best.measure]}, which this run lacks, so it goes by "
            f"{MEASURES[model.measure]}. Give the {needed} or table that it was fitted on."
        )
    elif routes is not None and model.measure == Measure.STRAIGHT_KM:
        monitor.warn(
            f"Drives do not follow layer '{routes.name}'. {name} goes by straight lines, "
            + ("which forecast the log better." if calibration.drives[1:] else "as it was fitted without routes.")
            + " To plan on these routes, calibrate with them." * (not calibration.drives[1:])
        )
    elif options.matrix is not None:
        monitor.info(
            f"That holds if table '{options.matrix.name}' was made as the routes that it was fitted on were. A table "
            "that was made with the calibration already has its medians, and would be calibrated twice."
        )
    monitor.info(basis(calibration, model is best))
    return model


def calibrated_service(
    request: Request, service: Service, round_trip: float, types: Collection[str], monitor: Monitor
) -> Service:
    """What was fitted replaces single figures. A table is the user's own word, and stays. `types` are the fleet's."""
    calibration = read_calibration(request)
    if calibration is None:
        return service
    fitted = calibration.service(service.target, round_trip, types)
    replaced = ["call handling (HANDLING_TIME)", "turnout (TURNOUT_TIME)", "how drives vary (TRAVEL_SPREAD)"]
    if request.get("HOURLY") is None:
        replaced.append("the hours")
    else:
        has_drives = bool((service.hourly.drive != 1).any())
        fitted = replace(fitted, hourly=Hourly(service.hourly.calls, (service if has_drives else fitted).hourly.drive))
        monitor.info(f"Table '{request['HOURLY'].name}' gives the hours' calls{' and drives' * has_drives}, as given.")
    if request.get("CLASSES") is None:
        replaced += ["classes of call with their response plans"] * (len(fitted.classes) > 1)
        _tell_of_types(calibration, types, monitor)
    else:
        fitted = replace(fitted, classes=tuple(_refined(each, fitted) for each in service.classes))
        monitor.info(
            f"Table '{request['CLASSES'].name}' gives the classes, as given. One that the calibration knows by name "
            "takes its times from there."
        )
    assumed = calibration.assumed_service_min
    if assumed is None:
        replaced += ["the time per call, with any drive to hospital"] * (request.get("CLASSES") is None)
    elif request.get("SERVICE_TIME") is None and request.is_default("DEFAULT_SERVICE_TIME"):
        replaced.append(f"the time per call ({assumed:g} minutes, as it assumed)")
        fitted = replace(fitted, classes=tuple(_lasting(each, assumed) for each in fitted.classes))
    elif request.get("SERVICE_TIME") is not None or request["DEFAULT_SERVICE_TIME"] != assumed:
        monitor.info(f"The time per call is as given. The calibration was fitted with {assumed:g} minutes.")
    replaced += ["time away on other duty"] * bool(fitted.other_duty)
    monitor.info(f"The calibration supplies, in place of anything given: {'; '.join(replaced)}.")
    return replace(fitted, basis=calibration_basis(request) or "")


def _refined(given: CallClass, fitted: Service) -> CallClass:
    """A class of the user's, with what its table cannot say, or leaves empty, from its fitted namesake."""
    twin = next((each for each in fitted.classes if each.name.casefold() == given.name.casefold()), None)
    twin = twin or (fitted.classes[0] if len(fitted.classes) == 1 else None)
    if twin is None:
        return replace(given, drive=float(fitted.shares @ [each.drive for each in fitted.classes]))

    def timed(need: Need) -> Need:
        like = next((each for each in twin.needs if each.types & need.types), twin.needs[0])
        minutes = like.service_min if need.service_min is None else need.service_min
        return replace(need, service_min=minutes, service_shape=like.service_shape)

    needs = tuple(map(timed, given.needs))
    return replace(given, handling=twin.handling, turnout=twin.turnout, drive=twin.drive, needs=needs)


def _lasting(call_class: CallClass, minutes: float) -> CallClass:
    needs = (replace(need, service_min=minutes) if need.service_min is None else need for need in call_class.needs)
    return replace(call_class, needs=tuple(needs))


def _tell_of_types(calibration: Calibration, types: Collection[str], monitor: Monitor) -> None:
    needs = [need for each in calibration.classes for need in each.needs]
    fitted = {name for need in needs for name in need.types}
    missing = sorted({name for need in needs if not need.types_in(types) for name in need.types})
    if missing and (len(fitted) > 1 or set(types) - {"", ANY_TYPE}):
        monitor.warn(
            f"The calibration's calls are sent vehicles of type {some_of(missing)}, and the fleet has none so named, "
            "so any vehicle goes in their place. To keep types apart, give a roster (ROSTER) that has them."
        )


def _check_area(name: str, calibration: Calibration, places: Places, monitor: Monitor) -> None:
    lonlat, area = places.lonlat[is_placed(places.lonlat)], calibration.area
    inside = float(area.holds(lonlat).mean()) if len(lonlat) else 1.0
    if inside < ELSEWHERE:
        lon, lat = np.median(lonlat, axis=0)
        raise InputError(
            f"{name} is from another city: it lies around latitude {(area.south + area.north) / 2:.2f}, longitude "
            f"{(area.west + area.east) / 2:.2f}, and layer '{places.layer_name}' lies around {lat:.2f}, {lon:.2f}. "
            "Calibrate on this city's own log, or check the layer's CRS."
        )
    if inside < PARTLY_OUTSIDE:
        monitor.warn(
            f"{1 - inside:.0%} of layer '{places.layer_name}' lies outside the area that the calibration was fitted "
            "on. Drives there follow its curve, which nothing has tested so far out."
        )
