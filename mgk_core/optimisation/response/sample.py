"""One long run of calls on which every plan is compared, cut into replications that can advance side by side."""

from __future__ import annotations

import math
from dataclasses import fields, replace
from functools import cached_property

import numpy as np

from ...common.arrays import Floats, Ints
from ...simulation.calls import Calls, arrivals, replay_calls
from ...simulation.statistics import BATCHES
from .problem import ResponseProblem

STRATUM = 300  # calls for each busy vehicle, among which every point gets its share: far more than a fleet remembers
GOLDEN_RATIO = 0.6180339887498949
LONGEST_WARM_UP, LONGEST_REPLICATION = 600, 1800  # rows


class CallSample:
    """A row is one vehicle that a call needs. A replication warms up on the last rows of the one before it.

    Replications come in blocks of BATCHES, and `by_step` lays a column out as steps × replications.
    """

    def __init__(self, problem: ResponseProblem, calls: float, rng: np.random.Generator) -> None:
        demand, service = problem.demand, problem.service
        rate = math.fsum(demand.rate)
        self.rows_per_call = float(problem.need_rates.sum() / rate)
        # The fleet forgets its idle start within a few times per call.
        self.warm_up = min(int(24 + 5 * problem.load), LONGEST_WARM_UP) + len(service.needs)
        self.counted = min(8 * self.warm_up, LONGEST_REPLICATION)
        self.blocks = self.blocks_for(calls)
        rows = self.warm_up + self.blocks * BATCHES * self.counted
        wanted = 1.02 * rows / self.rows_per_call + 100
        stratum = min(int(64 + STRATUM * problem.load), rows)
        while True:
            time = arrivals(rate, service.hourly, 0.0, wanted / rate, rng)
            point, call_class = (
                _stratified(each, len(time), stratum, rng) for each in (problem.shares, service.shares)
            )
            self.calls = replay_calls(demand, service, time, point, call_class, rng)
            if len(self.calls.time) >= rows:
                break
            wanted *= 1.5

    def blocks_for(self, calls: float) -> int:
        return max(round(calls * self.rows_per_call / (BATCHES * self.counted)), 1)

    @cached_property
    def rows(self) -> Ints:
        """Steps × replications."""
        return np.arange(self.warm_up + self.counted)[:, None] + self.counted * np.arange(self.blocks * BATCHES)

    def by_step(self, column: Floats, dtype: type = np.float32) -> Floats:
        return column.astype(dtype)[self.rows]

    def between(self, first_row: int, last_row: int) -> tuple[Calls, int]:
        """The whole calls that hold these rows, and the row that they start at."""
        calls = self.calls
        begin, end = int(calls.call[first_row]), int(calls.call[last_row]) + 1
        rows = slice(int(calls.first[begin]), int(calls.first[end]) if end < len(calls) else None)
        columns = {
            field.name: getattr(calls, field.name)[rows]
            for field in fields(calls)
            if field.name != "first" and isinstance(getattr(calls, field.name), np.ndarray)
        }
        return replace(calls, first=calls.first[begin:end] - rows.start, **columns), rows.start


def _stratified(shares: Floats, count: int, stratum: int, rng: np.random.Generator) -> Ints:
    """Systematic samples in random order, which take out the luck of where and what the calls are."""
    if len(shares) == 1:
        return np.zeros(count, dtype=int)
    running, offsets = np.cumsum(shares), (rng.random() + GOLDEN_RATIO * np.arange(math.ceil(count / stratum))) % 1
    levels = (np.arange(stratum) + offsets[:, None]) * (running[-1] / stratum)
    return rng.permuted(np.searchsorted(running[:-1], levels, side="right"), axis=1).ravel()[:count]
