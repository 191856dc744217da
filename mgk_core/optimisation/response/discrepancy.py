"""What the surrogate gets wrong, learnt from every plan simulated so far by Gaussian process regression.

The surrogate knows cover, which changes sharply from site to site. It does not know that vehicles are busier in some
parts than in others, nor all that a change of shift does, and those errors change smoothly. So the error of a plan is
taken as a sum over its vehicles, alike for those that stand near each other and share their hours.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...model.duty import one_of_each
from ...model.week import HOURS_A_WEEK
from .surrogate import Surrogate
from .tuning import TUNING


class _Observation(NamedTuple):
    cells: Ints  # one entry a vehicle: its place in the flat counts
    run: int  # those of one run share its luck
    error: float
    variance: float


class Discrepancy:
    def __init__(self, model: Surrogate, like: Ints) -> None:
        problem, self._model, self._runs = model.problem, model, 0
        self._observations: deque[_Observation] = deque(maxlen=TUNING.observations)
        working = one_of_each(problem.duties).working(60.0 * np.arange(HOURS_A_WEEK) + 30).astype(float)
        together = working @ working.T / HOURS_A_WEEK
        types = np.array([duty.type for duty in problem.duties])
        self._duty_kernel = together * (0.5 + 0.3 * (types[:, None] == types) + 0.2 * np.eye(len(types)))
        self._scale = TUNING.discrepancy * 100 / max(float(working.mean(axis=1) @ like.sum(axis=0)), 1.0)

    def observe(self, plans: Sequence[Ints], objective: Floats) -> None:
        """`objective` is plans × batches, all on the same calls."""
        self._runs += 1
        variances = (objective - objective.mean(axis=0)).var(axis=1) / objective.shape[1]
        for plan, simulated, variance in zip(plans, objective.mean(axis=1).tolist(), variances.tolist()):
            cells = np.repeat(np.arange(plan.size), plan.ravel())
            self._observations.append(_Observation(cells, self._runs, simulated - self._model.value_of(plan), variance))

    def predicted(self, plans: Sequence[Ints]) -> Floats:
        """By the surrogate, with the correction that it was last given."""
        return np.array([self._model.value_of(plan) + np.vdot(self._model.correction, plan) for plan in plans])

    def by_vehicle(self) -> Floats:
        """Sites × duties: the posterior mean of what each vehicle adds beyond the surrogate's figure."""
        problem, shape = self._model.problem, self._model.counts.shape
        if not self._observations:
            return np.zeros(shape)
        cells, runs, errors, variances = zip(*self._observations)
        used = np.unique(np.concatenate(cells))
        counts = np.array([np.bincount(np.searchsorted(used, own), minlength=len(used)) for own in cells], dtype=float)
        counts -= counts.mean(axis=0)
        sites, duties = np.divmod(used, shape[1])
        distinct, site_of = np.unique(sites, return_inverse=True)
        apart = np.array([problem.apart(site, slice(None)) for site in distinct.tolist()])
        near = (1 + np.exp(-apart / max(problem.reach, 1e-3)))[site_of]  # the used cells × all sites
        kernel = self._scale**2 * near[:, sites] * self._duty_kernel[np.ix_(duties, duties)]
        same_run = 1e4 * np.equal.outer(runs, runs)
        noise = np.diag(np.array(variances) + (TUNING.misfit * self._scale) ** 2)
        weights = np.linalg.solve(counts @ kernel @ counts.T + same_run + noise, errors - np.mean(errors)) @ counts
        return self._scale**2 * (near.T * weights) @ self._duty_kernel[duties]
