"""Random calls. They depend on the demand, the service and the seed alone, so that every fleet can face the same."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ..common.arrays import Floats, Ints
from ..model.distribution import Distribution
from ..model.problem import Demand
from ..model.service import Hourly, Service
from ..model.week import HOURS_A_WEEK, WEEK
from .targets import targets


@dataclass(frozen=True, eq=False)
class Calls:
    """One row for each vehicle that a call needs, in order of time, with all its luck drawn beforehand."""

    first: Ints  # one entry a call: its first row
    time: Floats  # minutes since a Monday midnight
    point: Ints
    call_class: Ints
    need: Ints  # among the service's needs
    target: Floats
    lead: Floats  # handling and turnout
    service: Floats  # minutes, without driving
    traffic: Floats  # the hour's factor on a drive that starts at once
    luck: Floats  # the drive over its median, with its class's factor
    round_trip: float
    seed: int  # for what must be drawn fleet by fleet

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def lists(self) -> tuple[list[float], list[int], list[float], list[float]]:
        """Time, point, service and busy minutes a minute of median drive, as lists, which a loop reads faster."""
        pace = self.round_trip * self.traffic * self.luck
        return self.time.tolist(), self.point.tolist(), self.service.tolist(), pace.tolist()

    @cached_property
    def call(self) -> Ints:
        """Each row's call."""
        return np.repeat(np.arange(len(self)), np.diff(self.first, append=len(self.time)))

    def thinned(self, shares: Floats) -> Calls:
        """So large a share of each point's calls. A smaller share keeps only calls that a larger one does."""
        if (shares == 1).all():
            return self
        kept = (np.random.default_rng(self.seed).random(len(self)) < shares[self.point[self.first]])[self.call]
        rows = {
            each.name: getattr(self, each.name)[kept]
            for each in fields(self)
            if np.ndim(getattr(self, each.name)) and each.name != "first"
        }
        return replace(self, first=np.flatnonzero(np.diff(self.call[kept], prepend=-1)), **rows)

    def per_call(self, combine: np.ufunc, rows: Floats) -> Floats:
        """Each call's rows as one value, by `np.minimum` for example."""
        combined = rows[self.first]
        for calls, further in self._further_rows:
            combined[calls] = combine(combined[calls], rows[further])
        return combined

    @cached_property
    def _further_rows(self) -> list[tuple[Ints, Ints]]:
        """The calls that have a second row, and those rows; then the third, and so on."""
        rows = np.diff(self.first, append=len(self.time))
        having = (np.flatnonzero(rows > nth) for nth in range(1, rows.max(initial=0)))
        return [(calls, self.first[calls] + nth) for nth, calls in enumerate(having, 1)]


def draw_calls(demand: Demand, service: Service, start: float, end: float, rng: Generator) -> Calls:
    """Poisson arrivals between two minutes, at each point's rate times the hour's."""
    rate = math.fsum(demand.rate)
    time = arrivals(rate, service.hourly, start, end, rng)
    point, call_class = (_choices(shares, len(time), rng) for shares in (demand.rate / rate, service.shares))
    return replay_calls(demand, service, time, point, call_class, rng)


def replay_calls(
    demand: Demand, service: Service, time: Floats, point: Ints, call_class: Ints, rng: Generator
) -> Calls:
    """These calls, in order of time, with everything else about them drawn."""
    handling = _drawn([service.handling_of(each) for each in service.classes], call_class, rng)
    sizes = np.bincount([of_class for of_class, _ in service.needs])
    first, need = np.arange(len(time)), call_class
    if sizes.max() > 1:
        first = np.cumsum(sizes[call_class]) - sizes[call_class]
        call = np.repeat(np.arange(len(time)), sizes[call_class])
        time, point, call_class, handling = time[call], point[call], call_class[call], handling[call]
        need = (np.cumsum(sizes) - sizes)[call_class] + np.arange(len(call)) - first[call]
    return Calls(
        first,
        time,
        point,
        call_class,
        need,
        target=targets(demand, service)[call_class, point],
        lead=handling + _drawn([service.turnout_of(each) for each in service.classes], call_class, rng),
        service=_service_times(demand, service, point, need, rng),
        traffic=service.hourly.drive_at(time),
        luck=service.drive_factor.sample(rng, len(time)) * service.drives[call_class],
        round_trip=demand.round_trip,
        seed=int(rng.integers(2**62)),
    )


def mean_service(demand: Demand, service: Service) -> Floats:
    """The service's needs × points: the mean minutes a call, without driving."""
    own = (need.service_min for _, need in service.needs)
    return np.array([demand.service if minutes is None else np.full(len(demand), minutes) for minutes in own])


def service_load(demand: Demand, service: Service) -> float:
    """The minutes of service that the calls of a minute bring on average, without driving."""
    weights = [
        service.shares[call_class] * (1.0 if need.service_shape is None else need.service_shape.mean)
        for call_class, need in service.needs
    ]
    return math.fsum((np.array(weights)[:, None] * mean_service(demand, service) * demand.rate).ravel())


def arrivals(rate: float, hourly: Hourly, start: float, end: float, rng: Generator) -> Floats:
    """A steady process, on a clock that runs as fast as the calls come."""
    real, warped = 60.0 * np.arange(HOURS_A_WEEK + 1), np.append(0.0, np.cumsum(60 * hourly.calls))

    def converted(minutes: Floats, source: Floats, to: Floats) -> Floats:
        weeks = np.floor(minutes / WEEK) * WEEK
        return weeks + np.interp(minutes - weeks, source, to)

    low, high = converted(np.array([start, end]), real, warped)
    gaps = np.cumsum(rng.standard_exponential(rng.poisson(rate * (high - low)) + 1))
    return converted(low + gaps[:-1] * ((high - low) / gaps[-1]), warped, real)


def _choices(shares: Floats, count: int, rng: Generator) -> Ints:
    """Independent choices, counted and then shuffled, which is several times as fast as looking each one up."""
    possible = np.flatnonzero(shares)
    chosen = np.repeat(possible, rng.multinomial(count, shares[possible]))
    return rng.permutation(chosen) if len(possible) > 1 else chosen


def _drawn(distributions: Sequence[Distribution], which: Ints, rng: Generator) -> Floats:
    values = distributions[0].sample(rng, len(which))
    for position, distribution in enumerate(distributions):
        if distribution is not distributions[0]:
            rows = np.flatnonzero(which == position)
            values[rows] = distribution.sample(rng, len(rows))
    return values


def _service_times(demand: Demand, service: Service, point: Ints, need: Ints, rng: Generator) -> Floats:
    """Gamma unless a need has a shape of its own: constant at a variation of 0, exponential at 1."""
    variance = demand.service_cv**2
    shape = variance * rng.standard_gamma(1 / variance, len(point)) if variance > 1e-12 else np.ones(len(point))
    for position, (_, each) in enumerate(service.needs):
        if each.service_shape is not None:
            rows = np.flatnonzero(need == position)
            shape[rows] = each.service_shape.sample(rng, len(rows))
    return mean_service(demand, service)[need, point] * shape
