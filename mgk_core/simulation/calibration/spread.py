"""How handling, turnout and drives vary: read off the log where it parts them, and deconvolved where it does not."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.monitor import Monitor
from ...model.calibration import PERCENTILES
from .history import LEAST_CALLS_A_CLASS
from .regression import clearly_less

LEVELS = PERCENTILES / 100
TIME_BINS, DRIVE_BINS = 300, 40
FACTORS = np.concatenate([[0.0], np.geomspace(0.125, 8, 85)])
ROUNDS = 150
_SCORED_LEVELS = np.linspace(0.1, 0.9, 9)


def quantiles(values: Floats, weights: Floats | None = None) -> Floats:
    order = np.argsort(values, kind="stable")
    mass = np.ones(len(values)) if weights is None else weights[order]
    return np.interp(LEVELS, (np.cumsum(mass) - mass / 2) / mass.sum(), values[order])


def by_class(times: Floats, call_class: Ints, classes: int, held_out: Bools) -> list[Floats | None]:
    """Each class's own quantiles, if those forecast held-out calls better than the common ones do."""
    own = [call_class == each for each in range(classes)]
    enough = [each.sum() >= LEAST_CALLS_A_CLASS and (each & ~held_out).any() for each in own]
    if classes == 1 or not any(enough):
        return [None] * classes
    common = np.quantile(times[~held_out], _SCORED_LEVELS)
    apart = np.array(
        [np.quantile(times[each & ~held_out], _SCORED_LEVELS) if ok else common for each, ok in zip(own, enough)]
    )
    better = clearly_less(_pinball(times[held_out], apart[call_class[held_out]]), _pinball(times[held_out], common))
    return [quantiles(times[each]) if better and ok else None for each, ok in zip(own, enough)]


def _pinball(times: Floats, forecasts: Floats) -> Floats:
    misses = times[:, None] - forecasts
    return np.maximum(_SCORED_LEVELS * misses, (_SCORED_LEVELS - 1) * misses).mean(axis=1)


class Deconvolution:
    """Minutes = turnout + median drive × factor, with neither seen: the likeliest two distributions, found by EM.

    They can be told apart because turnout spreads short and long trips alike, and the factor spreads long ones more.
    """

    def __init__(self, minutes: Floats, drives: Floats, usual_turnout: float, monitor: Monitor) -> None:
        self._monitor = monitor
        self._step = max(float(np.quantile(minutes, LEVELS[-1])), 1.0) / (TIME_BINS - 1)
        self._time_bin = np.minimum(np.rint(minutes / self._step), TIME_BINS - 1).astype(int)
        roots = np.sqrt(drives)
        self._drive_bin = ((roots - roots.min()) / (np.ptp(roots) + 1e-9) * DRIVE_BINS).astype(int)
        self._drive_bin = self._drive_bin.clip(max=DRIVE_BINS - 1)
        usual = np.bincount(self._drive_bin, drives) / np.maximum(np.bincount(self._drive_bin), 1)
        driven = np.minimum(np.rint(usual[:, None] * FACTORS / self._step), TIME_BINS - 1).astype(int)
        self._cells = driven + TIME_BINS * np.arange(len(usual))[:, None]  # of a table of drive bins × time bins
        lag = np.arange(TIME_BINS) - np.arange(TIME_BINS)[:, None]
        self._lag = np.where(lag < 0, TIME_BINS, lag)
        turnout = _bell((np.arange(TIME_BINS) * self._step - usual_turnout) / max(usual_turnout / 4, self._step))
        factor = _bell(np.log(np.maximum(FACTORS, FACTORS[1])) / 0.2)
        self._turnout, self._factor = self._likeliest(slice(None), turnout, factor, factor_is_known=False)

    @property
    def factor(self) -> Floats:
        return _binned_quantiles(FACTORS, self._factor)

    def turnout(self, trips: Bools | None = None) -> Floats:
        """Of all trips, or of some, whose drives vary as all do."""
        mass = self._turnout if trips is None else self._likeliest(trips, self._turnout, self._factor, True)[0]
        return _binned_quantiles(np.arange(TIME_BINS) * self._step, mass)

    def _likeliest(
        self, trips: Bools | slice, turnout: Floats, factor: Floats, factor_is_known: bool
    ) -> tuple[Floats, Floats]:
        size = len(self._cells) * TIME_BINS
        seen = np.bincount((self._drive_bin * TIME_BINS + self._time_bin)[trips], minlength=size).reshape(-1, TIME_BINS)
        for _ in range(ROUNDS // 3 if factor_is_known else ROUNDS):
            self._monitor.check()
            driving = np.bincount(self._cells.ravel(), np.tile(factor, len(seen)), size).reshape(seen.shape)
            delayed = np.append(turnout, 0.0)[self._lag]
            surprise = seen / np.maximum(driving @ delayed, 1e-12)
            turnout = turnout * np.bincount(self._lag.ravel(), (driving.T @ surprise).ravel())[:TIME_BINS]
            turnout /= turnout.sum()
            if not factor_is_known:
                factor = factor * (surprise @ delayed.T).take(self._cells).sum(axis=0)
                factor /= factor.sum()
        return turnout, factor


def _bell(scores: Floats) -> Floats:
    """With heavy tails, since EM can give no mass to a value that starts without any."""
    mass = (1 + scores**2 / 3) ** -2
    return mass / mass.sum()


def _binned_quantiles(centres: Floats, mass: Floats) -> Floats:
    edges = np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])
    return np.interp(LEVELS, np.concatenate([[0], np.cumsum(mass)]), edges)
