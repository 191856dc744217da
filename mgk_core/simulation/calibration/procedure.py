"""The whole procedure: fit on the earlier calls, forecast the later ones, and fit again on them all."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Bools
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted
from ...model.calibration import Calibration
from .backtest import BackTest, back_test, later_calls
from .evidence import Assumptions, gather_evidence
from .fit import Candidate, choose_models, fit_calibration
from .history import History
from .trips import TripLog

LEAST_TO_FIT, LEAST_TO_TEST = 150, 50  # calls with a drive that can be used
FLAT = 0.2  # the longest trips add less than this share to the shortest


@dataclass(frozen=True, eq=False)
class Calibrated:
    calibration: Calibration
    models: list[Candidate]
    test: BackTest


def calibrate(history: History, assumed: Assumptions, held_out: float, monitor: Monitor) -> Calibrated:
    """`held_out` is the share of the log's period to forecast. The model is chosen without those calls."""
    later = later_calls(history, held_out)
    _check_calls(history, later, held_out, monitor)
    earlier = gather_evidence(history.only(~later), assumed, monitor)
    models = choose_models(earlier, monitor.span(0.05, 0.25))
    trial = fit_calibration(earlier, models[:1], monitor.span(0.25, 0.5))
    del earlier
    test = back_test(trial, history.only(later), assumed, monitor.span(0.5, 0.65))
    calibration = fit_calibration(gather_evidence(history, assumed, monitor), models, monitor.span(0.65, 1))
    _warn_if_flat(calibration, monitor)
    return Calibrated(replace(calibration, accuracy=test.accuracy), models, test)


def _warn_if_flat(calibration: Calibration, monitor: Monitor) -> None:
    curve = calibration.drives[0].curve
    if curve.moving(np.array(curve.straight_from)) < FLAT * (curve.fixed + np.median(calibration.turnout)) + 0.01:
        monitor.warn(
            "Response times hardly grow with the distance from the station, so this calibration cannot tell a good "
            "site from a bad one. Check that vehicles start from their stations, and where stations and calls are."
        )


def _check_calls(history: History, later: Bools, held_out: float, monitor: Monitor) -> None:
    trips = TripLog(history, history.likely_site)
    faults = "; ".join(f"{rows.sum():,} {reason}" for reason, rows in trips.faults.items() if rows.any())
    usable = np.bincount(history.log.incident[trips.sound], minlength=history.calls) > 0
    reached = np.isfinite(history.response)
    early, late = int(usable[~later].sum()), int((reached & (history.place >= 0))[later].sum())
    if early < LEAST_TO_FIT or late < LEAST_TO_TEST:
        needed = math.ceil(max(LEAST_TO_FIT / (1 - held_out), LEAST_TO_TEST / held_out))
        raise InputError(
            f"Layer '{history.ground.places.layer_name}' has too few calls to calibrate on: {usable.sum():,} have a "
            f"place and an arrival that can be used. At least {needed:,} are needed: {LEAST_TO_FIT} earlier ones to "
            f"fit, where it has {early:,}, and {LEAST_TO_TEST} later ones to test, where it has {late:,}. "
            + f"Vehicles kept out: {faults}. " * bool(faults)
            + "Check the log's fields, and their order and unit. " * bool(2 * usable.sum() < reached.sum())
            + "Give a log of a longer period."
        )
    if faults:
        kept_out = int((history.log.arrived >= 0).sum() - trips.sound.sum())
        monitor.warn(
            f"{counted(kept_out, 'arrival')} kept out of the fit of drives: {faults}. They stay in the record that the "
            "model is held against."
        )
