"""Adds incidents up by zone or hexagon, and accounts for every row of the log that is not in the totals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from ...common.geodesy import Plane
from ...common.layers import Drawn, Layer, Shape
from ...common.monitor import Monitor
from ...common.words import counted
from ..demand import MOST_POINTS
from ..places import FAR_KM, is_placed, locate_rows, refuse_if_larger
from ..zones import zone_of
from .fates import Fate, account_for_rows
from .hexagons import hexagons_of
from .incidents import order_by
from .labels import commonest
from .options import LogOptions, RateOptions
from .record import LONGEST_CALL_HOURS, Record, read_record

DEFAULT_CELL_KM = 1.0
_LARGEST_LIKELY_CELL_KM = 50


@dataclass(frozen=True, eq=False)
class ServiceTimes:
    """Means and coefficients of variation. NaN where the log has too little to give one."""

    mean: Floats
    cv: Floats
    timed: Ints

    @classmethod
    def of(cls, minutes: Floats, area: Ints, n_areas: int) -> ServiceTimes:
        known = np.isfinite(minutes)
        minutes, area = minutes[known], area[known]
        timed = np.bincount(area, minlength=n_areas)
        mean = np.bincount(area, minutes, n_areas) / np.where(timed > 0, timed, np.nan)
        variance = np.bincount(area, (minutes - mean[area]) ** 2, n_areas) / np.where(timed > 1, timed - 1, np.nan)
        return cls(mean, np.sqrt(variance) / mean, timed)

    def borrowing(self, overall: ServiceTimes, fewest: int) -> ServiceTimes:
        few = self.timed < fewest
        cv = np.where(few | np.isnan(self.cv), overall.cv, self.cv)
        return ServiceTimes(np.where(few, overall.mean, self.mean), cv, self.timed)


@dataclass(frozen=True, eq=False)
class CallRates:
    areas: Layer | Drawn
    incidents: Ints  # one entry an area
    calls_hour: Floats
    service: ServiceTimes
    overall: ServiceTimes  # one entry
    days: float
    fate: Ints  # one entry a row of the log
    district: list[str | None] | None


def call_rates(options: LogOptions, rates: RateOptions, monitor: Monitor) -> CallRates:
    if options.arrival_field and not options.clear_field:
        raise InputError("An arrival time (ARRIVAL_FIELD) is set without a clear time (CLEAR_FIELD). Give both.")
    _check_areas(options, rates, monitor)
    record = read_record(options, monitor.span(0.0, 0.7))
    log, busy = record.log, _busy_minutes(record, options, monitor)
    outcome = np.select([~record.in_hours, ~is_placed(log.lonlat)], [Fate.OTHER_HOURS, Fate.NO_PLACE], Fate.COUNTED)
    usable = outcome == Fate.COUNTED
    areas, n_areas, area = _areas(options, rates, log.lonlat, usable, monitor.span(0.7, 1.0))
    outcome[usable & (area < 0)] = Fate.OUTSIDE_ZONES
    fate = np.where(record.fate == Fate.COUNTED, Fate.REPEAT, record.fate)
    fate[record.lead_row] = outcome
    account_for_rows(record.layer, fate, monitor)

    district = None if log.district is None else commonest(log.district, area, n_areas)
    order = order_by((busy, area), monitor)  # so that the rows' own order cannot change a sum
    minutes, area = (values[order][area[order] >= 0] for values in (busy, area))
    overall = ServiceTimes.of(minutes, np.zeros_like(area), 1)
    service = ServiceTimes.of(minutes, area, n_areas).borrowing(overall, rates.min_calls)
    count = np.bincount(area, minlength=n_areas)
    scale = _scale_for_unplaced(outcome, rates.spread_unplaced, monitor)
    return CallRates(
        areas, count, scale * count / (log.days * record.hours_a_day), service, overall, log.days, fate, district
    )


def _busy_minutes(record: Record, options: LogOptions, monitor: Monitor) -> Floats:
    """From an incident's first call, or first arrival, until its last vehicle is clear."""
    log = record.log
    begun = log.arrived if options.arrival_field else record.called
    possible = (begun >= 0) & (log.cleared > begun) & (log.cleared <= 60 * LONGEST_CALL_HOURS)
    impossible = np.isfinite(begun + log.cleared) & ~possible
    if impossible.any():
        monitor.warn(
            f"Layer '{options.layer.name}': in {counted(impossible.sum(), 'row')}, '{options.clear_field}' is not "
            f"after the earlier times, or is over {LONGEST_CALL_HOURS} hours after the call. Those calls are counted, "
            "but not timed."
        )
    start, end = (np.where(possible, 60 * minutes, np.nan) for minutes in (begun, log.cleared))
    firsts = np.flatnonzero(np.diff(log.incident, prepend=-1))
    return np.round(np.fmax.reduceat(end, firsts) - np.fmin.reduceat(start, firsts)) / 60


def _check_areas(options: LogOptions, rates: RateOptions, monitor: Monitor) -> None:
    zones, width = options.zones, rates.cell_size
    if zones is not None:
        refuse_if_larger(zones, MOST_POINTS, "Dissolve them into larger zones, or use hexagons (CELL_SIZE).")
        locate_rows(zones, monitor)
        if width is not None:
            monitor.warn(f"Calls are counted in the zones of layer '{zones.name}', so CELL_SIZE is not used.")
    elif width is None:
        monitor.info(f"With neither zones nor a cell size, calls are counted in hexagons {DEFAULT_CELL_KM:g} km wide.")
    elif width > _LARGEST_LIKELY_CELL_KM:
        monitor.warn(f"The hexagons are {width:,g} km wide. If you meant metres, give CELL_SIZE as {width / 1000:g}.")


def _areas(
    options: LogOptions, rates: RateOptions, lonlat: Floats, usable: Bools, monitor: Monitor
) -> tuple[Layer | Drawn, int, Ints]:
    """The areas, how many there are, and each incident's, or -1."""
    zones, area = options.zones, np.full(len(usable), -1)
    if zones is not None:
        area[usable] = zone_of(lonlat[usable], zones.paths(), monitor)
        return zones, zones.count, area
    plane = Plane.around(lonlat)  # of all hours, so that a day's cells and a night's line up
    far = np.hypot(*plane.to_km(lonlat[usable]).T) > FAR_KM
    if far.any():
        monitor.warn(
            f"Layer '{options.layer.name}' has {counted(far.sum(), 'call')} over {FAR_KM:g} km from the rest. "
            "If those are wrong geocodes, give ZONES to leave them out."
        )
    area[usable], outlines = hexagons_of(lonlat[usable], rates.cell_size or DEFAULT_CELL_KM, plane)
    return Drawn(Shape.POLYGON, list(outlines)), len(outlines), area


def _scale_for_unplaced(outcome: Ints, spread: bool, monitor: Monitor) -> float:
    """Calls without a place still took a vehicle. They are taken to fall as the others do, outside the zones too."""
    unplaced = int((outcome == Fate.NO_PLACE).sum())
    if not unplaced:
        return 1.0
    scale = 1 + unplaced / int(np.isin(outcome, (Fate.COUNTED, Fate.OUTSIDE_ZONES)).sum())
    if spread:
        monitor.info(f"Rates are multiplied by {scale:.3f} to take in {counted(unplaced, 'call')} without a place.")
        return scale
    monitor.warn(
        f"Calls without a place still took a vehicle, so the rates are {1 - 1 / scale:.1%} too low. To make up for "
        f"them, tick 'Spread calls without a place' (SPREAD_UNPLACED), or plan with DEMAND_FACTOR {scale:.3f}."
    )
    return 1.0
