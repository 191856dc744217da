"""Many plans and replications dispatched at once, a lane each, in a small part of the plain loop's time a call.

The rules are those of `simulation.dispatch` while no call waits. A call that must wait is given, at once, the vehicle
that will be ready first: so the queue has no priorities, and a vehicle may start a call just after its shift ends.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...model.duty import one_of_each
from ...model.week import HOURS_A_WEEK, WEEK
from .problem import ResponseProblem
from .sample import CallSample

# One single-precision key orders the vehicles. For a free one it is a whole number: its drive, and in the last bits
# its unit. AWAY is added on other duty. For any other it is the minutes until it is ready, times MINUTE.
AWAY, WAITING, MINUTE = 2.0**23, 2.0**24, 2.0**70
LONGEST_GAP = 1e6  # minutes
STEPS_AT_ONCE = 32
ROLLS = 2**16


class Lockstep:
    def __init__(self, problem: ResponseProblem, sample: CallSample) -> None:
        self._problem = problem
        calls, by_step = sample.calls, sample.by_step
        self._point, self._need = by_step(calls.point, np.int32), by_step(calls.need, np.int16)
        self._gap = by_step(MINUTE * np.minimum(np.diff(calls.time, prepend=0.0), LONGEST_GAP))
        self._service = by_step(MINUTE * np.maximum(calls.service, 1e-6))
        self._driving = by_step(MINUTE * problem.demand.round_trip * calls.traffic * calls.luck)
        self._unfit = np.where(problem.fits.T, 0.0, np.inf).astype(np.float32)
        self._minute = by_step(calls.time.astype(np.int64) % int(WEEK), np.int16)
        middles = np.arange(WEEK) + 0.5
        until_start = [np.maximum(duty.shift.spell_from(middles)[0] - middles, 0) for duty in problem.duties]
        self._off_duty = (MINUTE * np.array(until_start)).astype(np.float32)  # duties × minutes of the week
        self._is_ever_barred = bool(self._off_duty.any() or self._unfit.any())
        if problem.service.other_duty:
            rng = np.random.default_rng(calls.seed)
            self._rolls = rng.random(2 * ROLLS, dtype=np.float32)
            self._site_key = rng.integers(ROLLS, size=len(problem.drive), dtype=np.int32)
            self._call_key = by_step(rng.integers(ROLLS, size=len(calls))[calls.call], np.int32)
            self._working = one_of_each(problem.duties).working(60.0 * np.arange(HOURS_A_WEEK) + 30)

    def run(self, plans: Sequence[Ints], replications: slice, monitor: Monitor) -> tuple[Floats, Floats]:
        """Steps × plans × replications: each row's wait, infinite where nobody can go, and its drive on free roads."""
        units = _Units(self._problem, plans)
        gap, service = self._gap[:, replications], self._service[:, replications]
        driving = self._driving[:, replications] * np.float32(units.minutes_per_key)
        (steps, width), vehicles = gap.shape, len(units.of_plans)
        lanes, shape = len(plans) * width, (len(plans), width)
        lane, point = np.arange(lanes), self._point[:, replications]
        plan_of, replication_of = np.divmod(lane, width)
        first_unit, place = plan_of * len(units.site), units.place.ravel() * lanes
        chosen, wait = np.empty((steps, lanes), np.float32), np.zeros((steps, lanes), np.float32)
        # The last row takes the calls that nobody can answer.
        state = np.zeros((vehicles + 1) * lanes, np.float32)
        until_free, keys = state[:-lanes].reshape(vehicles, lanes), np.empty((vehicles, lanes), np.float32)
        keys_by_plan, spread = keys.reshape(vehicles, *shape), np.empty(shape, np.float32)
        flat, other_duty = spread.reshape(-1), bool(self._problem.service.other_duty)
        for step in range(steps):
            if step % STEPS_AT_ONCE == 0:
                monitor.check()
                block = self._keys(units, (slice(step, step + STEPS_AT_ONCE), replications))
                rows, block = units.of_plans * block.shape[1], block.reshape(-1, width)
            spread[:] = gap[step]
            until_free -= flat
            block[step % STEPS_AT_ONCE :].take(rows, 0, keys_by_plan, "clip")
            best = np.minimum.reduce(np.maximum(keys, until_free, out=keys), out=chosen[step])
            late = (best >= WAITING).nonzero()[0]
            if len(late):
                waits = wait[step, late] = best[late]
                unit = np.where(waits < np.inf, units.of_plans[keys[:, late].argmin(axis=0), plan_of[late]], 0)
                best[late] = np.minimum(units.keys[unit, point[step, replication_of[late]]], units.longest_key)
            code = best.astype(np.intp)
            if other_duty:
                code &= int(AWAY) - 1
                best[:] = code
            np.multiply(best.reshape(shape), driving[step], out=spread)
            spread += service[step]
            if len(late):
                flat[late] += waits
            state[place.take((code & units.mask) + first_unit) + lane] = flat
        drive = np.floor(chosen * np.float32(1 / (units.mask + 1)), out=chosen)
        drive *= np.float32(units.minutes_per_key * (units.mask + 1))
        wait *= np.float32(1 / MINUTE)
        return wait.reshape(steps, *shape), drive.reshape(steps, *shape)

    def _keys(self, units: _Units, cells: tuple[slice, slice]) -> Floats:
        """Units × steps × replications, were every vehicle back from its last call."""
        problem = self._problem
        keys = units.keys.take(self._point[cells], axis=1)
        if problem.service.other_duty:
            away = problem.service.other_duty.chance(units.station @ self._working).astype(np.float32)
            rolls = self._rolls.take(self._site_key[units.site, None, None] + self._call_key[cells])
            keys += np.float32(AWAY) * (rolls < away.take(self._minute[cells] // 60, axis=1))
        if self._is_ever_barred:
            barred = self._unfit.take(self._need[cells], axis=1) + self._off_duty.take(self._minute[cells], axis=1)
            np.maximum(keys, barred.take(units.duty, axis=0), out=keys)
        return keys


class _Units:
    """The distinct vehicles of some plans, which mostly have the same. Unit 0 is no vehicle at all."""

    def __init__(self, problem: ResponseProblem, plans: Sequence[Ints]) -> None:
        numbers: dict[tuple[int, ...], int] = {(0,) * (3 + len(problem.duties)): 0}
        vehicles = max(max(int(plan.sum()) for plan in plans), 1)
        self.of_plans = np.zeros((vehicles, len(plans)), dtype=np.intp)
        for own, plan in zip(self.of_plans.T, plans):
            sites, duties = np.nonzero(plan)
            own[: plan.sum()] = [
                numbers.setdefault((site, duty, nth, *station), len(numbers))
                for site, duty, station in zip(sites.tolist(), duties.tolist(), plan[sites].tolist())
                for nth in range(station[duty])
            ]
        described = np.array(list(numbers))
        self.site, self.duty, self.station = described[:, 0], described[:, 1], described[:, 3:]
        self.place = np.full((len(plans), len(numbers)), vehicles)  # each unit's row in each plan
        self.place[np.arange(len(plans)), self.of_plans] = np.arange(vehicles)[:, None]
        self.place[:, 0] = vehicles
        self.mask = 2 ** len(numbers).bit_length() - 1
        self.longest_key = np.float32(AWAY - self.mask - 1)
        drive = problem.drive[self.site]
        longest = float(drive.max(initial=1e-3, where=np.isfinite(drive)))
        self.minutes_per_key = longest / (AWAY - 2 * (self.mask + 1))
        levels = np.floor(drive * (1 / (self.minutes_per_key * (self.mask + 1)))).astype(np.float32)
        self.keys = levels * np.float32(self.mask + 1) + np.arange(len(numbers), dtype=np.float32)[:, None]
        self.keys[0] = np.inf
