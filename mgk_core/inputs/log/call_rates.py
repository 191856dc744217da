"""Adds incidents up by zone or hexagon, and accounts for every row of the log that is not in the totals."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from ...common.geodesy import Plane
from ...common.layers import Drawn, Layer, Shape
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ..demand import MOST_POINTS
from ..places import FAR_KM, is_placed, locate_rows, refuse_if_larger
from ..zones import zone_of
from .hexagons import hexagons_of
from .incidents import Incidents, read_incidents
from .options import LogOptions, RateOptions
from .period import days_covered, in_hours, minutes_wanted

DEFAULT_CELL_KM = 1.0
_LARGEST_LIKELY_CELL_KM = 50


class Fate(IntEnum):
    """What became of a row."""

    COUNTED = 0
    REPEAT = 1
    NO_TIME = 2
    OTHER_HOURS = 3
    NO_PLACE = 4
    OUTSIDE_ZONES = 5


_WHY = {
    Fate.REPEAT: "of an incident that has another row",
    Fate.NO_TIME: "without a call time",
    Fate.OTHER_HOURS: "outside the hours asked for",
    Fate.NO_PLACE: "without a place, or at (0, 0)",
    Fate.OUTSIDE_ZONES: "outside every zone",
}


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


def call_rates(options: LogOptions, rates: RateOptions, monitor: Monitor) -> CallRates:
    log = options.layer
    wanted = minutes_wanted(options.hours)
    _check_areas(options, rates, monitor)
    incidents = read_incidents(options, monitor.span(0.0, 0.7))
    monitor.check()
    days = days_covered(incidents.received, options.period_days, monitor)
    faults = [np.isnan(incidents.received), ~in_hours(incidents.received, wanted), ~is_placed(incidents.lonlat)]
    outcome = np.select(faults, [Fate.NO_TIME, Fate.OTHER_HOURS, Fate.NO_PLACE], Fate.COUNTED)
    usable = outcome == Fate.COUNTED
    areas, n_areas, area = _areas(options, rates, incidents, usable, monitor.span(0.7, 1.0))
    outcome[usable & (area < 0)] = Fate.OUTSIDE_ZONES
    fate = np.full(log.count, Fate.REPEAT)
    fate[incidents.row] = outcome
    _account_for_rows(log, fate, monitor)

    minutes, area = incidents.busy_minutes[area >= 0], area[area >= 0]
    overall = ServiceTimes.of(minutes, np.zeros_like(area), 1)
    service = ServiceTimes.of(minutes, area, n_areas).borrowing(overall, rates.min_calls)
    count = np.bincount(area, minlength=n_areas)
    scale = _scale_for_unplaced(outcome, rates.spread_unplaced, monitor)
    return CallRates(areas, count, scale * count / (days * wanted.sum() / 60), service, overall, days, fate)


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
    options: LogOptions, rates: RateOptions, incidents: Incidents, usable: Bools, monitor: Monitor
) -> tuple[Layer | Drawn, int, Ints]:
    """The areas, how many there are, and each incident's, or -1."""
    zones, area = options.zones, np.full(len(usable), -1)
    if zones is not None:
        area[usable] = zone_of(incidents.lonlat[usable], zones.paths(), monitor)
        return zones, zones.count, area
    plane = Plane.around(incidents.lonlat)  # of all hours, so that a day's cells and a night's line up
    far = np.hypot(*plane.to_km(incidents.lonlat[usable]).T) > FAR_KM
    if far.any():
        monitor.warn(
            f"Layer '{options.layer.name}' has {counted(far.sum(), 'call')} over {FAR_KM:g} km from the rest. "
            "If those are wrong geocodes, give ZONES to leave them out."
        )
    area[usable], outlines = hexagons_of(incidents.lonlat[usable], rates.cell_size or DEFAULT_CELL_KM, plane)
    return Drawn(Shape.POLYGON, list(outlines)), len(outlines), area


def _account_for_rows(log: Layer, fate: Ints, monitor: Monitor) -> None:
    rows = {kind: np.flatnonzero(fate == kind) for kind in _WHY if (fate == kind).any()}
    reasons = {kind: f"{counted(len(own), 'row')} {_WHY[kind]}" for kind, own in rows.items()}
    if not (fate == Fate.COUNTED).any():
        remedy = (
            "Check that the log and the zones have the right CRS."
            if Fate.OUTSIDE_ZONES in rows
            else "Check its places, and HOURS."
        )
        raise InputError(
            f"No call of layer '{log.name}' is left to count: it has {'; '.join(reasons.values())}. {remedy}"
        )
    ids = log.feature_ids() if rows else []
    for kind, reason in reasons.items():
        if kind in (Fate.REPEAT, Fate.OTHER_HOURS):
            monitor.info(f"Layer '{log.name}': left out {reason}.")
        else:
            monitor.warn(f"Layer '{log.name}': left out {reason}: feature {some_of(ids[row] for row in rows[kind])}.")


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
