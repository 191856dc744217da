"""Ranking and selection in stages, on common random numbers: plans that fall behind are eliminated."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Deadline, Monitor
from ...simulation.statistics import BATCHES, batch_margin
from .discrepancy import Discrepancy
from .estimate import Estimator
from .floors import Floors
from .tuning import TUNING


class Selector:
    def __init__(self, estimator: Estimator, floors: Floors, discrepancy: Discrepancy, deadline: Deadline) -> None:
        self._estimator, self._floors, self._deadline = estimator, floors, deadline
        self._discrepancy = discrepancy

    def rank(self, plans: Sequence[Ints], monitor: Monitor, incumbent: bool = False) -> list[Ints]:
        """The plans, best first. With `incumbent` the first survives every stage, whatever its luck."""
        survivors, beaten, counted = np.arange(len(plans)), np.zeros(0, dtype=int), 0.0
        objective: Floats = np.zeros((len(plans), BATCHES))
        districts = np.zeros((len(plans), len(self._estimator.problem.district_shares)))
        if incumbent:
            # By then the corrected surrogate is about as sure as the first stage, so its opinion counts as one.
            objective += self._discrepancy.predicted(plans)[:, None]
            counted = TUNING.stages[0][0]
        sampled = 0.0
        for stage, (share, places) in enumerate(TUNING.stages):
            if len(survivors) == 1 or (stage and self._deadline.passed()):
                break
            step = monitor.span(stage / len(TUNING.stages), (stage + 1) / len(TUNING.stages))
            contenders = [plans[each] for each in survivors.tolist()]
            found = self._estimator.quick(contenders, share * self._estimator.calls, step)
            self._discrepancy.observe(contenders, found.objective)
            earlier = counted / (counted + share)
            counted += share
            objective[survivors] = earlier * objective[survivors] + (1 - earlier) * found.objective
            earlier, sampled = sampled / (sampled + share), sampled + share
            districts[survivors] = earlier * districts[survivors] + (1 - earlier) * found.districts
            # A short run knows a small district only roughly, so its shortfall weighs less at first.
            merit = objective - min(counted, 1.0) ** 0.25 * self._floors.penalty(districts)[:, None]
            survivors = survivors[np.argsort(-merit[survivors].mean(axis=1), kind="stable")]
            behind = merit[survivors[0]] - merit[survivors]
            close = (behind.mean(axis=1) < 1.5 * batch_margin(behind)) | bool(self._floors)
            close &= np.arange(len(survivors)) < places
            going_on = close | (survivors == survivors[0]) | (incumbent & (survivors == 0))
            survivors, beaten = survivors[going_on], np.concatenate([survivors[~going_on], beaten])
            if not close.any():
                break
        return [plans[each] for each in (*survivors, *beaten)]
