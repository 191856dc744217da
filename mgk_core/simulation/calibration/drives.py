"""Fits the median drive: a curve, the hours, and as much of the local maps as held-out calls bear."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from enum import IntEnum

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.monitor import Monitor
from ...model.drive_model import Curve, DriveModel, Grid, LocalMaps, Measure
from ...model.week import HOURS_A_DAY
from .maps import REGIONS, STREETS, Access, Slowness
from .regression import clearly_less, nonnegative_fit, shrunk, solve_ridge

# Errors are taken as Student's t with this many degrees of freedom, so that a late button press pulls on nothing.
FREEDOM = 5.0
CURVE_ROUNDS, MAP_ROUNDS = 8, 3
ACCESS_VARIES = 0.3  # as a share of the usual error
LEAST_ERROR = 0.02  # minutes; about what whole seconds leave


class Detail(IntEnum):
    CURVE = 0
    REGIONS = 1
    STREETS = 2
    ACCESS = 3


@dataclass(frozen=True, eq=False)
class Trips:
    """One entry a vehicle that arrived, along the last axis."""

    minutes: Floats  # the drive, with whatever comes before it that the log does not part from it
    x: Floats  # in the measure
    start: Floats  # positions on the grid
    end: Floats
    hour: Ints
    call_class: Ints
    stand_in: Floats  # 0 from the nearest station, and towards 1 from one that is many times as far

    def only(self, wanted: Bools | Ints) -> Trips:
        return Trips(*(getattr(self, each.name)[..., wanted] for each in fields(self)))


@dataclass(frozen=True, eq=False)
class DriveFit:
    model: DriveModel
    hourly: Floats
    by_class: Floats  # a factor, as the hour's is
    before: Floats  # by class: the usual minutes before the drive, where the trips' minutes include them
    error: tuple[float, float] = (1.0, 0.0)  # the usual error, as minutes and a share of the drive
    # Minutes that a stand-in loses beyond its longer way. It is fitted only to keep it out of the curve: a station that
    # becomes the nearest, when another closes, is no stand-in.
    stand_in: float = 0.0

    def factor(self, hour: Ints, call_class: Ints) -> Floats:
        return self.hourly[hour] * self.by_class[call_class]

    def drives(self, trips: Trips) -> Floats:
        maps = self.model.maps
        local = (maps.pace(trips.start, trips.end), maps.access_at(trips.end)) if maps else ()
        return self.model.minutes(trips.x, *local) * self.factor(trips.hour, trips.call_class)

    def misses(self, trips: Trips) -> Floats:
        return trips.minutes - self.before[trips.call_class] - self.stand_in * trips.stand_in - self.drives(trips)

    def usual_error(self, drives: Floats) -> Floats:
        return self.error[0] + self.error[1] * drives

    def surprise(self, misses: Floats, drives: Floats) -> Floats:
        """Minus the logarithm of each miss's likelihood, but for a constant."""
        usual = self.usual_error(drives)
        return np.log(usual) + (FREEDOM + 1) / 2 * np.log1p((misses / usual) ** 2 / FREEDOM)


