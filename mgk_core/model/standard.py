"""The service standard that every station must meet, in terms of three sums over its points."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..common.arrays import Bools, Floats, Numeric
from . import queueing

# Sums taken in another order differ in their last digits. Solvers allow this much, and the checker more.
ROUNDING = 1e-9


class QueueModel(IntEnum):
    MGK = 0
    MMK = 1
    PRINTED = 2


class WaitRule(IntEnum):
    MEAN_WAIT = 0
    QUEUE_LENGTH = 1  # at most max_queue calls queueing, with the given probability
    WAIT_PERCENTILE = 2  # a wait of at most max_wait, with the given probability


@dataclass(frozen=True)
class Standard:
    """Methods take a station's vehicles and its sums of `Problem.pair_rate`, `pair_load` and `pair_moment`.

    Under the mean-wait rule, `priorities` take the place of `max_wait`.
    """

    max_wait: float = 10.0
    model: QueueModel = QueueModel.MGK
    rule: WaitRule = WaitRule.MEAN_WAIT
    max_queue: int = 0
    probability: float = 0.9
    priorities: tuple[tuple[float, float], ...] = ()  # (share of calls, limit on its mean wait), most urgent first

    @property
    def is_monotone(self) -> bool:
        """Whether dropping a point always keeps a station valid. Otherwise quick calls can make up for slow ones."""
        return self.rule == WaitRule.MEAN_WAIT and self.model != QueueModel.MMK

    def queue_terms(self, rate: Numeric, load: Numeric, moment: Numeric) -> tuple[Floats, Floats]:
        """ρ and m₂ as this queue model sees them."""
        load, moment = np.asarray(load, dtype=float), np.asarray(moment, dtype=float)
        if self.model == QueueModel.MMK:
            return load, 2 * load * load / np.where(np.asarray(rate) > 0, rate, 1.0)
        if self.model == QueueModel.PRINTED:
            return rate * load, rate * moment
        return load, moment

    def wait(self, vehicles: Numeric, rate: Numeric, load: Numeric, moment: Numeric) -> Floats:
        return queueing.mean_wait(vehicles, *self.queue_terms(rate, load, moment))

    def priority_waits(self, vehicles: Numeric, rate: Numeric, load: Numeric, moment: Numeric) -> Floats:
        """One row a priority."""
        shares = [share for share, _ in self.priorities]
        return queueing.priority_waits(vehicles, *self.queue_terms(rate, load, moment), shares)

    def is_met(self, vehicles: Numeric, rate: Numeric, load: Numeric, moment: Numeric) -> Bools:
        if self.priorities and self.rule == WaitRule.MEAN_WAIT:
            waits = zip(self.priority_waits(vehicles, rate, load, moment), self.priorities)
            return np.all([wait <= most * (1 + ROUNDING) for wait, (_, most) in waits], axis=0)
        load, moment = self.queue_terms(rate, load, moment)
        if self.rule == WaitRule.MEAN_WAIT:
            return queueing.mean_wait(vehicles, load, moment) <= self.max_wait * (1 + ROUNDING)
        if self.rule == WaitRule.QUEUE_LENGTH:
            missed = queueing.chance_of_longer_queue(vehicles, rate, load, moment, self.max_queue)
        else:
            missed = queueing.chance_of_longer_wait(vehicles, load, moment, self.max_wait)
        # An overloaded station misses with a chance of 1, which the allowance for rounding must not let through.
        return missed <= min((1 - self.probability) * (1 + ROUNDING), 1 - ROUNDING)
