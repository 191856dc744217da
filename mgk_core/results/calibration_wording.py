"""A calibration and its back-test in plain sentences."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.words import counted, some_of
from ..model.calibration import Calibration, FittedClass, distribution
from ..model.drive_model import DriveModel, Measure
from ..simulation.breakdown import CLASS, DISTRICT, HOUR, STATION, WEEKDAY
from ..simulation.calibration.backtest import MATTERS_IN_A_GROUP, BackTest, Pair
from ..simulation.calibration.drives import Detail
from ..simulation.calibration.fit import Candidate

GROUPS = {DISTRICT: "district", CLASS: "class", HOUR: "hour", WEEKDAY: "weekday", STATION: "station"}
MEASURES = {
    Measure.STRAIGHT_KM: "the distance in a straight line",
    Measure.ROUTE_KM: "the route's length",
    Measure.ROUTE_MINUTES: "the route's time",
}
DETAILS = {
    Detail.CURVE: "one curve for the whole area",
    Detail.REGIONS: "a curve, and speeds by part of the area",
    Detail.STREETS: "a curve, and local speeds along the way",
    Detail.ACCESS: "a curve, local speeds along the way, and places that are slow to get into",
}


def within(target: float | None) -> str:
    return "within their own targets" if target is None else f"within {target:g} minutes"


def basis(calibration: Calibration, is_as_tested: bool = True) -> str:
    """What a run with the calibration rests on, for its log and report."""
    first, last = calibration.period
    fitted = f"Times are fitted on {counted(calibration.calls, 'call')} of {first} to {last}."
    accuracy = calibration.accuracy
    if accuracy is None:
        return f"{fitted} The calibration holds no back-test, so the model's own error is not known."
    districts = "" if accuracy.district_points is None else f", and {accuracy.district_points:.1f} in the mean district"
    return (
        f"{fitted} On {accuracy.calls:,} that it had not seen, the model forecast {accuracy.model_percent:.1f}% "
        f"{within(accuracy.target_min)} and the record was {accuracy.record_percent:.1f}%: an error of "
        f"{abs(accuracy.model_percent - accuracy.record_percent):.1f} points{districts}. A simulation's margin does "
        f"not include that{'' if is_as_tested else ', and with other travel inputs than were tested it may be more'}."
    )


def verdict(test: BackTest) -> list[str]:
    record, model, pair = test.overall.record, test.overall.model, test.overall
    side = "hopeful" if pair.gap > 0 else "gloomy"
    judged = (
        f"The model does not fit: it is {abs(pair.gap):.1f} points too {side}, which chance does not explain."
        if pair.fits is False
        else f"That is an error of {abs(pair.gap):.1f} points; with so many calls, chance alone gives up to "
        f"{pair.luck:.1f}."
    )
    return [
        f"Fitted on the calls of {' to '.join(test.fitted_period)}, the model forecasts that {model.on_time:.1f}% of "
        f"the {record.calls:,.0f} calls of {' to '.join(test.period)} are reached {within(test.target)}. The "
        f"record is {record.on_time:.1f}%.",
        judged,
        f"The mean response is {model.mean_min:.2f} minutes in the model and {record.mean_min:.2f} in the record, and "
        f"the 90th percentile {model.p90_min:.2f} and {record.p90_min:.2f}.",
    ]


def misfits(test: BackTest) -> list[str]:
    """Where the model is wrong by more than chance, and by enough to matter."""
    sentences = []
    gaps = test.model_curve - test.record_curve
    worst = int(np.abs(gaps).argmax())
    # Kolmogorov's limit for the largest gap between two curves, at one in a hundred.
    if abs(gaps[worst]) > max(163 * np.sqrt(test.overall.noise / test.overall.record.calls), MATTERS_IN_A_GROUP):
        sentences.append(
            f"The curve does not fit around {test.minutes[worst]:.1f} minutes, within which the model has "
            f"{test.model_curve[worst]:.1f}% of calls and the record {test.record_curve[worst]:.1f}%."
        )
    for by in GROUPS:
        judged = [pair for pair in test.by(by) if pair.fits is not None]
        wrong = sorted((pair for pair in judged if not pair.fits), key=lambda pair: -abs(pair.gap))
        if wrong:
            sentences.append(
                f"It does not fit in {len(wrong)} of {groups(len(judged), by)}: {some_of(map(_misfit, wrong))}."
            )
    return sentences


def groups(count: int, by: str) -> str:
    return counted(count, GROUPS[by], "classes" if by == CLASS else None)


def name_of(pair: Pair) -> str:
    return f"{int(pair.record.key):02d}:00" if pair.record.by == HOUR else pair.record.key


def _misfit(pair: Pair) -> str:
    return f"{name_of(pair)} (model {pair.model.on_time:.0f}%, record {pair.record.on_time:.0f}%)"


def what_was_fitted(calibration: Calibration, models: Sequence[Candidate], has_turnout: bool) -> list[str]:
    best, duty = models[0], calibration.other_duty
    handling, turnout, factor = map(distribution, (calibration.handling, calibration.turnout, calibration.drive_factor))
    rivals = "".join(f", against {each.error:.2f} by {MEASURES[each.measure]}" for each in models[1:])
    before = f"Turnout takes {turnout.quantile(0.5):.2f} minutes at the median, and {turnout.quantile(0.9):.2f} or less"
    sentences = [
        f"Held-out calls chose {MEASURES[best.measure]}, with {DETAILS[best.detail]}. It misses a single vehicle's "
        f"time by {best.error:.2f} minutes on average{rivals}.",
        f"{_drives(calibration.drives[0])} One drive in ten takes over {factor.quantile(0.9) - 1:.0%} longer.",
        f"{before} nine times in ten."
        + " The log has no en route times, so it is inferred, and holds whatever else does not grow with distance."
        * (not has_turnout),
        f"Call handling takes {handling.quantile(0.5):.2f} minutes at the median, and {handling.quantile(0.9):.2f} or "
        "less nine times in ten." * bool(handling.mean),
        f"Beyond their calls, a station's vehicles are away together {duty.station_share:.0%} of the time, and each on "
        f"its own {duty.share:.0%}." * bool(duty),
    ]
    if calibration.assumed_service_min is not None:
        sentences.append(
            f"The log has no clear times, so a call is taken to last {calibration.assumed_service_min:g} minutes "
            "without driving."
        )
    return [sentence for sentence in sentences if sentence]


def plan_in_words(fitted: FittedClass) -> str:
    return " and ".join(
        f"{need.count} × {' or '.join(need.types)}" if need.types else counted(need.count, "vehicle")
        for need in fitted.needs
    )


def _drives(model: DriveModel) -> str:
    unit, examples = ("minutes", (2, 5, 10)) if model.measure == Measure.ROUTE_MINUTES else ("km", (1, 2, 5))
    medians = ", ".join(f"{minutes:.1f}" for minutes in model.minutes(np.array(examples, dtype=float)))
    return f"The median drive takes {medians} minutes where {MEASURES[model.measure]} is {some_of(examples)} {unit}."


def own_fleet_only(rows: int, of_rows: int) -> list[str]:
    if rows == of_rows:
        return []
    return [f"Record and model are of the given stations' own vehicles alone: {rows:,} of the log's {of_rows:,} rows."]


def refitted(calibration: Calibration) -> str:
    return f"The calibration file is the same model, fitted again on all {calibration.calls:,} calls."