@dataclass(frozen=True, eq=False)
class DriveFitter:
    measure: Measure
    grid: Grid
    classes: int
    with_turnout: bool  # whether the trips' minutes include it

    def choose_detail(self, trips: Trips, held_out: Bools, monitor: Monitor) -> tuple[Detail, Floats]:
        """The detail that forecasts the held-out trips best, and its error on each."""
        known, unseen = trips.only(~held_out), trips.only(held_out)
        curve = self._fit_curve(known)
        best, least = Detail.CURVE, np.abs(curve.misses(unseen))
        for detail in list(Detail)[1:]:
            monitor.progress(detail / len(Detail))
            errors = np.abs(self._fit_maps(known, curve, detail, monitor).misses(unseen))
            if clearly_less(errors, least):
                best, least = detail, errors
        return best, least

    def fit(self, trips: Trips, detail: Detail, monitor: Monitor) -> DriveFit:
        curve = self._fit_curve(trips)
        return curve if detail == Detail.CURVE else self._fit_maps(trips, curve, detail, monitor)

    def _fit_curve(self, trips: Trips) -> DriveFit:
        pace = float(np.median(trips.minutes) / max(np.median(np.sqrt(trips.x)), 1e-6))
        model = DriveModel(self.measure, Curve(0, pace, 0, max(float(np.quantile(trips.x, 0.98)), 0.1)))
        fit = DriveFit(model, np.ones(HOURS_A_DAY), np.ones(self.classes), np.zeros(self.classes))
        trips = replace(trips, stand_in=np.zeros(len(trips.x)))  # a log too thin for maps cannot tell it from distance
        for _ in range(CURVE_ROUNDS):
            fit = self._refit(trips, *_weigh(trips, fit))
        return fit

    def _fit_maps(self, trips: Trips, fit: DriveFit, detail: Detail, monitor: Monitor) -> DriveFit:
        """Gauss-Newton on the maps, with the curve free to follow."""
        scales = [REGIONS, STREETS] if detail >= Detail.STREETS else [REGIONS]
        slowness = Slowness(self.grid, scales, self.grid.path(trips.start, trips.end))
        usual = float(np.median(fit.usual_error(fit.drives(trips))))
        access = [Access(self.grid, trips.end, ACCESS_VARIES * usual)] if detail == Detail.ACCESS else []
        terms: list[Slowness | Access] = [slowness, *access]
        found = [np.zeros(term.size) for term in terms]
        for _ in range(MAP_ROUNDS):
            fit, weights = _weigh(trips, fit)
            factor, pace = fit.factor(trips.hour, trips.call_class), np.exp(slowness.along(found[0]))
            slowness.slope = fit.model.curve.moving(trips.x) * pace
            wanted = fit.misses(trips) / factor + sum(term.apply(own) for term, own in zip(terms, found))
            free = self._curve_columns(trips, fit.model.curve, pace, factor) / factor[:, None]
            found = solve_ridge(terms, free, wanted, weights * factor**2, found, monitor)
            minutes = access[0].map(found[1]) if access else np.zeros(self.grid.shape)
            maps = LocalMaps(self.grid, slowness.map(found[0]).clip(-3, 3), minutes)
            fit = self._refit(trips, replace(fit, model=replace(fit.model, maps=maps)), weights)
        return fit

    def _curve_columns(self, trips: Trips, curve: Curve, pace: Floats | float, factor: Floats) -> Floats:
        """The constant is turnout where the minutes include that, and otherwise a part of the drive."""
        constant = np.ones(len(factor)) if self.with_turnout else factor
        return np.column_stack(
            [constant, curve.rooted(trips.x) * pace * factor, trips.x * pace * factor, trips.stand_in]
        )

    def _refit(self, trips: Trips, fit: DriveFit, weights: Floats) -> DriveFit:
        """The curve, the classes and the hours in turn, with the maps as they are."""
        maps, factor = fit.model.maps, fit.factor(trips.hour, trips.call_class)
        pace, access = (maps.pace(trips.start, trips.end), maps.access_at(trips.end)) if maps else (1.0, 0.0)
        usual = fit.before[trips.call_class]
        wanted = trips.minutes - access * factor - (usual - np.average(usual, weights=weights))
        columns = self._curve_columns(trips, fit.model.curve, pace, factor)
        constant, root, linear, stand_in = nonnegative_fit(columns, wanted, weights).tolist()
        curve = replace(fit.model.curve, fixed=0.0 if self.with_turnout else constant, root=root, linear=linear)
        model = replace(fit.model, curve=curve)
        drives = model.minutes(trips.x, pace, access)
        before, minutes = fit.before, trips.minutes - stand_in * trips.stand_in
        if self.with_turnout:
            misses = minutes - constant - drives * factor
            before = constant + _effects(trips.call_class, self.classes, misses, np.ones(len(drives)), weights)
        driving = minutes - before[trips.call_class]
        by_class = _factors(trips.call_class, self.classes, driving, drives * fit.hourly[trips.hour], weights)
        hourly = _factors(trips.hour, HOURS_A_DAY, driving, drives * by_class[trips.call_class], weights)
        return DriveFit(model, hourly, by_class, before, fit.error, stand_in)


def _weigh(trips: Trips, fit: DriveFit) -> tuple[DriveFit, Floats]:
    """The fit with its usual error brought up to date, and each trip's weight under that error."""
    drives, sizes = fit.drives(trips), np.abs(fit.misses(trips))
    capped = np.minimum(sizes, np.quantile(sizes, 0.9))
    fixed, share = nonnegative_fit(np.column_stack([np.ones(len(drives)), drives]), capped, np.ones(len(drives)))
    fit = replace(fit, error=(max(float(fixed), LEAST_ERROR, 0.1 * float(capped.mean())), float(share)))
    usual = fit.usual_error(drives)
    return fit, (FREEDOM + 1) / (FREEDOM * usual**2 + sizes**2)


def _factors(group: Ints, groups: int, driving: Floats, drives: Floats, weights: Floats) -> Floats:
    return np.clip(1 + _effects(group, groups, driving - drives, drives, weights), 0.2, 5)


def _effects(group: Ints, groups: int, misses: Floats, slope: Floats, weights: Floats) -> Floats:
    """For each group, how many slopes its misses are above the others', as far as that is more than noise."""
    information = np.bincount(group, weights * slope**2, groups)
    total = np.bincount(group, weights * slope * misses, groups)
    if not information.any():
        return np.zeros(groups)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Weights that depend on the misses overstate what a trip tells, by this much for Student's t.
        variances = (FREEDOM + 3) / (FREEDOM + 1) / information
        return shrunk(total / information - total.sum() / information.sum(), variances)
