"""The approximate hypercube queueing model: a second opinion that needs no random numbers.

It follows Larson's approximation with a queue, with Jarvis's service times that depend on the station and the point,
and like Budge, Ingolfsson and Erkut it keeps one busy fraction for all the vehicles of a station. Larson's correction
is for vehicles picked at random from the fleet, but a point's first choices are neighbours who take each other's calls
and are busy together more often. So they are also corrected as a loss system of their own, and the larger one holds.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.monitor import Monitor
from ..model.queueing import erlang_b
from .deployment import Deployment
from .targets import SLACK, targets

CELLS = 250_000  # station-point pairs handled at once; the busy fractions come from a sample of this size
STEPS, TOLERANCE = 200, 1e-5
# Busier fleets have spells in which long drives keep everyone busy. The model has none, and is far too high.
TRUSTED_BUSY = 0.5
NEARLY_ONE = 1 - 1e-9
NEIGHBOURS, BUSY_STEPS = 100, 100  # the rows and columns of the table of corrections for neighbours


@dataclass(frozen=True, eq=False)
class Hypercube:
    on_time: float  # percent of all calls
    busy: Floats  # one entry a station


def all_busy_chances(vehicles: int, load: float) -> Floats:
    """For z from 0 to `vehicles`, the chance that z given vehicles of an M/M/k queue are all busy. Needs load < k."""
    return np.exp(_log_all_busy(vehicles, load))


def neighbours_busy_chances(vehicles: int, busy: float) -> Floats:
    """For z from 0 to `vehicles`, the chance that z neighbours, each busy so much of the time, are all busy."""
    count = np.arange(1, vehicles + 1)
    return np.append(1.0, busy**count * np.exp(_log_neighbourly(count, np.full(vehicles, busy))))


def _log_all_busy(vehicles: int, load: float) -> Floats:
    count = np.arange(vehicles + 1)
    log_load = np.log(max(load, 1e-300))
    log_factorial = np.concatenate([[0.0], np.cumsum(np.log(count[1:]))])
    terms = count * log_load - log_factorial
    queueing = terms[-1] - np.log1p(-load / vehicles)
    partial_sums = np.concatenate([[-np.inf], np.logaddexp.accumulate(terms[:-1])])
    some_free = count * log_load + log_factorial[::-1] - log_factorial[-1] + partial_sums[::-1]
    weights = np.logaddexp(some_free, queueing)
    return weights - weights[0]


def _log_neighbourly(vehicles: Ints, busy: Floats) -> Floats:
    """How much likelier a loss system's vehicles are all to be busy than independent ones, as a logarithm."""
    table, row = _neighbourly_table(), np.minimum(vehicles, NEIGHBOURS) - 1
    column, fraction = np.divmod(busy * BUSY_STEPS, 1)
    column = column.astype(int)
    return table[row, column] * (1 - fraction) + table[row, column + 1] * fraction


@cache
def _neighbourly_table() -> Floats:
    vehicles = np.arange(1, NEIGHBOURS + 1)[:, None]
    offered = vehicles * np.geomspace(0.005, 1000, 400)
    blocked = erlang_b(vehicles, offered)
    carried = offered * (1 - blocked) / vehicles
    grid = np.linspace(0, 1, BUSY_STEPS + 1)
    return np.array([np.interp(grid, *row) for row in zip(carried, np.log(blocked) - vehicles * np.log(carried))])


