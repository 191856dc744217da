"""Simulates the calls that a calibration has not seen, and holds the result against their record."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.monitor import Monitor
from ...model.calibration import Accuracy, Calibration
from ...model.dispatch_log import Labels
from ...model.week import DAY
from ..breakdown import ALL, BY, CLASS, DISTRICT, STATION, Figures, Grouping, Responses, break_down, by_clock
from .evidence import Assumptions
from .history import History
from .replay import Replay, replay

# A gap is a misfit if it is more than this many standard errors, which chance gives one group in a hundred, and also
# large enough to matter: in points, for all calls and for a group.
BEYOND_CHANCE = 2.6
MATTERS_OVERALL, MATTERS_IN_A_GROUP = 1.5, 3.0
LEAST_TO_JUDGE = 30  # calls
CURVE_STEPS, LONGEST_CURVE = 10, 240  # steps a minute, and minutes


@dataclass(frozen=True)
class Pair:
    """A row of the record's breakdown beside the model's."""

    record: Figures
    model: Figures
    noise: float  # the variance of their gap, over that of so many tosses of a coin

    @property
    def gap(self) -> float:
        """In points; above 0 where the model is too hopeful."""
        return self.model.on_time - self.record.on_time

    @property
    def luck(self) -> float:
        """The largest gap that chance explains, with so many calls."""
        share = min(max(self.model.on_time / 100, 0.05), 0.95)
        return 100 * BEYOND_CHANCE * math.sqrt(self.noise * share * (1 - share) / max(self.record.calls, 1))

    @property
    def fits(self) -> bool | None:
        """None with too few calls to tell."""
        if self.record.calls < LEAST_TO_JUDGE or math.isnan(self.gap):
            return None
        return abs(self.gap) <= max(self.luck, MATTERS_OVERALL if self.record.by == ALL else MATTERS_IN_A_GROUP)


@dataclass(frozen=True, eq=False)
class BackTest:
    fitted_calls: int
    fitted_period: tuple[str, str]
    period: tuple[str, str]
    target: float | None  # None where classes have their own
    pairs: list[Pair]
    minutes: Floats  # the curve of response times...
    record_curve: Floats  # ...as the percent of calls reached within each
    model_curve: Floats
    brier: float  # the mean squared error of each call's chance, knowing its place, hour and class
    mean_wait: float  # in the model

    @property
    def overall(self) -> Pair:
        return self.pairs[0]

    def by(self, grouping: str) -> list[Pair]:
        return [pair for pair in self.pairs if pair.record.by == grouping]

    def mean_error(self, grouping: str) -> float | None:
        gaps = [abs(pair.gap) for pair in self.by(grouping) if pair.fits is not None]
        return float(np.mean(gaps)) if gaps else None

    @property
    def constant_brier(self) -> float:
        """What quoting the record's own share for every call would score."""
        return self.overall.record.on_time * (100 - self.overall.record.on_time) / 1e4

    @property
    def accuracy(self) -> Accuracy:
        record, model = self.overall.record, self.overall.model
        return Accuracy(round(record.calls), self.target, record.on_time, model.on_time, self.mean_error(DISTRICT))


def later_calls(history: History, share: float) -> Bools:
    """Those of the last share of the period, from a midnight. A short or lopsided log is split by its calls."""
    day = history.log.minute // DAY
    later = day >= day[0] + math.floor((day[-1] - day[0] + 1) * (1 - share))
    is_fair = abs(later.mean() - share) < min(share, 1 - share) / 3
    return later if is_fair else np.arange(history.calls) >= round(history.calls * (1 - share))


def back_test(calibration: Calibration, later: History, assumed: Assumptions, monitor: Monitor) -> BackTest:
    names = {each.name: at for at, each in enumerate(calibration.classes)}
    logged = later.log.call_class or later.classes
    # A class that the fit did not know is taken as its last, which holds the rare ones if there were any.
    call_class = np.array([*(names.get(name, len(names) - 1) for name in logged.names), len(names) - 1])[logged.codes]
    targets = np.array([each.target or assumed.target for each in calibration.classes])
    reached, placed = np.isfinite(later.response), later.place >= 0
    in_time = later.response <= targets[call_class] + 1e-9
    simulated = replay(calibration, later, call_class, assumed, monitor)
    labels = {CLASS: Labels(list(names), call_class) if len(names) > 1 else None, DISTRICT: later.log.district}

    def figures(calls: Ints, minute: Floats, response: Floats, chance: Floats, site: Ints) -> list[Figures]:
        groupings = by_clock(minute)
        groupings.update({by: Grouping(each.names, each.codes[calls]) for by, each in labels.items() if each})
        if later.site is not None:
            groupings[STATION] = Grouping([str(name) for name in later.ground.sites.ids], site)
        unknown = np.full(len(calls), np.nan)
        return break_down(Responses(response, chance, unknown, groupings, weight=reached.sum() / len(calls)))

    real, known = np.flatnonzero(reached), np.flatnonzero(reached & placed)
    first_site = later.likely_site[later.arrival_rank == 0]
    record = figures(real, *(each[real] for each in (later.log.minute, later.response, in_time, first_site)))
    minute, responses, chance, site = (
        each[:, known].ravel() for each in (simulated.minute, simulated.response, simulated.chance, simulated.site)
    )
    model = figures(np.tile(known, len(simulated.chance)), minute, responses, chance, site)
    longest = max(1.5 * targets.max(), float(np.quantile(later.response[real], 0.98)))
    minutes = np.arange(CURVE_STEPS * min(math.ceil(longest), LONGEST_CURVE) + 1) / CURVE_STEPS
    return BackTest(
        fitted_calls=calibration.calls,
        fitted_period=calibration.period,
        period=later.period,
        target=float(targets[0]) if np.ptp(targets) == 0 else None,
        pairs=_paired(record, model, simulated.clumping, later.calls / calibration.calls),
        minutes=minutes,
        record_curve=_percent_within(later.response[real], minutes),
        model_curve=_percent_within(responses, minutes),
        brier=_brier(simulated, known, in_time),
        mean_wait=simulated.mean_wait,
    )


def _paired(record: list[Figures], model: list[Figures], clumping: float, tested_over_fitted: float) -> list[Pair]:
    """Every group that either has. The model has the luck of the calls that it was fitted on."""
    sides = [{(row.by, row.key): row for row in side} for side in (record, model)]
    keys = sorted({**sides[1], **sides[0]}, key=lambda key: BY.index(key[0]))
    pairs = []
    for key in keys:
        real, simulated = (side.get(key) or _no_calls(*key) for side in sides)
        noise = (1 + (clumping - 1) * real.calls / record[0].calls) * (1 + tested_over_fitted)
        pairs.append(Pair(real, simulated, noise))
    return pairs


def _no_calls(by: str, key: str) -> Figures:
    return Figures(by, key, 0, math.nan, math.nan, math.nan, math.nan, math.nan, {})


def _percent_within(responses: Floats, minutes: Floats) -> Floats:
    return 100 * np.searchsorted(np.sort(responses), minutes + 1e-9) / len(responses)


def _brier(simulated: Replay, calls: Ints, in_time: Bools) -> float:
    """Less what the simulation's own noise adds, as the spread between its runs shows that."""
    chances = simulated.chance[:, calls]
    noise = chances.var(axis=0, ddof=1).mean() / len(chances)
    return max(float(np.mean((chances.mean(axis=0) - in_time[calls]) ** 2) - noise), 0.0)
