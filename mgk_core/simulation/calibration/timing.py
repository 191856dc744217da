"""The distributions of a response's parts, given each vehicle's median drive as the simulation would have it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.monitor import Monitor
from ...model.calibration import PERCENTILES
from ...model.week import HOURS_A_DAY
from .drives import DriveFit
from .history import LEAST_CALLS_A_CLASS, History
from .regression import shrunk
from .spread import Deconvolution, by_class, quantiles
from .trips import is_held_out

NOTHING = np.zeros(len(PERCENTILES))


@dataclass(frozen=True, eq=False)
class Part:
    """Quantiles of minutes: of all calls, and of each class that has its own."""

    common: Floats
    own: list[Floats | None]


@dataclass(frozen=True, eq=False)
class Timing:
    handling: Part
    turnout: Part
    drive_factor: Floats  # its median need not be 1
    hourly: Floats


def fit_timing(history: History, rows: Ints, medians: Floats, fit: DriveFit, waited: Bools, monitor: Monitor) -> Timing:
    """`medians` has one entry for each of `rows`, and `waited` one for each incident."""
    log, classes = history.log, history.classes
    incident = log.incident[rows]
    drives, minutes = medians * fit.factor(history.hour[incident], classes.codes[incident]), history.travel[rows]
    handled = history.earliest(np.where(history.sent >= 0, history.sent, np.nan))
    calls = np.flatnonzero(~waited & np.isfinite(history.response) & np.isfinite(handled))
    handling, late = _observed(history, calls, handled[calls])
    if history.has_turnout:
        turned_out = (log.en_route - history.sent)[rows]
        sound = np.isfinite(turned_out)
        turnout, slow = _observed(history, incident[sound], turned_out[sound])
        late = late + slow
        # Weighing by the median keeps the mean drive, where a very short one would give a huge ratio.
        factor = quantiles(minutes / np.maximum(drives, 1e-3), np.maximum(drives, 1e-3))
    else:
        parts = Deconvolution(minutes, drives, float(np.median(fit.before[classes.codes[incident]])), monitor)
        members = (classes.codes[incident] == each for each in range(len(classes.names)))
        differ = np.ptp(fit.before) > 0
        own = [parts.turnout(each) if differ and each.sum() >= LEAST_CALLS_A_CLASS else None for each in members]
        turnout, factor = Part(parts.turnout(), own), parts.factor
    # The simulation's hours act on drives alone, so the slow turnouts of the night go into the night's factor.
    return Timing(handling, turnout, factor, np.clip(fit.hourly + late / max(float(medians.mean()), 0.1), 0.2, 5))


def _observed(history: History, incidents: Ints, minutes: Floats) -> tuple[Part, Floats]:
    """A part that the log gives, and by how many minutes each hour of the day is slower in it than most."""
    classes = len(history.classes.names)
    if not minutes.any():
        return Part(NOTHING, [None] * classes), np.zeros(HOURS_A_DAY)
    own = by_class(minutes, history.classes.codes[incidents], classes, is_held_out(len(minutes)))
    usual, hour = minutes.clip(*np.quantile(minutes, [0.1, 0.9])), history.hour[incidents]
    counts = np.bincount(hour, minlength=HOURS_A_DAY)
    with np.errstate(divide="ignore", invalid="ignore"):
        late = shrunk(np.bincount(hour, usual - usual.mean(), HOURS_A_DAY) / counts, usual.var() / counts)
    return Part(quantiles(minutes), own), late