def solve_hypercube(deployment: Deployment, allowance: float, monitor: Monitor) -> Hypercube | None:
    """For the plain service. None when it finds no steady state. `allowance` is the time for waiting and driving."""
    rate = deployment.demand.rate
    busy, on_time = np.zeros(len(deployment.vehicles)), 0.0
    for stations in _helping_groups(deployment.pools[0]):
        drive = deployment.drive[stations]
        calling = np.isfinite(drive).any(axis=0) & (rate > 0)
        if not calling.any():
            continue
        group = Deployment.plain(deployment.demand.at(calling), deployment.vehicles[stations], drive[:, calling])
        block = max(CELLS // len(stations), 1)
        state = _steady_state(group.thinned(block), monitor)
        if state is None:
            return None
        busy[stations] = state.busy
        for first in range(0, len(group.demand), block):
            monitor.check()
            on_time += _Ranked(group.at(slice(first, first + block))).timely_calls(state, allowance)
    return Hypercube(float(100 * on_time / rate.sum()), busy)


def second_opinion(deployment: Deployment, monitor: Monitor) -> float | None:
    """The percentage on time where the model can be trusted: steady calls of one kind, fixed times, time to spare."""
    service, demand = deployment.service, deployment.demand
    call_class, need = service.needs[0]
    lead = service.handling_of(service.classes[call_class]), service.turnout_of(service.classes[call_class])
    minutes = np.unique(targets(demand, service))
    is_plain = len(service.needs) == len(minutes) == 1 and need.service_min is None and deployment.fits.all()
    is_fixed = (
        all(each.is_constant for each in (*lead, service.drive_factor))
        and (service.hourly.drive * service.drives[0] == 1).all()
    )
    if deployment.cycle or deployment.move_up or service.other_duty or not (is_plain and is_fixed):
        return None
    solved = solve_hypercube(deployment, minutes[0] - sum(each.mean for each in lead) + SLACK, monitor)
    if solved is None:
        return None
    helping = (stations for stations in _helping_groups(deployment.pools[0]) if len(stations) > 1)
    busiest = max((np.average(solved.busy[each], weights=deployment.vehicles[each]) for each in helping), default=0.0)
    return solved.on_time if busiest <= TRUSTED_BUSY else None


def _helping_groups(pools: Bools) -> list[Ints]:
    """The sets of stations that share calls with each other and with no others."""
    label = np.arange(pools.shape[1])
    for pool in pools[pools.sum(axis=1) > 1]:
        label[np.isin(label, label[pool])] = label[pool].min()
    return [np.flatnonzero(label == value) for value in np.unique(label)]


@dataclass(frozen=True, eq=False)
class _State:
    busy: Floats
    queue_minutes: float  # the mean wait of a call that waits for the whole group


class _Ranked:
    """A deployment as points × ranks, each point's stations from the nearest on."""

    def __init__(self, deployment: Deployment) -> None:
        self.demand, self.vehicles, self.station = deployment.demand, deployment.vehicles, deployment.order
        drive = np.take_along_axis(deployment.drive.T, self.station, axis=1)
        self.usable = np.isfinite(drive)
        self.drive = np.where(self.usable, drive, 0.0)
        self.count = self.vehicles[self.station] * self.usable
        self.through = np.cumsum(self.count, axis=1)  # the vehicles up to and including each rank

    def shares(self, busy: Floats) -> tuple[Floats, Floats]:
        """The chance that each rank answers at once, and that it answers after a wait."""
        fleet, load = int(self.vehicles.sum()), float((busy * self.vehicles).sum())
        # How much likelier z vehicles are to be busy together than if they were independent.
        together = _log_all_busy(fleet, load) - np.arange(fleet + 1) * np.log(max(load / fleet, 1e-300))
        mean_busy = np.cumsum(self.count * busy[self.station], axis=1) / self.through
        correction = np.maximum(together[self.through], _log_neighbourly(self.through, mean_busy))
        alone = np.cumsum(self.count * np.log(np.maximum(busy, 1e-300))[self.station], axis=1)
        all_busy = np.exp(np.minimum.accumulate(np.minimum(correction + alone, 0.0), axis=1))
        at_once = -np.diff(all_busy, axis=1, prepend=1.0)
        return at_once, all_busy[:, -1:] * self.count / self.through[:, -1:]

    def timely_calls(self, state: _State, allowance: float) -> float:
        at_once, queued = self.shares(state.busy)
        spare = (1 - state.busy) * self.vehicles
        wait = state.queue_minutes * spare.sum() / ((1 - state.busy)[self.station] * self.count).sum(axis=1)
        soon_enough = -np.expm1(-np.maximum(allowance - self.drive, 0.0) / np.maximum(wait, 1e-12)[:, None])
        timely = at_once * (self.drive <= allowance) + queued * soon_enough
        return float((self.demand.rate * timely.sum(axis=1)).sum())


def _steady_state(deployment: Deployment, monitor: Monitor) -> _State | None:
    ranked, demand, vehicles = _Ranked(deployment), deployment.demand, deployment.vehicles
    points = np.arange(len(demand))[:, None]
    work = demand.rate[points] * demand.busy_minutes(points, ranked.drive)
    busy = np.full(len(vehicles), min(work[:, 0].sum() / vehicles.sum(), NEARLY_ONE))
    stride, step = 1.0, np.zeros(len(vehicles))
    for _ in range(STEPS):
        monitor.check()
        share = np.add(*ranked.shares(busy))
        carried = np.bincount(ranked.station.ravel(), (work * share).ravel(), len(vehicles)) / vehicles
        if np.abs(carried - busy).max() < TOLERANCE and carried.max() < 1:
            load, fleet = (carried * vehicles).sum(), vehicles.sum()
            moment = (demand.rate[points] * demand.busy_square(points, ranked.drive) * share).sum()
            return _State(carried, float(moment / (2 * load * (fleet - load))) if load > 0 else 0.0)
        # A busier station is sent less often, so the plain update would overshoot. The fleet's mean has no such check.
        shift = np.average(carried - busy, weights=vehicles)
        last, step = step, shift + (carried - busy - shift) / (1 + vehicles * carried / (1.05 - busy))
        stride = stride / 2 if (step * last).sum() < 0 else min(1.2 * stride, 2.0)
        busy = np.clip(busy + stride * step, 0.0, NEARLY_ONE)
    return None
