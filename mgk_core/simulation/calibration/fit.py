"""From a log's evidence to a calibration, step by step."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Floats
from ...common.monitor import Monitor
from ...model.calibration import PERCENTILES, Area, Calibration, FittedClass, distribution
from ...model.drive_model import Curve, DriveModel, Measure
from ...model.service import CallClass
from .absence import Absence, draw_position, fit_absence
from .drives import Detail
from .evidence import Evidence
from .plans import hourly_calls, with_workloads
from .regression import clearly_less
from .timing import Timing, fit_timing
from .trips import is_held_out

COMMON_CLASS = 0.1  # of the calls that were reached
AREA_MARGIN = 0.02  # degrees


@dataclass(frozen=True)
class Candidate:
    """A model of the drive, as held-out calls judged it."""

    measure: Measure
    detail: Detail
    error: float  # the mean, in minutes


def choose_models(evidence: Evidence, monitor: Monitor) -> list[Candidate]:
    """One for each measure, best first. One that knows less of the roads must be clearly better to go ahead."""
    measures, held_out = evidence.history.ground.preferred, is_held_out(len(evidence.rows))
    ranked: list[tuple[Candidate, Floats]] = []
    for done, measure in enumerate(measures):
        own = monitor.span(done / len(measures), (done + 1) / len(measures))
        detail, errors = evidence.fitter(measure).choose_detail(evidence.trips(measure), held_out, own)
        position = next((at for at, (_, than) in enumerate(ranked) if clearly_less(errors, than)), len(ranked))
        ranked.insert(position, (Candidate(measure, detail, float(errors.mean())), errors))
    return [candidate for candidate, _ in ranked]


def fit_calibration(evidence: Evidence, models: Sequence[Candidate], monitor: Monitor) -> Calibration:
    history, rows, assumed = evidence.history, evidence.rows, evidence.assumed
    fits = [evidence.fit_drives(each.measure, each.detail, monitor) for each in models]
    monitor.progress(0.4)
    medians = history.ground.medians(fits[0].model)
    choosers, choices = evidence.choices(medians)
    absence = Absence.none() if history.site is None else fit_absence(choices, monitor)
    monitor.progress(0.8)
    # The simulation always sends the nearest free vehicle. So the spreads are fitted around that one's drive, and take
    # in what is lost by sending another.
    position = draw_position(absence.first_free_given_choice(choices), np.random.default_rng(assumed.seed))
    nearest, driven = choices.drive[position, np.arange(len(position))], evidence.log.drives(medians)
    simulated = driven.copy()
    simulated[choosers] = np.where(np.isfinite(nearest), nearest, driven[choosers])
    timing = fit_timing(history, rows, simulated[rows], fits[0], evidence.waited, monitor)
    scale = max(float(np.interp(50, PERCENTILES, timing.drive_factor)), 0.1)
    # Median drives are those of the quickest common class, which are the urgent calls that standards are about.
    shares = np.array([calls[np.isfinite(history.response)].mean() for calls in evidence.members])
    by_class = fits[0].by_class
    quickest = float(by_class[shares >= min(COMMON_CLASS, shares.max())].min())
    mean_drives = (
        driven * by_class[history.classes.codes[history.log.incident]] * distribution(timing.drive_factor).mean
    )
    return Calibration(
        calls=history.calls,
        period=history.period,
        area=_area(history.ground.places.lonlat[evidence.log.place[rows]]),
        drives=tuple(_scaled(each.model, scale * quickest) for each in fits),
        drive_factor=timing.drive_factor / scale,
        handling=timing.handling.common,
        turnout=timing.turnout.common,
        hourly_calls=hourly_calls(history.log.minute),
        hourly_drive=timing.hourly,
        classes=tuple(_classes(evidence, timing, shares, by_class / quickest, mean_drives)),
        other_duty=absence.other_duty,
        assumed_service_min=None if history.has_clear_times else assumed.service_min,
    )


def _classes(
    evidence: Evidence, timing: Timing, shares: Floats, factors: Floats, mean_drives: Floats
) -> Iterator[FittedClass]:
    history = evidence.history
    given = {each.name.casefold(): each for each in evidence.assumed.classes}
    for at, (name, calls) in enumerate(zip(history.classes.names, evidence.members)):
        standard = given.get(name.casefold(), CallClass())
        yield FittedClass(
            name,
            share=float(shares[at]),
            needs=with_workloads(history, evidence.plans[at], calls, mean_drives),
            handling=timing.handling.own[at],
            turnout=timing.turnout.own[at],
            drive=float(factors[at]),
            priority=standard.priority,
            target=standard.target,
        )


def _scaled(model: DriveModel, scale: float) -> DriveModel:
    own = model.curve
    curve = Curve(scale * own.fixed, scale * own.root, scale * own.linear, own.straight_from)
    return DriveModel(model.measure, curve, model.maps and replace(model.maps, access=scale * model.maps.access))


def _area(lonlat: Floats) -> Area:
    """Rounded outwards, and without the few outermost calls, so that it gives away no call's place."""
    first = float(lonlat[0, 0])
    unwrapped = np.column_stack([(lonlat[:, 0] - first + 180) % 360 - 180 + first, lonlat[:, 1]])
    low, high = np.quantile(unwrapped, [0.001, 0.999], axis=0)
    return Area(
        *(math.floor(100 * (side - AREA_MARGIN)) / 100 for side in low),
        *(math.ceil(100 * (side + AREA_MARGIN)) / 100 for side in high),
    )
