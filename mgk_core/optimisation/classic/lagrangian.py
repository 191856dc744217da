"""A Lagrangian bound on NumPy alone, by steps along an averaged subgradient (the volume algorithm)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from .constraints import Constraints
from .objective import Objective
from .search import Search

MOST_STEPS = 1200
PATIENCE = 15  # steps without a better bound, after which steps shrink
FIRST_STRIDE, LAST_STRIDE = 0.5, 0.004
MEMORY = 0.9  # the share of the direction that is kept from step to step
CLOSE = 1e-5  # at this gap the prices have ruled out all the sites that they can


@dataclass(frozen=True, eq=False)
class Priced:
    bound: float
    bound_with: Floats  # for each site, a bound on the fleets that use it
    usage: Floats  # each site's mean vehicles in the last steps: nearly the linear programme's solution


def price(goal: Objective, rules: Constraints, fleet: Ints, search: Search) -> Priced:
    """`fleet` meets the goal, and the better it is, the better the steps are aimed."""
    relaxed, target = goal.prices(fleet), goal.value(fleet)
    best, centre, trial = np.inf, relaxed.start, relaxed.start
    bound_with, usage = np.full(len(fleet), np.inf), fleet.astype(float)
    direction, stride, stalled = np.zeros(len(centre)), FIRST_STRIDE, 0
    for step in range(MOST_STEPS):
        constant, profit = relaxed.profits(trial)
        chosen, loss = rules.most_profitable(profit)
        bound = constant + float((profit * chosen).sum())
        bound_with = np.minimum(bound_with, bound - loss)
        memory = MEMORY if step else 0.0
        direction = memory * direction + (1 - memory) * relaxed.slope(trial, chosen)
        usage = 0.98 * usage + 0.02 * chosen
        if bound < best - goal.tie:
            best, centre, stalled, stride = bound, trial, 0, min(stride * 1.1, 2.0)
        else:
            stalled += 1
            stride *= 0.6 if stalled % PATIENCE == 0 else 1.0
        blocked = np.where(direction > 0, centre <= 0, centre >= relaxed.ceiling)
        move = np.where(blocked, 0.0, direction * relaxed.pace)
        steepness = float((move * direction).sum())
        if best - target <= CLOSE * abs(target) or stride < LAST_STRIDE or not steepness or search.must_stop():
            break
        trial = np.clip(centre - stride * (best - target) / steepness * move, 0.0, relaxed.ceiling)
    return Priced(best, bound_with, usage)
