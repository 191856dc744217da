"""From waits and drives to each call's chance of being in time, and to totals of those."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats
from ...simulation.statistics import BATCHES
from ...simulation.targets import SLACK
from .problem import ResponseProblem
from .sample import CallSample

POINTS_PER_MINUTE = 0.01  # what a minute of mean response is worth in calls in time: only enough to break ties
STEPS, LONGEST = 2048, 16  # the table of chances, by a drive over the time left for it


class Totals:
    def __init__(self, plans: int, replications: int, districts: int) -> None:
        self.objective, self.on_time, self.weight, self.calls = np.zeros((4, plans, replications))
        self.district_on_time, self.district_calls = np.zeros((2, plans, districts))
        self.drive, self.wait, self.waiting, self.rows = np.zeros((4, plans))

    def means(self) -> tuple[Floats, ...]:
        """As the fields of Estimates."""

        def batches(part: Floats, whole: Floats) -> Floats:
            part, whole = (each.reshape(len(each), BATCHES, -1).sum(axis=2) for each in (part, whole))
            return 100 * part / np.maximum(whole, 1e-9)

        minutes = (self.drive + self.wait) / self.rows
        objective = batches(self.objective, self.weight) - POINTS_PER_MINUTE * minutes[:, None]
        # A district without a call in a short run is not known to fall short.
        districts = np.where(self.district_calls, self.district_on_time / np.maximum(self.district_calls, 1), 1.0)
        on_time = batches(self.on_time, self.calls)
        return objective, on_time, 100 * districts, self.drive / self.rows, self.waiting / self.rows


class Scorer:
    """A call is scored at its last row, when all its vehicles are known."""

    def __init__(self, problem: ResponseProblem, sample: CallSample) -> None:
        self._problem, self._warm_up = problem, sample.warm_up
        calls, by_step, factor = sample.calls, sample.by_step, problem.service.drive_factor
        median = float(factor.quantile(0.5))
        self._traffic = by_step(median * calls.traffic)
        self._allowance, self._lead = by_step(calls.target + SLACK - calls.lead), by_step(calls.lead)
        self._chances = factor.chance_within(median * STEPS / (np.arange(STEPS * LONGEST + 1) + 0.5)).astype(np.float32)
        self._chances[-1] = 0
        position = np.arange(len(calls.time)) - calls.first[calls.call]
        is_last = np.append(position[1:] == 0, True)
        self._position, self._most_rows = by_step(position, np.int16), int(position.max()) + 1
        self._is_last, self._weight = by_step(is_last), by_step(is_last * problem.class_weights[calls.call_class])
        self._district = by_step(problem.district[calls.point], np.int32)

    def add(self, totals: Totals, cells: tuple[slice, slice], wait: Floats, drive: Floats, replications: slice) -> None:
        """`wait` and `drive` are steps × plans × these replications, and `cells` their place in the totals."""
        problem, plans, counted = self._problem, cells[0], (slice(self._warm_up, None), replications)
        start = self._warm_up - self._most_rows + 1
        rows = slice(start, None), None, replications
        late = np.nonzero(wait[start:].reshape(-1) > 0)[0]
        waits, wait, drive = wait[start:].reshape(-1)[late], wait[start:], drive[start:]
        slowed = drive * self._traffic[rows]
        each = self._chance(slowed, self._allowance[rows] - wait)
        in_time = scored = each if self._most_rows == 1 else 1 - self._product(1 - each, counted)
        if problem.full_target is not None and self._most_rows > 1:
            ever = self._chance(slowed, np.float32(problem.full_target + SLACK) - self._lead[rows] - wait)
            both = self._product(ever, counted) - self._product(ever - np.minimum(each, ever), counted)
            scored = np.where(self._position[counted][:, None] > 0, both, in_time)
        is_last, weight = self._is_last[counted], self._weight[counted]
        totals.on_time[cells], totals.calls[cells] = np.einsum("spr,sr->pr", in_time, is_last), is_last.sum(axis=0)
        totals.objective[cells], totals.weight[cells] = np.einsum("spr,sr->pr", scored, weight), weight.sum(axis=0)

        plan, answered, count = late // wait.shape[2] % wait.shape[1], np.isfinite(waits), wait.shape[1]
        drive.reshape(-1)[late[~answered]] = problem.longest_drive
        totals.drive[plans] += drive.sum(axis=0).sum(axis=1, dtype=float)
        totals.wait[plans] += np.bincount(plan[answered], waits[answered], count)
        totals.waiting[plans] += np.bincount(plan[answered], minlength=count)
        totals.rows[plans] += wait.size / count
        if problem.point_district is not None:
            districts = len(problem.districts)
            district = np.where(is_last, self._district[counted], districts).ravel().astype(np.intp)
            totals.district_calls[plans] += np.bincount(district, minlength=districts + 1)[:-1]
            for own, chances in zip(totals.district_on_time[plans], in_time.transpose(1, 0, 2)):
                own += np.bincount(district, chances.ravel(), districts + 1)[:-1]

    def _chance(self, drive: Floats, allowance: Floats) -> Floats:
        if self._problem.service.drive_factor.is_constant:
            return (drive <= allowance).astype(np.float32)
        ratio = np.maximum(allowance, np.float32(1e-20), out=allowance)
        np.divide(drive + np.float32(1e-12), ratio, out=ratio)
        return self._chances.take((np.minimum(ratio, LONGEST, out=ratio) * STEPS).astype(np.intp))

    def _product(self, rows: Floats, counted: tuple[slice, slice]) -> Floats:
        """For each counted row, over its call's rows so far. `rows` starts early enough to hold them all."""
        early, position = self._most_rows - 1, self._position[counted][:, None]
        product = rows[early:].copy()
        for back in range(1, self._most_rows):
            np.multiply(product, rows[early - back : -back], out=product, where=position >= back)
        return product
