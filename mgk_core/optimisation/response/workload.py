"""How busy vehicles are in each hour, from how many work each duty, and so the chance that some of n are free."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.duty import one_of_each
from ...model.queueing import erlang_c
from ...model.week import EVERY_DAY, HOURS_A_DAY, HOURS_A_WEEK
from ...simulation.hypercube import neighbours_busy_chances
from .problem import ResponseProblem

DEPTH = 24  # more vehicles within reach than this add nothing
BUSY_STEPS = 200
KNEE = 0.75  # above this, a busy share nears 1 ever more slowly, so that one more vehicle always helps
LARGEST_QUEUE = 40  # a larger fleet is taken to be all busy as rarely as one of this size


class Workload:
    """A kind of call asks for so many free vehicles (`wanted`) from a set of duties; a group is a kind in one hour."""

    def __init__(self, problem: ResponseProblem, kinds: Bools, wanted: Ints) -> None:
        service, self._problem, self._kinds, self._wanted = problem.service, problem, kinds, wanted
        self.hours = cycle_hours(problem)
        crews, hours = one_of_each(problem.duties), np.arange(self.hours)
        self._on_duty = crews.working(60.0 * hours + 30).T
        self.members = (self._on_duty[:, None, :] & kinds).reshape(-1, len(problem.duties))  # groups × duties
        self.mean_on_duty = crews.duty
        self._calls, self._traffic = service.hourly.calls[hours], service.hourly.drive[hours]
        self._driving = problem.demand.round_trip * service.drive_factor.mean
        self._away = service.other_duty.chance(np.ones(HOURS_A_WEEK, dtype=int))[hours, None]
        # A vehicle whose shift ends takes its call with it, which relieves the fleet for about one time per call.
        leaving = ~self._on_duty & np.roll(self._on_duty, 1, axis=0)
        self._relief = leaving * min(problem.load / problem.need_rates.sum() / 60, 1.0) / 2
        self._drive_scale, self.busier = 0.0, 1.0

    def fit(self, totals: Ints, drive: float) -> None:
        """To a fleet's mean drive. Others follow the square-root law: a drive goes as 1/√(free vehicles)."""
        spare = self._spare(totals, np.full(self.hours, drive))
        self._drive_scale = drive / np.average(spare**-0.5, weights=self._calls + 1e-9)

    def chances(self, totals: Floats, longer: float = 0.0) -> Floats:
        """Groups × the vehicles within reach, flat: that enough of those are free. `longer` adds to every drive."""
        drive = np.zeros(self.hours)
        for _ in range(2):
            drive = self._drive_scale / np.sqrt(self._spare(totals, drive))
        problem, on_duty = self._problem, self._on_duty * totals
        effective = on_duty + self._relief * totals
        each = (self._loads(drive + longer) / np.maximum(effective @ problem.fits.T, 0.5)) @ problem.fits
        vehicles = np.maximum(effective @ self._kinds.T, 0.5)
        load = self.busier * (each * effective) @ self._kinds.T
        if self.hours > 1:
            excess = np.cumsum(np.tile(load - vehicles, (2, 1)), axis=0)
            load = load + (excess - np.minimum.accumulate(np.minimum(excess, 0), axis=0))[self.hours - 1 : -1]
        busy = load / vehicles
        busy = np.where(busy < KNEE, busy, 1 - (1 - KNEE) ** 2 / (np.maximum(busy, KNEE) + 1 - 2 * KNEE))
        fleet = np.clip(np.round(on_duty @ self._kinds.T), 1, LARGEST_QUEUE)
        queue = erlang_c(fleet.astype(int), busy * fleet)
        absent = busy + (1 - busy) * self._away
        column, fraction = np.divmod(absent * BUSY_STEPS, 1)
        tables, at = np.array([_too_few_free(int(wanted)) for wanted in self._wanted]), np.arange(len(self._wanted))
        low, high = (tables[at, np.minimum(column.astype(int) + up, BUSY_STEPS)] for up in (0, 1))
        return (1 - np.maximum(low + fraction[..., None] * (high - low), queue[..., None])).astype(np.float32).ravel()

    def _loads(self, drive: Floats) -> Floats:
        """Hours × needs: the vehicles that each keeps busy."""
        minutes = self._problem.need_minutes + (self._driving * self._traffic * drive)[:, None]
        return self._calls[:, None] * self._problem.need_rates * minutes

    def _spare(self, totals: Floats, drive: Floats) -> Floats:
        return np.maximum(self._on_duty @ totals - self._loads(drive).sum(axis=1), 1.0)


def cycle_hours(problem: ResponseProblem) -> int:
    """After which calls, traffic and shifts repeat."""
    shifts = [duty.shift for duty in problem.duties if not duty.shift.never_ends]
    if not shifts and problem.service.repeats_every(1):
        return 1
    is_daily = problem.service.repeats_every(HOURS_A_DAY) and all(shift.days == EVERY_DAY for shift in shifts)
    return HOURS_A_DAY if is_daily else HOURS_A_WEEK


@cache
def _too_few_free(wanted: int) -> Floats:
    """Busy shares × vehicles: the chance that fewer than `wanted` are free."""
    shares = np.linspace(0, 1, BUSY_STEPS + 1).clip(1e-9, 1 - 1e-9)
    if wanted == 1:
        return np.array([neighbours_busy_chances(DEPTH, share) for share in shares])
    free, table = np.eye(wanted)[0] * np.ones((len(shares), 1)), []
    for _ in range(DEPTH + 1):
        table.append(free.sum(axis=1))
        free = free * shares[:, None] + np.pad(free[:, :-1], ((0, 0), (1, 0))) * (1 - shares[:, None])
    return np.array(table).T
