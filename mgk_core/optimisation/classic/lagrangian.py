"""The Lagrangian dual on NumPy alone, by the volume algorithm (Barahona and Anbil 2000): averaged subgradients."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from .constraints import Constraints
from .objective import Objective, Relaxation
from .search import SearchContext


class DualBound(NamedTuple):
    bound: float
    bound_with: Floats  # for each site, a bound on the fleets that use it
    usage: Floats  # each site's mean vehicles in the last steps: nearly the linear programme's solution


def dual_bound(
    objective: Objective, relaxation: Relaxation, constraints: Constraints, fleet: Ints, search: SearchContext
) -> DualBound:
    """`fleet` meets the objective, and the better it is, the better the steps are aimed."""
    tuning, target = search.tuning, objective.value(fleet)
    best, centre, trial = np.inf, relaxation.start, relaxation.start
    bound_with, usage = np.full(len(fleet), np.inf), fleet.astype(float)
    direction, (size, last_size), stalled = np.zeros(len(centre)), tuning.step_sizes, 0
    for step in range(min(tuning.subgradient_steps, tuning.subgradient_work // (relaxation.work + 1) + 1)):
        constant, profit = relaxation.profits(trial)
        chosen, reduced_cost = constraints.most_profitable(profit)
        bound = constant + float((profit * chosen).sum())
        bound_with = np.minimum(bound_with, bound - reduced_cost)
        momentum = tuning.momentum if step else 0.0
        direction = momentum * direction + (1 - momentum) * relaxation.subgradient(trial, chosen)
        usage = 0.98 * usage + 0.02 * chosen
        if bound < best - objective.tie:
            best, centre, stalled, size = bound, trial, 0, min(size * 1.1, 2.0)
        else:
            stalled += 1
            size *= 0.6 if stalled % tuning.patience == 0 else 1.0
        blocked = np.where(direction > 0, centre <= 0, centre >= relaxation.ceiling)
        move = np.where(blocked, 0.0, direction * relaxation.scaling)
        steepness = float((move * direction).sum())
        if best - target <= tuning.dual_gap * abs(target) or size < last_size or not steepness or search.must_stop():
            break
        trial = np.clip(centre - size * (best - target) / steepness * move, 0.0, relaxation.ceiling)
    return DualBound(best, bound_with, usage)
