"""One fleet's running totals over a simulation, with a sample of its calls and snapshots of bounded size."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..model.week import WEEK
from .calls import service_load
from .deployment import Deployment
from .dispatches import Dispatches, StationDispatches
from .move_up.dispatch import CALLS_BETWEEN_SIGHTINGS, RoamingDispatches, Sighting
from .targets import Reach

BATCHES = 40
STUDENT_T = 2.023  # two-sided 95%, for 40 batches
KEPT_CALLS = 1_100_000  # for percentiles and the breakdown
SNAPSHOTS, FEWEST_SNAPSHOTS = 40_000, 10_000
SNAPSHOT_CELLS = 1_500_000  # fewer snapshots of many crews and classes
SIGHTINGS = 8_000


class KeptCalls(NamedTuple):
    minute: Floats  # of the week
    point: Ints
    call_class: Ints
    first_crew: Ints
    in_time: Floats
    response: Floats
    full_response: Floats


def batch_margin(batches: Floats) -> Floats:
    """The 95% margin of the mean of BATCHES long batches, which are all but independent although calls are not."""
    return STUDENT_T * batches.std(axis=-1, ddof=1) / math.sqrt(BATCHES)


def controlled(batches: Floats, luck: Floats) -> Floats:
    """The batches less what a regression puts down to their `luck`, whose true mean is zero.

    They are spread a little wider again, so that their margin allows for the error of the slope too.
    """
    varied = luck - luck.mean()
    squares = (varied**2).sum()
    if not squares:
        return batches
    left = batches - luck * (varied * batches).sum() / squares
    widening = (BATCHES - 1) / (BATCHES - 2) * (1 + BATCHES * luck.mean() ** 2 / squares)
    return left.mean() + (left - left.mean()) * math.sqrt(widening)


class Statistics:
    """Shares are percentages of all calls, those that no station can reach too.

    Each call's chance with a vehicle always free at its nearest station is a control variate: its mean is known, so
    only what busy vehicles do to it is left to luck. The drive from that station is one for the mean response.
    The work that a batch's calls bring is a second: a quiet spell flatters any fleet.
    """

    def __init__(self, deployment: Deployment) -> None:
        demand, service, crews = deployment.demand, deployment.service, len(deployment.roster.crews)
        self.deployment = deployment
        self.calls, self.minutes = 0, 0.0  # that were counted
        self.reaches = [Reach(demand, service, each) for each in range(len(service.classes))]
        self.weights = service.shares[:, None] * (demand.rate / math.fsum(demand.rate))  # classes × points
        self._ideal = np.array([reach.chance(drive) for reach, drive in zip(self.reaches, deployment.class_drive)])
        self._load = service_load(demand, service)
        self._batch_ideal, self._batch_in_time, self._batch_extra_work = np.zeros((3, BATCHES))
        self._answered, self._wait, self._delay = 0, 0.0, 0.0
        self._sent, self._outside, self._work = np.zeros((3, 1 + crews))  # the first entry is NOBODY's
        self._kept: list[KeptCalls] = []
        self._snapshots: list[Floats] = []
        self.sightings: list[Sighting] = []
        self._moves = 0
        self._sighting_every = self._keep_every = self._snapshot_every = 1

    def expect(self, more_calls: float) -> None:
        """Spaces the samples to suit a run of so many more calls. Those already taken are thinned to match."""
        calls, crews = self.calls + more_calls, len(self.deployment.roster.crews)
        snapshots = min(SNAPSHOTS, max(SNAPSHOT_CELLS / crews / len(self.reaches), FEWEST_SNAPSHOTS))
        before = np.array([self._keep_every, self._snapshot_every, self._sighting_every])
        every = np.ceil(calls / np.array([KEPT_CALLS, snapshots, CALLS_BETWEEN_SIGHTINGS * SIGHTINGS]))
        self._keep_every, self._snapshot_every, self._sighting_every = every.astype(int).tolist()
        kept, shot, sighted = np.maximum(np.round(every / before), 1).astype(int).tolist()
        self._kept = [KeptCalls(*(column[::kept].copy() for column in piece)) for piece in self._kept]
        self._snapshots = [piece[..., ::shot].copy() for piece in self._snapshots]
        self.sightings = self.sightings[::sighted]

    def add(self, dispatches: Dispatches, edges: Floats, batches: Ints) -> None:
        """Counts the calls between each two edges, which are minutes, towards that batch."""
        calls, deployment = dispatches.calls, self.deployment
        time = calls.time[calls.first]
        starts, first_rows = np.searchsorted(time, edges), np.searchsorted(calls.time, edges)
        counted, rows = slice(starts[0], starts[-1]), slice(first_rows[0], first_rows[-1])
        point, call_class = calls.point[calls.first[counted]], calls.call_class[calls.first[counted]]
        cell, in_time = call_class * len(deployment.demand) + point, dispatches.in_time[counted]
        self.calls += len(point)
        self.minutes += edges[-1] - edges[0]
        self._batch_ideal[batches] += _sums(self._ideal.ravel()[cell], starts)
        self._batch_in_time[batches] += _sums(in_time, starts)
        self._batch_extra_work[batches] += _sums(calls.service[rows], first_rows) - self._load * np.diff(edges)

        response = dispatches.response[counted]
        answered = np.isfinite(response)
        self._answered += int(answered.sum())
        self._wait += dispatches.wait[counted][answered].sum()
        self._delay += (response[answered] - self._nearest.ravel()[cell[answered]]).sum()

        crew = dispatches.crew[rows]
        outside = deployment.roster.site[crew] != deployment.home[calls.point[rows]]
        for totals, amounts in ((self._sent, None), (self._outside, outside), (self._work, dispatches.work[rows])):
            totals += np.bincount(crew + 1, amounts, len(totals))

        kept = slice(starts[0], starts[-1], self._keep_every)
        labels = point[:: self._keep_every], call_class[:: self._keep_every], dispatches.first_crew[kept]
        figures = dispatches.in_time[kept], dispatches.response[kept], dispatches.full_response[kept]
        self._kept.append(
            KeptCalls(
                (time[kept].astype(np.int64) % int(WEEK)).astype(np.int16),
                *(column.astype(np.int32) for column in labels),
                *(column.astype(np.float32) for column in figures),
            )
        )
        if isinstance(dispatches, StationDispatches):
            self._snapshots.append(dispatches.snapshots(time[counted][:: self._snapshot_every]))
        elif isinstance(dispatches, RoamingDispatches):
            self._moves += np.diff(np.searchsorted(dispatches.moves, edges[[0, -1]])).item()
            sightings = [sighting for moment, sighting in dispatches.sightings if edges[0] <= moment < edges[-1]]
            self.sightings += sightings[:: self._sighting_every]

    @property
    def ceiling(self) -> float:
        """The share on time if the nearest fitting vehicle were always free and on duty."""
        return 100 * math.fsum((self.weights * self._ideal).ravel())

    @property
    def batches(self) -> Floats:
        """The share on time in each batch, to first order, so that their mean is the whole run's."""
        ideal, in_time = self._batch_ideal, self._batch_in_time
        if ideal.sum() < 1:  # hardly any call is in range, so there is nothing to control for
            return 100 * in_time * BATCHES / self.calls
        ratio = in_time.sum() / ideal.sum()
        shares = self.ceiling * (ratio + (in_time - ratio * ideal) * BATCHES / ideal.sum())
        return controlled(shares, self._batch_extra_work)

    @property
    def on_time(self) -> float:
        return float(self.batches.mean().clip(0, 100))

    @property
    def margin(self) -> float:
        rule_of_three = 300 / self.calls  # for a run that saw no late call
        return max(float(batch_margin(self.batches)), rule_of_three)

    @property
    def mean_wait(self) -> float:
        return float(self._wait / max(self._answered, 1))

    @property
    def mean_response(self) -> float:
        reached = np.isfinite(self._nearest)
        nearest = np.average(self._nearest[reached], weights=self.weights[reached])
        return float(nearest + self._delay / max(self._answered, 1))

    @property
    def crew_busy(self) -> Floats:
        """The share of its time on duty that each of a crew's vehicles spends on calls."""
        roster = self.deployment.roster
        return self._work[1:] / (roster.size * roster.duty * self.minutes)

    @property
    def busy(self) -> Floats:
        """The same for each station."""
        roster = self.deployment.roster
        return self._by_station(self._work[1:]) / (self._by_station(roster.size * roster.duty) * self.minutes)

    @property
    def outside(self) -> Floats:
        return self._by_station(self._outside[1:]) / np.maximum(self._by_station(self._sent[1:]), 1)

    @property
    def moves_per_shift(self) -> float:
        """For a vehicle, in 12 hours on duty."""
        roster = self.deployment.roster
        return float(self._moves * 12 * 60 / ((roster.size * roster.duty).sum() * self.minutes))

    @cached_property
    def kept(self) -> KeptCalls:
        """An even sample of the calls, once all are added."""
        pieces, self._kept = self._kept, []
        return KeptCalls(*map(np.concatenate, zip(*pieces)))

    def snapshots(self, call_class: int) -> Floats:
        """Stations × moments: how long a call would wait for a vehicle there."""
        return np.concatenate([each[call_class] for each in self._snapshots], axis=1)

    @cached_property
    def _nearest(self) -> Floats:
        """Classes × points: the mean drive from the nearest fitting station."""
        return self.deployment.class_drive * np.array([[reach.mean_factor] for reach in self.reaches])

    def _by_station(self, by_crew: Floats) -> Floats:
        return np.bincount(self.deployment.roster.site, by_crew)


def _sums(values: Floats, starts: Ints) -> Floats:
    """Between each two starts, of values that begin at the first."""
    return np.array([part.sum() for part in np.split(values, starts[1:-1] - starts[0])])
