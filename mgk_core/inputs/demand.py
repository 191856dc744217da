"""The demand layer as clean arrays."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.layers import Layer, Shape
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..jobs.request import Request
from ..model.problem import Demand
from ..model.study import DemandPoints
from ..model.times import Places, Router
from .parsing.ids import is_empty, read_ids
from .parsing.numbers import read_numbers
from .places import (
    is_placed,
    locate_rows,
    refuse_if_larger,
    settled_order,
    warn_if_huddled,
    warn_left_out,
    warn_of_strays,
    without_failed_geocodes,
)

MOST_POINTS = 1_000_000
# In the order of CALL_RATE_UNIT.
PERIODS = (("an hour", 60.0), ("a day", 1440.0), ("a year", 365.25 * 1440.0), ("a minute", 1.0))
# Demand made from a call log marks a time per call that includes driving with this column.
HAS_DRIVE = "has_drive"
USUAL_SERVICE_MINUTES = (2.0, 600.0)


def read_demand(request: Request, monitor: Monitor, needs_calls: bool) -> DemandPoints:
    layer = request["DEMAND"]
    refuse_if_larger(layer, MOST_POINTS, "Add them up on a grid first (Create Grid, then Join Attributes by Location).")
    has_calls = _has_calls(request, needs_calls)
    ids = read_ids(layer, request.get("DEMAND_ID"))
    needs_places = request.get("MATRIX") is None
    lonlat = without_failed_geocodes(layer, locate_rows(layer, monitor, needs_places))
    usable = is_placed(lonlat) | (not needs_places)
    warn_left_out(layer, ids, ~usable, "without a usable geometry", monitor)
    figures = {}
    for name in ("POPULATION", "CALL_RATE", "SERVICE_TIME"):
        field = request.get(name)
        if field is not None:
            figures[name] = read_numbers(layer, field, ids=ids, counts=name == "POPULATION", monitor=monitor)
            if name != "SERVICE_TIME":
                warn_left_out(layer, ids, usable & np.isnan(figures[name]), f"with an empty '{field}'", monitor)
                usable &= ~np.isnan(figures[name])
    if not usable.any():
        raise InputError(f"No feature of layer '{layer.name}' has both a place and its figures. Fill in the fields.")
    order = settled_order(lonlat, ids, *figures.values())
    rows = order[usable[order]]
    figures = {name: values[rows] for name, values in figures.items()}
    calls = _calls(request, figures, len(rows), monitor)
    period, minutes = PERIODS[request.get("CALL_RATE_UNIT", 0)]
    if "POPULATION" in figures:
        weight, unit = figures["POPULATION"], "people"
    else:
        weight, unit = (calls, f"calls {period}") if has_calls else (np.ones(len(rows)), "points")
    rate = calls * request.get("DEMAND_FACTOR", 1.0) / minutes
    service = _service(request, figures.get("SERVICE_TIME", np.full(len(rows), np.nan)), monitor)
    demand = Demand(weight, rate, service, request.get("SERVICE_CV", 1.0), _round_trip(request, monitor))
    places = Places(layer.name, [ids[row] for row in rows], lonlat[rows])
    points = DemandPoints(layer, ids, rows, places, demand, unit, has_calls, _districts(request, rows))
    _describe(points, request, monitor)
    return points


def with_hospital_drive(points: DemandPoints, router: Router, request: Request, monitor: Monitor) -> DemandPoints:
    """Adds the share of the drive to the nearest hospital to each point's time per call."""
    layer = request.get("HOSPITALS")
    if layer is None:
        if request.get("TRANSPORT_SHARE"):
            monitor.warn("The share taken to hospital (TRANSPORT_SHARE) has no effect without HOSPITALS.")
        return points
    if _includes_driving(request):
        monitor.warn(f"Layer '{layer.name}' is not used: the logged time per call includes the drive to hospital.")
        return points
    lonlat = without_failed_geocodes(layer, locate_rows(layer, monitor))
    ids, placed = layer.feature_ids(), is_placed(lonlat)
    warn_left_out(layer, ids, ~placed, "without a usable geometry", monitor)
    hospitals = Places(layer.name, np.array(ids)[placed].tolist(), lonlat[placed])
    warn_of_strays(hospitals, points.places, monitor)
    drive = router.minutes_to_nearest(hospitals, monitor)
    cut_off = ~np.isfinite(drive)
    if cut_off.all():
        raise InputError(f"No demand point can reach a hospital in layer '{layer.name}'. Check its CRS and its places.")
    if cut_off.any():
        named = some_of(points.places.ids[point] for point in np.flatnonzero(cut_off))
        monitor.warn(f"{counted(cut_off.sum(), 'point')} cannot reach a hospital and get the mean drive: {named}.")
        drive = np.where(cut_off, drive[~cut_off].mean(), drive)
    share = request.get("TRANSPORT_SHARE", 1.0)
    monitor.info(
        f"{share:.0%} of calls go to the nearest hospital, which adds {share * drive.mean():.1f} minutes to a call."
    )
    return replace(points, demand=replace(points.demand, service=points.demand.service + share * drive))


