"""Simulates fleets on the same calls, and keeps running totals, so that memory does not grow with the run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.monitor import Monitor
from .calls import Calls, CallStream
from .deployment import Deployment, Target
from .dispatch import Dispatcher

BATCHES = 40
STUDENT_T = 2.023  # two-sided 95%, for 40 batches
CHUNK = 12_500  # calls held in memory
SNAPSHOTS = 40_000
SNAPSHOT_CELLS = 4_000_000  # fewer snapshots of very many stations
FIRST_RUN, LONGEST_RUN = 500_000, 4_000_000
WANTED_MARGIN = 0.2
BINS_PER_LOG = 2000  # so a bin of the response times is 0.05% wide
BINS = 16 * BINS_PER_LOG


@dataclass(frozen=True)
class SimulationOptions:
    """`calls` is None for as many as give a margin of WANTED_MARGIN points, up to LONGEST_RUN."""

    target: Target = Target()
    seed: int = 0
    calls: int | None = None


def batch_margin(batches: Floats) -> Floats:
    """The 95% margin of the mean of BATCHES long batches, which are all but independent although calls are not."""
    return STUDENT_T * batches.std(axis=-1, ddof=1) / math.sqrt(BATCHES)


class Statistics:
    """One fleet's totals. Shares are percentages of all calls, those that no station can reach too."""

    def __init__(self, deployment: Deployment, target: Target, calls: int) -> None:
        self.deployment, self.target, self.calls = deployment, target, calls
        self.minutes = 0.0  # of simulated time
        stations = len(deployment.vehicles)
        self._dispatcher = Dispatcher(deployment)
        self._stride = math.ceil(calls / min(SNAPSHOTS, SNAPSHOT_CELLS // stations))
        self._snapshots: list[Floats] = []
        self._in_range, self._on_time = np.zeros(BATCHES), np.zeros(BATCHES)
        self._answers, self._outside, self._work = np.zeros((3, stations))
        self._bin_calls, self._bin_minutes = np.zeros((2, BINS))
        self._wait = self._detour = 0.0

    def add(self, calls: Calls, batch: int | None) -> None:
        """Answer the next calls. Those of no batch are the warm-up."""
        deployment, allowance = self.deployment, self.target.allowance
        answers = self._dispatcher.answer(calls)
        if batch is None:
            return
        station, point, wait = answers.station, answers.calls.point, answers.wait
        delay, nearest = wait + answers.drive, deployment.home_drive[point]
        self._in_range[batch] += np.count_nonzero(nearest <= allowance)
        self._on_time[batch] += np.count_nonzero(delay <= allowance)
        self._wait += wait.sum()
        self._detour += (answers.drive - nearest).sum()
        work = answers.calls.service + deployment.demand.round_trip * answers.drive
        self._answers += np.bincount(station, minlength=len(self._answers))
        self._outside += np.bincount(station, station != deployment.home[point], len(self._answers))
        self._work += np.bincount(station, work, len(self._answers))
        bins = _bin_of(delay)
        used = bins.max(initial=0) + 1
        self._bin_calls[:used] += np.bincount(bins, minlength=used)
        self._bin_minutes[:used] += np.bincount(bins, delay, used)
        self._snapshots.append(answers.snapshots(calls.time[:: self._stride]))

    @property
    def ceiling(self) -> float:
        """The share on time if no vehicle were ever busy."""
        return self._share_of_calls(self.deployment.home_drive <= self.target.allowance)

    @property
    def on_time(self) -> float:
        # The share of calls in range is known exactly, so only what becomes of them is left to chance.
        return float(self.ceiling * self._on_time.sum() / max(self._in_range.sum(), 1))

    @property
    def batches(self) -> Floats:
        """The share on time in each batch, to first order, so that their mean is the whole run's."""
        residuals = self.ceiling * self._on_time - self.on_time * self._in_range
        return self.on_time + residuals * BATCHES / max(self._in_range.sum(), 1)

    @property
    def margin(self) -> float:
        rule_of_three = 3 * self.ceiling / max(self._in_range.sum(), 1)  # for a run that saw no late call
        return max(float(batch_margin(self.batches)), float(rule_of_three))

    @property
    def mean_wait(self) -> float:
        return float(self._wait / self._answered)

    @property
    def mean_response(self) -> float:
        reached = self.deployment.reached
        nearest = np.average(self.deployment.home_drive[reached], weights=self.deployment.demand.rate[reached])
        return float(self.target.turnout + nearest + (self._wait + self._detour) / self._answered)

    @property
    def busy(self) -> Floats:
        return self._work / (self.deployment.vehicles * self.minutes)

    @property
    def outside(self) -> Floats:
        return self._outside / np.maximum(self._answers, 1)

    @property
    def snapshots(self) -> Floats:
        """Stations × moments: the minutes until each has a free vehicle."""
        return np.concatenate(self._snapshots, axis=1)

    def percentile(self, percent: float) -> float:
        """The response that this share of calls is within; infinite when stations cannot reach so many."""
        found = np.searchsorted(self._percent_by_bin(), percent * (1 - 1e-12))
        if found == BINS:
            return math.inf
        return float(self.target.turnout + self._bin_minutes[found] / self._bin_calls[found])

    def percent_within(self, minutes: Floats) -> Floats:
        delay = minutes - self.target.turnout
        return np.where(delay < 0, 0.0, self._percent_by_bin()[_bin_of(np.maximum(delay, 0.0))])

    @property
    def _answered(self) -> float:
        return max(self._answers.sum(), 1)

    def _percent_by_bin(self) -> Floats:
        return self._share_of_calls(self.deployment.reached) * np.cumsum(self._bin_calls) / self._answered

    def _share_of_calls(self, points: Bools) -> float:
        rate = self.deployment.demand.rate
        return 100 * (math.fsum(rate[points]) / math.fsum(rate))


def _bin_of(minutes: Floats) -> Ints:
    return np.minimum((np.log1p(minutes) * BINS_PER_LOG).astype(int), BINS - 1)


def simulate(deployments: Sequence[Deployment], run: SimulationOptions, monitor: Monitor) -> list[Statistics]:
    """Every fleet's totals, on the same calls. The fleets share their demand, and each must be able to keep up."""
    rng = np.random.default_rng(run.seed)
    if run.calls is not None:
        return _simulate(deployments, run.target, run.calls, rng, monitor)
    tallies = _simulate(deployments, run.target, FIRST_RUN, rng, monitor.span(0, 0.4))
    excess = max(tally.margin for tally in tallies) / WANTED_MARGIN
    if excess <= 1:
        return tallies
    # A fresh run of a length fixed beforehand: running on until the margin looks small would flatter it.
    calls = min(FIRST_RUN * math.ceil(1.2 * excess**2), LONGEST_RUN)
    return _simulate(deployments, run.target, calls, rng, monitor.span(0.4, 1))


def _simulate(
    deployments: Sequence[Deployment], target: Target, calls: int, rng: np.random.Generator, monitor: Monitor
) -> list[Statistics]:
    size = math.ceil(calls / BATCHES)
    stream = CallStream(deployments[0].demand, rng)
    tallies = [Statistics(deployment, target, size * BATCHES) for deployment in deployments]

    def play(count: int, batch: int | None) -> None:
        for first in range(0, count, CHUNK):
            monitor.progress(0 if batch is None else (batch + first / count) / BATCHES)
            chunk = stream.take(min(CHUNK, count - first))
            for tally in tallies:
                tally.add(chunk, batch)

    # The warm-up does not depend on the fleets, so that a seed gives the same calls whichever are compared.
    play(max(size, CHUNK), None)
    started = stream.clock
    for batch in range(BATCHES):
        play(size, batch)
    for tally in tallies:
        tally.minutes = stream.clock - started
    return tallies
