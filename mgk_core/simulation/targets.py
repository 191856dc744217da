"""The chance that one vehicle meets a call's target, from the median drive alone."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints, Numeric
from ..model.distribution import TABLE_SIZE
from ..model.problem import Demand
from ..model.service import Service
from ..model.times import DECIMALS

SLACK = 0.5 * 0.1**DECIMALS  # minutes, so that a response equal to its target is in time however drives were rounded
MOST_TARGETS, TARGET_STEP = 64, 0.02  # more distinct targets than that are rounded to this ratio
# Kronecker sequences, so that every run of draws is spread evenly over all four kinds of luck at once.
_LEVELS = (0.5 + np.sqrt([5, 2, 3, 7])[:, None] * np.arange(TABLE_SIZE)) % 1


def targets(demand: Demand, service: Service) -> Floats:
    """Classes × points, in minutes."""
    own = np.full(len(demand), np.nan) if demand.target is None else demand.target
    return np.array([service.targets_of(each, own) for each in service.classes])


class Reach:
    """For one class: the longest median drive that is in time, over the luck of handling, turnout, hour and drive."""

    def __init__(self, demand: Demand, service: Service, call_class: int) -> None:
        of_class, hourly = service.classes[call_class], service.hourly
        by_traffic = np.argsort(hourly.drive, kind="stable")
        hour = by_traffic[np.cumsum(hourly.calls[by_traffic]).searchsorted(_LEVELS[0] * hourly.calls.sum())]
        handling, turnout = service.handling_of(of_class), service.turnout_of(of_class)
        self._factor = of_class.drive * hourly.drive[hour] * service.drive_factor.quantile(_LEVELS[1])
        self._lead = handling.quantile(_LEVELS[2]) + turnout.quantile(_LEVELS[3])
        traffic = float(np.average(hourly.drive, weights=hourly.calls))
        self.mean_factor = of_class.drive * service.drive_factor.mean * traffic
        self.mean_lead = handling.mean + turnout.mean
        minutes = targets(demand, service)[call_class]
        if len(np.unique(minutes)) > MOST_TARGETS:
            minutes = np.exp(np.round(np.log(minutes) / TARGET_STEP) * TARGET_STEP)
        self._targets, self._target_of = np.unique(minutes, return_inverse=True)
        self._at_once = [self._longest(target, 0.0, TABLE_SIZE) for target in self._targets]

    @property
    def median(self) -> Floats:
        """One entry a point: the drive that is in time as often as not."""
        return np.array([longest[TABLE_SIZE // 2] for longest in self._at_once])[self._target_of]

    def draw(self, points: Ints) -> Floats:
        """The longest drive for a call at each of these points, their luck spread evenly."""
        luck = np.arange(len(points)) % TABLE_SIZE
        return (self._targets[self._target_of[points]] + SLACK - self._lead[luck]) / self._factor[luck]

    def chance(self, drive: Floats, points: Ints | slice = slice(None), waits: Floats | None = None) -> Floats:
        """For drives to these points, along the last axis, that start at once or after any one of `waits`."""
        target_of, chance = self._target_of[points], np.zeros(drive.shape)
        for target in np.flatnonzero(np.bincount(target_of)).tolist():
            own = target_of == target
            longest = (
                self._at_once[target] if waits is None else self._longest(self._targets[target], waits, len(waits))
            )
            chance[..., own] = 1 - np.searchsorted(longest, drive[..., own]) / len(longest)
        return chance

    def _longest(self, target: float, wait: Numeric, count: int) -> Floats:
        return np.sort((target + SLACK - wait - np.resize(self._lead, count)) / np.resize(self._factor, count))