def _has_calls(request: Request, needs_calls: bool) -> bool:
    given = [name for name in ("CALL_RATE", "TOTAL_CALLS") if request.get(name) is not None]
    if len(given) == 2:
        raise InputError("Both a call rate field (CALL_RATE) and total calls (TOTAL_CALLS) are set. Clear one.")
    if needs_calls and not given:
        raise InputError(
            f"The calls in layer '{request['DEMAND'].name}' are not known. Give the total (TOTAL_CALLS), or choose "
            "its call rate field (CALL_RATE, under Advanced)."
        )
    return bool(given)


def _calls(request: Request, figures: dict[str, Floats], count: int, monitor: Monitor) -> Floats:
    """Each point's calls in the user's own unit."""
    if "CALL_RATE" in figures:
        return figures["CALL_RATE"]
    if request.get("TOTAL_CALLS") is None:
        return np.zeros(count)
    shares = figures.get("POPULATION", np.ones(count))
    if not shares.any():
        raise InputError(
            f"Layer '{request['DEMAND'].name}', field '{request['POPULATION']}' is zero everywhere, so total calls "
            "cannot be spread by it. Choose another field."
        )
    monitor.info(f"Total calls are spread {'by population' if 'POPULATION' in figures else 'evenly over the points'}.")
    return request["TOTAL_CALLS"] * shares / math.fsum(shares)


def _service(request: Request, minutes: Floats, monitor: Monitor) -> Floats:
    default, empty = request.get("DEFAULT_SERVICE_TIME", 45.0), np.isnan(minutes)
    if request.get("SERVICE_TIME") and empty.any():
        monitor.warn(
            f"Layer '{request['DEMAND'].name}', field '{request['SERVICE_TIME']}' is empty for "
            f"{counted(empty.sum(), 'point')}, which get {default:g} minutes."
        )
    return np.where(empty, default, minutes)


def _includes_driving(request: Request) -> bool:
    layer: Layer = request["DEMAND"]
    if request.get("SERVICE_TIME", "").casefold() != "svc_min" or HAS_DRIVE not in map(str.casefold, layer.fields):
        return False
    return bool((read_numbers(layer, layer.field(HAS_DRIVE)) == 1).any())


def _round_trip(request: Request, monitor: Monitor) -> float:
    if not _includes_driving(request):
        return request.get("ROUND_TRIP_FACTOR", 2.0)
    monitor.info(
        f"The time per call comes from a call log and already includes driving (field '{HAS_DRIVE}'), so no drive is "
        "added to it: ROUND_TRIP_FACTOR is taken as 0."
    )
    return 0.0


def _districts(request: Request, rows: Ints) -> list[str] | None:
    if request.get("DISTRICT") is None:
        return None
    names = request["DEMAND"].values(request["DISTRICT"])
    return ["(none)" if is_empty(names[row]) else str(names[row]).strip() for row in rows]


def _describe(points: DemandPoints, request: Request, monitor: Monitor) -> None:
    demand = points.demand
    total = "" if points.unit == "points" else f" with {points.amount(demand.population.sum())}"
    monitor.info(f"Demand: {counted(len(demand), 'point')}{total}, from layer '{points.layer.name}'.")
    if points.layer.shape == Shape.POLYGON:
        monitor.info("Each polygon counts as one point at its centre.")
    warn_of_strays(points.places, points.places, monitor)
    warn_if_huddled(points.places, monitor)
    if not points.has_calls:
        return
    service = float(np.average(demand.service, weights=demand.rate if demand.rate.any() else None))
    factor = request.get("DEMAND_FACTOR", 1.0)
    is_assumed = not request.get("SERVICE_TIME") and request.is_default("DEFAULT_SERVICE_TIME")
    monitor.info(
        f"Calls: {60 * demand.rate.sum():,.4g} an hour, or {1440 * demand.rate.sum():,.0f} a day"
        f"{'' if factor == 1 else f', after multiplying by {factor:g}'}. Each keeps a vehicle busy for "
        f"{service:.1f} minutes{' (assumed)' * is_assumed} with a variation of "
        f"{demand.service_cv:g}, plus {demand.round_trip:g} times the drive."
    )
    if not USUAL_SERVICE_MINUTES[0] <= service <= USUAL_SERVICE_MINUTES[1]:
        monitor.warn(f"A call takes {service:,.4g} minutes, which is unusual. Check that the time is in minutes.")
