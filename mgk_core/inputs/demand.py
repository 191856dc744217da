"""The demand layer as clean arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.layers import Layer, Shape
from ..common.monitor import Monitor
from ..common.words import counted
from ..model.problem import Demand
from ..model.study import DemandPoints
from ..model.times import Places
from .parsing.ids import is_empty, read_ids
from .parsing.numbers import read_numbers
from .places import refuse_if_larger, settled_order, warn_if_huddled, warn_left_out, warn_of_strays
from .rows import MOST_FIGURE, place_rows, refuse_above
from .targets import read_targets

MOST_POINTS = 1_000_000
MOST_CALLS_AN_HOUR = 1e9
MOST_SERVICE_MINUTES = 1e6
# In the order of CALL_RATE_UNIT.
PERIODS = (("an hour", 60.0), ("a day", 1440.0), ("a year", 365.25 * 1440.0), ("a minute", 1.0))
# Demand made from a call log marks a time per call that includes driving with this column.
HAS_DRIVE = "has_drive"
USUAL_SERVICE_MINUTES = (2.0, 600.0)


@dataclass(frozen=True)
class DemandOptions:
    """The demand layer, the names of its fields, and what holds at every point."""

    demand: Layer
    demand_id: str | None = None
    population: str | None = None
    call_rate: str | None = None
    service_time: str | None = None
    district: str | None = None
    target_field: str | None = None
    total_calls: float | None = None
    call_rate_unit: int = 0
    demand_factor: float = 1.0
    default_service_time: float = 45.0
    service_cv: float = Demand.service_cv
    round_trip_factor: float = Demand.round_trip
    hospitals: Layer | None = None
    transport_share: float | None = None

    @property
    def includes_driving(self) -> bool:
        """Whether the time per call comes from a log that timed the drives too."""
        layer = self.demand
        if (self.service_time or "").casefold() != "svc_min" or HAS_DRIVE not in map(str.casefold, layer.fields):
            return False
        return bool((read_numbers(layer, layer.field(HAS_DRIVE)) == 1).any())


def read_demand(options: DemandOptions, monitor: Monitor, needs_calls: bool, needs_places: bool) -> DemandPoints:
    layer = options.demand
    refuse_if_larger(layer, MOST_POINTS, "Add them up on a grid first (Create Grid, then Join Attributes by Location).")
    has_calls = _has_calls(options, needs_calls)
    ids = read_ids(layer, options.demand_id)
    lonlat, usable = place_rows(layer, ids, monitor, needs_places)
    figures = {}
    for name, field in (("people", options.population), ("calls", options.call_rate), ("time", options.service_time)):
        if field is not None:
            figures[name] = read_numbers(layer, field, ids=ids, counts=name == "people", monitor=monitor)
            refuse_above(MOST_SERVICE_MINUTES if name == "time" else MOST_FIGURE, figures[name], layer, field, ids)
            if name != "time":
                warn_left_out(layer, ids, usable & np.isnan(figures[name]), f"with an empty '{field}'", monitor)
                usable &= ~np.isnan(figures[name])
    if not usable.any():
        raise InputError(f"No feature of layer '{layer.name}' has both a place and its figures. Fill in the fields.")
    order = settled_order(lonlat, ids, *figures.values())
    rows = order[usable[order]]
    figures = {name: values[rows] for name, values in figures.items()}
    calls = _calls(options, figures, len(rows), monitor)
    period, minutes = PERIODS[options.call_rate_unit]
    if "people" in figures:
        weight, unit = figures["people"], "people"
    else:
        weight, unit = (calls, f"calls {period}") if has_calls else (np.ones(len(rows)), "points")
    rate = calls * options.demand_factor / minutes
    if not 60 * rate.sum() < MOST_CALLS_AN_HOUR:
        raise InputError(
            f"Layer '{layer.name}' would have {60 * rate.sum():.3g} calls an hour, and the limit is "
            f"{MOST_CALLS_AN_HOUR:,.0f}. Check the calls (TOTAL_CALLS or CALL_RATE), CALL_RATE_UNIT and DEMAND_FACTOR."
        )
    service = _service(options, figures.get("time", np.full(len(rows), np.nan)), monitor)
    target = read_targets(layer, options.target_field, ids, monitor)[rows] if options.target_field else None
    demand = Demand(weight, rate, service, options.service_cv, _round_trip(options, monitor), target)
    places = Places(layer.name, [ids[row] for row in rows], lonlat[rows])
    points = DemandPoints(layer, ids, rows, places, demand, unit, has_calls, _districts(options, rows))
    _describe(points, options, monitor)
    return points


def _has_calls(options: DemandOptions, needs_calls: bool) -> bool:
    given = [each for each in (options.call_rate, options.total_calls) if each is not None]
    if len(given) == 2:
        raise InputError("Both a call rate field (CALL_RATE) and total calls (TOTAL_CALLS) are set. Clear one.")
    if needs_calls and not given:
        raise InputError(
            f"The calls in layer '{options.demand.name}' are not known. Give the total (TOTAL_CALLS), or choose "
            "its call rate field (CALL_RATE)."
        )
    return bool(given)


def _calls(options: DemandOptions, figures: dict[str, Floats], count: int, monitor: Monitor) -> Floats:
    """Each point's calls in the user's own unit."""
    if "calls" in figures:
        return figures["calls"]
    if options.total_calls is None:
        return np.zeros(count)
    shares = figures.get("people", np.ones(count))
    if not shares.any():
        raise InputError(
            f"Layer '{options.demand.name}', field '{options.population}' is zero everywhere, so total calls "
            "cannot be spread by it. Choose another field."
        )
    monitor.info(f"Total calls are spread {'by population' if 'people' in figures else 'evenly over the points'}.")
    return options.total_calls * shares / math.fsum(shares)


def _service(options: DemandOptions, minutes: Floats, monitor: Monitor) -> Floats:
    default, empty = options.default_service_time, np.isnan(minutes)
    if options.service_time and empty.any():
        monitor.warn(
            f"Layer '{options.demand.name}', field '{options.service_time}' is empty for "
            f"{counted(empty.sum(), 'point')}, which get {default:g} minutes."
        )
    return np.where(empty, default, minutes)


def _round_trip(options: DemandOptions, monitor: Monitor) -> float:
    if not options.includes_driving:
        return options.round_trip_factor
    monitor.info(
        f"The time per call comes from a call log and already includes driving (field '{HAS_DRIVE}'), so no drive is "
        "added to it: ROUND_TRIP_FACTOR is taken as 0."
    )
    return 0.0


def _districts(options: DemandOptions, rows: Ints) -> list[str] | None:
    if options.district is None:
        return None
    names = options.demand.values(options.district)
    return ["(none)" if is_empty(names[row]) else str(names[row]).strip() for row in rows]


def _describe(points: DemandPoints, options: DemandOptions, monitor: Monitor) -> None:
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
    factor = options.demand_factor
    is_assumed = not options.service_time and options.default_service_time == DemandOptions.default_service_time
    monitor.info(
        f"Calls: {60 * demand.rate.sum():,.4g} an hour, or {1440 * demand.rate.sum():,.0f} a day"
        f"{'' if factor == 1 else f', after multiplying by {factor:g}'}. Each keeps a vehicle busy for "
        f"{service:.1f} minutes{' (assumed)' * is_assumed} with a variation of "
        f"{demand.service_cv:g}, plus {demand.round_trip:g} times the drive."
    )
    if not USUAL_SERVICE_MINUTES[0] <= service <= USUAL_SERVICE_MINUTES[1]:
        monitor.warn(f"A call takes {service:,.4g} minutes, which is unusual. Check that the time is in minutes.")
